"""Turn the wheels into one archive of bytecode. This runs under Pyodide, whose bytecode it is.

Otherwise each reader's browser would compile SymPy, at every visit.
"""

import importlib.util
import io
import marshal
import tarfile
import zipfile
from collections.abc import Iterator
from pathlib import Path


def contents(wheel: Path) -> Iterator[tuple[str, bytes]]:
    with zipfile.ZipFile(wheel) as archive:
        for name in archive.namelist():
            if "/tests/" in name or name.endswith(("/", ".pyi", ".h", ".a", ".pxd")):
                continue
            data = archive.read(name)
            if name.endswith(".py"):
                header = importlib.util.MAGIC_NUMBER + bytes(12)
                name, data = f"{name}c", header + marshal.dumps(compile(data, name, "exec"))
            yield name, data


def pack(wheels: Path, target: Path) -> None:
    with tarfile.open(target, "w:zst", level=19) as archive:  # type: ignore[call-overload]
        for wheel in sorted(wheels.iterdir()):
            for name, data in contents(wheel):
                entry = tarfile.TarInfo(name)
                entry.size = len(data)
                archive.addfile(entry, io.BytesIO(data))


if __name__ == "__main__":
    pack(Path("/work/wheels"), Path("/work/result/libraries.tar.zst"))

"""Compile the libraries for the browser. This runs under Pyodide, whose bytecode it writes.

Otherwise each reader's browser would compile them, at every visit.
"""

import importlib
import importlib.util
import io
import marshal
import sys
import tarfile
import zipfile
from pathlib import Path


def compiled(name: str, source: bytes) -> tuple[str, bytes]:
    header = importlib.util.MAGIC_NUMBER + bytes(12)
    return f"{name}c", header + marshal.dumps(compile(source, name, "exec"))


def pack_wheels(wheels: Path, target: Path) -> None:
    with tarfile.open(target, "w:zst", level=19) as archive:  # type: ignore[call-overload, unused-ignore]
        for wheel in map(zipfile.ZipFile, sorted(wheels.iterdir())):
            for name in wheel.namelist():
                if "/tests/" in name or name.endswith(("/", ".pyi", ".h", ".a", ".pxd")):
                    continue
                data = wheel.read(name)
                path, data = compiled(name, data) if name.endswith(".py") else (name, data)
                entry = tarfile.TarInfo(path)
                entry.size = len(data)
                archive.addfile(entry, io.BytesIO(data))


def pack_standard_library(source: Path, libraries: Path, target: Path) -> None:
    """Bytecode is larger than source, so only the modules that the libraries load are compiled."""
    with tarfile.open(libraries) as archive:
        archive.extractall("/libraries", filter="data")
    sys.path.append("/libraries")
    for library in ("numpy.random", "sympy"):
        importlib.import_module(library)
    files = (str(getattr(module, "__file__", "")) for module in list(sys.modules.values()))
    used = {file.partition(".zip/")[2] for file in files}
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            path, data = compiled(name, old.read(name)) if name in used else (name, old.read(name))
            new.writestr(zipfile.ZipInfo(path), data, zipfile.ZIP_DEFLATED, 9)


if __name__ == "__main__":
    work, standard = Path("/packing"), "python_stdlib.zip"
    # Some servers refuse a file that ends in .zst, and others tell the browser to unpack it.
    packed = work / "result" / "libraries.bin"
    pack_wheels(work / "wheels", packed)
    pack_standard_library(work / "package" / standard, packed, work / "result" / standard)

"""Fetch and pack the Python that checks answers in the browser."""

import json
import shutil
import sys
import tarfile
import tempfile
from pathlib import Path

from .. import requirements
from ..export import write
from ..pages import BUILD, ROOT
from ..staleness import digest
from .programs import run

# These four belong together: the wheel's tag names the Python and the ABI of this Pyodide.
PYODIDE = "314.0.8"
PYTHON, PLATFORM = "3.14", "pyemscripten_2026_0_wasm32"
# No final release has a wheel for the browser yet.
NUMPY = "2.6.0rc1"
_AS_LOCKED = ("sympy", "mpmath", "lazy-loader")
# Some servers do not know that a file ending in .mjs is JavaScript.
_FROM_PYODIDE = {
    "pyodide.mjs": "pyodide.js",
    "pyodide.asm.mjs": "pyodide.asm.js",
    "pyodide.asm.wasm": "pyodide.asm.wasm",
    "pyodide-lock.json": "pyodide-lock.json",
}
_HERE = Path(__file__).parent
_NOTICE = f"""The answer boxes run on these packages.

Pyodide {PYODIDE} is under the Mozilla Public License 2.0, and holds CPython, which is under the
Python Software Foundation License. Its source is at https://github.com/pyodide/pyodide. Part of its
standard library has been compiled to bytecode.

NumPy, SymPy, mpmath and lazy-loader are compiled from their wheels on PyPI into libraries.bin, a
tar archive compressed with Zstandard. Their licences are in its folders that end in .dist-info.
"""


def install(folder: Path, wheel: Path) -> None:
    """Write the runtime into a folder of the site, with `runtime.json` to lead to it.

    Its parts stand in folders named after their contents, so no browser keeps a stale one.
    """
    libraries = _libraries()
    package = f"mbio-{digest([wheel])[:12]}.zip"
    # Pyodide leaves its files writable by all, so their permissions are not copied.
    shutil.copytree(libraries, folder / libraries.name, copy_function=shutil.copyfile)
    shutil.copyfile(wheel, folder / package)
    (folder / "LICENSES.txt").write_text(_NOTICE, encoding="utf-8")
    sizes = {f"{libraries.name}/{file.name}": file.stat().st_size for file in libraries.iterdir()}
    sizes[package] = wheel.stat().st_size
    manifest = {"python": libraries.name, "package": package, "sizes": dict(sorted(sizes.items()))}
    (folder / "runtime.json").write_text(json.dumps(manifest, indent=1), encoding="utf-8")


def _libraries() -> Path:
    """Pyodide and the compiled libraries, made once for each set of versions."""
    locked = requirements.pins((ROOT / requirements.LOCK).read_text(encoding="utf-8"))
    pins = [f"numpy=={NUMPY}", *(pin for pin in locked if pin.partition("=")[0] in _AS_LOCKED)]
    version = digest([_HERE / "pack.py"], PYODIDE, *pins, *_FROM_PYODIDE.values())[:12]
    done = BUILD / "runtime" / f"python-{version}"
    if done.exists():
        return done
    print(f"Fetching Pyodide {PYODIDE} with npm, and {', '.join(pins)} with pip.", flush=True)
    shutil.rmtree(done.parent, ignore_errors=True)
    done.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=done.parent, ignore_cleanup_errors=True) as name:
        work = Path(name)
        _fetch(pins, work)
        print("Compiling them.", flush=True)
        (work / "result").mkdir()
        run("compile the libraries", work, "node", _HERE / "pack.mjs", _HERE / "pack.py")
        for source, target in _FROM_PYODIDE.items():
            shutil.copyfile(work / "package" / source, work / "result" / target)
        (work / "result").rename(done)
    return done


def _fetch(pins: list[str], work: Path) -> None:
    run("fetch Pyodide", work, "npm", "pack", "--loglevel=error", f"pyodide@{PYODIDE}")
    with tarfile.open(work / f"pyodide-{PYODIDE}.tgz") as archive:
        for name in (*_FROM_PYODIDE, "python_stdlib.zip"):
            member = archive.extractfile(f"package/{name}")
            assert member is not None
            write(work / "package" / name, member.read())
    options = ["--no-deps", "--only-binary=:all:", "--dest", "wheels"]
    options += ["--python-version", PYTHON, "--platform", PLATFORM]
    run("fetch the libraries", work, sys.executable, "-m", "pip", "download", *options, *pins)

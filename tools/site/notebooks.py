"""The wheel of mbio, and notebooks that install it."""

import shutil
import sys
import tempfile
import zipfile
from pathlib import Path
from urllib.parse import quote, urlsplit

import nbformat

from ..pages import ROOT
from .programs import run

ARCHIVE = "notebooks.zip"
# A page asks only for the extras that it uses, since not every computer can have them.
_EXTRAS = {"control": ("optimal_control(", "casadi"), "sbml": ("to_sbml(", "libsbml")}
_INSTALL = """\
# Set-up: install mbio if it is missing. If a slider then shows as text, reload and run again.
import importlib.util

if {missing}:
    %pip install --quiet "{package} @ {wheel}"
    importlib.invalidate_caches()"""


def build_wheel(folder: Path) -> Path:
    """Build from a copy, so that nothing left over from an earlier build gets in."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        copy = Path(name)
        shutil.copytree(ROOT / "mbio", copy / "mbio", ignore=shutil.ignore_patterns("__pycache__"))
        for file in ("pyproject.toml", "README.md"):
            shutil.copyfile(ROOT / file, copy / file)
        script = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
        run("build the wheel of mbio", copy, sys.executable, "-c", script)
        (wheel,) = (copy / "dist").iterdir()
        folder.mkdir(parents=True, exist_ok=True)
        return Path(shutil.copyfile(wheel, folder / wheel.name))


def site_address(given: str) -> str:
    """The address of the site's folder, with nothing in it that a shell would read."""
    parts = urlsplit(given.strip())
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.query or parts.fragment:
        raise ValueError(
            f"'{given}' is not the address of a site. Give one such as https://example.org/course/"
        )
    if "@" in parts.netloc:
        raise ValueError("The address would go into every notebook, so leave out the password.")
    path = parts.path.removesuffix("index.html").removesuffix("book/intro.html").rstrip("/")
    host = quote(parts.netloc.encode("idna").decode(), safe=":[]")
    return f"{parts.scheme}://{host}{quote(path, safe='/%')}/"


def with_install_cell(content: bytes, wheel_address: str) -> bytes:
    notebook = nbformat.reads(content.decode(), 4)
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    if not code:
        return content
    used = {extra: module for extra, (call, module) in _EXTRAS.items() if call in code}
    missing = (f'not importlib.util.find_spec("{name}")' for name in ("mbio", *used.values()))
    package = f"mbio[{','.join(used)}]" if used else "mbio"
    source = _INSTALL.format(missing=" or ".join(missing), package=package, wheel=wheel_address)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(source, id="install"))
    return (nbformat.writes(notebook) + "\n").encode()


def publish(site: Path, wheel_address: str | None) -> None:
    """Complete the notebooks that the pages offer, and gather them in one archive."""
    book = site / "_sources" / "book"
    with zipfile.ZipFile(site / ARCHIVE, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted(book.rglob("*.ipynb")):
            if wheel_address:
                file.write_bytes(with_install_cell(file.read_bytes(), wheel_address))
            archive.write(file, Path("notebooks", file.relative_to(book)))

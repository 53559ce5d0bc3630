"""The pages of the book, as the table of contents lists them."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jupytext
import yaml
from nbformat import NotebookNode

ROOT = Path(__file__).resolve().parent.parent
# The website is built from a copy of the pages, which may lack solutions.
SOURCE_VARIABLE = "MBIO_SOURCE"
SOURCE = Path(os.environ.get(SOURCE_VARIABLE, ROOT))
BOOK = SOURCE / "book"
BUILD = ROOT / "_build"
HTML = BUILD / "html"
# The tags of the two kinds of folded cell. A cell that teaches has none.
SHOWS, CHECKS = "hide-input", "hide-cell"


def pages() -> list[Path]:
    """Every page, in reading order."""
    contents = yaml.safe_load((SOURCE / "_toc.yml").read_text(encoding="utf-8"))
    return [SOURCE / f"{name}.md" for name in files(contents)]


def files(entry: dict[str, Any]) -> Iterator[str]:
    """The names of the pages in a table of contents, or in a part of one."""
    yield from (entry[key] for key in ("root", "file") if key in entry)
    for key in ("parts", "chapters", "sections"):
        for child in entry.get(key, []):
            yield from files(child)


def built(page: Path, html: Path = HTML) -> Path:
    """Where a build puts the page."""
    return html / page.relative_to(SOURCE).with_suffix(".html")


def read(page: Path) -> NotebookNode:
    """A page as a notebook whose Markdown cells are still MyST."""
    return jupytext.reads(page.read_text(encoding="utf-8"), "md:myst")


def code_cells(page: Path) -> list[str]:
    return [cell.source for cell in read(page).cells if cell.cell_type == "code"]


def has_code(page: Path) -> bool:
    return "```{code-cell}" in page.read_text(encoding="utf-8")


def slug(heading: str) -> str:
    """The anchor that MyST gives a heading."""
    return re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-"))


def title(page: Path) -> str:
    heading = re.search(r"(?m)^# (.+)", page.read_text(encoding="utf-8"))
    return heading[1] if heading else page.stem

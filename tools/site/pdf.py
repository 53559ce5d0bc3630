"""Print the built pages as one PDF, with contents, bookmarks and page numbers."""

import io
import sys
import tempfile
from pathlib import Path
from typing import Any

from playwright.sync_api import Page
from pypdf import PdfReader, PdfWriter
from pypdf.generic import Fit

from ..chromium import browser
from .volume import document

PDF = "mathematical-models-in-biology.pdf"
Places = dict[str, tuple[int, float]]


def print_book(html: Path, contents: dict[str, Any]) -> None:
    """A browser cannot say on which page a heading will fall, so it prints twice."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, browser() as chromium:
        file = Path(folder, "volume.html")
        file.write_text(document(html, contents), encoding="utf-8")
        tab = chromium.new_page()
        tab.set_default_timeout(0)
        tab.emulate_media(media="print")
        tab.goto(file.as_uri())
        marks, problems = tab.evaluate("prepare()")
        if problems:
            sys.exit("\n".join(["The PDF would be faulty:", *problems]))
        numbers = {name: number for name, (number, _) in _places(_print(tab)).items()}
        tab.evaluate("numbers => fillIn(numbers)", numbers)
        printed = _print(tab)
    places = _places(printed)
    if moved := [name for name, number in numbers.items() if places[name][0] != number]:
        sys.exit(f"The contents or the index of the PDF would give a wrong page for {moved[0]}.")
    writer = PdfWriter(printed, incremental=True)
    _bookmark(writer, marks, places, None)
    writer.page_mode = "/UseOutlines"
    writer.write(html / PDF)


def _print(tab: Page) -> PdfReader:
    return PdfReader(io.BytesIO(tab.pdf(prefer_css_page_size=True, print_background=True)))


def _places(reader: PdfReader) -> Places:
    """The page and the height of each place to which a link leads."""
    pages: dict[Any, int] = {page.indirect_reference: n for n, page in enumerate(reader.pages, 1)}
    return {
        name.removeprefix("/"): (pages[place.page], float(place.top or 0))
        for name, place in reader.named_destinations.items()
    }


def _bookmark(writer: PdfWriter, marks: list[dict[str, Any]], places: Places, parent: Any) -> None:
    for mark in marks:
        number, top = places[mark["id"]]
        item = writer.add_outline_item(
            title=mark["title"],
            page_number=number - 1,
            parent=parent,
            fit=Fit.xyz(top=top),
            is_open=parent is None,
        )
        _bookmark(writer, mark["children"], places, item)

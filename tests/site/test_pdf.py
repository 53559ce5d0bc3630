"""The PDF of the complete edition, read back by a library that did not lay it out."""

import re
import unicodedata

import pytest
from pypdf import PdfReader

from tools.pages import code_cells, pages, read, title
from tools.site.pdf import PDF


def letters(text):
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", text).lower())


@pytest.fixture(scope="module")
def book(folder):
    return PdfReader(folder / PDF, strict=True)


@pytest.fixture(scope="module")
def texts(book):
    return [page.extract_text() for page in book.pages]


def bookmarks(book, outline=None):
    for item in book.outline if outline is None else outline:
        if isinstance(item, list):
            yield from bookmarks(book, item)
        else:
            yield item.title, book.get_destination_page_number(item)


def test_every_page_but_the_first_bears_its_number(texts):
    assert [n for n, text in enumerate(texts[1:], 2) if not re.search(rf"(?m)\b{n}$", text)] == []


def test_every_page_and_heading_has_a_bookmark_that_leads_to_it(book, texts):
    marks = list(bookmarks(book))
    sources = "".join(page.read_text(encoding="utf-8") for page in pages()[1:])
    headings = [*map(title, pages()[1:]), *re.findall(r"(?m)^## (.+)", sources)]
    assert {*map(letters, headings)} <= {letters(name) for name, _ in marks}
    parts = {"Getting started", "The textbook", "The papers", "Reference"}
    assert [
        m for m in marks if m[0] not in parts and letters(m[0]) not in letters(texts[m[1]])
    ] == []


def test_the_contents_give_the_page_of_each_bookmark(book, texts):
    contents, starts = letters("".join(texts[1:5])), {}
    for name, number in bookmarks(book):
        starts.setdefault(letters(name), []).append(number + 1)
    for name in (letters(title(page)) for page in pages()[1:]):
        assert any(f"{name}{number}" in contents for number in starts[name]), name


def test_the_index_gives_pages(texts):
    number = re.search(r"Gause.s principle, (\d+)", "".join(texts[-8:]))[1]
    assert "Gause" in texts[int(number) - 1] + texts[int(number)]


def test_every_link_leads_to_a_place_in_the_book_or_to_the_web(book):
    links = [link.get_object() for page in book.pages for link in page.get("/Annots", [])]
    inner = {link["/Dest"] for link in links if "/Dest" in link}
    assert len(inner) > 500 and inner <= set(book.named_destinations)
    outer = {link["/A"]["/URI"] for link in links if "/Dest" not in link}
    assert [address for address in outer if not address.startswith("http")] == []


def test_formulas_are_typeset_and_only_the_folded_code_is_left_out(texts):
    assert re.findall(r"\\(?:frac|begin|\(|\[).*", "".join(texts)) == []
    printed = letters("".join(texts))
    cells = [cell for page in pages() for cell in read(page).cells if cell.cell_type == "code"]
    for cell in cells:
        first = letters(cell.source.partition("\n")[0])
        if cell.metadata.get("tags") == ["hide-cell"]:
            assert first not in printed
        elif not cell.metadata.get("tags") and not first.startswith(("answer", "givefractions")):
            assert first in printed


def test_each_figure_is_there_with_its_caption_and_each_slider_where_it_starts(book, texts):
    sliders = sum(cell.count("mbio.explore(") for page in pages() for cell in code_cells(page))
    with_slider = [len(re.findall(r"Shown\s+for", text)) for text in texts]
    assert sum(with_slider) == sliders
    assert "Shown for R = 3." in " ".join("".join(texts[:6]).split())
    pictures = [len(page["/Resources"].get("/XObject", {})) for page in book.pages]
    assert all(captions <= count for captions, count in zip(with_slider, pictures, strict=True))
    cells = [cell for page in pages() for cell in read(page).cells]
    assert sum(pictures) >= sliders + sum("mystnb" in cell.metadata for cell in cells)

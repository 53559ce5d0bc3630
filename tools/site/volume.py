"""Join the built pages into one document for printing."""

import posixpath
import re
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from ..pages import files

_HERE = Path(__file__).parent
_ARTICLE = re.compile(r'<article class="bd-article">(.*)</article>', re.DOTALL)
_TAG = re.compile(r"<[a-z][^<>]*>")
_ATTRIBUTE = re.compile(r' (id|href|src)="([^"]*)"')
_FRONT = """<header id="title-page">
<h1>Mathematical Models in Biology</h1>
<p>A companion to Prüss, Schnaubelt and Zacher, <i>Mathematische Modelle in der Biologie</i>,
and to four papers on epidemics</p>
<p class="remark">Each page of this book is also a program, which draws its figures and checks its
formulas. This printed form leaves out the folded code, and shows each slider where it starts. The
website and the notebooks have all of it, and check your answers to the exercises.</p>
</header>"""


def document(html: Path, contents: dict[str, Any]) -> str:
    """The title, the contents and every page. volume.js does what needs the layout."""
    entries = [{"file": contents["root"]}, *contents["parts"]]
    static = (html / "_static").as_uri()
    return f"""<!DOCTYPE html>
<html lang="en-GB"><head><meta charset="utf-8"><title>Mathematical Models in Biology</title>
<link rel="stylesheet" href="{static}/pygments.css">
<link rel="stylesheet" href="{(_HERE / "volume.css").as_uri()}">
<script src="{(_HERE / "volume.js").as_uri()}"></script>
<script src="{static}/mathjax/tex-chtml.js"></script>
</head><body>{_FRONT}
<nav id="contents"><h1>Contents</h1>{_listing(entries)}</nav>
{"".join(_article(html, name) for name in files(contents))}
</body></html>"""


def _listing(entries: list[dict[str, Any]]) -> str:
    items = (
        f'<li><a href="#{_anchor(entry["file"])}"></a>{_listing(entry.get("sections", []))}</li>'
        if "file" in entry
        else f"<li><h2>{escape(entry['caption'])}</h2>{_listing(entry['chapters'])}</li>"
        for entry in entries
    )
    return f"<ul>{''.join(items)}</ul>" if entries else ""


def _anchor(page: str, place: str = "") -> str:
    """A name that no other page has, in letters that a PDF need not escape."""
    name = f"{page.removeprefix('book/')}/{unquote(place)}".rstrip("/").replace("/", "--")
    return re.sub(r"[^A-Za-z0-9._-]", lambda letter: f"{ord(letter[0]):x}", name)


def _article(html: Path, name: str) -> str:
    def relocate(attribute: re.Match[str]) -> str:
        key, value = attribute.groups()
        path, _, place = value.partition("#")
        target = posixpath.normpath(posixpath.join(posixpath.dirname(name), path)) if path else name
        if key == "id":
            value = _anchor(name, value)
        elif re.match(r"[a-z]+:", value):
            pass
        elif key == "src":
            value = (html / target).as_uri()
        else:
            value = "#" + _anchor(target.removesuffix(".html"), place)
        return f' {key}="{value}"'

    found = _ARTICLE.search((html / f"{name}.html").read_text(encoding="utf-8"))
    assert found, name
    body = _TAG.sub(lambda tag: _ATTRIBUTE.sub(relocate, tag[0]), found[1])
    return f'<article id="{_anchor(name)}">{body}</article>'

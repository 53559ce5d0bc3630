"""Copy the sources of one edition. Solutions that it leaves out never enter the build."""

import re
import shutil
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import yaml

from ..export import write
from ..pages import BOOK, ROOT, pages, title

_LINK = re.compile(r"\[(?P<text>[^\[\]]*)\]\((?P<path>[\w./-]*solutions\.md)(?:#[\w-]+)?\)")


def withheld(chapters: Sequence[str] | None) -> list[Path]:
    """The pages of solutions of these chapters. None means none; no name, or 'all', all."""
    if chapters is None:
        return []
    solutions = {page.parent.name: page for page in pages() if page.stem == "solutions"}
    names = {name: name for name in solutions}
    for name, page in solutions.items():
        if numeral := re.match(r"([IVX]+)\. ", title(page.with_name("index.md"))):
            names[numeral[1].lower()] = name
    words = " ".join(chapters).replace(",", " ").lower().split()
    words = [] if words == ["all"] else words
    if unknown := [word for word in words if word not in names]:
        raise ValueError(f"There is no chapter '{unknown[0]}'. Choose from: {' '.join(solutions)}")
    chosen = {names[word] for word in words} or solutions
    return [page for name, page in solutions.items() if name in chosen]


def stage(folder: Path, without: Collection[Path]) -> dict[str, Any]:
    """Write the pages and the table of contents into an empty folder, and return that table."""
    shutil.copytree(BOOK, folder / "book", ignore=shutil.ignore_patterns("*.md", ".*"))
    for page in pages():
        if page not in without:
            write(folder / page.relative_to(ROOT), text_of(page, without).encode())
    names = {page.relative_to(ROOT).with_suffix("").as_posix() for page in without}
    contents = _pruned(yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8")), names)
    write(folder / "_toc.yml", yaml.safe_dump(contents).encode())
    return contents


def text_of(page: Path, without: Collection[Path]) -> str:
    def unlink(link: re.Match[str]) -> str:
        is_gone = (page.parent / link["path"]).resolve() in without
        return f"{link['text']} (not in this edition)" if is_gone else link[0]

    text = _LINK.sub(unlink, page.read_text(encoding="utf-8"))
    if without and page == pages()[0]:
        text = re.sub(r"(?m)^# .*\n", lambda heading: heading[0] + _notice(without), text, count=1)
    return text


def _notice(without: Collection[Path]) -> str:
    chapters = "; ".join(title(page.with_name("index.md")) for page in without)
    which = "all solutions" if [*without] == withheld([]) else f"the solutions of: {chapters}"
    return f"\n:::{{note}}\nThis is an edition for a class. It leaves out {which}.\n:::\n"


def _pruned(entry: dict[str, Any], names: Collection[str]) -> dict[str, Any]:
    return {
        key: [_pruned(child, names) for child in value if child.get("file") not in names]
        if isinstance(value, list)
        else value
        for key, value in entry.items()
    }

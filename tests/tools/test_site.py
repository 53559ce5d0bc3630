"""The parts of the website's build that need neither npm nor a browser."""

import os
import re
import subprocess
import sys

import nbformat
import pytest

from mbio._exercises.feedback import all_parts
from tools.export import notebook_bytes
from tools.pages import BOOK, ROOT, code_cells, pages
from tools.site import boxes, edition, notebooks

SOLUTIONS = [page for page in pages() if page.stem == "solutions"]


def test_every_starter_cell_becomes_a_box_that_loses_no_comment():
    found = {}
    for cell in (c for page in pages() if page.stem == "exercises" for c in code_cells(page)):
        if starter := boxes.starter(cell):
            found[starter.exercise] = set(starter.hints)
            shown = " ".join([starter.code, starter.remark, *starter.hints.values()])
            assert [c for c in re.findall(r"# (.*)", cell) if c not in shown] == []
    assert found == {exercise: set(parts) for exercise, parts in all_parts().items()}


def test_a_box_escapes_its_labels():
    cell = 'answer = {  # <b>\n    "a<i>": None,  # R > 1 & <u>\n}\nmbio.check("X1", answer)'
    assert not re.search("<[biu]>", boxes.box(boxes.starter(cell)))


@pytest.mark.parametrize(
    ("given", "chapters"),
    [
        (None, []),
        ([], [page.parent.name for page in SOLUTIONS]),
        (["All"], [page.parent.name for page in SOLUTIONS]),
        (["Waves,", "ii", "genetics V"], ["infections", "genetics", "waves"]),
    ],
)
def test_chapters_are_named_as_people_name_them(given, chapters):
    assert [page.parent.name for page in edition.withheld(given)] == chapters


def test_an_edition_without_any_solutions_neither_holds_nor_links_to_one(tmp_path):
    edition.stage(tmp_path, SOLUTIONS)
    texts = {file: file.read_text("utf-8") for file in tmp_path.rglob("*") if file.is_file()}
    assert len([file for file in texts if file.suffix == ".md"]) == len(pages()) - len(SOLUTIONS)
    leak = r"solutions\.md|/solutions\b|## Solution \w+:|assert mbio\.check"
    assert [file for file, text in texts.items() if re.search(leak, text)] == []
    assert "leaves out all solutions" in texts[tmp_path / "book" / "intro.md"]


def test_a_link_to_a_solution_still_reads_as_a_sentence_without_it():
    text = "".join(edition.text_of(page, SOLUTIONS) for page in pages() if page not in SOLUTIONS)
    before = re.findall(r"(\w+ )?(\w+) \(not in this edition\)", text)
    assert len(before) > 30
    assert [words for words in before if "solution" not in "".join(words)] == []


def test_the_complete_edition_changes_no_page():
    assert all(edition.text_of(page, ()) == page.read_text(encoding="utf-8") for page in pages())


def test_the_page_for_lecturers_names_every_chapter():
    text = (BOOK / "start" / "teaching.md").read_text(encoding="utf-8")
    assert [page for page in SOLUTIONS if f"`{page.parent.name}`" not in text] == []


@pytest.mark.parametrize(
    ("given", "address"),
    [
        ("https://example.org", "https://example.org/"),
        (" http://localhost:8000/a/b/index.html", "http://localhost:8000/a/b/"),
        ("https://example.org/a/book/intro.html", "https://example.org/a/"),
        (
            "https://bücher.example/~müller/my%20course",
            "https://xn--bcher-kva.example/~m%C3%BCller/my%20course/",
        ),
        (
            'https://example.org/$(a) "{b}"`c`',
            "https://example.org/%24%28a%29%20%22%7Bb%7D%22%60c%60/",
        ),
    ],
)
def test_an_address_is_made_safe_for_a_shell(given, address):
    assert notebooks.site_address(given) == address


def test_a_notebook_installs_only_the_extras_that_it_uses():
    def first_cell(name):
        content = notebooks.with_install_cell(
            notebook_bytes(BOOK / name), "https://a.example/m.whl"
        )
        nbformat.validate(notebook := nbformat.reads(content.decode(), 4))
        return notebook.cells[0].source

    assert '"mbio @ https://a.example/m.whl"' in first_cell("intro.md")
    assert '"mbio[control] @ ' in first_cell("dengue/03-control.md")
    assert '"mbio[sbml] @ ' in first_cell("start/own-model.md")
    assert "pip" not in first_cell("reference/glossary.md")


def command(*options, **variables):
    """run.py site, in the Python that runs the tests."""
    script = "import run, sys; run.VENV.python = sys.executable; run.prepare = len; run.main()"
    result = subprocess.run(
        [sys.executable, "-c", script, "site", *options],
        cwd=ROOT,
        env=os.environ | {"PATH": ""} | variables,
        capture_output=True,
        encoding="utf-8",
    )
    assert result.returncode == 1 and "Traceback" not in result.stderr
    return result.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--without-solutions", "genetic"], "no chapter 'genetic'. Choose from: populations"),
        (["--address", "example.org/course"], "not the address of a site"),
        (["--address", ""], "not the address of a site"),
        (["--address", "https://me:secret@example.org"], "leave out the password"),
        ([], "npm was not found"),
    ],
)
def test_the_command_says_what_is_wrong_before_it_builds(options, message):
    assert message in command(*options)


def test_a_missing_browser_is_named(monkeypatch):
    from playwright.sync_api import BrowserType, Error

    from tools.site.programs import missing

    def launch(*_, **__):
        raise Error("not there")

    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(BrowserType, "launch", launch)
    assert missing()[1].startswith("No browser was found")

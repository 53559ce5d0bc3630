import re

import nbformat
import pytest

from mbio._exercises.feedback import all_parts
from tools.export import export, notebook_bytes, notebook_path
from tools.pages import BOOK, code_cells, has_code, pages, slug

PARTS = all_parts()
each_page = pytest.mark.parametrize(
    "page", pages(), ids=lambda page: f"{page.parent.name}/{page.stem}"
)


def test_every_page_is_in_the_contents_once():
    assert sorted(pages()) == sorted(BOOK.rglob("*.md"))


def test_nbval_gets_every_page_with_all_its_code(tmp_path):
    (tmp_path / "stale.ipynb").touch()
    export(tmp_path)
    assert {path.relative_to(tmp_path) for path in tmp_path.rglob("*.ipynb")} == set(
        map(notebook_path, pages())
    )
    for page in pages():
        cells = nbformat.read(tmp_path / notebook_path(page), 4).cells
        code = [cell.source for cell in cells if cell.cell_type == "code"]
        assert len(code) == page.read_text(encoding="utf-8").count("```{code-cell}")
        assert not any("NBVAL_" in source for source in code)


@each_page
def test_no_myst_is_left_in_the_notebook(page):
    notebook = nbformat.reads(notebook_bytes(page).decode(), 4)
    nbformat.validate(notebook)
    myst = r"^(> )?(:::|```\{|:\w+:|\(\S+\)=$|\+\+\+)|\{[\w:-]+\}`|\.md[#)]"
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            assert not re.search(myst, cell.source, re.MULTILINE)


@each_page
def test_a_page_with_code_checks_something(page):
    code = "\n".join(code_cells(page))
    assert has_code(page) == bool(code)
    assert not code or ("mbio.check" if page.stem == "exercises" else "assert ") in code


def test_every_exercise_has_a_hint_a_check_and_a_solution():
    tasks, solutions = (
        "".join(page.read_text(encoding="utf-8") for page in pages() if page.stem == stem)
        for stem in ("exercises", "solutions")
    )
    sections = dict(
        re.findall(r"^## Exercise (\w+):(.*?)(?=^#{1,2} \w+ \w+[:–]|\Z)", tasks, re.M | re.S)
    )
    assert set(sections) == set(PARTS) >= {str(number) for number in range(1, 35)}
    for number, text in sections.items():
        assert "{admonition} Hint" in text and f'mbio.check("{number}"' in text
        assert re.search(rf'assert mbio.check\(\s*"{number}"', solutions)


def exercises():
    """The number, link and opening paragraph of each, with the page on which it stands."""
    for page in (page for page in pages() if page.stem == "exercises"):
        text = page.read_text(encoding="utf-8")
        for heading, number, mark in re.findall(
            r"(?m)^## (Exercise (\w+): .*)\n\n((?:.+\n)+)", text
        ):
            yield page, number, f"exercises.md#{slug(heading)})", mark


def test_every_exercise_is_marked_and_the_pages_that_it_needs_point_to_it():
    assert {number for _, number, *_ in exercises()} == set(PARTS)
    for page, number, link, mark in exercises():
        assert re.match(r"(★☆☆ Warm-up|★★☆ Standard(, with data)?|★★★ Hard)\. Needs\s\[", mark)
        for needed in re.findall(r"\]\(([^)#]+)", mark):
            text = (page.parent / needed).read_text(encoding="utf-8")
            line = rf"(?m)^- {mark[:3]} \[{number}: .*{re.escape(link)}$"
            assert re.search(line, text), f"{needed} does not list exercise {number}"


def test_the_plan_for_a_term_names_exercises_for_each_week():
    plan = (BOOK / "start" / "teaching.md").read_text(encoding="utf-8")
    weeks = re.findall(r"(?m)^\| (\d+) \|.*exercises.md#", plan)
    assert weeks == [str(week) for week in range(1, 15)]


def test_every_reference_is_cited():
    text = "".join(page.read_text(encoding="utf-8") for page in pages())
    cited = {
        key.strip()
        for keys in re.findall(r"\{cite:[pt]\}`([^`]+)`", text)
        for key in keys.split(",")
    }
    listed = (BOOK / "reference" / "references.bib").read_text(encoding="utf-8")
    assert cited == set(re.findall(r"^@\w+\{(\w+),", listed, re.MULTILINE))

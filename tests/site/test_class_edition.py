"""A second site: with an address, and without the solutions of three chapters."""

import html
import json
import os
import re
import subprocess
import sys
import venv
import zipfile
from urllib.parse import unquote, urldefrag, urljoin, urlsplit
from urllib.request import urlopen

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbclient import NotebookClient
from playwright.sync_api import expect
from pypdf import PdfReader

from tools.chromium import open_page
from tools.pages import BOOK, BUILD, ROOT, has_code, pages
from tools.site.pdf import PDF

# Other pages link to single solutions of the first two.
WITHHELD = ["pairs", "birds", "populations"]


@pytest.fixture(scope="module")
def course(serve):
    with serve(BUILD / "class-edition-under-test") as server:
        # What an earlier edition left there must go.
        (server.folder / "book" / "pairs").mkdir(parents=True, exist_ok=True)
        (server.folder / "book" / "pairs" / "solutions.html").touch()
        options = json.dumps([str(server.folder), server.address, WITHHELD])
        subprocess.run([sys.executable, "-m", "tools.site", options], cwd=ROOT, check=True)
        yield server


def letters(text):
    return re.sub(r"[^a-z]", "", text.lower())


def texts_in(folder):
    """The letters of each kind of thing that a reader can get from a site."""
    kinds = {"html": "", "md": "", "ipynb": "", "js": ""}
    for file in folder.rglob("*"):
        if file.suffix[1:] in kinds and "_static" not in file.parts:
            kinds[file.suffix[1:]] += html.unescape(file.read_text(encoding="utf-8"))
    with zipfile.ZipFile(folder / "notebooks.zip") as archive:
        kinds["zip"] = "".join(archive.read(name).decode() for name in archive.namelist())
    kinds["pdf"] = "".join(page.extract_text() for page in PdfReader(folder / PDF).pages)
    return {kind: letters(text) for kind, text in kinds.items()}


def test_the_chosen_solutions_are_nowhere_and_the_others_everywhere(course):
    texts = texts_in(course.folder)
    for page in (page for page in pages() if page.stem == "solutions"):
        is_kept = page.parent.name not in WITHHELD
        for heading in re.findall(r"(?m)^## (Solution .*)", page.read_text(encoding="utf-8")):
            found = {kind for kind, text in texts.items() if letters(heading) in text}
            assert found == (set(texts) if is_kept else set()), heading
        assert bool([*course.folder.rglob(f"{page.parent.name}/solutions.*")]) == is_kept


def test_no_figure_is_left_over_and_no_link_is_broken(course):
    root, used, ids = course.folder.as_uri() + "/", set(), {}
    for file in course.folder.rglob("*.html"):
        if "_static" not in file.parts:
            soup = BeautifulSoup(file.read_text(encoding="utf-8"), "html.parser")
            ids[file.as_uri()] = {"", *(tag["id"] for tag in soup.select("[id]"))}
            links = (tag.get("href") or tag.get("src") for tag in soup.select("[href], [src]"))
            used |= {urljoin(file.as_uri(), link or "") for link in links}
    local = {urldefrag(link) for link in used if link.startswith("file:")}
    files = {link.partition("?")[0] for link, _ in local}
    present = {file.as_uri() for file in course.folder.rglob("*")}
    assert len(local) > 1000 and all(link.startswith(root) for link in files)
    assert files <= present
    assert [(link, at) for link, at in local if link in ids and unquote(at) not in ids[link]] == []
    assert {file for file in present if "/_images/" in file} <= files


def test_the_links_between_notebooks_lead_somewhere(course):
    with zipfile.ZipFile(course.folder / "notebooks.zip") as archive:
        names = archive.namelist()
        assert len(names) == len(pages()) - len(WITHHELD)
        for name in names:
            for link in re.findall(r"\]\(([\w./-]+\.ipynb)", archive.read(name).decode()):
                assert urljoin(name, link) in names, name


def test_the_landing_page_says_what_is_left_out_and_offers_the_downloads(course, chromium):
    tab = chromium.new_page(viewport={"width": 400, "height": 800})
    tab.goto(course.address)
    expect(tab.locator("article .note")).to_contain_text(
        "I. Populations; IV. Pair formation; A virus"
    )
    links = tab.locator(".downloads a").evaluate_all("all => all.map(a => a.href)")
    assert [urlopen(link).read()[:2] for link in links] == [b"%P", b"PK", b"PK"]
    open_page(tab, f"{course.address}search.html?q=solutions")
    expect(tab.locator("#search-results")).to_contain_text("Solutions on genetics", timeout=60_000)
    expect(tab.locator("#search-results")).to_contain_text("Search finished", timeout=60_000)
    expect(tab.locator("#search-results")).not_to_contain_text("Solutions on populations")


def test_every_notebook_with_code_begins_with_the_install_cell(course):
    with zipfile.ZipFile(course.folder / "notebooks.zip") as archive:
        for name in archive.namelist():
            path = name.removeprefix("notebooks/")
            assert archive.read(name) == (course.folder / "_sources/book" / path).read_bytes()
            first = nbformat.reads(archive.read(name).decode(), 4).cells[0].source
            assert (course.address in first) == has_code((BOOK / path).with_suffix(".md"))


def test_a_downloaded_notebook_runs_in_an_empty_environment(course, tmp_path, monkeypatch):
    builder, home = venv.EnvBuilder(with_pip=True), tmp_path / "Frau Müller"
    builder.create(home)
    python = builder.ensure_directories(home).env_exe
    subprocess.run([python, "-m", "pip", "install", "--quiet", "ipykernel"], check=True)
    assert subprocess.run(
        [python, "-c", "import mbio"], cwd=tmp_path, capture_output=True
    ).returncode
    install = [python, "-m", "ipykernel", "install", "--prefix", tmp_path, "--name", "empty"]
    subprocess.run(install, check=True)
    monkeypatch.setenv("JUPYTER_PATH", os.fspath(tmp_path / "share" / "jupyter"))
    fetched = []
    for page in ("start/first-model", "populations/data-yeast", "genetics/solutions"):
        course.asked.clear()
        text = urlopen(f"{course.address}_sources/book/{page}.ipynb").read().decode()
        client = NotebookClient(nbformat.reads(text, 4), kernel_name="empty", timeout=900)
        client.execute(cwd=str(tmp_path))
        fetched.append(any(urlsplit(path).path.endswith(".whl") for path in course.asked))
    assert fetched == [True, False, False]

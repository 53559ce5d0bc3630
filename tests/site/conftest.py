"""The website, served under a sub-path by a server that knows few types of file."""

import contextlib
import functools
import re
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from run import SITE_UNDER_TEST
from tools.chromium import browser
from tools.pages import ROOT

SUB_PATH = "/~m%C3%BCller/my%20course/"


class Host(SimpleHTTPRequestHandler):
    def guess_type(self, path):
        types = {"html": "text/html", "js": "text/javascript", "css": "text/css"}
        return types.get(path.rpartition(".")[2], "application/octet-stream")

    def translate_path(self, path):
        inside = path.startswith(SUB_PATH)
        return super().translate_path(path.removeprefix(SUB_PATH[:-1]) if inside else "/nothing")

    def do_GET(self):
        self.server.asked.append(self.path)
        fault = next((f for end, f in self.server.faults.items() if self.path.endswith(end)), None)
        with contextlib.suppress(ConnectionError):
            (fault or SimpleHTTPRequestHandler.do_GET)(self)

    def log_message(self, *_):
        pass


@contextlib.contextmanager
def serving(folder):
    """`asked` lists the requests. `faults` maps the end of a path to what happens instead."""
    with ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Host, directory=folder)) as server:
        server.folder, server.asked, server.faults = folder, [], {}
        server.address = f"http://127.0.0.1:{server.server_port}{SUB_PATH}"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="session")
def serve():
    return serving


@pytest.fixture(scope="session")
def folder():
    return ROOT / SITE_UNDER_TEST


@pytest.fixture
def site(folder):
    with serving(folder) as server:
        yield server


@pytest.fixture(scope="module")
def chromium():
    with browser() as running:
        yield running


@pytest.fixture
def phone(chromium, site):
    """A tab 400 px wide. The test fails if a script does, or if anything leaves the browser."""
    context = chromium.new_context(viewport={"width": 400, "height": 800})
    problems = []

    def watch(request):
        stays = request.url.startswith((site.address, "data:", "blob:", "file:"))
        carries = request.method != "GET" or re.search(r"\?(?!v=|digest=)", request.url)
        if carries or not stays:
            problems.append(request.url)

    context.on("request", watch)
    context.on("weberror", lambda error: problems.append(str(error.error)))
    yield context.new_page()
    context.close()
    assert problems == []

"""What a reader of the website waits for, in wall-clock time and with the server on localhost."""

import functools
import runpy
import threading
import time
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

import numpy as np
from playwright.sync_api import Page

from tools.chromium import browser, open_page
from tools.pages import BUILD, ROOT

from .timing import report


class _Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_: Any) -> None:
        pass


def _wait_for_verdict(tab: Page, exercise: str, part: str, text: str) -> float:
    tab.evaluate("localStorage.clear(); dispatchEvent(new Event('storage'))")
    place = tab.locator(f"form[data-exercise='{exercise}'] [data-part='{part}']")
    place.locator("textarea").fill(text)
    start = time.perf_counter()
    place.locator("textarea").press("Enter")
    tab.wait_for_function("document.querySelector('.answer-verdict p')")
    return time.perf_counter() - start


def boxes() -> None:
    """Type each listed answer into its box. Each chapter starts with an empty browser cache."""
    print("\nFrom Enter to the verdict in an answer box", flush=True)
    if not (BUILD / "site").exists():
        print("  This needs python run.py site first.")
        return
    first: list[float] = []
    later: list[float] = []
    handler = functools.partial(_Quiet, directory=str(BUILD / "site"))
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server, browser() as chromium:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        for file in sorted((ROOT / "tests" / "answers").glob("*.py")):
            lists, tab = runpy.run_path(str(file)), chromium.new_page()
            open_page(tab, f"http://127.0.0.1:{server.server_port}/book/{file.stem}/exercises.html")
            times = [
                _wait_for_verdict(tab, exercise, part, str(answer))
                for exercise, part, answer in (*lists["RIGHT"], *lists["WRONG"])
            ]
            first, later = first + times[:1], later + times[1:]
            tab.close()
        server.shutdown()
    for name, times in (("first", first), ("later", later)):
        report(f"median of {len(times)} {name} verdicts", float(np.median(times)))
        report("worst", max(times), f"{sum(seconds > 1 for seconds in times)} above a second")

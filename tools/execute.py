"""Execute pages side by side into the cache that Jupyter Book reads."""

import json
import os
import sys
import tempfile
import textwrap
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn, JupyterCacheAbstract
from jupyter_core.utils import ensure_event_loop
from myst_nb.core.read import read_myst_markdown_notebook
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_output

from mbio._model.optional import MissingExtra

from . import WORKERS, kernels
from .pages import ROOT, has_code
from .staleness import fingerprint

# A library may warn while it is compiled, which happens at its first import.
_WARNINGS = "error::RuntimeWarning,ignore::SyntaxWarning"
KERNEL_VARIABLES = {"MBIO_BOOK_BUILD": "1", "PYTHONWARNINGS": _WARNINGS}


class _Failure(Exception):
    """A page ran, but its outputs must not go into the book."""


def fill(cache_folder: Path, pages: list[Path]) -> list[Path]:
    """Execute the pages that the cache lacks or holds out of date, and return them.

    Exits after reporting every page that fails.
    """
    cache, record = get_cache(cache_folder), cache_folder / "fingerprints.json"
    known, waiting = _read(record), {}
    for page in filter(has_code, pages):
        notebook = read_myst_markdown_notebook(page.read_text(encoding="utf-8"))
        code = "\0".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
        current = fingerprint(code, ROOT / "mbio")
        if known.get(str(page)) != current or not _holds(cache, notebook):
            waiting[page] = notebook, current
    if waiting:
        kernels.prepare(__name__)
    failures = []
    pool = ThreadPoolExecutor(WORKERS, initializer=_make_loop)
    # Long pages go first, so that no core idles at the end. Those on dengue are by far the slowest.
    order = sorted(waiting, key=lambda page: (page.parent.name != "dengue", -page.stat().st_size))
    jobs = {pool.submit(_execute, page, waiting[page][0]): page for page in order}
    try:
        for done, job in enumerate(as_completed(jobs), 1):
            page = jobs[job]
            notebook, current = waiting[page]
            heading = f"[{done}/{len(jobs)}] {page.parent.name}/{page.name}"
            try:
                remark = job.result()
                bundle = CacheBundleIn(notebook, str(page))
                cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
                known[str(page)] = current
                record.write_text(json.dumps(known), encoding="utf-8")
                print(f"{heading} ({remark})", flush=True)
            except (CellExecutionError, _Failure, RuntimeError, OSError) as error:
                print(f"{heading} FAILED", flush=True)
                failures.append(f"{page}\n{explain(error)}")
    except KeyboardInterrupt:
        print("\nStopped. The pages that are done need not run again.", flush=True)
        # An ordinary exit would wait for every page. The kernels end with their parent.
        os._exit(130)
    pool.shutdown()
    if failures:
        sys.exit("\n\n".join(failures))
    return list(waiting)


def _read(record: Path) -> dict[str, str]:
    try:
        return dict(json.loads(record.read_bytes()))
    except (OSError, ValueError):
        return {}


def _holds(cache: JupyterCacheAbstract, notebook: NotebookNode) -> bool:
    try:
        cache.match_cache_notebook(notebook)
    except KeyError:
        return False
    return True


def explain(error: Exception) -> str:
    """What went wrong, with advice where the reader can do something about it."""
    if isinstance(error, DeadKernelError):
        return "Its kernel died, perhaps for lack of memory. Run the command again."
    if isinstance(error, PermissionError):
        return f"{error}\nClose the program that holds this file, and run the command again."
    if isinstance(error, OSError | RuntimeError):
        return f"{error}\nThe fault lies outside the page. Run the command again."
    return str(error)


def _make_loop() -> None:
    """ZeroMQ warns about the kind of event loop that Windows gives by default."""
    ensure_event_loop(prefer_selector_loop=True)


def _execute(page: Path, notebook: NotebookNode) -> str:
    start, remark = time.perf_counter(), ""
    # Timings would enter the cells' metadata, and the cache would no longer know the page.
    client = NotebookClient(notebook, timeout=1800, startup_timeout=300, record_timing=False)
    client.shutdown_kernel = "immediate"
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        client.km = client.create_kernel_manager()
        kernels.connect(client.km, folder)
        try:
            client.execute(cwd=str(page.parent), env=os.environ | KERNEL_VARIABLES)
        except CellExecutionError as error:
            if error.ename != MissingExtra.__name__:
                raise
            remark = _say_what_is_missing(notebook)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            # Sphinx would fail on it in every later build, even if it came only once.
            if output.get("name") == "stderr":
                raise _Failure(f"A cell gave a warning:\n{output.text}")
    return remark or f"{time.perf_counter() - start:.0f} s"


def _say_what_is_missing(notebook: NotebookNode) -> str:
    """Replace the error of the cell at which the page stopped by a plain notice."""
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if output.output_type == "error":
                notice = f"The rest of this page was not computed. {output.evalue}"
                cell.outputs = [new_output("stream", name="stdout", text=textwrap.fill(notice, 80))]
                return f"stopped: {output.evalue.partition('.')[0]}"
    return ""

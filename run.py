"""Build, test or open the book. Needs only Python 3.11 or later: the rest goes into .venv."""

import sys

if sys.version_info < (3, 11):  # noqa: UP036 (this file may meet any Python)
    sys.exit(f"Python 3.11 or later is needed, from python.org; this is {sys.version.split()[0]}.")

import argparse
import contextlib
import io
import json
import os
import subprocess
from collections.abc import Sequence
from pathlib import Path

from tools import WORKERS
from tools.environment import Environment

ROOT = Path(__file__).resolve().parent
VENV = Environment(ROOT)
NOTEBOOKS_UNDER_TEST = "_build/notebooks"
SITE_UNDER_TEST = "_build/site-under-test"
IN_A_BROWSER = ("-n", "auto", "-o", "addopts=--import-mode=importlib")
EVERYTHING = ("lab", "book", "site", "test")
# The groups of requirements.txt, for the commands that need less than everything.
NEEDS = {"lab": ("lab",), "book": ("book",), "site": ("book", "site"), "lock": ()}


def python(*arguments: str, **variables: str) -> None:
    """Run the Python of .venv, and stop if it fails."""
    environment = os.environ | variables
    environment["PATH"] = f"{VENV.scripts}{os.pathsep}{environment.get('PATH', '')}"
    # A kernel that the reader has registered elsewhere must not replace ours.
    environment |= {"JUPYTER_PREFER_ENV_PATH": "1", "PYTHONUTF8": "1"}
    # The matrices are small, and pages run side by side: more threads would only wait.
    environment.setdefault("OPENBLAS_NUM_THREADS", "1")
    child = subprocess.Popen([VENV.python, *arguments], cwd=ROOT, env=environment)
    while child.returncode is None:
        # Ctrl-C reaches the child too, and JupyterLab answers it with a question.
        with contextlib.suppress(KeyboardInterrupt):
            child.wait()
    if child.returncode:
        sys.exit(child.returncode if child.returncode > 0 else 128 - child.returncode)


def prepare(groups: Sequence[str] = EVERYTHING) -> None:
    """Make .venv, or update it if the requirements, the Python or the folder changed."""
    VENV.prepare(groups)


def site(folder: str, address: str | None = None, without: Sequence[str] | None = None) -> None:
    python("-m", "tools.site", json.dumps([folder, address, without]))


def test(chosen: Sequence[str] = ()) -> None:
    python("-m", "tools.export", NOTEBOOKS_UNDER_TEST)
    if not chosen:
        python("-m", "ruff", "check", ".")
        python("-m", "ruff", "check", "--no-respect-gitignore", NOTEBOOKS_UNDER_TEST)
        python("-m", "ruff", "format", "--check", "--exclude", "*.md", ".")
        python("-m", "mypy")
    python(
        *("-m", "pytest", "-q", "-n", str(WORKERS), "--dist", "loadscope", "-p", "tools.kernels"),
        *("--nbval-lax", "--nbval-current-env", "--nbval-kernel-startup-timeout", "300"),
        *(map(_under_test, chosen) if chosen else ("tests", "mbio", NOTEBOOKS_UNDER_TEST)),
        PYTHONWARNINGS="error::RuntimeWarning",
    )


def _under_test(name: str) -> str:
    """A page or a chapter is tested through its notebooks."""
    path = Path(name).resolve()
    if path.is_relative_to(ROOT / "book"):
        path = ROOT / NOTEBOOKS_UNDER_TEST / path.relative_to(ROOT / "book")
    return str(path.with_suffix(".ipynb") if path.suffix == ".md" else path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    tasks = parser.add_subparsers(dest="task", required=True)
    tasks.add_parser("book", help="execute every page and write _build/html")
    web = tasks.add_parser("site", help="write _build/site: answer boxes, a PDF and notebooks")
    web.add_argument("--address", help="where the site will be; its notebooks then install mbio")
    web.add_argument(
        "--without-solutions",
        nargs="*",
        action="extend",
        metavar="CHAPTER",
        help="leave out all solutions, or those of some chapters, such as: genetics enzymes",
    )
    tests = tasks.add_parser("test", help="lint, types, unit tests, and every notebook")
    tests.add_argument("paths", nargs="*", help="run only these tests or pages")
    instead = tests.add_mutually_exclusive_group()
    instead.add_argument("--browser", action="store_true", help="test in Chrome or Edge instead")
    instead.add_argument("--site", action="store_true", help="build and test the website instead")
    tasks.add_parser("lab", help="open the notebooks in JupyterLab, passing on further options")
    bench = tasks.add_parser("bench", help="time mbio beside its peers")
    bench.add_argument("cases", nargs="*", help="by default all")
    preview = tasks.add_parser("preview", help="for authors: check and photograph some pages")
    preview.add_argument("pages", nargs="+")
    mutate = tasks.add_parser("mutate", help="for authors: find terms that no check guards")
    mutate.add_argument("pages", nargs="*", help="by default all")
    tasks.add_parser("lock", help="for authors: renew requirements.lock")
    options, further = parser.parse_known_args()
    if further and options.task != "lab":
        parser.error(f"unrecognised arguments: {' '.join(further)}")

    prepare(NEEDS.get(options.task, EVERYTHING))
    if options.task == "book":
        python("-m", "tools.build")
    elif options.task == "site":
        site("_build/site", options.address, options.without_solutions)
    elif options.task == "test" and options.site:
        # Not into _build/site, where a lecturer may have an edition without solutions.
        site(SITE_UNDER_TEST)
        chosen = [*map(_under_test, options.paths)] or ["tests/site"]
        python("-m", "pytest", "-q", *IN_A_BROWSER, "--dist", "loadfile", *chosen)
    elif options.task == "test" and options.browser:
        python("-m", "tools.build")
        chosen = [*map(_under_test, options.paths)] or ["tests/browser"]
        python("-m", "pytest", "-q", *IN_A_BROWSER, *chosen)
    elif options.task == "test":
        test(options.paths)
    elif options.task == "lab":
        python("-m", "tools.lab", *further)
    elif options.task == "lock":
        python("-m", "tools.lock")
    elif options.task == "bench":
        # Without a wheel for this computer, a peer is left out.
        VENV.uv("install", "--quiet", "-r", "benchmarks/requirements.txt")
        python("-m", "benchmarks", *options.cases)
    else:
        pages = (str(Path(page).resolve()) for page in options.pages)
        python("-m", f"tools.{options.task}", *pages)


if __name__ == "__main__":
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A log file on Windows may lack a letter of the folder's name.
        sys.stdout.reconfigure(errors="replace", line_buffering=True)
    try:
        main()
    except KeyboardInterrupt:
        print("\nStopped. The same command goes on from here.")
        sys.exit(130)

"""Build, test or open the book. Needs only Python 3.11 or later: the rest goes into .venv."""

import argparse
import contextlib
import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
NOTEBOOKS_UNDER_TEST = "_build/notebooks"
# One more than there are cores, since each spends a while waiting for its kernel.
WORKERS = str(min(os.cpu_count() or 1, 8) + 1)


def python(*arguments: str, **variables: str) -> None:
    """Run the Python of .venv, and stop if it fails."""
    environment = os.environ | variables
    environment["PATH"] = f"{SCRIPTS}{os.pathsep}{environment.get('PATH', '')}"
    # A kernel that the reader has registered elsewhere must not replace ours.
    environment |= {"JUPYTER_PREFER_ENV_PATH": "1", "PYTHONUTF8": "1"}
    # The matrices are small, and pages run side by side: more threads would only wait.
    environment.setdefault("OPENBLAS_NUM_THREADS", "1")
    code = subprocess.run([PYTHON, *arguments], cwd=ROOT, env=environment, check=False).returncode
    if code:
        sys.exit(code)


def prepare() -> None:
    """Make .venv, or update it if the requirements changed or the folder moved."""
    wanted = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    digest = hashlib.sha256(wanted + os.fsencode(ROOT)).hexdigest()
    stamp = VENV / "installed.sha256"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == digest:
        return
    print("Installing the requirements into .venv. The first time takes a few minutes.", flush=True)
    venv.create(VENV, with_pip=True, clear=not PYTHON.exists(), symlinks=os.name != "nt")
    python("-m", "pip", "install", "--quiet", "--requirement", "requirements.txt")
    stamp.write_text(digest)


def test() -> None:
    python("-m", "tools.export", NOTEBOOKS_UNDER_TEST)
    python("-m", "ruff", "check", ".")
    python("-m", "ruff", "check", "--no-respect-gitignore", NOTEBOOKS_UNDER_TEST)
    python("-m", "ruff", "format", "--check", "--exclude", "*.md", ".")
    python("-m", "mypy")
    python(
        *("-m", "pytest", "-q", "-n", WORKERS, "--dist", "loadscope", "-p", "tools.kernels"),
        *("--nbval-lax", "--nbval-current-env", "tests", "mbio", NOTEBOOKS_UNDER_TEST),
        PYTHONWARNINGS="error::RuntimeWarning",
    )


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file may meet any Python)
        sys.exit(f"Python 3.11 or later is needed; this is {sys.version.split()[0]}.")
    parser = argparse.ArgumentParser(description=__doc__)
    tasks = parser.add_subparsers(dest="task", required=True)
    tasks.add_parser("book", help="execute every page and write _build/html")
    tests = tasks.add_parser("test", help="lint, types, unit tests, and every notebook")
    tests.add_argument("--browser", action="store_true", help="test in Chromium instead")
    tasks.add_parser("lab", help="open the notebooks in JupyterLab, passing on further options")
    bench = tasks.add_parser("bench", help="time mbio beside its peers")
    bench.add_argument("cases", nargs="*", help="by default all")
    preview = tasks.add_parser("preview", help="for authors: check and photograph some pages")
    preview.add_argument("pages", nargs="+")
    mutate = tasks.add_parser("mutate", help="for authors: find terms that no check guards")
    mutate.add_argument("pages", nargs="*", help="by default all")
    options, further = parser.parse_known_args()
    if further and options.task != "lab":
        parser.error(f"unrecognised arguments: {' '.join(further)}")

    prepare()
    if options.task == "book":
        python("-m", "tools.build")
    elif options.task == "test" and options.browser:
        python("-m", "tools.build")
        options_for_browser = ("-n", "auto", "-o", "addopts=--import-mode=importlib")
        python("-m", "pytest", "-q", *options_for_browser, "tests/browser")
    elif options.task == "test":
        test()
    elif options.task == "lab":
        python("-m", "tools.lab", *further)
    elif options.task == "bench":
        # Without a wheel for this computer, a peer is left out.
        with contextlib.suppress(SystemExit):
            python("-m", "pip", "install", "--quiet", "-r", "benchmarks/requirements.txt")
        python("-m", "benchmarks", *options.cases)
    else:
        pages = (str(Path(page).resolve()) for page in options.pages)
        python("-m", f"tools.{options.task}", *pages)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)

"""The programs outside Python that the website needs."""

import shutil
import subprocess
import sys
from pathlib import Path

from ..chromium import browser

# Earlier versions print no page numbers.
_OLDEST_CHROMIUM = 131


def missing() -> list[str]:
    """What the computer lacks, with what to do about it."""
    problems = []
    if not (shutil.which("npm") and shutil.which("node")):
        problems.append(
            "npm was not found. It fetches the Python that checks answers in the browser. Install "
            "Node.js 18 or later from nodejs.org, which includes npm, and open a new terminal."
        )
    try:
        with browser() as chromium:
            if int(chromium.version.partition(".")[0]) < _OLDEST_CHROMIUM:
                problems.append(
                    f"The browser that prints the PDF has version {chromium.version}. "
                    f"Update it to {_OLDEST_CHROMIUM} or later."
                )
    except RuntimeError as error:
        problems.append(f"{error} It prints the PDF.")
    return problems


def run(purpose: str, folder: Path, program: str, *arguments: str | Path) -> None:
    """Run a program quietly. If it fails, stop with its message."""
    # On Windows npm is npm.cmd, which only a search finds.
    command = [shutil.which(program) or program, *arguments]
    result = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    if result.returncode:
        advice = " Check the connection, and run the command again." * purpose.startswith("fetch")
        sys.exit(f"{result.stderr.decode(errors='replace')[-2000:]}\nCould not {purpose}.{advice}")

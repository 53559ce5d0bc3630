"""Build the HTML book. Any warning fails the build."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from .execute import KERNEL_VARIABLES, explain, fill
from .pages import BUILD, ROOT, SOURCE_VARIABLE, pages
from .requirements import LOCK
from .staleness import digest, sources

CACHE = BUILD / ".jupyter_cache"


def jupyter_book(*options: str, source: Path = ROOT) -> int:
    script = "import tools; tools.collect_garbage_rarely(); "
    script += "from jupyter_book.cli.main import main; main()"
    result = subprocess.run(
        [sys.executable, "-c", script, "build", str(source), "--quiet", "--keep-going", *options],
        cwd=ROOT,
        env=os.environ | KERNEL_VARIABLES | {SOURCE_VARIABLE: str(source)},
        stdout=subprocess.DEVNULL,
        check=False,
    )
    return result.returncode


def forget_pages(build: Path) -> None:
    for folder in (".doctrees", "html", "jupyter_execute"):
        shutil.rmtree(build / folder, ignore_errors=True)


def execute(chosen: list[Path]) -> None:
    """Bring the outputs of these pages up to date in the cache."""
    for page in fill(CACHE, chosen):
        # Sphinx then reads the page again, though its text is the same.
        tree = BUILD / ".doctrees" / page.relative_to(ROOT).with_suffix(".doctree")
        tree.unlink(missing_ok=True)


def main() -> None:
    passed = BUILD / "last-build-passed"
    # Sphinx warns only about pages that it reads again, so a failed build cannot be continued.
    setup = digest([*sources(ROOT / "tools"), ROOT / "_toc.yml", ROOT / LOCK])
    if not passed.exists() or passed.read_text(encoding="utf-8") != setup:
        forget_pages(BUILD)
    passed.unlink(missing_ok=True)
    execute(pages())
    print("Writing the HTML.", flush=True)
    if jupyter_book("--warningiserror"):
        sys.exit("The build failed: see the warnings above.")
    passed.write_text(setup, encoding="utf-8")
    print(f"Open {(BUILD / 'html' / 'index.html').as_uri()}")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
    except PermissionError as error:
        sys.exit(explain(error))

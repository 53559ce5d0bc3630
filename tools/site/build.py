"""The steps from the pages to a folder that any static host can serve."""

import shutil
import sys
from collections.abc import Collection
from pathlib import Path

import yaml

from ..build import CACHE, execute, jupyter_book
from ..export import write
from ..pages import ROOT, pages
from . import edition, notebooks, pdf, runtime


def build(target: Path, without: Collection[Path] = (), address: str | None = None) -> None:
    """Replace `target`. A failure leaves none, so that no earlier edition is published instead."""
    work = target.with_name(f"{target.name}-sources")
    for folder in (target, work):
        if folder.exists():
            shutil.rmtree(folder)
    html = work / "_build" / "html"
    wheel = notebooks.build_wheel(html)
    runtime.install(html / "_static" / "answers", wheel)
    execute([page for page in pages() if page not in without])
    contents = edition.stage(work, without)
    _configure(work, wheel.name)
    print("Writing the HTML.", flush=True)
    if jupyter_book("--warningiserror", source=work):
        sys.exit("The build failed: see the warnings above.")
    notebooks.publish(html, address and address + wheel.name)
    print("Printing the PDF.", flush=True)
    pdf.print_book(html, contents)
    # Otherwise GitHub Pages may hide the folders whose names start with an underscore.
    write(html / ".nojekyll", b"")
    html.rename(target)
    shutil.rmtree(work, ignore_errors=True)


def _configure(folder: Path, wheel: str) -> None:
    configuration = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    configuration["execute"]["cache"] = str(CACHE)
    sphinx = configuration["sphinx"]
    sphinx["local_extensions"] = dict.fromkeys(
        [*sphinx["local_extensions"], "tools.site.extension"], str(ROOT)
    )
    sphinx["config"]["html_static_path"].append(str(Path(__file__).with_name("static")))
    sphinx["config"]["mbio_wheel"] = wheel
    write(folder / "_config.yml", yaml.safe_dump(configuration, sort_keys=False).encode())

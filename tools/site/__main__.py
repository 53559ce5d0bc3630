"""Write the website. run.py passes the arguments of `main` as one JSON list."""

import json
import sys

from ..execute import explain
from ..pages import ROOT
from . import edition, notebooks, programs
from .build import build


def main(folder: str, address: str | None, chapters: list[str] | None) -> None:
    try:
        address = None if address is None else notebooks.site_address(address)
        without = edition.withheld(chapters)
    except ValueError as error:
        sys.exit(str(error))
    if problems := programs.missing():
        sys.exit("\n".join([*problems, "python run.py book needs only Python."]))
    build(ROOT / folder, without, address)
    if not address:
        print("With --address, the notebooks would install mbio by themselves.")
    print(f"The site is in {ROOT / folder}. To see it at http://localhost:8000, run")
    print(f"    python -m http.server --bind 127.0.0.1 --directory {folder}")


if __name__ == "__main__":
    try:
        main(*json.loads(sys.argv[1]))
    except KeyboardInterrupt:
        sys.exit(130)
    except PermissionError as error:
        sys.exit(explain(error))

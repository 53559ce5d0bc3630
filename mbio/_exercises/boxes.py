"""The one call that the answer boxes of the website make, under Pyodide."""

import json

from .feedback import check
from .verdicts import OPEN, Verdict


def judge(exercise: str, part: str, text: str) -> str:
    """The verdict on what was typed for one part, as JSON."""
    found = (each for each in check(exercise, {part: text})._verdicts if each.part == part)
    _, outcome, pointer, read = next(found, Verdict(part, OPEN))
    return json.dumps({"outcome": outcome, "pointer": pointer, "read": read})

"""Feedback on the exercises."""

import functools
import html
import importlib
import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .._model.errors import ModelError
from .._model.values import suggestion
from . import chapters
from .judging import PARTS, Part
from .verdicts import ELSEWHERE, OPEN, RIGHT, ROUNDED, UNREAD, WRONG, Verdict, is_blank, verdict

_MARKS = {RIGHT: "✓", WRONG: "✗", ROUNDED: "≈", UNREAD: "?", OPEN: "○", ELSEWHERE: "○"}
_GREEN, _RED, _GREY = "#009E73", "#D55E00", "#888888"


@dataclass(frozen=True, repr=False)
class Feedback:
    """What `check` says about an answer. It is true if the answer is correct.

    Attributes
    ----------
    exercise : str
    status : str
        ``"correct"`` if every part is, ``"not attempted yet"`` if none was answered, and otherwise
        ``"not yet right"``.
    message : str
        The pointer for each part that is not right, or else the parts that are still to do.

    Examples
    --------
    >>> bool(mbio.check("1", None))
    False
    """

    exercise: str
    status: str
    message: str = ""
    _verdicts: tuple[Verdict, ...] = field(default=(), compare=False)

    def __bool__(self) -> bool:
        return self.status == "correct"

    def _headline(self) -> str:
        if self or not self._verdicts:
            return f"Exercise {self.exercise}: {self.status}. {self.message}".strip()
        right = sum(each.outcome == RIGHT for each in self._verdicts)
        return f"Exercise {self.exercise}: {right} of {len(self._verdicts)} right so far."

    def __repr__(self) -> str:
        lines = [self._headline()]
        for each in () if self else self._verdicts:
            lines.append(f"  {each.part}: {_sentence(each)}")
            if each.read and each.outcome != RIGHT:
                lines.append(f"    Read as: {', '.join(text for text, _ in each.read)}")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        faulty = any(each.outcome in (WRONG, UNREAD) for each in self._verdicts)
        colour = _GREEN if self else _RED if faulty else _GREY
        style = f"border-left:4px solid {colour};padding:.3em .8em"
        body = _as_text(self._headline()) + "".join(map(_as_html, self._verdicts))
        return f'<div class="mbio-feedback" style="{style}">{body}</div>'


def _sentence(each: Verdict) -> str:
    return f"{each.outcome}{' – ' if each.pointer else '.'}{each.pointer}"


def _as_text(text: str) -> str:
    """Escaped, and hidden from MathJax. A caret under a mistake needs letters of one width."""
    first, *excerpt = map(html.escape, text.split("\n", 1))
    below = "".join(f'<pre style="margin:0">{lines}</pre>' for lines in excerpt)
    return f'<span class="tex2jax_ignore mathjax_ignore">{first}</span>{below}'


def _as_html(each: Verdict) -> str:
    formulas = ", &ensp;".join(rf"\({html.escape(code)}\)" for _, code in each.read)
    read = f'<div class="math" style="overflow:auto hidden;padding:.3em 0">Read as {formulas}</div>'
    line = _as_text(f"{_MARKS[each.outcome]} {each.part}: {_sentence(each)}")
    style = "margin-top:.4em;padding-left:1.1em"
    hanging = f'<div style="text-indent:-1.1em">{line}</div>'
    return f'<div style="{style}">{hanging}{read if formulas else ""}</div>'


def check(exercise: str | int, answer: Any) -> Feedback:
    """Check the answer to an exercise.

    A check tests a property of the answer, so any correct form passes. Each part gets a verdict,
    and shows its formulas as they were read. A wrong answer gets a pointer, with a counterexample
    where there is one, and never raises an error.

    Formulas may be written as on paper: with Greek letters, ``e^x``, ``2uv``, ``|x|``, and ``u_*``
    or ``u_star`` for a starred value. They are compared numerically, at thousands of points over
    sixteen decades, so a pass is strong evidence but no proof.

    Parameters
    ----------
    exercise : str
        The number of the exercise.
    answer : dict
        The dictionary of the exercise's starter cell. Parts left as ``None`` are skipped.

    Returns
    -------
    Feedback

    Examples
    --------
    >>> mbio.check("1", None)
    Exercise 1: not attempted yet.
    >>> mbio.check("1", {"limits": [0, 1], "clock": None})
    Exercise 1: 0 of 2 right so far.
      limits: not read – give a list of 4 entries, with commas between them.
      clock: still to do.
    """
    name, exercises = str(exercise).strip().upper(), all_parts()
    if name not in exercises:
        raise ModelError(f"There is no exercise '{exercise}'. {suggestion(name, exercises)}")
    parts = exercises[name]
    if is_blank(answer) or isinstance(answer, Mapping) and all(map(is_blank, answer.values())):
        return Feedback(name, "not attempted yet")
    if not isinstance(answer, Mapping):
        keys = ", ".join(f'"{part}": ...' for part in parts)
        return Feedback(name, "not yet right", f"Give the answer as a dictionary: {{{keys}}}.")
    verdicts, problems = {part: Verdict(part, OPEN) for part in parts}, []
    for key, value in answer.items():
        part = next((part for part in parts if part.lower() == str(key).lower()), None)
        part = key if key in parts else part
        if part is None:
            problems.append(f"There is no part '{key}'. {suggestion(str(key), parts)}")
            verdicts[str(key)] = Verdict(str(key), UNREAD, problems[-1])
        else:
            verdicts[part] = verdict(part, parts[part], value)
            problems += [f"In '{part}': {verdicts[part].pointer}"] * bool(verdicts[part].pointer)
    missing = [part for part, each in verdicts.items() if each.outcome == OPEN]
    if missing and not problems:
        problems = [f"Right so far. Still to do: {', '.join(missing)}."]
    status = "not yet right" if problems else "correct"
    return Feedback(name, status, "\n".join(problems), tuple(verdicts.values()))


@functools.cache
def all_parts() -> Mapping[str, Mapping[str, Part]]:
    """The parts of each exercise. Importing a chapter registers them."""
    for chapter in pkgutil.iter_modules(chapters.__path__):
        importlib.import_module(f"{chapters.__name__}.{chapter.name}")
    return PARTS

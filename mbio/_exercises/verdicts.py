"""Run the check of one part, so that every answer gets a verdict."""

import contextlib
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._model.deadline import within
from .._model.errors import ModelError, SolverError
from .echo import Echo, echo
from .judging import ATTEMPT, Attempt, Part, Rounded, Unreadable, Wrong
from .spelling import unquoted

SECONDS = 20
RIGHT, WRONG, ROUNDED, UNREAD, OPEN = "right", "not yet right", "rounded", "not read", "still to do"
ELSEWHERE = "needs Jupyter"
BAFFLED = "the check could not work with this answer. Try to write it more simply."


class Verdict(NamedTuple):
    part: str
    outcome: str
    pointer: str = ""
    read: tuple[Echo, ...] = ()


def is_blank(answer: Any) -> bool:
    if isinstance(answer, Mapping):
        return all(value is None or value is Ellipsis for value in answer.values())
    return answer is None or answer is Ellipsis


def verdict(name: str, part: Part, answer: Any) -> Verdict:
    if is_blank(answer):
        return Verdict(name, OPEN)
    answer = unquoted(answer) if isinstance(answer, str) else answer

    def work() -> Verdict:
        exact = Attempt(part)
        outcome, pointer = _judge(exact, answer)
        shown = exact.has_formula and outcome != UNREAD
        return Verdict(name, outcome, pointer, echo(answer, sorted(exact.names)) if shown else ())

    try:
        return within(SECONDS, work)
    except TimeoutError:
        return Verdict(name, UNREAD, f"the check gave up after {SECONDS} s. Try a simpler form.")
    except Exception as error:
        if isinstance(error, ModuleNotFoundError) and str(error.name).startswith("scipy"):
            pointer = "only a simulation can judge this answer. Check it in the page's notebook."
            return Verdict(name, ELSEWHERE, pointer)
        # SymPy has many ways of failing on an odd formula. The tests look for this message.
        return Verdict(name, UNREAD, BAFFLED)


def _judge(exact: Attempt, answer: Any) -> tuple[str, str]:
    """Take decimals at their word. If that fails, see whether their rounding explains it."""
    first = _attempt(exact, answer)
    if first[0] != WRONG:
        return first
    digits = exact.part.digits
    advice = f'Give exact values, such as "1/3" or "sqrt(2)", or at least {digits} digits.'
    for least, most, result in (
        (digits, np.inf, (RIGHT, "")),
        (
            2,
            digits,
            (ROUNDED, f"this is right as far as its digits go, but it is rounded. {advice}"),
        ),
        (1, 2, (ROUNDED, f"this is rounded too far to tell whether it is right. {advice}")),
    ):
        has_such = any(least <= count < most for count in exact.digits_seen)
        # A check that needs plain numbers cannot work with vague ones. The first verdict stands.
        with contextlib.suppress(TypeError):
            if has_such and _attempt(Attempt(exact.part, least), answer)[0] == RIGHT:
                return result
    return first


def _attempt(attempt: Attempt, answer: Any) -> tuple[str, str]:
    token = ATTEMPT.set(attempt)
    try:
        with np.errstate(all="ignore"):
            attempt.part.judge(answer)
    except Rounded as pointer:
        return ROUNDED, str(pointer)
    except Unreadable as pointer:
        return UNREAD, str(pointer)
    except (Wrong, ModelError, SolverError) as pointer:
        return WRONG, str(pointer)
    finally:
        ATTEMPT.reset(token)
    return RIGHT, ""

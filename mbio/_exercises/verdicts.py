"""Run the check of one part, so that every answer gets a verdict."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._model.deadline import within
from .._model.errors import ModelError, SolverError
from .echo import Echo, echo
from .judging import ATTEMPT, Attempt, Part, Rounded, Unreadable, Wrong
from .notation import second_reading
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
        first, names = _verdict(name, part, answer)
        if first.outcome != RIGHT and isinstance(answer, str):
            other = second_reading(answer, names)
            if other != answer and (second := _verdict(name, part, other)[0]).outcome == RIGHT:
                return second
        return first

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


def _verdict(name: str, part: Part, answer: Any) -> tuple[Verdict, list[str]]:
    """The verdict on one reading, and the names that the part allows."""
    exact = Attempt(part)
    outcome, pointer = _judge(exact, answer)
    names, is_shown = sorted(exact.names), exact.has_formula and outcome != UNREAD
    with _during(exact):
        return Verdict(name, outcome, pointer, echo(answer, names) if is_shown else ()), names


@contextlib.contextmanager
def _during(attempt: Attempt) -> Iterator[None]:
    token = ATTEMPT.set(attempt)
    try:
        yield
    finally:
        ATTEMPT.reset(token)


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
    try:
        with _during(attempt), np.errstate(all="ignore"):
            attempt.part.judge(answer)
    except Rounded as pointer:
        return ROUNDED, str(pointer)
    except Unreadable as pointer:
        return UNREAD, str(pointer)
    except (Wrong, ModelError, SolverError) as pointer:
        return WRONG, str(pointer)
    return RIGHT, ""

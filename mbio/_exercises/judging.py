"""The parts of the exercises, and the state of one attempt at a part."""

from collections.abc import Callable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

Judge = Callable[[Any], object]


@dataclass(frozen=True)
class Part:
    judge: Judge
    short: Mapping[str, Any]
    where: Mapping[str, Any]
    digits: int


@dataclass
class Attempt:
    """Decimals with at least `vague_from` significant digits are taken to be rounded.

    Each becomes a symbol, and `decimals` holds its value and how far off it may be.
    """

    part: Part
    vague_from: float = float("inf")
    decimals: dict[str, tuple[float, float]] = field(default_factory=dict)
    digits_seen: set[int] = field(default_factory=set)
    # Whether the check has read a formula, and the names that it allowed.
    has_formula: bool = False
    names: set[str] = field(default_factory=set)
    # Whether the answer may be an equation, which then stands for the difference of its sides.
    equation: bool = False


PARTS: dict[str, dict[str, Part]] = {}
ATTEMPT: ContextVar[Attempt] = ContextVar("attempt")


class Wrong(Exception):
    """The answer is not right. The message points the way without giving the solution."""


class Unreadable(Wrong):
    """The answer does not have the form that the part asks for."""


class Rounded(Wrong):
    """The answer is right as far as its digits go, but has too few."""


def part(
    exercise: str,
    name: str,
    *,
    short: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
    digits: int = 6,
) -> Callable[[Judge], Judge]:
    """Register a function as the check of one part of an exercise.

    `short` defines abbreviations that the answer may use, such as R or u_star. One may use another.

    Formulas are compared for positive values of their symbols, unless `where` defines a symbol by
    others. A name that starts with ``share`` lies between 0 and 1, and one that starts with
    ``signed`` has either sign: ``where={"R": "1 + excess", "kappa": "share", "x": "signed"}``.

    A decimal with `digits` significant digits is as good as the exact number.
    """

    def register(judge: Judge) -> Judge:
        PARTS.setdefault(exercise, {})[name] = Part(judge, short or {}, where or {}, digits)
        return judge

    return register


def require(condition: Any, pointer: str) -> None:
    if not condition:
        raise Wrong(pointer)

"""Read lists, sets, matrices and dictionaries, as Python objects or as text."""

import re
from collections.abc import Mapping, Sequence, Set, ValuesView
from typing import Any

import numpy as np
import sympy as sp

from .judging import Unreadable
from .notation import THOUSANDS
from .reading import MAX_LENGTH, formula, number
from .spelling import name_among, spelt_out, unquoted

MAX_ENTRIES = 100
_LINE_GOES_ON = r"(?<=[-+*/^=:])[ \r]*\n|\n(?= *(?:[+*/^=]|[-−] ))"
_PAIR = re.compile(r"""\s*["']?([^:="]+?)["']?\s*[:=](.*)""", re.DOTALL)


def listed(answer: Any, count: int | str | None = None, *, ordered: bool = True) -> list[Any]:
    """The entries of a list, unread. With names in place of a `count`, a dictionary will do too."""
    named = f", for {', '.join(count.split())}" if isinstance(count, str) else ""
    if isinstance(count, str):
        if (pairs := pairs_of(answer)) is not None:
            return _by_name(pairs, count.split())
        count = len(count.split())
    is_set = isinstance(answer, Set | sp.FiniteSet)
    if is_set and ordered and len(answer) > 1:
        raise Unreadable("the order matters here, and a set has none. Use square brackets.")
    items = items_of(answer) or ([answer] if count == 1 else None)
    if items is None or len(items) != (count or len(items)) or not 0 < len(items) <= MAX_ENTRIES:
        advice = f"give a list of {count} entries{named}, with commas between them."
        raise Unreadable(advice if count else "give a list.")
    return items


def formulas(answer: Any, count: int | str, names: str, *, ordered: bool = True) -> list[sp.Expr]:
    """Read a list of formulas."""
    return [formula(entry, names) for entry in listed(answer, count, ordered=ordered)]


def numbers(answer: Any, count: int | str, *, ordered: bool = True) -> list[float]:
    """Read a list of numbers."""
    return [number(entry) for entry in listed(answer, count, ordered=ordered)]


def entries(answer: Any, keys: str, names: str = "") -> dict[sp.Symbol, sp.Expr]:
    """Read a dictionary with exactly the given keys, or a list, as a substitution."""
    return dict(zip(map(sp.Symbol, keys.split()), formulas(answer, keys, names), strict=True))


def values(answer: Any, keys: str) -> dict[str, float]:
    """Read a dictionary of numbers with exactly the given keys."""
    return dict(zip(keys.split(), numbers(answer, keys), strict=True))


def rows(answer: Any, width: int, *, ordered: bool = True) -> list[list[Any]]:
    """The rows of a matrix or a collection of points, unread. One flat list is cut into rows."""
    outer = listed(answer, ordered=ordered)
    named = [sorted(pairs_of(row) or [], key=lambda pair: str(pair[0])) for row in outer]
    if all(len(pairs) > 1 for pairs in named):
        outer = [[value for _, value in pairs] for pairs in named]
    if all(len(items_of(entry) or [0]) == 1 for entry in outer) and len(outer) % width == 0:
        flat = listed(answer)
        return [flat[start : start + width] for start in range(0, len(flat), width)]
    if any(len(items_of(row) or []) != width for row in outer):
        raise Unreadable(f"give a list of lists, each with {width} entries.")
    return [listed(row, width) for row in outer]


def matrix(answer: Any, size: int, names: str = "") -> sp.Matrix:
    """Read a square matrix."""
    given = rows(answer, size)
    if len(given) != size:
        raise Unreadable(f"give a matrix with {size} rows, as a list of lists.")
    return sp.Matrix([[formula(entry, names) for entry in row] for row in given])


def items_of(answer: Any) -> list[Any] | None:
    if isinstance(answer, str):
        return _split(answer)
    if isinstance(answer, sp.MatrixBase | np.ndarray) or hasattr(answer, "to_numpy"):
        array = np.array(answer, dtype=object)
        return list(np.atleast_1d(array.squeeze())[: MAX_ENTRIES + 1].tolist())
    if isinstance(answer, Set | sp.FiniteSet):
        return sorted(answer, key=str)
    if isinstance(answer, list | tuple | range | ValuesView | sp.Tuple):
        return [entry for entry, _ in zip(answer, range(MAX_ENTRIES + 1), strict=False)]
    return None


def _split(text: str) -> list[str]:
    """Cut text at the commas and line breaks that stand within no brackets but the outermost."""
    text = re.sub(_LINE_GOES_ON, " ", text[: MAX_LENGTH + 1].strip())
    if re.fullmatch(THOUSANDS, text):
        return [text]
    depths = np.cumsum([(c in "([{") - (c in ")]}") for c in text])
    if len(text) > 1 and text[0] in "([{" and depths[:-1].all() and not depths[-1]:
        text, depths = text[1:-1], depths[1:-1] - 1
    cuts = [place for place, c in enumerate(text) if c in ",;\n" and not depths[place]]
    pieces = (text[a + 1 : b].strip() for a, b in zip([-1, *cuts], [*cuts, None], strict=True))
    return [unquoted(piece) for piece in pieces if piece]


def pairs_of(answer: Any) -> list[tuple[Any, Any]] | None:
    """The keys and values of a dictionary, or of text such as ``u = 1, v = 2``."""
    if isinstance(answer, list) and len(answer) == 1 and isinstance(answer[0], Mapping):
        (answer,) = answer  # as from SymPy's solve
    answer = getattr(answer, "state", answer)  # an equilibrium that mbio has found
    if isinstance(answer, Mapping):
        return list(answer.items())
    pieces = _split(answer) if isinstance(answer, str) else []
    found = [match for piece in pieces if (match := _PAIR.fullmatch(piece))]
    if not found or len(found) < len(pieces):
        return None
    return [(match[1], match[2].strip().strip("\"'")) for match in found]


def _by_name(pairs: Sequence[tuple[Any, Any]], keys: Sequence[str]) -> list[Any]:
    given = {_key(str(key), keys): value for key, value in pairs}
    if len(pairs) != len(keys) or set(given) != set(keys):
        raise Unreadable(f"give a dictionary with the keys {', '.join(keys)}.")
    return [given[key] for key in keys]


def _key(text: str, keys: Sequence[str]) -> str | None:
    """S may also be called dS/dt, S' or S*."""
    word = "".join(spelt_out(text[:100]).split())
    bare = re.sub(r"^d(.+)/dt$|(prime|dot|_star|\*)$", r"\1", word)
    return name_among(word, keys) or name_among(bare, keys)

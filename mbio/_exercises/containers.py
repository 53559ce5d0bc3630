"""Read lists, sets, matrices and dictionaries, as Python objects or as text."""

import itertools
import re
from collections.abc import Collection, Mapping, Sequence, Set, ValuesView
from typing import Any

import numpy as np
import sympy as sp

from .judging import Unreadable
from .notation import THOUSANDS
from .reading import MAX_LENGTH, formula, number
from .spelling import name_among, spelt_out, unquoted

MAX_ENTRIES = 100
_LINE_GOES_ON = r"(?<=[-+*/^=:])[ \r]*\n|\n(?= *(?:[+*/^=]|[-−] ))"
_SPACED_NUMBERS = r" *-?[\d.]+(/\d+)?([ \t]+-?[\d.]+(/\d+)?)+ *"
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
        raise Unreadable((advice if count else "give a list.") + _about_decimals(answer))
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
        row = ", ".join(["…"] * width)
        raise Unreadable(f"give rows of {width} entries each, as in [[{row}], [{row}]].")
    return [listed(row, width) for row in outer]


def matrix(answer: Any, size: int, names: str = "") -> sp.Matrix:
    """Read a square matrix."""
    return sp.Matrix([[formula(entry, names) for entry in row] for row in square(answer, size)])


def square(answer: Any, size: int) -> list[list[Any]]:
    """The rows of a square matrix, unread."""
    given = rows(answer, size)
    if len(given) != size:
        raise Unreadable(f"give a matrix with {size} rows, not {len(given)}.")
    return given


def _about_decimals(answer: Any) -> str:
    is_likely = isinstance(answer, str) and re.search(r"\d,\d", answer)
    return " Write decimals with a point." if is_likely else ""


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
    """Cut text at each comma, line break or "and" that stands within no inner brackets."""
    text = re.sub(_LINE_GOES_ON, " ", text[: MAX_LENGTH + 1].strip())
    if re.fullmatch(THOUSANDS, text):
        return [text]
    label, _, rest = (side.strip() for side in text.partition("="))
    if _is_enclosed(rest) and len(items := _split(rest)) > 1:
        # The label is that of the whole, as in P = (1, 2), or of each entry, as in (u, v) = (1, 2).
        keys = _split(label) if _is_enclosed(label) else []
        if len(keys) == len(items):
            return [f"{key} = {item}" for key, item in zip(keys, items, strict=True)]
        return items
    text = re.sub(r"\band\b", ",", text[1:-1] if _is_enclosed(text) else text)
    if re.fullmatch(_SPACED_NUMBERS, text):
        return text.split()
    depths = _depths(text)
    cuts = [place for place, c in enumerate(text) if c in ",;\n" and not depths[place]]
    pieces = (text[a + 1 : b].strip() for a, b in zip([-1, *cuts], [*cuts, None], strict=True))
    return [unquoted(piece) for piece in pieces if piece]


def _depths(text: str) -> list[int]:
    return list(itertools.accumulate((c in "([{") - (c in ")]}") for c in text))


def _is_enclosed(text: str) -> bool:
    depths = _depths(text)
    return len(text) > 1 and text[0] in "([{" and all(depths[:-1]) and not depths[-1]


def pairs_of(answer: Any) -> list[tuple[Any, Any]] | None:
    """The keys and values of a dictionary, or of text such as ``u = 1, v = 2``."""
    if isinstance(answer, list) and len(answer) == 1 and isinstance(answer[0], Mapping):
        (answer,) = answer  # as from SymPy's solve
    answer = getattr(answer, "state", answer)  # an equilibrium that mbio has found
    if isinstance(answer, Mapping):
        return list(answer.items())
    pieces = _split(answer) if isinstance(answer, str) else []
    found = [match for piece in pieces if (match := _PAIR.fullmatch(piece))]
    if not found or len(found) < len(pieces) or any(map(_is_enclosed, pieces)):
        return None
    return [(match[1], match[2].strip().strip("\"'")) for match in found]


def _by_name(pairs: Sequence[tuple[Any, Any]], keys: Sequence[str]) -> list[Any]:
    # In u = v = 4, the value of u names v as well.
    chained = [match.groups() for _, value in pairs if (match := _PAIR.fullmatch(str(value)))]
    found = [(_key(str(key), keys), value) for key, value in pairs]
    found += [
        (name, value) for key, value in chained if (name := _key(key, {*keys} - {*dict(found)}))
    ]
    given = dict(found)
    if len(found) != len(keys) or set(given) != set(keys):
        example = ", ".join(f"{key} = …" for key in keys)
        raise Unreadable(f"name the entries as in {example}, or list them in that order.")
    return [given[key] for key in keys]


def _key(text: str, keys: Collection[str]) -> str | None:
    """S may also be called dS/dt, S', S*, S(0) or S∞."""
    word = re.sub(r"[\s\[\]]", "", spelt_out(text[:100]))
    bare = re.sub(r"^d(.+)/dt$|(prime|dot|_star|\*|\(0\)|_?0|_?inf)$", r"\1", word)
    return name_among(word, keys) or name_among(bare, keys)

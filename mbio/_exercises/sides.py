"""Find the answer in a line such as ``t = 2 ln 2 ≈ 1.39``."""

import re
from collections.abc import Callable

from .judging import Unreadable

_LABEL = re.compile(r"\s*[A-Za-z]\w*\s*(\((?!\d+\))[\w\s,]*\))?\s*\*?\s*(/\s*d\s*(t|tau)\s*)?")
_ROUNDED_OR_ZERO = re.compile(r"\s*(-?\d*\.\d+([eE][-+]?\d\d?)?|\d+(\.\d+)?\s*%|0)\s*", re.ASCII)


def one_side(text: str, is_exact_form: Callable[[str, str], bool], *, equation: bool) -> str:
    """The last side, or the exact one before a rounded value. Of an equation, the difference."""
    text = re.sub(r"=\s*const(ant)?\s*$", "= 0", re.sub("≈|->|→", "=", text))
    if re.search(r"\b(with|where)\b|=[^()]*[,;][^()]*=", text):
        raise Unreadable("give one formula, with your own abbreviations written out.")
    if re.search(r"\bor\b", text):
        raise Unreadable("give one answer only.")
    if re.search(r"\b(for|if|as)\b.*[<>≤≥=]", text):
        raise Unreadable("give only the formula, without its condition.")
    if re.search("[<>≤≥]", text):
        raise Unreadable("give only the bound itself, without a sign of inequality.")
    *others, last = text.split("=")
    before = others[-1] if others else ""
    if not before.strip() or _is_label(before):
        return last
    if equation and len(others) == 1 and last.strip() != "0":
        return f"{before} - ({last})"
    is_better = _ROUNDED_OR_ZERO.fullmatch(last) and ("." not in before or last.strip() == "0")
    return before if is_better and (equation or is_exact_form(before, last)) else last


def _is_label(side: str) -> bool:
    return bool(_LABEL.fullmatch(re.sub(r"[{}]|^\s*\((?=\{)|(?<=\})\)\s*$", "", side)))

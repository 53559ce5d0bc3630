"""Show a whole answer as it was read, with the brackets and keys that it came with."""

from collections.abc import Sequence
from typing import Any

from .._model.as_typed import MAX_TOKENS, as_typed
from .._model.errors import ModelError
from .._model.typesetting import latex
from .containers import MAX_ENTRIES, items_of, pairs_of
from .judging import Unreadable
from .reading import parsed, strict_text, tokens_of

Echo = tuple[str, str]


def echo(answer: Any, known: Sequence[str]) -> tuple[Echo, ...]:
    """Each entry as plain text and as LaTeX, or nothing if one cannot be read."""
    try:
        return tuple(_entries(answer, known, 0) or [_one(answer, known, 0)])
    except (Unreadable, ModelError):
        return ()


def _entries(answer: Any, known: Sequence[str], depth: int) -> list[Echo]:
    pairs = pairs_of(answer) or []
    items = [value for _, value in pairs] or items_of(answer) or []
    if len(items) > MAX_ENTRIES or depth > 3:
        raise Unreadable
    if (
        isinstance(answer, str)
        and ("," not in answer or items == [answer.strip()])
        and len(items) < 2
    ):
        return []
    shown = [_one(item, known, depth + 1) for item in items]
    for index, (key, _) in enumerate(pairs):
        label = "".join(c for c in str(key) if c.isalnum() or c in "/*'_(),")
        shown[index] = f"{label} = {shown[index][0]}", rf"\text{{{label}}} = {shown[index][1]}"
    return shown


def _one(answer: Any, known: Sequence[str], depth: int) -> Echo:
    if inner := depth and _entries(answer, known, depth):
        text, code = (", ".join(column) for column in zip(*inner, strict=True))
        return f"[{text}]", rf"\left[{code}\right]"
    tokens = tokens_of(answer, known)
    text, result = strict_text(tokens), parsed(tokens, known)
    code = as_typed(text, {}) if len(tokens) < MAX_TOKENS else latex(result)
    return text.replace("Rcal", "𝓡"), code

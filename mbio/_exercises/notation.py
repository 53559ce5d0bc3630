"""Turn a formula as it is written on paper into one that the strict parser reads.

A model must name every product, since its symbols are not known beforehand. An answer's are, so
``2uv``, ``e^x``, ``|x|`` and ``u*`` can be read. What can be read in two ways is refused.
"""

import difflib
import functools
import re
from collections.abc import Callable, Collection

import sympy as sp

from .._model.parser import FUNCTIONS
from .._model.values import suggestion
from .judging import Unreadable
from .spelling import GREEK, name_among, spelt_out

_FURTHER = ("asin", "acos", "acot", "atan2", "asinh", "acosh", "atanh", "cot", "sec", "csc", "coth")
ANSWER_FUNCTIONS: dict[str, Callable[..., sp.Expr]] = {
    **FUNCTIONS,
    **{name: getattr(sp, name) for name in (*_FURTHER, "sech", "cbrt")},
    "log10": lambda x: sp.log(x) / sp.log(10),
    "log2": lambda x: sp.log(x) / sp.log(2),
}
THOUSANDS = r"[1-9]\d{0,2}(?:[, ]\d{3})+"
_LOOKALIKES = {"v": "nu", "u": "mu", "w": "omega", "p": "rho", "a": "alpha", "k": "kappa"}
_CONSTANTS = ("e", "pi")
_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[A-Za-z]\w*|\*\*|\S", re.A)
_MEANINGS = {"[": "(", "{": "(", "]": ")", "}": ")", "**": "^"}


def without_markup(text: str) -> str:
    return _without_fractions(spelt_out(text))


def second_reading(text: str, known: Collection[str]) -> str:
    """What may have been meant by ``u* ln u``, which is a product, or by ``u^1/2``."""
    text = re.sub(r"\^\s*(-?1/\d+)", r"^(\1)", text)
    return re.sub(
        r"([^\W\d]\w*)\*(?=\s)",
        lambda star: f"{star[1]}_star" if _has_star(star[1], known) else star[0],
        text,
    )


def _has_star(word: str, known: Collection[str]) -> bool:
    return name_among(f"{spelt_out(word)}_star", known) is not None


def strict(text: str, known: Collection[str]) -> list[str]:
    """The tokens of a formula, with every operator and bracket, and names from `known`."""
    text = _without_thousands(text.strip())
    if "x" not in known:
        text = re.sub(r"(?<=\d)\s*x\s*(?=10\s*\^)", "*", text)
    text = re.sub(r"(sin|cos|tan)\^(-1|\(-1\)|\{-1\})", r"a\1", text)
    # A star is no product if no factor follows it.
    starred = r"(?<=\w)\*(?=\s*(?:[)\]},/^]|$)|\s+[-+*]|\+)"
    text = re.sub(starred, "_star ", text)
    # Nor is it one after a name that means nothing without it.
    text = re.sub(
        r"([A-Za-z]\w*)\*(?!\*)",
        lambda star: (
            f"{star[1]}_star "
            if _has_star(star[1], known) and not name_among(star[1], known)
            else star[0]
        ),
        text,
    )
    # A number or a bracket under a slash ends at a space, as in 1/2 u.
    text = re.sub(r"(/\s*[\d.]+|\))\s+(?=[A-Za-z(])", r"\1*", text)
    text = re.sub(r"sqrt\s*([\d.]+)", r"sqrt(\1)", text)
    text = re.sub(r"(?<![A-Za-z_])(ln|log)([\d.]+)(?![\d.(])", r"\1 \2", text)
    for name in known:
        if re.fullmatch(r"[eE]\d+", name):
            text = re.sub(rf"(?<![\w.])([0-9.]+)({name})\b", r"\1 \2", text)
    text = re.sub(r"([A-Za-z]\w*)\s*\(([a-z])\)", lambda m: _without_argument(m, known), text)
    tokens: list[str] = []
    for token in _TOKEN.findall(text):
        is_word = token[0].isascii() and token[0].isalpha()
        tokens += _names(token, known) if is_word else [_MEANINGS.get(token, token)]
    tokens = _with_arguments(_without_bars(tokens), known)
    return _with_products(tokens, known)


def is_number(token: str) -> bool:
    return bool(re.match(r"\.?[0-9]", token))


def _without_thousands(text: str) -> str:
    if not re.fullmatch(THOUSANDS, text):
        return text
    whole = re.sub(r"\D", "", text)
    if text.count(",") == 1:
        raise Unreadable(f"write {whole} or {text.replace(',', '.')}, whichever you mean.")
    return whole


def _without_argument(call: re.Match[str], known: Collection[str]) -> str:
    """phi1(p) is phi1, if p means nothing else here."""
    is_label = name_among(call[1], known) and call[2] not in (*known, *_CONSTANTS)
    return f"{call[1]} " if is_label else call[0]


def _without_fractions(text: str) -> str:
    while found := list(re.finditer(r"\b[dt]?frac\s*(?=\{)", text)):
        start, middle = found[-1].span()
        second = _after_braces(text, middle)
        end = _after_braces(text, second)
        text = f"{text[:start]}({text[middle:second]}/{text[second:end]}){text[end:]}"
    return text


def _after_braces(text: str, start: int) -> int:
    depth = 0
    for position in range(start, len(text)):
        depth += {"{": 1, "}": -1}.get(text[position], 0)
        if depth == 0 and text[position] == "}":
            return position + 1
    raise Unreadable("a fraction needs two pairs of braces. You can also write (a)/(b).")


def _function(word: str) -> str | None:
    name = re.sub(r"^arc?(?=sin|cos|tan|cot)", "a", word.lower())
    name = {"sgn": "sign", "heaviside": "step", "minimum": "min", "maximum": "max"}.get(name, name)
    return name if name in ANSWER_FUNCTIONS else None


def _names(word: str, known: Collection[str]) -> list[str]:
    """The name that a word spells, or the fewest names that it strings together."""

    def meaning(piece: str) -> str | None:
        special = piece if piece in GREEK or piece in _CONSTANTS else _function(piece)
        return name_among(piece, known) or special

    @functools.cache
    def products(rest: str) -> list[list[str]]:
        found = [
            [first, *others]
            for cut in range(1, len(rest))
            if "_" not in rest[cut - 1 : cut + 1] and (first := meaning(rest[:cut]))
            for others in factors(rest[cut:])
        ]
        return [each for each in found if len(each) == min(map(len, found))][:2]

    def factors(rest: str) -> list[list[str]]:
        return [[name]] if (name := meaning(rest)) else products(rest)

    whole, readings = meaning(word), products(word) if len(word) <= 40 else []
    if whole:
        # Without its underscore, mu_p could as well be mu times p.
        bare = "_" in whole and "_" not in word and not whole.endswith("_star")
        readings = [[whole], *(each for each in readings if bare and {*each} <= {*known})]
    if len(readings) > 1:
        raise Unreadable(f"'{word}' can be read in two ways. Write it with a * or an _.")
    for name in readings[0] if readings else [word]:
        if name not in (*known, *_CONSTANTS, *ANSWER_FUNCTIONS):
            raise Unreadable(f"'{word:.40}' has no place here. {_advice(word, known)}")
    return readings[0]


def _advice(word: str, known: Collection[str]) -> str:
    if not known:
        return "Give the number alone, in the units of the task."
    meant = _LOOKALIKES.get(word, "")
    if len(word) < 3 or difflib.get_close_matches(word, known):
        return suggestion(meant if meant in known else word, known)
    return f"Leave out words and units. The choices are: {', '.join(known)}."


def _ends_operand(token: str, known: Collection[str]) -> bool:
    return token in (")", *known, *_CONSTANTS) or is_number(token)


def _without_bars(tokens: list[str]) -> list[str]:
    result: list[str] = []
    closings: list[list[str]] = []
    for token in tokens:
        is_argument = bool(result) and result[-1] in ANSWER_FUNCTIONS
        if token == "|" and closings and not is_argument and re.search(r"[\w.)]$", result[-1]):
            result += closings.pop()
        elif token == "|":
            closings.append([")"] * (1 + is_argument))
            result += ["("] * is_argument + ["abs", "("]
        elif token == "%" and result and is_number(result[-1]):
            result[-1] += "e-2"
        else:
            result.append(token)
    return result


def _with_arguments(tokens: list[str], known: Collection[str]) -> list[str]:
    """Put brackets into ``log u``."""
    result: list[str] = []
    for before, token, after in zip(["", *tokens], tokens, [*tokens[1:], ""], strict=False):
        is_call = before in ANSWER_FUNCTIONS and before not in known
        if is_call and token != ")" and _ends_operand(token, known):
            if after in ("(", "^", "/") or after != ")" and _ends_operand(after, known):
                raise Unreadable(f"put brackets round the argument of {before}.")
            result += ["(", token, ")"]
        else:
            result.append(token)
    return result


def _with_products(tokens: list[str], known: Collection[str]) -> list[str]:
    result: list[str] = []
    # For each open bracket, whether its last factor stands under a slash or in an exponent of e.
    doubtful = [False]
    for index, token in enumerate(tokens):
        before = tokens[index - 1] if index else ""
        if _ends_operand(before, known) and (token == "(" or token[0].isalpha()):
            if doubtful[-1]:
                raise Unreadable(
                    "a product after a / or in an exponent can be read in two ways. Use brackets "
                    "or a *, as in a/(2b) or a/2*b, and e^(kt) or e^k*t."
                )
            if before in known and tokens[index : index + 3] in (["(", "0", ")"], ["(", "t", ")"]):
                raise Unreadable(f"write {before} without an argument, or with a * for a product.")
            result.append("*")
        if token == "(":
            doubtful.append(False)
        elif token == ")" and len(doubtful) > 1:
            doubtful.pop()
        elif token == "/" or (before, token) == ("e", "^") and "(" not in tokens[index + 1 :][:1]:
            doubtful[-1] = True
        elif token in "*," or token in "+-" and _ends_operand(before, known):
            doubtful[-1] = False
        result.append(token)
    return result

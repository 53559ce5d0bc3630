"""Read one formula, number or word, in whatever form the student gives it."""

import numbers
import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from .._model.errors import ModelError
from .._model.expressions import expression
from .._model.parser import parse
from .judging import ATTEMPT, Unreadable
from .notation import ANSWER_FUNCTIONS, is_number, strict, without_markup
from .sampling import sample
from .sides import one_side

MAX_LENGTH = 4000
MAX_EXPONENT = 100
_SYNONYMS = {
    "possible": ("yes", "true"),
    "impossible": ("no", "false", "not possible"),
    "yes": ("true",),
    "no": ("false",),
    "stable": ("asymptotically stable",),
    "unstable": ("not stable",),
}


def formula(answer: Any, names: str, *, equation: bool = False) -> sp.Expr:
    """Read a formula in the given names, which spaces separate, and the part's abbreviations."""
    attempt, own = ATTEMPT.get(), names.split()
    short = {name: value for name, value in attempt.part.short.items() if name not in own}
    known = [*own, *short]
    attempt.has_formula, attempt.equation = True, equation
    attempt.names.update(known)
    tokens = tokens_of(answer, known)
    result = parsed(tokens, known)
    _require_moderate(result)
    if (vague := list(map(_vague, tokens))) != tokens:
        result = parsed(vague, known)
    meanings = {sp.Symbol(name): expression(value) for name, value in short.items()}
    for _ in meanings:
        result = result.xreplace(meanings)
    return result


def number(answer: Any) -> float:
    """Read a number, which may be a formula such as "1/3"."""
    value = float(sample(formula(answer, "")))
    if not np.isfinite(value):
        raise Unreadable("this is not a finite real number.")
    return value


def choice(answer: Any, options: Sequence[str]) -> str:
    """Read one of a few words."""
    is_word = isinstance(answer, str | bool | np.bool_ | sp.Symbol)
    word = _words(str(answer)) if is_word else ""
    for option in options:
        if word == _words(option) or word in _SYNONYMS.get(option, ()):
            return option
    word = re.sub(r"^(yes|no), ", "", word)
    for option in options:
        in_sentence = re.fullmatch(rf"(the|it|they)\b[a-z ]* {re.escape(_words(option))}", word)
        if in_sentence and not re.search(r"\b(not|never|no|or)\b", word):
            return option
    raise Unreadable(f"answer with one of {', '.join(map(repr, options))}.")


def _words(text: str) -> str:
    return " ".join(re.sub(r"[-_.!'\"]", " ", text.lower()).split())


def tokens_of(answer: Any, known: Sequence[str]) -> list[str]:
    text = without_markup(_text(answer))
    side = one_side(text, partial(_is_exact_form, known), equation=ATTEMPT.get().equation)
    if tokens := strict(side, known):
        return tokens
    raise Unreadable("this is empty.")


def _is_exact_form(known: Sequence[str], side: str, rounded: str) -> bool:
    """Whether the left side of ``2 ln 2 = 1.39`` can be read. If so, the right one must fit it."""
    try:
        exact = parsed(strict(side, known), known)
        _require_moderate(exact)
    except Unreadable:
        return False
    decimal = Decimal("".join(strict(rounded, known)))
    # A calculator may show more digits than a float has.
    last_place = 10.0 ** max(int(decimal.as_tuple().exponent), decimal.adjusted() - 12)
    last_place = last_place if decimal else 1e-12
    if exact.is_number and not abs((value := float(sample(exact))) - float(decimal)) < last_place:
        raise Unreadable(f"the two sides differ: the left one is {value:.6g}.")
    return True


def parsed(tokens: Sequence[str], known: Sequence[str]) -> sp.Expr:
    euler = ["exp(1)" if token == "e" and "e" not in known else token for token in tokens]
    try:
        return parse(strict_text(euler), known, ANSWER_FUNCTIONS)
    except ModelError as error:
        raise Unreadable(str(error)) from None


def strict_text(tokens: Sequence[str]) -> str:
    text = " ".join(tokens)
    # The parser explains a decimal comma only if it touches its digits.
    text = re.sub(r"(?<=\d) , (?=\d)", ",", text) if "(" not in tokens else text
    return re.sub(r"(?<=[(*/^]) | (?=[)*/^,])|(?<=\w) (?=\()|(?<=^-) |(?<=[(^] -) ", "", text)


def _text(answer: Any) -> str:
    if isinstance(answer, np.ndarray) and answer.size == 1:
        answer = answer.item()
    elif isinstance(answer, list | tuple | set | sp.MatrixBase) and len(answer) == 1:
        (answer,) = answer
    if isinstance(answer, sp.Expr) and not answer.is_Matrix:
        answer = _printed(answer)
    elif isinstance(answer, numbers.Real | Decimal) and not isinstance(answer, bool):
        answer = _digits(answer)
    if not isinstance(answer, str):
        raise Unreadable(
            f'give one number, or one formula as text such as "1/3", not a {type(answer).__name__}.'
        )
    if len(answer) > MAX_LENGTH:
        raise Unreadable(f"this is longer than the limit of {MAX_LENGTH} characters.")
    return answer


def _digits(value: Any) -> str:
    """0.1*3 is 0.3 and 1/3 is a third, although neither float is."""
    is_exact = hasattr(value, "denominator")
    if not (abs(int(value)) < 10**300 if is_exact else abs(float(value)) < 1e300):
        raise Unreadable("this is not a finite real number.")
    if is_exact:
        return str(value)
    text = f"{float(str(value)):.15g}"
    simple = Fraction(text).limit_denominator(1000)
    return str(simple) if len(text) > 14 and f"{float(simple):.15g}" == text else text


def _printed(given: sp.Expr) -> str:
    if given.has(sp.I, sp.nan, sp.oo, -sp.oo, sp.zoo):
        raise Unreadable("this is not finite and real. SymPy takes I for the imaginary unit.")
    step = sp.Function("step")

    def pieces(*cases: Any) -> sp.Expr:
        (value, when), *others = cases
        if not others:
            return value
        if not hasattr(when, "gts"):
            raise Unreadable("write the cases with min, max or step.")
        holds = step(when.gts - when.lts)
        return value * holds + pieces(*others) * (1 - holds)

    given = given.replace(sp.Piecewise, pieces).replace(sp.Heaviside, lambda x, *_: step(x))
    plain = {symbol: sp.Symbol(symbol.name) for symbol in given.atoms(sp.Symbol)}
    return sp.sstr(given.xreplace(plain | {sp.E: sp.Symbol("exp(1)")}), full_prec=False)


def _require_moderate(result: sp.Expr) -> None:
    """SymPy would work out a tower of powers digit by digit, and cannot be stopped in that."""
    for power in result.atoms(sp.Pow):
        large = any(abs(n) > MAX_EXPONENT for n in power.exp.atoms(sp.Number))
        inner = power.exp.atoms(sp.Pow)
        if large or any(not each.exp.is_Number or abs(each.exp) > 4 for each in inner):
            raise Unreadable("an exponent is too large to compute with.")


def _vague(token: str) -> str:
    """A symbol in place of a decimal, if this attempt takes it to be rounded."""
    if not is_number(token) or token.isdigit():
        return token
    attempt, (_, digits, exponent) = ATTEMPT.get(), Decimal(token).as_tuple()
    if not any(digits) or float(token).is_integer():
        return token
    attempt.digits_seen.add(len(digits))
    if len(digits) == 1 and attempt.vague_from == 2:
        # Beside 0.36 and 0.55, the numbers 0.09 and 0.2 may be rounded too.
        digits, exponent = (*digits, 0), min(int(exponent), -2)
    if len(digits) < attempt.vague_from:
        return token
    # A solver's output has more digits than are right, and long decimals are often cut off.
    last = int(exponent) + max(0, len(digits) - attempt.part.digits)
    name = f"decimal{len(attempt.decimals)}"
    attempt.decimals[name] = float(token), (0.5 if len(digits) < 3 else 1) * 10.0**last
    return name

"""Letters as people type them: Greek, LaTeX, subscripts, stars and bars become ASCII names."""

import re
import unicodedata
from collections.abc import Collection

from sympy.core.alphabets import greeks

GREEK = frozenset(name for g in (*greeks, "lambda") for name in (g, g.capitalize()))
_SCRIPT_R = r"\\(?:mathcal|mathscr|cal)\s*(?:\{\s*R\s*\}|R)|[𝓡ℛ]"
_ACCENTS = {"\u0304": "bar", "\u0305": "bar", "\u0302": "hat", "\u0303": "tilde", "\u0307": "dot"}
_SIGNS = {"−": "-", "–": "-", "·": "*", "⋅": "*", "×": "*", "÷": "/", "∞": "inf", "ℓ": "ell"}
_SIGNS |= {
    "⁄": "/",
    "′": "'",
    "’": "'",
    "$": "",
    "\u200b": "",
    "\ufeff": "",
    "√": " sqrt ",
    "ß": "beta",
}
_SYNONYMS = [
    (r"^(lam|lamda|lmbda)(?=\d*$|_)", "lambda"),
    (r"^var(?=epsilon|phi|theta|rho)", ""),
    (r"^eps$", "epsilon"),
    (r"inf(ty|inity)$", "inf"),
]
# A reproduction number is written with a plain or a script R, and with or without a 0.
_REPRODUCTION_NUMBERS: dict[str, tuple[str, ...]] = {
    "Rcal": ("Rcal", "R0", "R"),
    "Rcal0": ("R0", "Rcal", "R"),
    "R": ("R", "Rcal", "R0"),
    "R0": ("R0", "Rcal"),
}
# In that order. Without an r before the quotes, Python has eaten the \a of \alpha.
_REWRITINGS = [
    *((control, rf"\\{letter}") for control, letter in zip("\a\b\f\v", "abfv", strict=True)),
    (r"\t(?=heta|au|imes|ilde|an)", r"\\t"),
    (r"\r(?=ho|ight)", r"\\r"),
    (r"\n(?=u\b)", r"\\n"),
    (_SCRIPT_R, " Rcal"),
    (r"\b(?:np|numpy|math|sp|sympy)\.(?=[A-Za-z])", ""),
    (r"\\(?:left|right|[Bb]igg?[lr]?)(?![a-z])|\\[,;! ]", " "),
    (r"\\(?:cdot|times)", "*"),
    (r"\\ast|\\star|[∗⋆]", "∗"),
    (r"\\(?:mathrm|text|operatorname)\s*\{(\w+)\}", r"\1"),
    (r"\\overline", r"\\bar"),
    (r"\\(bar|hat|tilde|dot)\s*(?:\{\s*\\?(\w+)\s*\}|\\([A-Za-z]+)|(\w))", r" \2\3\4\1"),
    (r"(?<=[\w}])\s+∗(?=\s)", " *"),
    (r"[_^](?:[*∗]|\{[*∗]\})|∗", "⋆"),
    (r"_\\", "_"),
    (r"\\([{}%])", r"\1"),
    (r"\\(?=[A-Za-z])", " "),
    (r"_-(?=\w)", "_m"),
]


def unquoted(text: str) -> str:
    """Without the quotation marks and comma of a line from a notebook, or a full stop."""
    text = re.sub("[“”„]", '"', text).strip().rstrip(",.…").strip()
    text = re.sub("‘([^‘’]*)’", r"'\1'", text)
    return re.sub(r"""^r?(["'])((?:(?!\1).)*)\1$""", r"\2", text, flags=re.DOTALL)


def spelt_out(text: str) -> str:
    """The same formula in ASCII, as far as it has an ASCII form."""
    for pattern, replacement in _REWRITINGS:
        text = re.sub(pattern, replacement, text)
    text = re.sub(r"[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", r"^(\g<0>)", text)
    text = re.sub(r"[¼-¾⅐-⅞]", r"(\g<0>)", text).replace("ℓ", "ell")
    text = "".join(map(_letter, unicodedata.normalize("NFKD", text)))
    text = re.sub(r"_\{([\w ,-]+)\}", lambda m: f"_{_subscript(m[1])}\0", text)
    text = re.sub(r"⋆(_[A-Za-z0-9]+)", r"\1⋆", text)
    text = re.sub(r"\0?⋆", "_star ", text)
    return re.sub(r"(?<=\w)\0?'", "prime ", text).replace("\0", " ")


def _subscript(text: str) -> str:
    return re.sub("[ ,]", "", text).replace("-", "m")


def _letter(character: str) -> str:
    greek = re.fullmatch(r"GREEK (\w+) LETTER (?:FINAL )?(\w+)", unicodedata.name(character, ""))
    if greek:
        name = greek[2].lower().replace("lamda", "lambda")
        return name.capitalize() if greek[1] == "CAPITAL" else name
    return _ACCENTS.get(character) or _SIGNS.get(character, character)


def name_among(word: str, known: Collection[str]) -> str | None:
    """The name that a word spells, whether or not it has the same underscores."""
    if word in known:
        return word
    for pattern, replacement in _SYNONYMS:
        word = re.sub(pattern, replacement, word)
    by_key = {name.replace("_", ""): name for name in known}
    key = word.replace("_", "")
    keys = _REPRODUCTION_NUMBERS.get(key, (key, key.replace("Rcal", "R")))
    return next((by_key[each] for each in keys if each in by_key), None)

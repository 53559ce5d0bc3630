"""Every part of every exercise, with listed answers and with seeded variations of its solution."""

import json
import random
import re

import numpy as np
import sympy as sp

import mbio
from mbio._exercises.feedback import all_parts

EVERY_PART = {(exercise, part) for exercise, parts in all_parts().items() for part in parts}
NAMES = "alpha beta gamma delta eta kappa lambda mu xi rho sigma omega"
GREEK = dict(zip(NAMES.split(), "αβγδηκλμξρσω", strict=True))
FUNCTIONS = ["exp", "log", "sqrt", "abs", "sign", "step", "floor", "tan", "acos", "atan", "cosh"]
NONSENSE = ["", "2qq", "qq", "((", "[", "1/0", "0^-1", "9^9^9", [], {"qq": 1}, [[]], object()]
NONSENSE += [float("nan"), float("inf"), 1j, ["qq", 1], b"1", 10**400, sp.oo, "<b>$", print]


def is_word(entry):
    """Choices are words, and so are formulas of a single name."""
    return (
        isinstance(entry, bool)
        or isinstance(entry, str)
        and re.fullmatch(r"[A-Za-z -]+", entry)
        and " - " not in entry
        and entry[0] != "-"
    )


def leaves(answer):
    if isinstance(answer, dict | list | tuple):
        entries = answer.values() if isinstance(answer, dict) else answer
        return [leaf for entry in entries for leaf in leaves(entry)]
    return [answer]


def changed(answer, change, only=None):
    """The answer with `change` applied to each formula, or to the one of the given number."""
    count = iter(range(1000))

    def visit(entry):
        if isinstance(entry, dict):
            return {key: visit(value) for key, value in entry.items()}
        if isinstance(entry, list | tuple):
            return [visit(value) for value in entry]
        return entry if only not in (None, next(count)) or is_word(entry) else change(entry)

    return visit(answer)


def on_paper(entry):
    text = re.sub(r"(?<![A-Za-z])[a-z]+", lambda m: GREEK.get(m[0], m[0]), str(entry))
    text = text.replace("exp(", "e^(").replace("log(", "ln(").replace("_star", "_{*}")
    text = re.sub(r"\^2(?![\d.])", "²", text).replace(" - ", " − ")
    return re.sub(r"(?<!\{)\*", "·" if "/" in text else " ", text)


REWRITINGS = [
    mbio.expression,
    on_paper,
    lambda entry: sp.expand_mul(mbio.expression(entry)),
    lambda entry: str(sp.together(mbio.expression(entry))),
    lambda entry: f"({entry})*(sin(1)^2 + cos(1)^2) + log(6) - log(2) - log(3)",
]


def test_every_part_has_a_solution_and_a_wrong_answer(parts_in):
    assert parts_in("RIGHT") == parts_in("WRONG") == EVERY_PART >= parts_in("MANY")


def test_a_right_answer_passes(judge, right):
    assert judge(*right)[1:3] == ("right", "")


def test_a_plausible_wrong_answer_gets_a_pointer(judge, wrong):
    assert judge(*wrong).outcome == "not yet right"


def test_a_rounded_answer_is_called_rounded(judge, rounded):
    assert judge(*rounded).outcome == "rounded"


def test_a_rewritten_solution_passes(judge, solution):
    *part, answer = solution
    forms = [changed(answer, rewrite) for rewrite in REWRITINGS]
    if isinstance(answer, list | dict):
        forms.append(str(answer).replace("'", ""))
    # As it is pasted into a box from a notebook, or typed there with one entry to a line.
    forms.append(json.dumps(answer, ensure_ascii=False) + ",")
    if isinstance(answer, list):
        forms += [tuple(answer), np.array(answer, dtype=object), "\r\n".join(map(str, answer))]
    for form in forms:
        assert judge(*part, form)[1:3] == ("right", ""), form


def test_a_changed_solution_fails(judge, parts_in, solution):
    *part, answer = solution
    seeded, outcomes = random.Random(str(part)), []
    places = [place for place, leaf in enumerate(leaves(answer)) if not is_word(leaf)]
    for place in seeded.sample(places, min(3, len(places))):
        entry = mbio.expression(leaves(answer)[place])
        term = seeded.choice(sorted(sp.Add.make_args(entry), key=str))
        shifted = entry.xreplace({name: 2 * name + 1 for name in entry.free_symbols})
        for mutant in {entry + 1 + entry**2, entry - 2 * term, entry + term / 2, shifted, 0 * term}:
            if not mbio.equal(mutant, entry):
                spoilt = changed(answer, lambda _, mutant=mutant: mutant, place)
                outcomes.append((judge(*part, spoilt).outcome == "right", spoilt))
    passed = [spoilt for is_right, spoilt in outcomes if is_right]
    assert len(passed) < len(outcomes) if tuple(part) in parts_in("MANY") else passed == []


def arbitrary(seeded, names, depth):
    if not depth:
        return seeded.choice([*names, *names, "0", "1", "2", "0.37", "e", "1e-9", "1e200"])
    a, b = (arbitrary(seeded, names, seeded.randrange(depth)) for _ in "ab")
    function = seeded.choice(FUNCTIONS)
    forms = [f"{a} + {b}", f"({a})*({b})", f"({a})/({b})", f"({a})^({b})", f"-{a}"]
    return seeded.choice([*forms, f"{function}({a})", f"{function}({a} - {b})", f"max({a}, {b})"])


def test_an_arbitrary_formula_gets_a_verdict(judge, solution):
    *part, answer = solution
    seeded = random.Random(str(part))
    formulas = [mbio.expression(leaf) for leaf in leaves(answer) if not is_word(leaf)]
    names = sorted({symbol.name for formula in formulas for symbol in formula.free_symbols})
    for attempt in range(8):
        only = None if attempt % 2 else seeded.randrange(len(leaves(answer)))
        given = changed(answer, lambda _: arbitrary(seeded, names, 3), only)
        assert judge(*part, given).outcome in ("right", "not yet right", "rounded", "not read")


def test_nonsense_is_refused(judge, solution):
    for answer in NONSENSE:
        assert judge(*solution[:2], answer).outcome in ("not read", "not yet right"), answer

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import sympy as sp

import mbio
from mbio._exercises.comparing import require_equal
from mbio._exercises.containers import formulas, matrix, values
from mbio._exercises.judging import Part, require
from mbio._exercises.reading import choice, formula
from mbio._exercises.verdicts import verdict

NAMES = "a b k t u v S I R0 alpha beta theta rho lambda1 e1 dI k_ms ubar u_star S_v_star u_inf phat"
NAMES += " beta_a"
u, a = sp.Symbol("u", positive=True), sp.Symbol("a")


def outcome(judge, answer):
    return verdict("x", Part(judge, {}, {}, 6), answer)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("α/(1+α)", "alpha/(1 + alpha)"),
        ("βSI − λ₁u²", "beta*S*I - lambda1*u^2"),
        ("𝛼·ϑ + λ_1", "alpha*theta + lambda1"),
        ("e^(2πa/b)", "exp(2*pi*a/b)"),
        ("ue^{-kt}", "u*exp(-k*t)"),
        ("e**-a*u", "exp(-a)*u"),
        ("2a(1-u)(1+v)", "2*a*(1 - u)*(1 + v)"),
        ("u^2v + 3 u v", "u^2*v + 3*u*v"),
        ("-1/3 ln(u) + 2ln9 + log2(4)", "-log(u)/3 + 2*log(9) + 2"),
        ("a/b*2u", "2*a*u/b"),
        ("2e1 + 2e-1", "2*e1 + 1/5"),
        ("u⁻¹ + ½", "1/u + 1/2"),
        ("u - u_* ln u", "u - u_star*log(u)"),
        ("(u - u*)^2 + u*/u + u* - a", "(u - u_star)^2 + u_star/u + u_star - a"),
        ("u^*v + u_**a + u∗", "u_star*v + u_star*a + u_star"),
        ("u*-v", "-u*v"),
        ("S_v^* + S^{*}_v + S_{v}^* + Sv_star", "4*S_v_star"),
        ("1 - 1/𝓡 + ℛ₀ + R_0 + R", "1 - 1/R0 + 3*R0"),
        ("ū + u_bar + p̂ + u_∞", "2*ubar + phat + u_inf"),
        ("d_I + k_{-s} + k_-s", "dI + 2*k_ms"),
        (
            r"$\frac{\alpha}{1 + \frac{a}{b}} \cdot \left(\bar u + \mathcal{R}_0\right)$",
            "alpha/(1 + a/b)*(ubar + R0)",
        ),
        ("\alpha\beta + \frac{\theta}{\rho}", "alpha*beta + theta/rho"),
        ("ln|u - v| + ||a| - b|", "log(abs(u - v)) + abs(abs(a) - b)"),
        ("√a + √(a+b) + np.sqrt(u)", "sqrt(a) + sqrt(a + b) + sqrt(u)"),
        ("arccos((1-a^2)/(1+a^2))", "2*atan(a)"),
        ("a*[u - {v + 1}]", "a*(u - v - 1)"),
        ("dS/dt = -aS", "-a*S"),
        (r"\frac{dS}{dt} = -aS", "-a*S"),
        ("V(u, v) = u + v", "u + v"),
        ("u* = 1/a", "1/a"),
        ("u^2 - a = 0", "u^2 - a"),
        ("1000/2 = 500", "500"),
        ("t = 2 ln 2 ≈ 1.39", "2*log(2)"),
        ("√2 ≈ 1.41", "sqrt(2)"),
        ("(√2)^3 = 2.8284271247461900976", "2*sqrt(2)"),
        ("5/6 = 83 %", "5/6"),
        ("1/0.67 = 1.5", "3/2"),
        ("≈ 36.5", "73/2"),
        ("4(2 - v) = 8 - 4v", "8 - 4*v"),
        ("R0^2 = a/b", "a/b"),
        ("new mu = 0.5", "1/2"),
        ("u -> 1/a", "1/a"),
        ("1 - a/b.", "1 - a/b"),
        ("“a/ß”", "a/beta"),
        ("2.5 x 10^-3", "1/400"),
        ("2tan^-1(a)", "2*atan(a)"),
        ("S_v*(a + 1)", "S_v_star*(a + 1)"),
        ("u - u* ln u", "u - u_star*log(u)"),
        ("u - u* ln u", "u - u*log(u)"),
        ("(ab)^1/2", "sqrt(a*b)"),
        ("a^-1/2", "1/(2*a)"),
        ("12.5 %", "1/8"),
        ("log10(100) + Max(a, 2*a)", "2 + 2*a"),
        (0.1 * 3, "3/10"),
        (np.float32(0.1), "1/10"),
        (np.array([1 / 3]), "1/3"),
        (np.sqrt(2), "sqrt(2)"),
        ("1.414214", "sqrt(2)"),
        (1.41421356912345, "sqrt(2)"),
        (Fraction(2, 7), "2/7"),
        (Decimal("1e-3"), "1/1000"),
        (sp.E * sp.Symbol(r"\alpha") * sp.Abs(a) / u, "exp(1)*alpha*a/u"),
        (sp.Piecewise((1, a < 1), (1 / a, True)), "min(1, 1/a)"),
    ],
)
def test_a_formula_is_read_as_meant(typed, meant):
    found = outcome(lambda answer: require_equal(formula(answer, NAMES), meant, ""), typed)
    assert found[1:3] == ("right", "")


@pytest.mark.parametrize(
    ("typed", "advice"),
    [
        ("a/2b", "two ways"),
        ("a/b(1 + u)", "two ways"),
        ("e^kt", "two ways"),
        ("βa", "two ways"),
        ("ln 2u", "brackets"),
        ("u(0)", "without an argument"),
        ("a < 1", "only the bound"),
        ("a/b for a < b", "without its condition"),
        ("a/k with k = 2b", "abbreviations"),
        ("v = a/k, k = 2b", "abbreviations"),
        ("t = 2 ln 2 = 2.77", "the left one is 1.38629"),
        ("1/3 = 0", "differ"),
        ("u = 0 or u = a", "one answer"),
        ("5 days", "words and units"),
        ("2,000", "2000 or 2.000"),
        ("0,5", "Write 0.5"),
        ("gamma", "no place"),
        ("a_b", "no place"),
        ("(a + b", "never closed"),
        ("u^(u^u)", "too large"),
        ("__import__('os')", "no place"),
        ("1+" * 3000, "limit"),
        (sp.I * a, "imaginary"),
        (True, "not a bool"),
    ],
)
def test_what_is_in_doubt_is_refused_with_advice(typed, advice):
    found = outcome(lambda answer: formula(answer, NAMES), typed)
    assert found.outcome == "not read" and advice in found.pointer


@pytest.mark.parametrize(
    ("typed", "not_meant"),
    [
        ("2/3 = 1/3 + 1/3", "0"),
        ("t = 5/7 ≈ 0.7", "0.7"),
        ("u*ln u", "u_star*log(u)"),
        ("a^2/3", "a^(2/3)"),
    ],
)
def test_no_reading_is_stretched_to_fit(typed, not_meant):
    found = outcome(lambda answer: require_equal(formula(answer, NAMES), not_meant, ""), typed)
    assert found.outcome == "not yet right"


def test_an_equation_is_the_difference_of_its_sides_only_where_one_is_asked_for():
    def judge(answer):
        require_equal(formula(answer, NAMES, equation=True), "u^2 - a", "")

    for typed in ("u^2 = a", "u^2 - a = const.", "p(u) = u^2 - a", "p(u) = u^2 - a = 0"):
        assert outcome(judge, typed)[1] == "right"
    assert outcome(judge, "u^2 = a").read[0][0] == "u^2 - (a)"


def test_a_model_reads_none_of_this():
    assert mbio.Model({"x": "α*x + alpha + e^x"}).rhs.free_symbols == {*sp.symbols("x α alpha e")}
    for text in ("2x", "acos(x)", "|x|"):
        with pytest.raises(mbio.ModelError):
            mbio.Model({"x": text})


@pytest.mark.parametrize(
    "typed",
    [
        ("max(a, 0)", 2),
        "max(a, 0), 2",
        "(a, 2)",
        "['a', '2']",
        "(a + 1) - 1; (2)",
        "S* = a, I* = 2",
        "a and 2",
        "I(0) = 2, and S∞ = a.",
        "d[S]/dt = a\nd[I]/dt = 1\n + 1",
        "P = (a, 2)",
        "(I*, S*) = (2, a)",
        "S = a, I = 6/3 = 2",
        {"dI/dt": 2, sp.Symbol("S"): a},
        [{"S": "a", "I": 2}],
        {"x": "a", "y": 2}.values(),
        sp.Matrix([a, 2]),
        sp.Matrix([[a, 2]]),
        pd.Series(["a", 2]),
    ],
)
def test_a_list_may_come_in_many_forms(typed):
    found = outcome(lambda x: require_equal(formulas(x, "S I", "a"), ["a", 2], ""), typed)
    assert found[1:3] == ("right", "")


def test_a_set_will_do_only_where_the_order_does_not_matter():
    assert outcome(lambda x: formulas(x, 2, "", ordered=False), {1, 2}).outcome == "right"
    assert "order" in outcome(lambda x: formulas(x, 2, ""), {1, 2}).pointer


@pytest.mark.parametrize(
    "typed",
    [
        *([[1, 2], [3, 4]], [1, 2, 3, 4], np.arange(1, 5).reshape(2, 2), "[[1, 2], [3, 4]]"),
        *("1 2\n3 4", "1, 2\n3, 4", "[1 2; 3 4]", "J = [[1, 2], [3, 4]]", "(1, 2) and (3, 4)"),
    ],
)
def test_a_matrix_may_come_in_many_forms(typed):
    assert (
        outcome(lambda x: require_equal(matrix(x, 2), [1, 2, 3, 4], ""), typed).outcome == "right"
    )


def test_dictionaries_and_words():
    def judge(answer):
        require(values(answer, "mu r") == {"mu": 0.5, "r": 2}, "")

    for typed in ({"μ": "1/2", "r": 2}, "{'mu': 1/2, 'r': 2}", "r = 2, μ = 0.5"):
        assert outcome(judge, typed).outcome == "right"
    assert outcome(judge, {"mu": 0.5, "μ": 0.5, "r": 2}).outcome == "not read"
    assert (
        outcome(lambda x: require(values(x, "u v") == {"u": 4, "v": 4}, ""), "u = v = 4")[1]
        == "right"
    )
    assert "mu = …, r = …" in outcome(judge, "first: 0.5, second: 2").pointer
    assert "with a point" in outcome(judge, "0,5; 2").pointer
    for typed in ("No, it is impossible.", " Impossible.", "not possible", "no", False):
        found = outcome(
            lambda x: require(choice(x, ("possible", "impossible"))[0] == "i", ""), typed
        )
        assert found.outcome == "right"

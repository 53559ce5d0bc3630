"""Exercises 19 to 22, and C1 to C4."""

from functools import partial
from typing import Any

import sympy as sp

from ..._model.model import Model
from ..comparing import put, require_equal, require_near, require_sign, same, slope
from ..containers import entries, formulas, items_of, listed, matrix
from ..dynamics import equations
from ..judging import part, require
from ..reading import choice, formula

_GEESE = Model(
    {
        "s": "beta*p + rho*w - (mu + kappa)*s",
        "p": "kappa*s - 2*mu*p",
        "w": "mu*p - (mu + rho)*w",
    }
)
# The equations (21.1) for males and pairs, linearised where there are only females.
_INVASION = Model(
    {"y_m": "(mu_f - mu_m - c)*y_m + (b_m + mu_p)*y_p", "y_p": "c*y_m + (mu_f - mu_p)*y_p"}
).jacobian
# An answer may use the rates of (17.1) too. If it is right, the two mutilde cancel.
_RATES = "mu_f mu_m mu_p b_f b_m mutilde_f mutilde_m"
_ORIGINAL = {
    "beta_f": "b_f + mutilde_f",
    "beta_m": "b_m + mutilde_m",
    "sigma": "mu_p - mutilde_f - mutilde_m",
    "C_f": "b_f + mu_p",
    "C_m": "b_m + mu_p",
}
_MEANS = {"phi1": "kappa*min(x, y)", "phi2": "2*kappa*x*y/(x + y)", "phi3": "kappa*sqrt(x*y)"}


def _near_each(expected: dict[str, tuple[float, str]], answer: Any) -> None:
    """A list of rounded numbers, each with its name and its pointer."""
    given = listed(answer, " ".join(expected))
    for mine, (exact, pointer) in zip(given, expected.values(), strict=True):
        require_near(mine, exact, pointer)


@part("C1", "new pairs")
def _new_pairs(answer: Any) -> None:
    expected = {
        "minimum": (5.0, "under the minimum, only the scarcer sex counts. Remember kappa."),
        "harmonic": (8.0, "look up the harmonic mean again. It has the factor 2*kappa."),
        "geometric": (10.0, "in the geometric mean, kappa stands outside the root."),
    }
    _near_each(expected, answer)


def _near_for_each_sex(female: float, male: float, pointer: str, answer: Any) -> None:
    values = {"female": female, "male": male}
    _near_each({sex: (value, pointer.format(f"{sex}s")) for sex, value in values.items()}, answer)


@part("C1", "rates")
def _rates_per_head(answer: Any) -> None:
    pointer = "share the new pairs of the harmonic mean among all the single {}."
    _near_for_each_sex(0.2, 0.8, pointer, answer)


@part("C1", "after release")
def _after_release(answer: Any) -> None:
    pointer = "put the numbers of singles after the release of {} into the harmonic mean."
    _near_for_each_sex(25 / 3, 40 / 3, pointer, answer)


@part("C2", "mu_p")
def _end_of_a_pair(answer: Any) -> None:
    require_near(answer, 0.2, "a pair can end in three ways. Add their rates.")


@part("C2", "surpluses")
def _surpluses(answer: Any) -> None:
    pointer = "take the births of {}, less the death rate of the partner of that same sex."
    # With crossed indices, b_f would look like a rounded value.
    crossed = same(formulas(answer, "b_f b_m", ""), ["1/10", "3/25"])
    require(not crossed, pointer.format("one sex"))
    expected = {"b_f": (0.12, pointer.format("daughters")), "b_m": (0.1, pointer.format("sons"))}
    _near_each(expected, answer)


@part("C2", "R")
def _reproduction_number(answer: Any) -> None:
    pointer = "divide each surplus by the death rate of the singles, apply phi, and divide by mu_p."
    require_near(answer, 0.75, pointer)


@part("C2", "critical kappa")
def _enough_pairing(answer: Any) -> None:
    require_near(answer, 4 / 15, "R is proportional to kappa. For which kappa is it 1?")


_GOOSE_RATES = {"mu_p": "2*mu", "mutilde": "mu"}


# Without mu_p, since the product "μp" would be read as that.
@part("C3", "equations", short={"mutilde": "mu", "b": "beta - mu", "phi": "kappa*s"})
def _geese(answer: Any) -> None:
    pointers = {
        "s": "single females come from two sources, and leave in two ways.",
        "p": "a pair ends when either partner dies.",
        "w": "whose death makes a widow? She leaves that class in two ways.",
    }
    equations(_GEESE, answer, pointers)


@part("C3", "critical beta", short=_GOOSE_RATES)
def _critical_births(answer: Any) -> None:
    at_rest = {"p": 1, "s": "2*mu/kappa", "w": "mu/(mu + rho)"}
    change = put(_GEESE.rhs[0], at_rest | {"beta": formula(answer, "mu kappa rho")})
    pointer = "at the threshold the flock can rest. Put p = 1, and find s and w from two equations."
    require_equal(change, 0, pointer, "the remaining ds/dt")


@part("C3", "cost", short=_GOOSE_RATES)
def _cost_of_mourning(answer: Any) -> None:
    pointer = "take your critical beta at rho = 0, and subtract its limit for large rho."
    require(same(formula(answer, "mu kappa"), "mu"), pointer)


# The page of solutions computes the numbers of C4, and confirms them by simulation.
@part("C4", "growth rates")
def _growth_with_fleet(answer: Any) -> None:
    expected = {
        "without": (0.0383295, "for h = 0, solve (19.11), or measure the growth late in a run."),
        "with": (0.0238372, "h raises the death rates of single and of paired females."),
    }
    _near_each(expected, answer)


@part("C4", "critical h")
def _critical_bycatch(answer: Any) -> None:
    require_near(answer, 0.0460711, "solve R = 1. Mind that h enters mu_f, b_f and mu_p.")


@part("C4", "males per female")
def _sex_ratio(answer: Any) -> None:
    require_near(answer, 2.151777, "divide all males by all females, once the ratio has settled.")


@part("C4", "critical h for both")
def _critical_for_both(answer: Any) -> None:
    require_near(answer, 0.0346949, "h now raises all four death rates. What does it add to mu_p?")


@part("19", "harmonic")
def _harmonic(answer: Any) -> None:
    given = entries(answer, "gamma delta")
    for quantity in ("gamma", "1 - gamma", "-delta"):
        pointer = "gamma must lie between 0 and 1, and delta be negative."
        require_sign(put(quantity, given), "> 0", pointer)
    mean = put("(gamma*x^delta + (1 - gamma)*y^delta)^(1/delta)", given)
    pointer = "this is another mean. Write the reciprocal of 2xy/(x + y) as a sum."
    require_equal(mean, "2*x*y/(x + y)", pointer, "your mean")


def _limit(limit: str, pointer: str, answer: Any) -> None:
    given = formula(answer, "x y kappa gamma")
    require(not same(given, limit), "the factor kappa is missing.")
    require_equal(given, f"kappa*{limit}", pointer)


part("19", "limit at zero", short=_MEANS, where={"gamma": "share"})(
    partial(
        _limit,
        "x^gamma*y^(1 - gamma)",
        "keep gamma general, and apply l'Hôpital's rule to log(phi).",
    )
)
part("19", "limit at minus infinity", short=_MEANS, where={"gamma": "share"})(
    partial(_limit, "min(x, y)", "which of the two powers dominates when the exponent is negative?")
)


@part("20", "intercepts", short=_ORIGINAL)
def _intercepts(answer: Any) -> None:
    names = "kappa mu_p b_f b_m mutilde_f mutilde_m"
    if [len(items_of(entry) or []) for entry in items_of(answer) or []] == [2, 2]:
        points = matrix(answer, 2, names)
        on_axes = same(points[0, 0] * points[0, 1], 0) and same(points[1, 0] * points[1, 1], 0)
        require(on_axes, "each of the two points must lie on an axis.")
        given = [sum(points.col(axis)) for axis in (0, 1)]
    else:
        given = formulas(answer, "mu_f mu_m", names)
    for sex, intercept in zip("fm", given, strict=True):
        pointer = f"the growth rate is not zero at your point on the mu_{sex} axis. "
        pointer += "Put lambda = 0 in (19.11)."
        require_equal(intercept, f"2*kappa*b_{sex}/mu_p", pointer)


@part("20", "without a solution")
def _without_a_solution(answer: Any) -> None:
    pointer = "if r is not below l at 0, how do the two compare further to the left?"
    require(choice(answer, ("possible", "impossible")) == "impossible", pointer)


_RHO = (
    _INVASION.trace()
    + sp.sqrt((_INVASION[0, 0] - _INVASION[1, 1]) ** 2 + 4 * _INVASION[0, 1] * _INVASION[1, 0])
) / 2
_CORNER = _ORIGINAL | {"phi_y": "c", "lambda": "-mu_f", "lambda_star": "-mu_f", "rho": _RHO}


@part("21", "matrix", short=_CORNER)
def _matrix(answer: Any) -> None:
    given = matrix(answer, 2, f"c {_RATES}")
    unshifted = same(given, put(_INVASION, {"mu_f": 0}))
    require(not unshifted, "this linearises F alone. What does the term -lambda*y add?")
    for row, name in enumerate(("y_m", "y_p")):
        pointer = f"look again at the equation for {name}, with c*y_m in place of phi."
        for column in (0, 1):
            what = f"your entry ({row + 1}, {column + 1})"
            require_equal(given[row, column], _INVASION[row, column], pointer, what)


@part("21", "weight", short=_CORNER)
def _weight(answer: Any) -> None:
    # As rho is an eigenvalue, the coefficient of y_p then fits too.
    coefficient = _INVASION[0, 0] + formula(answer, f"c {_RATES}") * _INVASION[1, 0]
    pointer = "dL/dt is not rho*L. Multiply the matrix by the row (1, a) from the left."
    require_equal(coefficient, _RHO, pointer, "the coefficient of y_m in dL/dt")


_LAMBDA_F = "(sqrt((mu_p + kappa - mu_f)^2 + 4*kappa*(mu_f + b_f)) - (mu_f + mu_p + kappa))/2"


@part("22", "quadratic", short=_ORIGINAL, where={"lambda": "signed"})
def _quadratic(answer: Any) -> None:
    given = formula(answer, f"lambda kappa {_RATES}", equation=True)
    bend = slope(given, "lambda", "lambda")
    is_quadratic = same(slope(bend, "lambda"), 0) and not same(bend, 0)
    require(is_quadratic, "give a polynomial of degree 2 in lambda. Clear the denominator.")
    root = {"lambda": _LAMBDA_F}
    pointer = "the rate is no root of this. Use phi = kappa*x in (19.11)."
    require_equal(put(given, root), 0, pointer, "its value at the growth rate")
    rising = put(slope(given, "lambda") * bend, root)
    require_sign(rising, ">= 0", "the rate must be the larger root.", "slope times curvature there")


@part("22", "growth rate", where={"lambda_f": "signed_f", "lambda_m": "signed_m"})
def _growth_rate(answer: Any) -> None:
    # A counterexample would give the solution away.
    require(
        same(formula(answer, "lambda_f lambda_m"), "min(lambda_f, lambda_m)"),
        "this does not solve (19.11). Which of two falling curves does a rising line meet first?",
    )


@part("22", "critical kappa", short=_ORIGINAL)
def _critical_kappa(answer: Any) -> None:
    number = put("kappa*min(b_f/mu_f, b_m/mu_m)/mu_p", {"kappa": formula(answer, _RATES)})
    pointer = "the growth rate is not zero there. Both sexes must be able to keep up."
    require_equal(number, 1, pointer, "the reproduction number of a pair")

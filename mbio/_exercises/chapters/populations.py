"""Exercises 1 to 8, and P1 to P4."""

from functools import partial
from typing import Any

import sympy as sp

from ..._model.model import Model
from ..comparing import put, require_equal, require_near, same
from ..containers import formulas, listed, numbers, values
from ..dynamics import equations, equilibrium, first_integral, lyapunov
from ..judging import part, require
from ..reading import choice, formula

_PONDS = Model({"p": "c*p*(1 - D - p) - m*p"})
_THRESHOLD = Model({"u": "u*(u - 1)*(3 - u)"})
_RIVALS = Model({"u": "(1 - lambda1*u - v)*u", "v": "(mu - lambda2*v - u)*v"})
_UNSCALED = Model({"x1": "(a1 - b1*x1 + c1*x2)*x1", "x2": "(a2 - b2*x2 + c2*x1)*x2"})
_HUNT = Model({"u": "(1 - lambda1*u - v)*u", "v": "(mu - lambda2*v + u)*v"})
_FISHED = Model({"u": "(1 - e1 - lambda1*u - v)*u", "v": "(mu - e2 - lambda2*v + u)*v"})
_PARAMETERS = "lambda1 lambda2 mu"
_CAPACITIES = {"ubar": "1/lambda1", "vbar": "mu/lambda2"}


@part("P1", "doubling time")
def _doubling_time(answer: Any) -> None:
    pointer = "a sparse culture grows like exp(t/2). When is that 2?"
    require_near(answer, float(2 * sp.log(2)), pointer)


@part("P1", "fastest at")
def _fastest_at(answer: Any) -> None:
    pointer = "the right-hand side is a parabola in u. Where is its top?"
    require_equal(formula(answer, ""), 500, pointer)


@part("P1", "time to get there")
def _time_to_half(answer: Any) -> None:
    pointer = "put u0 = 100 and your value of u into the closed form, and solve for t."
    require_near(answer, float(2 * sp.log(9)), pointer)


_TWO_BEETLES = _RIVALS.substitute(lambda1=2, lambda2=3, mu=1)
part("P2", "equilibrium")(
    partial(equilibrium, _TWO_BEETLES, present="u v", pointer="Both brackets must be zero.")
)


@part("P2", "invasion rates")
def _invasion_rates(answer: Any) -> None:
    settled = {"u": {"u": 0, "v": "1/3"}, "v": {"u": "1/2", "v": 0}}
    for index, (name, given) in enumerate(zip("uv", formulas(answer, "u v", ""), strict=True)):
        pointer = f"evaluate the bracket of {name} where its rival is alone and at rest."
        require_equal(given, put(_TWO_BEETLES.jacobian[index, index], settled[name]), pointer)


@part("P2", "outcome")
def _outcome(answer: Any) -> None:
    given = choice(answer, ("u wins", "v wins", "coexistence", "the start decides"))
    require(given == "coexistence", "what do the signs of the two invasion rates say?")


part("P3", "equation", where={"D": "share1", "p": "(1 - D)*share2"})(
    partial(
        equations,
        _PONDS,
        pointers={"p": "settlers come from occupied ponds, and need one that is intact and empty."},
    )
)
part("P3", "equilibrium", where={"D": "share1*(1 - m/c)", "m": "share2*c"})(
    partial(equilibrium, _PONDS, present="p")
)


@part("P3", "critical D", where={"m": "share*c"})
def _critical_loss(answer: Any) -> None:
    growth = put(_PONDS.jacobian[0], {"p": 0, "D": formula(answer, "c m")})
    pointer = "at the critical loss, rare frogs neither spread nor vanish."
    require_equal(growth, 0, pointer, "their growth rate")


@part("P4", "slope")
def _early_slope(answer: Any) -> None:
    pointer = "fit a straight line to the natural logarithms of the first five amounts."
    require_near(answer, 0.495214, pointer)


def _forecast(capacity: float, error: float, answer: Any) -> None:
    """The page of solutions computes these numbers."""
    estimate, spread = numbers(answer, 2)
    pointer = "the capacity differs. Free all three unknowns, and keep the last hour in the table."
    require_near(estimate, capacity, pointer)
    require_near(spread, error, "the capacity is right. Look up its standard error.", rtol=0.02)


part("P4", "after 7 hours")(partial(_forecast, 865.972, 173.247))
part("P4", "after 10 hours")(partial(_forecast, 682.776, 12.6002))


@part("1", "limits")
def _limits(answer: Any) -> None:
    for start, limit, given in zip((0.5, 1, 2, 5), (0, 1, 3, 3), numbers(answer, 4), strict=True):
        pointer = f"what sign has g at u = {start}, and what lies that way?"
        require(abs(given - limit) < 1e-6, pointer)


@part("1", "clock", short={"g": "(u - 1)*(3 - u)"})
def _clock(answer: Any) -> None:
    pointer = "by the chain rule, T'(u) must be 1/(u g(u))."
    first_integral(_THRESHOLD, answer, pointer, inside=["u - 1", "3 - u"], names="u0", rate=1)


@part("2", "winners")
def _winners(answer: Any) -> None:
    for case, winner, given in zip("abcd", "uvuv", listed(answer, "a b c d"), strict=True):
        pointer = f"draw the nullclines of case ({case}). Which of them lies further out?"
        require(choice(given, ("u", "v")) == winner, pointer)


@part("2", "first integral", short={"lambda1": "1/mu", "lambda2": "mu", "ubar": "mu", "vbar": 1})
def _neutral_integral(answer: Any) -> None:
    pointer = "this changes along solutions. Compare the two growth rates per head."
    first_integral(_RIVALS.substitute(lambda1="1/mu", lambda2="mu"), answer, pointer)


def _regime(invades: bool, weak_help: bool, answer: Any) -> None:
    lambda1, lambda2, mu = values(answer, _PARAMETERS).values()
    require(
        min(lambda1, lambda2, -mu) > 0, "lambda1 and lambda2 must be positive, and mu negative."
    )
    invasion, margin = 1 + mu * lambda1, lambda1 * lambda2 - 1
    require(min(abs(invasion), abs(margin)) > 1e-12, "this is a borderline case. Move off it.")
    inner = "absent" if invasion * margin < 0 else "stable" if margin > 0 else "unstable"
    require(
        (invasion > 0, margin > 0) == (invades, weak_help),
        f"with these values u alone is {'unstable' if invasion > 0 else 'stable'}, and the "
        f"positive equilibrium is {inner}. Look at 1 + mu*lambda1 and lambda1*lambda2 - 1.",
    )


part("3", "coexistence")(partial(_regime, True, True))
part("3", "v dies out")(partial(_regime, False, True))
part("3", "blow-up")(partial(_regime, True, False))
part("3", "the start decides")(partial(_regime, False, False))

_DEPENDENT = {"a1": "-loss1", "a2": "-loss2"}
part("4", "equilibrium", where=_DEPENDENT)(partial(equilibrium, _UNSCALED, present="x1 x2"))


@part("4", "determinant", short={"x1_star": "x1", "x2_star": "x2"})
def _determinant(answer: Any) -> None:
    given = formula(answer, " ".join(_UNSCALED.symbols))
    at_rest = {"a1": "b1*x1 - c1*x2", "a2": "b2*x2 - c2*x1"}
    pointer = "both brackets vanish there. Use that to simplify the diagonal of the Jacobian."
    require_equal(put(given, at_rest), put(_UNSCALED.jacobian.det(), at_rest), pointer)


@part("4", "stable coexistence")
def _stable_coexistence(answer: Any) -> None:
    pointer = "what sign must the denominator of a positive equilibrium have?"
    require(choice(answer, ("possible", "impossible")) == "impossible", pointer)


part(
    "5",
    "prey lost",
    short=_CAPACITIES | {"u_star": 0, "v_star": "vbar"},
    where={"mu": "lambda2*(1 + excess)"},
)(partial(lyapunov, _HUNT, limit={"u": 0, "v": "mu/lambda2"}))
part(
    "5",
    "predator lost",
    short=_CAPACITIES | {"u_star": "ubar", "v_star": 0},
    where={"mu": "-(1 + excess)/lambda1"},
)(partial(lyapunov, _HUNT, limit={"u": "1/lambda1", "v": 0}))


def _slow_decay(lost: str, constant: str, answer: Any) -> None:
    pointer = f"take the survivor's value on its nullcline, and put it into the equation of {lost}."
    require_equal(formula(answer, "lambda1 lambda2"), constant, pointer)


part("6", "prey", short=_CAPACITIES | {"mu": "lambda2"})(
    partial(_slow_decay, "u", "1/(lambda1 + 1/lambda2)")
)
part("6", "predator", short=_CAPACITIES | {"mu": "-1/lambda1"})(
    partial(_slow_decay, "v", "1/(lambda2 + 1/lambda1)")
)


@part("7", "equations")
def _fishing(answer: Any) -> None:
    rates = formulas(answer, "u v", " ".join(_FISHED.symbols))
    for index, (name, rate) in enumerate(zip("uv", rates, strict=True)):
        what, unfished = f"your d{name}/dt", put(rate, {"e1": 0, "e2": 0})
        require_equal(unfished, _HUNT.rhs[index], "without fishing, (2.9) must remain.", what)
        require(same(put(rate, {name: 0}), 0), f"you catch {name} even when there is none.")
        pointer = f"each fish of {name} is caught at the rate e{index + 1}."
        require_equal(rate, _FISHED.rhs[index], pointer, what)


@part("7", "new mu", where={"e1": "share"})
def _new_mu(answer: Any) -> None:
    pointer = "which unit of time gives the prey the rate 1 again?"
    require_equal(formula(answer, f"e1 e2 {_PARAMETERS}"), "(mu - e2)/(1 - e1)", pointer)


part("8", "equilibrium")(partial(equilibrium, _FISHED, present="u v"))


@part("8", "critical lambda2")
def _critical_crowding(answer: Any) -> None:
    pointer = "at the critical value, the prey's equilibrium does not depend on e."
    require_equal(formula(answer, "lambda1 mu"), 1, pointer)

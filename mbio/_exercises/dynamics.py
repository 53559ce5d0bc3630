"""Judge equilibria, first integrals, Lyapunov functions and Dulac functions."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import sympy as sp

from .._model.model import Model
from .bounds import Mask
from .comparing import evidence, flat, put, require_equal, same, slope
from .containers import formulas
from .judging import Wrong, require
from .reading import formula
from .regions import Region
from .sampling import Cloud
from .smoothness import require_smooth


def parameters_of(model: Model) -> str:
    return " ".join(name for name in model.symbols if name not in model.states)


def rate_along(model: Model, function: Any) -> sp.Expr:
    """The derivative along solutions, unsimplified."""
    return sp.Add(*(slope(function, x) * rate for x, rate in _rates(model)))


def _rates(model: Model) -> Iterator[tuple[str, sp.Expr]]:
    return zip(model.states, model.rhs, strict=True)


def equations(model: Model, answer: Any, pointers: Mapping[str, str] = {}) -> None:
    """The right-hand sides of a model. `pointers` may hold a question for each state."""
    given = formulas(answer, " ".join(model.states), " ".join(model.symbols))
    for mine, (name, rate) in zip(given, _rates(model), strict=True):
        pointer = pointers.get(name, f"list the flows into and out of {name}.")
        require_equal(mine, rate, pointer, f"your d{name}/dt")


def equilibrium(model: Model, answer: Any, present: str = "", pointer: str = "") -> list[sp.Expr]:
    """A point of rest, at which the states named in `present` are not zero. It is returned."""
    given = formulas(answer, " ".join(model.states), parameters_of(model))
    point = dict(zip(model.states, given, strict=True))
    for name in present.split():
        require(not same(point[name], 0), f"look for the equilibrium at which {name} is not zero.")
    for name, rate in _rates(model):
        advice = f"{name} is not at rest there. {pointer}".strip()
        require_equal(put(rate, point), 0, advice, f"d{name}/dt")
    return given


def _function(
    model: Model,
    answer: Any,
    region: Region,
    names: str,
    *,
    kinks: bool = False,
    level: bool = False,
) -> sp.Expr:
    """With `level`, the equation of one of its level sets will do."""
    allowed = " ".join(dict.fromkeys([*model.symbols, *names.split()]))
    function = formula(answer, allowed, equation=level)
    require_smooth(function, region, kinks=kinks)
    return function


def first_integral(
    model: Model,
    answer: Any,
    pointer: str,
    *,
    inside: Sequence[str] = (),
    names: str = "",
    rate: int = 0,
) -> sp.Expr:
    """A smooth function that is constant along solutions, or with ``rate=1`` tells the time.

    The region is that of positive states where each formula in `inside` is positive.
    """
    region = Region(model.states, inside)
    # C is for a constant of integration.
    function = _function(model, answer, region, f"{names} C", level=not rate)
    varies = any(region.search(lambda c, x=x: c(slope(function, x)).nonzero) for x in model.states)
    require(varies, "this does not depend on the state, so it says nothing about the orbits.")
    change = rate_along(model, function)
    if point := region.search(lambda cloud: cloud(change - rate).nonzero):
        what, symbols = "its derivative along solutions", region.symbols(change)
        raise Wrong(pointer + evidence(point, symbols, what, change, f", not {rate}"))
    return function


def lyapunov(
    model: Model,
    answer: Any,
    limit: Mapping[str, Any],
    pointer: str = "Do the mixed terms cancel?",
    *,
    inside: Sequence[str] = (),
    names: str = "",
) -> sp.Expr:
    """A continuous function that is least at the `limit` alone, and falls but never rises."""
    region = Region(model.states, inside, limit)
    function = _function(model, answer, region, names, kinks=True)
    bottom = put(function, limit)
    if point := region.search(lambda cloud: cloud(bottom).undefined):
        place = point.describe(region.symbols(*flat([*limit.values()]), states=False))
        raise Wrong(f"the function must be finite at the equilibrium{place and '. Try '}{place}.")
    height = sp.Add(function, -bottom, evaluate=False)
    if point := region.search(lambda cloud: cloud(height).negative):
        what = "its height above the value there"
        advice = "the function must be smallest at the equilibrium."
        raise Wrong(advice + evidence(point, region.symbols(height), what, height))
    for name in model.states:
        others = {other: value for other, value in limit.items() if other != name}
        alone = put(height, others)
        require(
            region.search(lambda cloud, alone=alone: cloud(alone).positive),
            f"the function must rise when only {name} moves away from the equilibrium.",
        )
    steepness = sp.Add(*(sp.Abs(slope(function, x), evaluate=False) for x in model.states))
    if point := region.search(
        lambda cloud: (cloud(steepness).value == 0) & (cloud(steepness).error == 0)
    ):
        raise Wrong(f"the function is constant near {point.describe(region.symbols(function))}.")
    change = rate_along(model, function)
    region.explore(sp.Add.make_args(change))
    if point := region.search(lambda cloud: cloud(change).positive):
        what, symbols = "its derivative along solutions", region.symbols(change)
        raise Wrong(f"the function can rise. {pointer}" + evidence(point, symbols, what, change))
    falls = region.search(lambda cloud: cloud(change).negative)
    require(falls, "the function never falls, so it cannot show that solutions converge.")
    return function


def dulac(
    model: Model,
    answer: Any,
    pointer: str,
    *,
    inside: Sequence[str] = (),
    near: Mapping[str, Any] = {},
) -> sp.Expr:
    """A smooth weight under which the divergence has one sign. Look closely `near` a point."""
    region = Region(model.states, inside, near)
    weight = _function(model, answer, region, "")
    here = sp.Add(*(slope(weight * rate, x) for x, rate in _rates(model)))
    there = region.elsewhere(here)
    require(
        region.search(lambda cloud: cloud(here).nonzero),
        "with this weight the divergence is zero everywhere, which excludes no cycle.",
    )

    def both_signs(cloud: Cloud) -> Mask:
        a, b = cloud(here), cloud(there)
        return a.positive & b.negative | a.negative & b.positive

    if point := region.search(both_signs, pairs=True):
        second = f", but at {point.describe(region.others)} it is {point.number(there):.6g}"
        found = evidence(point, region.symbols(here), "the divergence", here, second)
        raise Wrong(f"the divergence does not keep one sign. {pointer}{found}")
    return weight

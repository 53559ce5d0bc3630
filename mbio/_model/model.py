"""The immutable model: equations, parameter values and initial values."""

import copy
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import sympy as sp

from .errors import ModelError
from .expressions import TIME, Formula, read, require_computable, simplified
from .system import System
from .typesetting import latex, rate_of
from .values import Array, Named, known_name, named, number, show, suggestion

MAX_STATES = 20_000


class Model:
    """A system of ordinary differential equations.

    Parameters
    ----------
    equations : mapping
        The rate of change of each state, as text (see `expression`) or SymPy. ``t`` is time,
        and every other name that is not a state is a parameter.
    parameters, initial : mapping, optional
        Values of parameters, and of states at the start. A missing value is an error only when
        a computation needs it.

    Examples
    --------
    >>> sis = mbio.Model(
    ...     {"S": "-r*S*I + a*I", "I": "r*S*I - a*I"},
    ...     parameters={"r": 0.002, "a": 0.5},
    ...     initial={"S": 999, "I": 1},
    ... )
    >>> sis.states
    ('S', 'I')
    >>> sis.with_parameters(a=1).parameters
    {'r': 0.002, 'a': 1}
    >>> sis.jacobian[1, 1]
    S*r - a
    """

    __slots__ = ("_initial", "_parameters", "_system")

    def __init__(
        self,
        equations: Mapping[str, Formula],
        parameters: Mapping[str, float] | None = None,
        initial: Mapping[str, float] | None = None,
    ) -> None:
        formulas, values = named(equations, "The equations"), named(parameters, "The parameters")
        if not 0 < len(formulas) <= MAX_STATES:
            raise ModelError(
                f'A model needs at least one equation, such as {{"x": "r*x"}}, and the limit is '
                f"{MAX_STATES}. This one has {len(formulas)}."
            )
        declared = {*formulas, *values}
        if "t" in declared:
            raise ModelError("'t' is time, so it cannot be a state or a parameter. Rename it.")
        rhs = []
        for state, formula in formulas.items():
            rhs.append(read(formula, f"the equation for {state}", declared))
            require_computable(rhs[-1], f"the equation for {state}")
        used = {symbol.name for formula in rhs for symbol in formula.free_symbols}
        self._system = System(list(formulas), sorted(used - {"t", *formulas}), rhs)
        if idle := [name for name in values if name not in used and name not in formulas]:
            # The slip may as well be in an equation as in the list of values.
            advice = suggestion(idle[0], self._system.parameter_names)
            raise ModelError(f"'{idle[0]}' has a value, but is in no equation. {advice}")
        self._parameters = self._checked(values, "parameter")
        self._initial = self._checked(named(initial, "The initial values"), "state")

    @property
    def states(self) -> tuple[str, ...]:
        """The names of the states, in the order of the equations."""
        return self._system.state_names

    @property
    def parameters(self) -> Mapping[str, float]:
        """The parameter values given so far."""
        return self._parameters

    @property
    def initial(self) -> Mapping[str, float]:
        """The initial values given so far."""
        return self._initial

    @property
    def symbols(self) -> Mapping[str, sp.Symbol]:
        """The SymPy symbol of each state and parameter. They carry no assumptions."""
        return Named((s.name, s) for s in (*self._system.states, *self._system.parameters))

    @property
    def rhs(self) -> sp.ImmutableMatrix:
        """The right-hand sides, as a column."""
        return sp.ImmutableMatrix(self._system.rhs)

    @property
    def jacobian(self) -> sp.ImmutableMatrix:
        """The derivatives of the right-hand sides by the states."""
        size, partials = len(self.states), self._system.partials
        return sp.ImmutableMatrix(size, size, lambda i, j: partials.get((i, j), 0))

    def with_parameters(
        self, values: Mapping[str, float] | None = None, /, **more: float
    ) -> "Model":
        """Return a copy with some parameter values changed.

        Examples
        --------
        >>> mbio.Model({"x": "lambda*x"}).with_parameters({"lambda": 2}).parameters
        {'lambda': 2}
        """
        changes = self._checked(named(values, "The parameters") | more, "parameter")
        other = copy.copy(self)
        other._parameters = Named([*self._parameters.items(), *changes.items()])
        return other

    def with_initial(self, values: Mapping[str, float] | None = None, /, **more: float) -> "Model":
        """Return a copy with some initial values changed.

        Examples
        --------
        >>> mbio.Model({"x": "-x"}).with_initial(x=2).initial
        {'x': 2}
        """
        changes = self._checked(named(values, "The initial values") | more, "state")
        other = copy.copy(self)
        other._initial = Named([*self._initial.items(), *changes.items()])
        return other

    def substitute(
        self, formulas: Mapping[str, Formula] | None = None, /, **more: Formula
    ) -> "Model":
        """Return the model with parameters replaced by formulas, all at once.

        A formula may bring in new parameters, the states, or time. Values of the parameters
        that remain, and the initial values, are kept.

        Examples
        --------
        >>> mbio.Model({"x": "r*x"}).substitute(r="1 + a*cos(t)").rhs[0]
        x*(a*cos(t) + 1)
        """
        changes = {
            sp.Symbol(known_name(name, self._system.parameter_names, "parameter")): read(
                formula, f"the formula for {name}", self.symbols
            )
            for name, formula in (named(formulas, "The substitutions") | more).items()
        }
        rhs = [_without_idle_symbols(formula.xreplace(changes)) for formula in self._system.rhs]
        return derived_model(dict(zip(self.states, rhs, strict=True)), self, self.initial)

    def _checked(self, values: Mapping[str, Any], kind: str) -> Named[float]:
        states, parameters = self.states, self._system.parameter_names
        known = dict.fromkeys(states if kind == "state" else parameters)
        for name in values.keys() - known.keys():
            if name in states:
                raise ModelError(f"'{name}' is a state. Give its value among the initial values.")
            if name in parameters:
                raise ModelError(
                    f"'{name}' is a parameter. Give its value among the parameters, or give it "
                    "an equation to make it a state."
                )
        return Named(
            (known_name(name, known, kind), number(value, f"The value of {name}"))
            for name, value in values.items()
        )

    def __repr__(self) -> str:
        def listing(names: tuple[str, ...]) -> str:
            return ", ".join(names) if len(names) <= 8 else f"{len(names)} of them"

        parameters = listing(self._system.parameter_names) or "none"
        return f"Model(states: {listing(self.states)}; parameters: {parameters})"

    def _repr_latex_(self) -> str | None:
        if len(self.states) > 40:
            return None
        rows = []
        for state, formula in zip(self._system.states, self._system.rhs, strict=True):
            decimals = {
                r: sp.Float(r) for r in formula.atoms(sp.Rational) if r.q > 5 and 10**30 % r.q == 0
            }
            rows.append(f"{rate_of(state)} &= {latex(formula.xreplace(decimals), self.states)}")
        values = [f"{latex(sp.Symbol(n))} = {show(v)}" for n, v in self._parameters.items()]
        rows += ["&" + r",\;\; ".join(values[i : i + 4]) for i in range(0, len(values), 4)]
        return r"$\displaystyle\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}$"


def _without_idle_symbols(formula: sp.Expr) -> sp.Expr:
    """A parameter that cancels should not go on asking for a value."""
    small = len(formula.free_symbols) <= 12 and formula.is_rational_function()
    if small and not formula.is_polynomial():
        cancelled = simplified(formula)
        if cancelled.free_symbols < formula.free_symbols:
            return cancelled
    return formula


def derived_model(
    equations: Mapping[str, sp.Expr], source: Model, initial: Mapping[str, float]
) -> Model:
    """A model of new equations, with those parameter values of `source` that still apply."""
    model = Model(equations, initial=initial)
    names = model._system.parameter_names
    return model.with_parameters({n: v for n, v in source.parameters.items() if n in names})


def system_of(model: Any) -> System:
    if not isinstance(model, Model):
        raise ModelError(
            f"Expected a model, not {type(model).__name__}. Make one with mbio.Model(...)."
        )
    return model._system


def autonomous_system_of(model: Any, wanted: str) -> System:
    system = system_of(model)
    if not system.autonomous:
        raise ModelError(f"The equations depend on the time t, so the model has no {wanted}.")
    return system


def parameter_values(model: Model) -> list[float]:
    """All parameter values in the order that compiled code expects."""
    names, given = system_of(model).parameter_names, dict(model.parameters.items())
    missing = [name for name in names if name not in given]
    if missing:
        first = missing[0]
        raise ModelError(
            f"No value for the parameter {_quoted(missing)}. Give one with "
            f'model.with_parameters({{"{first}": ...}}). ' + _slip(first, [*model.states, *given])
        )
    return [given[name] for name in names]


def state_values(model: Model) -> Array:
    """All initial values in the order of the states."""
    given = dict(model.initial.items())
    missing = [name for name in model.states if name not in given]
    if missing:
        raise ModelError(
            f"No initial value for {_quoted(missing)}. Give one with "
            f'model.with_initial({{"{missing[0]}": ...}}).'
        )
    return np.array([given[name] for name in model.states])


def formula_of(model: Model, formula: Formula) -> sp.Expr:
    """Read a formula that may use only the model's own names and time."""
    symbols = model.symbols
    result = read(formula, "the formula", symbols)
    require_computable(result, "the formula")
    for symbol in result.free_symbols - {TIME}:
        known_name(symbol, symbols, "state or parameter")
    return result


def _quoted(names: list[str]) -> str:
    return ", ".join(f"'{name}'" for name in names[:10]) + (", ..." if len(names) > 10 else "")


def _slip(name: str, known: Collection[str]) -> str:
    """Guess how a name without a value came to be in the equations."""
    if name == "e":
        return "For the exponential function, write exp(x)."
    if len(name) > 1 and all(letter in known for letter in name):
        return f"For a product, write {'*'.join(name)}."
    return f"Or is it misspelt? {suggestion(name, known)}"

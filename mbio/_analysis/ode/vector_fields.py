"""The right-hand side as LSODA calls it, and the reasons why an integration stops."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from struct import Struct
from typing import Any

import numpy as np

from ..._model.system import System
from ..._model.values import Array
from .breakpoints import resolution
from .logarithms import NOTHING, wide_field

MAX_EVALUATIONS = 3_000_000
_GLANCE, _PROGRESS_CHECK = 100, 5000
_TOO_LARGE = 1e290

UNBOUNDED = "the solution grows without bound"
STEEP = "a rate of change grows without bound"
UNDEFINED = "the right-hand side becomes undefined"
STUCK = "the solver's steps have become too short to go on"
EXHAUSTED = f"the solver has reached its limit of {MAX_EVALUATIONS} evaluations"
ADVICE = {
    UNBOUNDED: "It may blow up in finite time, or pass the largest number that can be stored.",
    STEEP: "It may blow up in finite time, or divide by a quantity that reaches zero.",
    UNDEFINED: "Look for a division by zero, or a root or logarithm of a negative number, or a "
    "power that is too large to store.",
    STUCK: "A switch that flips back and forth can cause this: replace step(x) by a smooth "
    "(1 + tanh(x/width))/2. So can too small a tolerance.",
    EXHAUSTED: "Simulate a shorter time, and go on from its final state.",
}


class Stopped(Exception):
    """The integration cannot go beyond `time`."""

    def __init__(self, time: float, reason: str) -> None:
        self.time, self.reason = time, reason

    def __str__(self) -> str:
        return (
            f"The simulation stopped at t = {self.time:.8g}: {self.reason}. {ADVICE[self.reason]}"
        )


def _silent(_time: float) -> None:
    pass


@dataclass(frozen=True)
class Problem:
    """Initial value problems that share their equations. The arrays have one row for each run.

    With `any_depth`, a population that nears its absolute tolerance is carried as a logarithm.
    """

    system: System
    initial: Array
    parameters: Array
    rtol: float
    atol: Array
    any_depth: bool = False
    budget: int = MAX_EVALUATIONS
    report: Callable[[float], None] = _silent

    def run(self, index: int) -> "Problem":
        row = slice(index, index + 1)
        own = {name: getattr(self, name)[row] for name in ("initial", "parameters", "atol")}
        return replace(self, **own, report=_silent)


class VectorField:
    """The right-hand side as LSODA sees it. Every so often it shows the states to `watch`.

    A state between its entry in `floors` and zero counts as zero.
    """

    options: dict[str, Any]
    rate: Callable[[Array, float], Any]

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.evaluations, self.forced = 0, not problem.system.autonomous
        self.elapsed = self.checked = 0.0
        self.undefined_at = self.stiff_at = -math.inf
        self.last: Any = problem.initial
        self.watch: Callable[[float, Array], None] = lambda time, states: None
        self.floors: Array | None = None

    def enter(self, start: float, end: float) -> None:
        self.start, self.elapsed, self.checked = float(start), 0.0, -math.inf
        # At a switch the forcing has two values. Only the one inside this piece counts.
        margin = min(2 * float(resolution(max(abs(start), abs(end)))), (end - start) / 4)
        self.earliest = float(start + min(margin, 2 * float(resolution(start))))
        self.latest = float(end - margin)

    def time(self, elapsed: float) -> float:
        return min(max(self.start + elapsed, self.earliest), self.latest)

    def floored(self, y: Array) -> Array:
        return y if self.floors is None else np.where((y < 0) & (y > self.floors), 0.0, y)

    def glance(self) -> None:
        self.problem.report(self.start + self.elapsed)
        self.watch(self.start + self.elapsed, np.reshape(self.last, self.problem.initial.shape))
        if not self.evaluations % _PROGRESS_CHECK:
            if self.evaluations >= self.problem.budget:
                raise Stopped(self.start + self.elapsed, EXHAUSTED)
            if abs(self.elapsed - self.checked) <= 1e-7 * self.elapsed:
                raise self.stopped()
            self.checked = self.elapsed

    def stopped(self) -> Stopped:
        time = self.start + self.elapsed
        last = np.reshape(self.last, self.problem.initial.shape)
        rates = self.problem.system.field(last.T, time, self.problem.parameters.T, clamp=True)
        scale = np.abs(self.problem.initial).max() or 1.0
        with np.errstate(all="ignore"):
            size, speed = np.abs(last).max(), np.abs(rates).max() * self.elapsed
        if self.elapsed > 0 and not (speed < 1e5 * max(size, scale) and size < 1e250):
            return Stopped(time, STEEP if size < 1e5 * scale else UNBOUNDED)
        undefined = self.evaluations - self.undefined_at < _PROGRESS_CHECK
        return Stopped(time, UNDEFINED if undefined else STUCK)

    def refusal(self, y: Array, elapsed: float) -> Array:
        """For a state outside the domain: an absurd slope makes the solver try a shorter step."""
        self.undefined_at = self.evaluations
        if elapsed == 0 or not np.abs(y).max() < 1e100 and np.abs(self.last).max() > 1e100:
            raise self.stopped()
        return 1e30 * (1 + np.abs(y)) / elapsed


def _undefined(y: Any, t: Any) -> list[Any]:
    raise ArithmeticError


def _is_slight(partial: Array, cause: Array, affected: Array, own_partial: Array) -> Any:
    """As a pivot, a rare state's slight effect on a common one would drown it in rounding."""
    return np.abs(partial * cause) < 1e-6 * np.abs(affected * own_partial)


class SingleField(VectorField):
    """One run, on Python floats, with the exact Jacobian."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.parameters = problem.parameters[0].tolist()
        self.options = {"Dfun": self.jacobian}
        self.partials: Any = None
        self.matrix = np.zeros(problem.initial.shape[1:] * 2)
        self.rate = self._fast_rate()

    def _fast_rate(self) -> Callable[[Array, float], Any]:
        """A closure, since here even looking up attributes counts."""
        forced, time, every, high = self.forced, self.time, _GLANCE, _TOO_LARGE
        try:
            evaluate = self.problem.system.field.on_floats(self.parameters)
        except (ArithmeticError, ValueError):
            evaluate = _undefined
        # Filling an array is quicker than SciPy's reading of a list.
        result = np.empty(len(self.matrix))
        pack = partial(Struct(f"{len(result)}d").pack_into, result.data, 0)

        def rate(y: Array, elapsed: float) -> Any:
            self.evaluations = count = self.evaluations + 1
            if not count % every:
                self.glance()
            state = (y if self.floors is None else self.floored(y)).tolist()
            try:
                rates = evaluate(state, time(elapsed) if forced else 0.0)
                if abs(sum(rates)) < high:
                    self.elapsed, self.last = elapsed, state
                    pack(*rates)
                    return result
            except (ArithmeticError, ValueError):
                pass
            return self.rate_at_edge(y, elapsed, time(elapsed))

        return rate

    def rate_at_edge(self, y: Array, elapsed: float, t: float) -> Array:
        """Tell a state that is outside the domain from one that only rounding put there."""
        field = self.problem.system.field
        slack = 10 * (np.ravel(self.problem.atol) + self.problem.rtol * np.abs(y))
        nudges = np.diag(slack)
        clipped = np.where(y > -1e3 * slack, np.maximum(y, 0), y)
        neighbours = np.vstack([y, clipped, y + nudges, y - nudges]).T
        rates = field(y, t, self.parameters, clamp=True)
        if np.isnan(rates).any() and not y.all():
            # 0/0 may have a limit, as xy/(x + y) has. It must not depend on the approach.
            slants = np.array([1e-60 * np.arange(1, len(y) + 1), 1e-90 * np.arange(len(y), 0, -1)])
            limits = field(np.where(y == 0, slants, y).T, t, self.parameters).T
            if np.allclose(limits[0], limits[1], rtol=1e-12, atol=1e-40):
                rates = np.where(np.abs(limits[1]) < 1e-40, 0.0, limits[1])
        near_domain = np.isfinite(field(neighbours, t, self.parameters)).all(axis=0).any()
        if not (near_domain and np.abs(rates).max() < _TOO_LARGE):
            return self.refusal(y, elapsed)
        self.elapsed, self.last = elapsed, y.tolist()
        return rates

    def jacobian(self, y: Array, elapsed: float) -> Array:
        system, t = self.problem.system, self.time(elapsed) if self.forced else 0.0
        self.stiff_at = self.evaluations
        try:
            self.partials = self.partials or system.compiled_partials.on_floats(self.parameters)
            entries = self.partials(y.tolist(), t)
            if not math.isfinite(sum(entries)):
                raise ArithmeticError
        except (ArithmeticError, ValueError):
            values = system.compiled_partials(y, t, self.parameters)
            entries = np.where(np.isfinite(values), values, 0.0).tolist()
        self.matrix.put(system.flat_places, entries)
        if self.problem.any_depth:
            self.matrix[_is_slight(self.matrix, y, y[:, None], self.matrix.diagonal())] = 0
        return self.matrix


class BatchField(VectorField):
    """Many runs of a model as one banded system.

    LSODA controls the largest error of any component, so each run keeps its own accuracy.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        runs, size = problem.initial.shape
        self.states, self.rates = np.empty(runs * size), np.empty(runs * size)
        self.state_rows = list(self.states.reshape(runs, size).T)
        self.rate_rows = list(enumerate(self.rates.reshape(runs, size).T))
        # NumPy is quicker with two short arrays than with an array and a number.
        self.parameters = list(problem.parameters.T.copy())
        with np.errstate(all="ignore"):
            self.evaluate = problem.system.field.on_arrays(self.parameters)
        self.options = {"ml": size - 1, "mu": size - 1, "Dfun": self.jacobian}

    def jacobian(self, y: Array, elapsed: float) -> Array:
        system, (runs, size) = self.problem.system, self.problem.initial.shape
        states = y.reshape(runs, size).T
        entries = system.compiled_partials(states, self.time(elapsed), self.problem.parameters.T)
        rows, columns = np.divmod(system.flat_places, size)
        band = np.zeros((2 * size - 1, runs, size))
        band[rows - columns + size - 1, :, columns] = np.where(np.isfinite(entries), entries, 0)
        if self.problem.any_depth:
            slight = _is_slight(entries, states[columns], states[rows], band[size - 1].T[columns])
            band[rows - columns + size - 1, :, columns] *= ~slight
        return band.reshape(len(band), -1)

    def rate(self, y: Array, elapsed: float) -> Any:
        self.evaluations += 1
        # Unlike [:], [...] makes no view; and zip is slow to read a keyword.
        self.states[...] = y if self.floors is None else self.floored(y)
        rates = self.evaluate(self.state_rows, self.forced and self.time(elapsed))
        for index, row in self.rate_rows:
            row[...] = rates[index]
        if not self.evaluations % _GLANCE:
            self.elapsed, self.last = elapsed, y.copy()
            if not np.abs(self.rates).max() < _TOO_LARGE:
                self.undefined_at = self.evaluations
                raise self.stopped()
            self.glance()
        return self.rates


class LogField(VectorField):
    """Any number of runs, in which the entries that `logs` marks are logarithms of states."""

    def __init__(self, problem: Problem, logs: Any) -> None:
        super().__init__(problem)
        runs, size = logs.shape
        self.logs, self.wide = logs.ravel(), problem.system.derived(wide_field)
        self.options = {"ml": size - 1, "mu": size - 1} if runs > 1 else {}
        self.single = self.wide.on_floats(problem.parameters[0].tolist()) if runs == 1 else None
        self.parts = np.empty((3, runs * size))
        # The largest rates since the last two glances: they show which logarithm is in trouble.
        self.steepest = np.zeros((2, runs * size))

    def rate(self, y: Array, elapsed: float) -> Any:
        self.evaluations += 1
        if not self.evaluations % _GLANCE:
            self.steepest[:] = self.steepest[1], np.zeros(len(y))
            self.glance()
        m, e, unit = self.parts
        m[:], unit[:] = np.where(self.logs, 1.0, y), np.where(self.logs, y, 0.0)
        e[:] = np.where(m == 0, NOTHING, unit)
        rates = self._rates(self.time(elapsed))
        sizes = np.abs(rates)
        np.fmax(self.steepest[1], sizes, self.steepest[1])
        if not sizes.max() < _TOO_LARGE:
            return self.refusal(y, elapsed)
        self.elapsed, self.last = elapsed, m * np.exp(unit)
        return rates

    def _rates(self, t: float) -> Array:
        if self.single:
            with suppress(ArithmeticError, ValueError):
                return np.array(self.single(self.parts.ravel().tolist(), t))
        runs = len(self.problem.initial)
        columns = self.parts.reshape(3, runs, -1).transpose(0, 2, 1).reshape(-1, runs)
        return self.wide(columns, t, self.problem.parameters.T, clamp=True).T.ravel()

"""A point at which the picture changes, and the numbers that describe a Hopf point."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import eig

from ..._model.errors import ModelError
from ..._model.model import Model
from ..._model.values import Array, html_table
from .family import Family


@dataclass(frozen=True, eq=False, repr=False)
class Bifurcation:
    """A point on a branch at which stability changes.

    Attributes
    ----------
    kind : str
        ``"fold"``, ``"branch"`` or ``"hopf"`` for equilibria; ``"fold"``, ``"branch"``,
        ``"period-doubling"`` or ``"torus"`` for cycles. At a branch point two branches cross,
        as in a transcritical bifurcation.
    parameter : str
    value : float
        The parameter's value at this point.
    state : mapping
        The equilibrium, or one point of the cycle.
    model : Model
        The model with the parameter at this value.
    period : float or None
        Of the cycle; at a Hopf point, of the cycles that are born there.
    frequency : float or None
        At a Hopf point, the ω of the eigenvalues ±iω.
    lyapunov_coefficient : float or None
        At a Hopf point, the first Lyapunov coefficient l1. If it is negative, the point is
        supercritical. Its size depends on the units of the states. It is Kuznetsov's, with the
        factor 1/(2ω) and with ⟨q,q⟩ = ⟨p,q⟩ = 1 for the right and left eigenvectors q and p.
        MatCont prints l1·ω.
    crossing_speed : float or None
        At a Hopf point, the derivative of the pair's real part by the parameter.

    Examples
    --------
    >>> fold = mbio.Model({"x": "p - x^2"}, parameters={"p": 1}, initial={"x": 1})
    >>> mbio.continue_equilibrium(fold, "p", (-1, 2)).bifurcations[0].kind
    'fold'
    """

    kind: str
    parameter: str
    value: float
    state: Mapping[str, float]
    model: Model
    _reference: Array
    period: float | None = None
    frequency: float | None = None
    lyapunov_coefficient: float | None = None
    crossing_speed: float | None = None

    def __repr__(self) -> str:
        return f"Bifurcation({self.kind} at {self.parameter} = {self.value:.10g})"

    def _repr_html_(self) -> str:
        return bifurcation_table([self])


def bifurcation_table(points: Sequence[Bifurcation], note: str = "") -> str:
    if not points:
        return html_table([], [], f"No bifurcation. {note}")
    names = ("period", "frequency", "lyapunov_coefficient", "crossing_speed")
    columns = [name for name in names if any(getattr(p, name) is not None for p in points)]
    states = list(points[0].state) if len(points[0].state) <= 3 else []
    rows = [
        [p.kind, f"{p.value:.10g}", *(p.state[name] for name in states)]
        + ["" if getattr(p, name) is None else getattr(p, name) for name in columns]
        for p in points
    ]
    titles = [name.replace("_", " ").replace("lyapunov coefficient", "l1") for name in columns]
    return html_table(["kind", points[0].parameter, *states, *titles], rows, note)


def require_hopf(point: Any) -> None:
    if not isinstance(point, Bifurcation) or point.kind != "hopf":
        given = f"a {point.kind} point" if isinstance(point, Bifurcation) else type(point).__name__
        raise ModelError(
            f"Expected a Hopf point, not {given}. Take one from the bifurcations that "
            "mbio.continue_equilibrium finds."
        )


def hopf_family(point: Bifurcation, *others: str) -> tuple[Family, Array]:
    """The family through a Hopf point, with its own parameter first, and its reduced state."""
    require_hopf(point)
    x = np.array(list(point.state.values()))
    family = Family(point.model, point._reference, x, [point.parameter, *others])
    return family, x[family.kept]


def eigenvectors(jacobian: Array, frequency: float) -> tuple[complex, Any, Any]:
    """The eigenvalue nearest to iω, and its left and right eigenvectors with left·right = 1."""
    if not np.isfinite(jacobian).all():
        raise np.linalg.LinAlgError
    values, lefts, rights = eig(jacobian, left=True)
    index = np.abs(values - 1j * frequency).argmin()
    left, right = lefts[:, index].conj(), rights[:, index]
    return complex(values[index]), left / (left @ right), right


def hopf_point(family: Family, x: Array, values: Array, frequency: float) -> Bifurcation:
    """Describe a Hopf point of the family's first parameter."""
    jacobian = family.jacobian(x, values)
    eigenvalue, p, q = eigenvectors(jacobian, frequency)
    length, omega = np.linalg.norm(family.embedding(x, values) @ q), eigenvalue.imag
    p, q = p * length, q / length
    gradient = family.eigenvalue_gradient(x, values, p, q).real
    try:
        mean = np.linalg.solve(jacobian, family.form(x, values, q, q.conj()))
        drift = -np.linalg.solve(jacobian, family.by_parameters(x, values)[0])
    except np.linalg.LinAlgError:
        # With a zero eigenvalue as well, neither number is defined.
        mean = drift = np.full(len(x), np.nan)
    double = np.linalg.solve(2j * omega * np.eye(len(x)) - jacobian, family.form(x, values, q, q))
    cubic = family.form(x, values, q, q, q.conj()) - 2 * family.form(x, values, q, mean)
    cubic += family.form(x, values, q.conj(), double)
    return Bifurcation(
        *("hopf", family.names[0], float(values[0])),
        *(family.state(x, values), family.model(values), family.reference),
        period=2 * np.pi / omega,
        frequency=omega,
        lyapunov_coefficient=float((p @ cubic).real / (2 * omega)),
        crossing_speed=float(gradient[: len(x)] @ drift + gradient[len(x)]),
    )

"""Selection among the alleles of one gene, and all its equilibria in exact arithmetic."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike
from sympy.polys.matrices import DomainMatrix

from .._model.errors import ModelError
from .._model.model import Model
from .._model.values import Named, exact, html_table, square_matrix, vector

MAX_ALLELES = 9
Point = tuple[sp.Rational, ...]
Rows = list[list[sp.Rational]]


def selection(fitness: ArrayLike) -> Model:
    """The equations (24.8) of Fisher, Haldane and Wright, for the frequencies ``p1``, ``p2``, ...

    They are written as p_i' = p_i (φ_i Σp − φ), where φ_i = Σ_j f_ij p_j and φ = Σ_i p_i φ_i. On
    the simplex this is the textbook's form, and it keeps Σp constant even under rounding. The
    parameters are ``f1_1``, ``f1_2`` and so on, and the model starts from equal frequencies.

    Parameters
    ----------
    fitness : symmetric matrix
        The entry f_ij is the fitness of the genotype with the alleles i and j.

    Returns
    -------
    Model

    Examples
    --------
    >>> mbio.simulate(mbio.models.selection([[1, 3], [3, 2]]), 100).final
    {'p1': 0.333333, 'p2': 0.666667}
    """
    matrix = _symmetric(fitness)
    size = len(matrix)
    p = sp.symbols(f"p1:{size + 1}")
    names = {(i, j): f"f{min(i, j) + 1}_{max(i, j) + 1}" for i, j in np.ndindex(size, size)}
    each = [sp.Add(*[sp.Symbol(names[i, j]) * p[j] for j in range(size)]) for i in range(size)]
    mean = sp.Add(*[share * own for share, own in zip(p, each, strict=True)])
    return Model(
        {x.name: x * (own * sp.Add(*p) - mean) for x, own in zip(p, each, strict=True)},
        {name: float(matrix[i][j]) for (i, j), name in names.items()},
        {x.name: 1 / size for x in p},
    )


@dataclass(frozen=True, repr=False)
class EquilibriumSet:
    """All equilibria of `selection` in which exactly the same alleles are present.

    Attributes
    ----------
    support : tuple of int
        Those alleles, counted from 1.
    vertices : tuple of tuples of sympy.Rational
        One point, or the corners of a continuum. The set is what lies strictly between them.
    dimension : int
    mean_fitness : sympy.Rational
        It is the same throughout the set.
    stability : str
        ``"asymptotically stable"``, ``"stable"`` (but not asymptotically), ``"unstable"``, or
        ``"mixed"`` for a continuum with stable and unstable points.

    Examples
    --------
    >>> mbio.models.selection_equilibria([[1, 1], [1, 1]])[-1]
    EquilibriumSet((0, 1) to (1, 0), stable)
    """

    support: tuple[int, ...]
    vertices: tuple[Point, ...]
    dimension: int
    mean_fitness: sp.Rational
    stability: str

    @property
    def state(self) -> Mapping[str, float]:
        """The point, or the centre of the continuum."""
        return Named((f"p{i}", float(x)) for i, x in enumerate(_centre(self.vertices), 1))

    def __repr__(self) -> str:
        return f"EquilibriumSet({' to '.join(map(str, self.vertices))}, {self.stability})"


class _Table(tuple[EquilibriumSet, ...]):
    def _repr_html_(self) -> str:
        rows = [[" to ".join(map(str, s.vertices)), s.mean_fitness, s.stability] for s in self]
        return html_table(["frequencies", "mean fitness", "stability"], rows)


def selection_equilibria(fitness: ArrayLike) -> Sequence[EquilibriumSet]:
    """Find and classify all equilibria of `selection`, exactly, for up to nine alleles.

    The first stability theorem of §28 decides: an equilibrium is stable if the mean fitness has a
    local maximum there, and asymptotically stable if that is strict. This covers the degenerate
    cases too, where linearisation fails.

    Returns
    -------
    sequence of EquilibriumSet
        One for each support that has any, the small supports first.

    Examples
    --------
    >>> mbio.models.selection_equilibria([[1, 3], [3, 2]])[-1]
    EquilibriumSet((1/3, 2/3), asymptotically stable)
    """
    matrix = _symmetric(fitness)
    sets = list(_unclassified(matrix))
    return _Table(replace(each, stability=_set_stability(matrix, each, sets)) for each in sets)


def selection_stability(fitness: ArrayLike, frequencies: ArrayLike) -> str:
    """Classify one equilibrium of `selection`, such as a point of a mixed continuum.

    Examples
    --------
    >>> mbio.models.selection_stability([[1, 1], [1, 2]], [1, 0])
    'unstable'
    """
    matrix = _symmetric(fitness)
    point = tuple(map(exact, vector(frequencies, len(matrix), "The frequencies")))
    rates = _advantages(matrix, point)
    if min(point) < 0 or sum(point) != 1 or any(x * a for x, a in zip(point, rates, strict=True)):
        raise ModelError(f"{point} is not an equilibrium on the simplex.")
    return _point_stability(matrix, point, list(_unclassified(matrix)))


def _symmetric(fitness: Any) -> Rows:
    matrix = square_matrix(fitness, "The fitness matrix")
    if len(matrix) < 2:
        raise ModelError("Selection needs at least two alleles.")
    for i, j in np.argwhere(np.abs(matrix - matrix.T) > 1e-14 * np.abs(matrix)) + 1:
        raise ModelError(f"The fitness matrix must be symmetric, but f{i}_{j} is not f{j}_{i}.")
    return [list(map(exact, row)) for row in np.triu(matrix) + np.triu(matrix, 1).T]


def _dot(left: Sequence[sp.Rational], right: Sequence[sp.Rational]) -> sp.Rational:
    return sp.Add(*[a * b for a, b in zip(left, right, strict=True)])


def _centre(points: Sequence[Point]) -> Point:
    return tuple(sp.Add(*column) / len(points) for column in zip(*points, strict=True))


def _mean_fitness(matrix: Rows, point: Point) -> sp.Rational:
    return _dot(point, [_dot(row, point) for row in matrix])


def _advantages(matrix: Rows, point: Point) -> list[sp.Rational]:
    mean = _mean_fitness(matrix, point)
    return [_dot(row, point) - mean for row in matrix]


def _corners(
    matrix: Rows, support: tuple[int, ...], *, uninvadable: bool
) -> tuple[list[Point], int]:
    """The corners of the closed set on which these alleles are equally fit, and its dimension."""
    alleles = range(len(matrix))
    unit = [[sp.Integer(i == j) for j in alleles] for i in alleles]
    lead = [[a - b for a, b in zip(matrix[support[0]], row, strict=True)] for row in matrix]
    equations = [[*(lead[i] if i in support else unit[i]), 0] for i in alleles]
    equations.append([1] * (len(matrix) + 1))
    limits = [unit[i] if i in support else lead[i] for i in alleles if uninvadable or i in support]

    def solve(rows: Rows) -> tuple[Any, tuple[int, ...]]:
        return DomainMatrix.from_list([[*map(sp.QQ.convert, row)] for row in rows], sp.QQ).rref()

    pivots, found = solve(equations)[1], set()
    free = len(matrix) - len(pivots)
    for active in itertools.combinations(limits, free) if len(matrix) not in pivots else ():
        reduced, pivots = solve(equations + [[*row, 0] for row in active])
        if pivots == tuple(alleles):
            point = tuple(sp.QQ.to_sympy(row[-1]) for row in reduced.to_list()[: len(matrix)])
            if all(_dot(row, point) >= 0 for row in limits):
                found.add(point)
    return sorted(found), free


def _fills(corners: list[Point], support: tuple[int, ...]) -> bool:
    return all(any(corner[i] for corner in corners) for i in support)


def _unclassified(matrix: Rows) -> Iterator[EquilibriumSet]:
    if len(matrix) > MAX_ALLELES:
        raise ModelError(f"There are {len(matrix)} alleles, and the limit is {MAX_ALLELES}.")
    for count in range(1, len(matrix) + 1):
        for support in itertools.combinations(range(len(matrix)), count):
            corners, dimension = _corners(matrix, support, uninvadable=False)
            if _fills(corners, support):
                mean = _mean_fitness(matrix, corners[0])
                yield EquilibriumSet(
                    tuple(i + 1 for i in support), tuple(corners), dimension, mean, ""
                )


def _point_stability(matrix: Rows, point: Point, sets: list[EquilibriumSet]) -> str:
    """On the face of the alleles that are not less fit, φ(p) − φ(q) is a quadratic form in p − q.

    So a local maximum is a global one on that face, and every global maximum is an equilibrium.
    """
    advantages, mean = _advantages(matrix, point), _mean_fitness(matrix, point)
    face = {i for i, advantage in enumerate(advantages, 1) if advantage == 0}
    rivals = [each for each in sets if face.issuperset(each.support) and each.mean_fitness >= mean]
    if max(advantages) > 0 or any(each.mean_fitness > mean for each in rivals):
        return "unstable"
    return "stable" if len(rivals) > 1 or rivals[0].dimension else "asymptotically stable"


def _set_stability(matrix: Rows, each: EquilibriumSet, sets: list[EquilibriumSet]) -> str:
    if all(max(_advantages(matrix, corner)) <= 0 for corner in each.vertices):
        return _point_stability(matrix, _centre(each.vertices), sets)
    support = tuple(i - 1 for i in each.support)
    safe = _corners(matrix, support, uninvadable=True)[0] if each.dimension else []
    partly = _fills(safe, support) and _point_stability(matrix, _centre(safe), sets) != "unstable"
    return "mixed" if partly else "unstable"

"""Piecewise polynomials through Radau points, on which cycles and optimal controls are computed.

Collocation at these points damps fast modes as the equations do, so stiffness does no harm.
"""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre, polynomial

from .._model.values import Array


@dataclass(frozen=True, eq=False)
class Scheme:
    """One interval, from 0 to 1. The nodes are 0 and then the collocation points, the last at 1.

    Applied to values at the nodes, `coefficients` gives the polynomial's, lowest first, and
    `slopes` its derivatives at the collocation points. `weights` integrate from those points.
    """

    nodes: Array
    coefficients: Array
    slopes: Array
    weights: Array


@functools.cache
def scheme(degree: int) -> Scheme:
    # From NumPy 2.5 on, even real roots come as complex numbers.
    roots = legendre.legroots([0] * (degree - 1) + [-1, 1]).real
    nodes = np.r_[0, (roots[:-1] + 1) / 2, 1]
    coefficients = np.linalg.inv(polynomial.polyvander(nodes, degree))
    slopes = polynomial.polyvander(nodes[1:], degree - 1) @ polynomial.polyder(coefficients)
    return Scheme(nodes, coefficients, slopes, np.linalg.inv(slopes[:, 1:])[-1])


def collocation_times(mesh: Array, degree: int) -> Array:
    """Indexed by (interval, point)."""
    return mesh[:-1, None] + np.diff(mesh)[:, None] * scheme(degree).nodes[1:]


def interpolate(mesh: Array, values: Array, times: Array) -> Array:
    """Evaluate at any times, given values indexed by (interval, node, state)."""
    degree = values.shape[1] - 1
    cell = np.clip(np.searchsorted(mesh, times) - 1, 0, len(values) - 1)
    powers = polynomial.polyvander((times - mesh[cell]) / np.diff(mesh)[cell], degree)
    return np.einsum("...k,...kn->...n", powers @ scheme(degree).coefficients, values[cell])


def graded(mesh: Array, need: Array, count: int) -> Array:
    """A mesh of `count` intervals that share the need of the old intervals equally."""
    marks = np.r_[0, np.cumsum(need)]
    return np.interp(np.linspace(0, marks[-1], count + 1), marks, mesh)

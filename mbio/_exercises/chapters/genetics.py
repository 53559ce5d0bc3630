"""Exercises 23 to 28, and G1 to G4."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from ..._model.model import Model
from ..._model.values import Array, exact
from ...models._selection import EquilibriumSet, selection_equilibria
from ..comparing import flat, put, require_equal, require_near, require_sign, same
from ..containers import formulas, rows, square, values
from ..dynamics import equations, equilibrium
from ..judging import Wrong, part, require
from ..reading import choice, formula, number
from ..sampling import sample

_LAVA = Model({"x": "s*x*(1 - x)^2 - m*x"})
_HILL = np.array([[1, 4, 3], [4, 2, 3], [3, 3, 1]])
_MIRRORED = {"f21": "f12", "f31": "f13", "f32": "f23"}


def _stable_supports(found: Sequence[EquilibriumSet]) -> list[tuple[int, ...]]:
    return [each.support for each in found if each.stability != "unstable"]


def _fitness_matrix(answer: Any, size: int) -> Array:
    matrix = np.array([[number(entry) for entry in row] for row in square(answer, size)])
    require((matrix == matrix.T).all(), "a fitness matrix is symmetric.")
    require((matrix > 0).all(), "make all fitnesses positive.")
    return matrix


def _floats(point: Any) -> Array:
    return np.array([float(sample(entry)) for entry in flat(point)])


def _agree(given: Any, expected: Any) -> bool:
    """For numbers of size 1. A solver's 1e-12 in place of 0 passes too."""
    return same(given, expected) or bool(np.abs(_floats(given) - _floats(expected)).max() < 1e-6)


def _require_frequencies(point: Sequence[sp.Expr], which: str) -> None:
    shares = _floats(point)
    # Generous, so that rounding is not taken for this mistake.
    fits = shares.min() > -1e-6 and abs(shares.sum() - 1) < 0.02
    require(fits, f"{which} is not in the simplex. Frequencies are shares, and add up to 1.")


def _all_stable(fitness: Any, stable: Sequence[str], answer: Any) -> None:
    """The page of solutions computes the points in `stable`."""
    found: set[str] = set()
    for place, row in enumerate(rows(answer, len(fitness), ordered=False), 1):
        point, which = [formula(entry, "") for entry in row], f"your point no. {place}"
        if hits := {each for each in stable if _agree(point, each.split())}:
            found |= hits
            continue
        _require_frequencies(point, which)
        shares = _floats(point)
        marginal = np.array(fitness) @ shares
        require(
            np.abs(shares * (marginal - shares @ marginal)).max() < 1e-12,
            f"{which} is no exact equilibrium. The alleles that are present must be equally fit.",
        )
        raise Wrong(f"{which} is unstable. Is the mean fitness higher anywhere near it?")
    require(found == {*stable}, "these are stable, but there is another. Try every face.")


@part("G1", "frequency")
def _black_allele(answer: Any) -> None:
    require_near(answer, 0.2, "a black lamb has drawn the allele twice. How likely is that?")


@part("G1", "carriers")
def _white_carriers(answer: Any) -> None:
    pointer = "divide the share of heterozygotes by the share of all the white lambs."
    require_near(answer, 1 / 3, pointer)


@part("G1", "black lambs")
def _black_lambs(answer: Any) -> None:
    pointer = "find the allele's frequency among the white parents. A carrier has one copy in two."
    require_near(answer, 1 / 36, pointer)


@part("G2", "invasion rates")
def _rare_rats(answer: Any) -> None:
    given = formulas(answer, "A1 A2", "")
    for allele, mine, rate in zip(("A1", "A2"), given, ("3/10", "9/10"), strict=True):
        pointer = f"a rare {allele} sits in heterozygotes. With which genotype do they compete?"
        require_equal(mine, rate, pointer)


@part("G2", "balance")
def _balanced_rats(answer: Any) -> None:
    require_near(answer, 0.25, "look for the frequency of A1 at which the alleles are equally fit.")


@part("G2", "without poison")
def _unpoisoned_rats(answer: Any) -> None:
    given = choice(answer, ("lost", "fixed", "both stay", "the start decides"))
    require(given == "lost", "put the three fitnesses in order again. Where is the heterozygote?")


_MICE = {"f11": "s", "f12": "s", "f22": 0, "phi1": "s", "phi2": "s*x", "phi": "s*x*(2 - x)"}
_FEW_MIGRANTS = {"m": "s*share"}
part("G3", "equation", short=_MICE, where={"x": "share"})(
    partial(
        equations,
        _LAVA,
        pointers={"x": "find the fitness of each allele. Then see what share of A1 leaves."},
    )
)


@part("G3", "equilibrium", where=_FEW_MIGRANTS)
def _dark_allele(answer: Any) -> None:
    (x,) = equilibrium(_LAVA, answer, present="x")
    require_sign(1 - x, "> 0", "a frequency cannot exceed 1. Take the other root.", "1 - x")


@part("G3", "critical m")
def _swamping(answer: Any) -> None:
    growth = put(_LAVA.jacobian[0], {"x": 0, "m": formula(answer, "s")})
    pointer = "at the critical rate, a rare A1 neither spreads nor vanishes."
    require_equal(growth, 0, pointer, "its growth rate")


@part("G3", "if recessive")
def _recessive_swamping(answer: Any) -> None:
    pointer = "write the equation anew. How large can the gain per copy of A1 be at best?"
    require_equal(formula(answer, "s"), "s/4", pointer)


@part("G4", "count")
def _cage_equilibria(answer: Any) -> None:
    require(number(answer) == 13, "try all 15 supports, and count the corners too.")


_CAGE = [[2, 6, 5, 1], [6, 3, 5, 2], [5, 5, 2, 8], [1, 2, 8, 5]]
part("G4", "stable", digits=3)(partial(_all_stable, _CAGE, ["9/26 6/13 5/26 0", "0 0 1/3 2/3"]))


# The page of solutions computes the next two numbers.
@part("G4", "time")
def _cage_time(answer: Any) -> None:
    pointer = "halve the three old frequencies, put p4 = 1/2, and follow p1 + p2 on a fine grid."
    require_near(answer, 16.7321, pointer)


@part("G4", "critical share")
def _cage_threshold(answer: Any) -> None:
    pointer = "keep one z that fails and one that succeeds, and halve the gap. Simulate for long."
    require_near(answer, 0.211685, pointer)


def _finitely_many(answer: Any) -> Sequence[EquilibriumSet]:
    found = selection_equilibria(_fitness_matrix(answer, 4))
    require(not any(each.dimension for each in found), "this has infinitely many equilibria.")
    return found


@part("23", "most")
def _most(answer: Any) -> None:
    found = _finitely_many(answer)
    require(len(found) == 15, f"this has {len(found)} equilibria. Try treating all alleles alike.")
    count = len(_stable_supports(found))
    require(count == 1, f"{count} of the equilibria are stable. Which genotypes should do well?")


@part("23", "fewest")
def _fewest(answer: Any) -> None:
    widest = _finitely_many(answer)[-1].support
    require(len(widest) == 1, f"the alleles {widest} can balance. When do two alleles fail to?")


# The marginal fitnesses are free and fix the diagonal of F, so that a counterexample is short.
_BY_MARGINALS = {
    "s": 0,
    "phi": "p1*phi1 + p2*phi2 + p3*phi3",
    "f11": "(phi1 - f12*p2 - f13*p3)/p1",
    "f22": "(phi2 - f12*p1 - f23*p3)/p2",
    "f33": "(phi3 - f13*p1 - f23*p2)/p3",
}
_TRIANGLE = {"p1": "share1", "p2": "(1 - share1)*share2", "p3": "(1 - share1)*(1 - share2)"}


@part("24", "slope", short=_BY_MARGINALS | _MIRRORED, where=_TRIANGLE)
def _slope(answer: Any) -> None:
    given = formula(answer, "phi1 phi2 phi3 p1 p2 p3 f12 f13 f23")
    pointer = "both factors of p·Fp change with s. Use the product rule."
    require_equal(given, "2*(phi1 - phi2)", pointer)


@part("24", "critical point")
def _critical_point(answer: Any) -> None:
    point, level = formulas(answer, "p1 p2 p3", ""), ["4/11", "6/11", "1/11"]
    if not _agree(point, level):
        _require_frequencies(point, "this point")
        require(_agree(sp.Add(*point), 1), "the three frequencies must add up to exactly 1.")
        shown = ", ".join(f"{each:.6g}" for each in _HILL @ _floats(point))
        raise Wrong(f"the three alleles must be equally fit. Here their fitnesses are {shown}.")


@part("25", "segment", where={"s": "share"})
def _segment(answer: Any) -> None:
    pointer = "expand the square. How fit is each allele of q in the population p?"
    require_equal(formula(answer, "a b s"), "a + (b - a)*s^2", pointer)


@part("25", "both stable")
def _both_stable(answer: Any) -> None:
    matrix = _fitness_matrix(answer, 3)
    require(np.ptp(matrix) > 0, "that works, but find a matrix whose entries are not all equal.")
    supports = [set(each) for each in _stable_supports(selection_equilibria(matrix))]
    nested = any(small < large for small in supports for large in supports)
    require(nested, "no two stable equilibria have nested supports. You need a level ridge.")


part("26", "a")(partial(_all_stable, [[1, 2, 1], [2, 3, 1], [1, 1, 1]], ["0 1 0"]))
part("26", "b")(partial(_all_stable, [[2, 4, 5], [4, 1, 3], [5, 3, 1]], ["10/19 2/19 7/19"]))
part("26", "c")(partial(_all_stable, [[2, 4, 1], [4, 3, 1], [1, 1, 5]], ["1/3 2/3 0", "0 0 1"]))
part("26", "d")(partial(_all_stable, [[1, 5, 6], [5, 4, 2], [6, 2, 4]], ["1/5 4/5 0", "2/7 0 5/7"]))

_RESIDENTS = {"f11": 1, "f12": 3, "f22": 2, "q1": "1/3", "q2": "2/3", "phi": "7/3"}
_INVASION_RATE = "(f13 + 2*f23 - 7)/3"


@part("27", "invasion rate", short=_RESIDENTS | _MIRRORED)
def _invasion_rate(answer: Any) -> None:
    pointer = "average the mutant's fitness over the residents, and subtract their mean fitness."
    require_equal(formula(answer, "f13 f23 f33"), _INVASION_RATE, pointer)


def _with_mutant(answer: Any) -> tuple[Array, bool]:
    """The larger fitness matrix, and whether the old balance is unstable in it."""
    given = values(answer, "f13 f23 f33")
    f13, f23, f33 = given.values()
    require(min(f13, f23, f33) > 0, "make all three fitnesses positive.")
    f = {name: exact(value) for name, value in given.items()}
    rate = put(_INVASION_RATE, f)
    # At the rate zero the quadratic term decides. This is its maximum for a unit of the mutant.
    rises = f["f33"] - sp.Rational(7, 3) + (f["f13"] - f["f23"]) ** 2 / 3 > 0
    return np.array([[1, 3, f13], [3, 2, f23], [f13, f23, f33]]), bool(rate > 0 if rate else rises)


@part("27", "kept out")
def _kept_out(answer: Any) -> None:
    matrix, invades = _with_mutant(answer)
    require((matrix < matrix[2, 2]).sum() == 8, "f33 must exceed the five other fitnesses.")
    require(not invades, "this mutant invades. In which genotypes is a rare allele found?")


def _outcome(wanted: tuple[int, ...], pointer: str, answer: Any) -> None:
    matrix, invades = _with_mutant(answer)
    require(invades, "this mutant cannot invade. Look at its invasion rate.")
    supports = _stable_supports(selection_equilibria(matrix))
    kept = " or ".join(", ".join(f"A{i}" for i in support) for support in supports)
    require(supports == [wanted], f"the stable equilibria hold {kept}. {pointer}")


part("27", "joins")(partial(_outcome, (1, 2, 3), "Every pair must be open to the third allele."))
part("27", "takes over")(partial(_outcome, (3,), "Can a resident invade the mutant?"))


@part("28", "vector")
def _vector(answer: Any) -> None:
    x = formulas(answer, "x1 x2 x3", "")
    size = np.abs(_floats(x)).max()
    pointer = "give a vector other than zero whose last entry is zero."
    require(0 < size < np.inf and abs(_floats(x)[2]) < 1e-9 * size, pointer)
    pointer = "it must be perpendicular to the eigenvector of the negative eigenvalue."
    require(_agree(x[0] / exact(size), 2 * x[1] / exact(size)), pointer)


@part("28", "sharp")
def _sharp(answer: Any) -> None:
    matrix = _fitness_matrix(answer, 4)
    rounding = 1e-12 * matrix.max()
    whole, block = (int((np.linalg.eigvalsh(matrix[:k, :k]) > rounding).sum()) for k in (4, 2))
    require(whole == 3, f"the number of positive eigenvalues is {whole}, and should be 3.")
    require(block == 1, "the upper left block has two positive eigenvalues. Raise f12.")

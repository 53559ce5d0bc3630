"""Models from chemical reactions, by the law of mass action."""

import re
from collections.abc import Mapping
from typing import Any

import sympy as sp

from .errors import ModelError
from .expressions import read
from .model import Model
from .parser import MAX_EXPONENT
from .values import canonical

_ARROW = re.compile(r"(<-+>|<=+>|⇌|⇄|↔)|-+>|→|⟶")
_TERM = re.compile(r"(?:([0-9]{1,9})\s*\*?\s*)?([^\W\d_]\w*)")
_NOTHING = ("", "0", "∅")
Side = dict[str, int]


class ReactionNetwork(Model):
    """A `Model` that remembers its reactions. Its right-hand side is ``stoichiometry * rates``.

    Examples
    --------
    >>> network = mbio.reaction_network({"2 A <-> B": ("k1", "k2")})
    >>> network.stoichiometry.tolist(), network.rates[0]
    ([[-2], [1]], A**2*k1 - B*k2)
    """

    __slots__ = ("_rates", "_reactions", "_sides", "_stoichiometry")
    _reactions: tuple[str, ...]
    _sides: tuple[tuple[Side, Side], ...]
    _rates: sp.ImmutableMatrix
    _stoichiometry: sp.ImmutableMatrix

    @property
    def reactions(self) -> tuple[str, ...]:
        """The reactions, as they were written."""
        return self._reactions

    @property
    def stoichiometry(self) -> sp.ImmutableMatrix:
        """Products minus reactants, with a row for each species and a column for each reaction."""
        return self._stoichiometry

    @property
    def rates(self) -> sp.ImmutableMatrix:
        """The rate of each reaction, forwards minus backwards, as a column."""
        return self._rates


def reaction_network(
    reactions: Mapping[str, Any],
    parameters: Mapping[str, float] | None = None,
    initial: Mapping[str, float] | None = None,
) -> ReactionNetwork:
    """Make a model from reactions, each as fast as its constant times its reactants.

    Parameters
    ----------
    reactions : mapping
        The rate constant of each reaction, as a formula. Write ``"2 A + B -> C"``; ``"-> A"`` and
        ``"A ->"`` for inflow and outflow; and ``"A <-> B"`` with a pair of constants, the forward
        one first. The species become states in their order of appearance.
    parameters, initial : mapping, optional
        As for `Model`.

    Returns
    -------
    ReactionNetwork

    Examples
    --------
    >>> enzyme = mbio.reaction_network({"E + S <-> C": ("k1", "k2"), "C -> E + P": "k3"})
    >>> enzyme.states, enzyme.rhs[2]
    (('E', 'S', 'C', 'P'), -C*k2 - C*k3 + E*S*k1)
    """
    if not isinstance(reactions, Mapping) or not reactions:
        raise ModelError('Give the reactions as a dictionary, such as {"A + B -> C": "k"}.')
    parsed = [_reaction(text, constants) for text, constants in reactions.items()]
    species = list(dict.fromkeys(name for left, right, _ in parsed for name in (*left, *right)))
    changes: dict[str, list[sp.Expr]] = {name: [] for name in species}
    entries = {}
    for column, (left, right, rate) in enumerate(parsed):
        for name in {*left, *right}:
            entries[species.index(name), column] = net = right.get(name, 0) - left.get(name, 0)
            changes[name].append(net * rate)
    network = ReactionNetwork(
        {n: sp.Add(*terms) for n, terms in changes.items()}, parameters, initial
    )
    network._reactions = tuple(reactions)
    network._sides = tuple((left, right) for left, right, _ in parsed)
    network._rates = sp.ImmutableMatrix([rate for _, _, rate in parsed])
    network._stoichiometry = sp.ImmutableMatrix(sp.SparseMatrix(len(species), len(parsed), entries))
    return network


def _reaction(text: Any, constants: Any) -> tuple[Side, Side, sp.Expr]:
    arrows = list(_ARROW.finditer(text)) if isinstance(text, str) and len(text) <= 10_000 else []
    if len(arrows) != 1:
        advice = "Give each step its own entry." if arrows else "Write -> or <->, as in A + B -> C."
        raise ModelError(f"The reaction {text!r:.80} needs exactly one arrow. {advice}")
    (arrow,) = arrows
    left, right = _side(text[: arrow.start()], text), _side(text[arrow.end() :], text)
    if left == right:
        raise ModelError(f"The reaction '{text}' changes nothing.")
    given = list(constants) if isinstance(constants, list | tuple) else [constants]
    if len(given) != (2 if arrow[1] else 1):
        wanted = 'a pair of rate constants, as in ("k1", "k2")' if arrow[1] else "one rate constant"
        raise ModelError(f"The reaction '{text}' needs {wanted}.")
    rate = sp.S.Zero
    for sign, side, constant in zip((1, -1), (left, right), given, strict=False):
        factor = read(constant, f"the rate constant of '{text}'")
        if factor.is_negative:
            raise ModelError(f"The rate constant of '{text}' is negative.")
        rate += sign * factor * sp.Mul(*[sp.Symbol(name) ** n for name, n in side.items()])
    return left, right, rate


def _side(text: str, reaction: str) -> Side:
    side: Side = {}
    for term in [] if text.strip() in _NOTHING else text.split("+"):
        match = _TERM.fullmatch(term.strip())
        if match is None or not 0 < int(match[1] or 1) <= MAX_EXPONENT:
            raise ModelError(
                f"In the reaction '{reaction}', '{term.strip()}' is not a species. Join names "
                f"with +, each with a whole number up to {MAX_EXPONENT} before it if need be, as "
                "in 2 A + B."
            )
        name = canonical(match[2])
        side[name] = side.get(name, 0) + int(match[1] or 1)
    return side

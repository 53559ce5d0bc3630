"""Spoil the models that pages define, one term at a time, and list what no check notices.

A page runs in a process of its own. Where it defines a model, the process forks once for each
mutant, so that only the rest of the page runs again.
"""

import multiprocessing
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import sympy as sp

import mbio

from .pages import code_cells, has_code, pages

_FACTORS = (sp.Integer(-1), sp.Rational(11, 10))
# nbval too fails a page that hangs. These are CPU seconds, so a busy computer changes no verdict.
_PATIENCE = 300
Definition = Mapping[str, Any]


@dataclass(frozen=True)
class Mutant:
    line: str
    change: str
    noticed: bool


def _spoilt_equations(equations: Definition) -> Iterator[tuple[str, Definition]]:
    for state, formula in equations.items():
        rate = mbio.expression(formula)
        for term in sp.Add.make_args(sp.expand_mul(rate)) if rate != 0 else ():
            for factor in _FACTORS:
                spoilt = rate + (factor - 1) * term
                yield f"{term} times {factor}, in the rate of {state}", {**equations, state: spoilt}


def _spoilt_reactions(reactions: Definition) -> Iterator[tuple[str, Definition]]:
    for reaction, given in reactions.items():
        constants = list(given) if isinstance(given, list | tuple) else [given]
        for index, constant in enumerate(constants):
            spoilt = constants.copy()
            spoilt[index] = _FACTORS[1] * mbio.expression(constant)
            yield f"{constant} times {_FACTORS[1]}, in {reaction}", {**reactions, reaction: spoilt}


class _Trial:
    """One run of a page. In a forked copy, `chosen` is the place and number of its mutant."""

    def __init__(self, page: Path) -> None:
        self.cells = {f"<cell {number}>": source for number, source in enumerate(code_cells(page))}
        self.visited: set[tuple[str, int]] = set()
        self.chosen: tuple[tuple[str, int], int] | None = None
        self.mutants: list[Mutant] = []

    def define(
        self,
        make: Callable[..., mbio.Model],
        spoil: Callable[[Definition], Iterator[tuple[str, Definition]]],
        definition: Definition,
        *values: Any,
        **named_values: Any,
    ) -> mbio.Model:
        caller = sys._getframe(1)
        place = (caller.f_code.co_filename, caller.f_lineno)
        # Some pages show a faulty definition on purpose. It must raise before any fork.
        model = make(definition, *values, **named_values)
        if self.chosen is None and place[0] in self.cells and place not in self.visited:
            self.visited.add(place)
            self._fork(place, [change for change, _ in spoil(definition)])
        if self.chosen and self.chosen[0] == place:
            # A line in a loop may define models of different sizes.
            variants = list(spoil(definition))
            return make(variants[self.chosen[1] % len(variants)][1], *values, **named_values)
        return model

    def _fork(self, place: tuple[str, int], changes: list[str]) -> None:
        line = self.cells[place[0]].splitlines()[place[1] - 1].strip()
        if sys.platform != "win32":
            for number, change in enumerate(changes):
                if not os.fork():
                    self.chosen = (place, number)
                    signal.setitimer(signal.ITIMER_PROF, _PATIENCE)
                    return
                self.mutants.append(Mutant(line, change, noticed=os.wait()[1] != 0))

    def run(self) -> None:
        from matplotlib import pyplot

        namespace: dict[str, Any] = {}
        status = 1
        try:
            for name, source in self.cells.items():
                exec(compile(source, name, "exec"), namespace)
                pyplot.close("all")
            status = 0
        finally:
            if self.chosen:
                os._exit(status)


def _mutants(page: Path) -> list[Mutant]:
    os.environ["MPLBACKEND"] = "agg"
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    warnings.simplefilter("ignore")
    warnings.simplefilter("error", RuntimeWarning)
    trial = _Trial(page)
    for name, spoil in (("Model", _spoilt_equations), ("reaction_network", _spoilt_reactions)):
        setattr(mbio, name, partial(trial.define, getattr(mbio, name), spoil))
    trial.run()
    return trial.mutants


def mutants(chosen: list[Path]) -> Iterator[list[Mutant]]:
    """The mutants of each page in turn."""
    with multiprocessing.get_context("spawn").Pool(maxtasksperchild=1) as pool:
        yield from pool.imap(_mutants, chosen)


def main(chosen: list[Path]) -> None:
    if not hasattr(os, "fork"):
        sys.exit("This command needs fork, which Windows does not have.")
    total = missed = 0
    for page, found in zip(chosen, mutants(chosen), strict=True):
        survivors = [mutant for mutant in found if not mutant.noticed]
        total, missed = total + len(found), missed + len(survivors)
        for line in dict.fromkeys(mutant.line for mutant in survivors):
            print(f"{page.parent.name}/{page.name}: {line}")
            print(*(f"    {m.change}" for m in survivors if m.line == line), sep="\n", flush=True)
    print(f"The checks noticed {total - missed} of {total} mutants.")


if __name__ == "__main__":
    main([Path(argument) for argument in sys.argv[1:]] or list(filter(has_code, pages())))

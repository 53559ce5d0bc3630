"""A bifurcation diagram."""

import itertools
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._analysis.continuation.branch import Branch
from .._analysis.continuation.cycle_branch import CycleBranch
from .._model.errors import ModelError
from .._model.expressions import Formula
from ._style import PALETTE, axes, label

_LINES = {"stable": "-", "unstable": "--", "marginal": ":"}
_MARKERS = {"fold": "s", "branch": "D", "hopf": "*", "period-doubling": "^", "torus": "v"}


def branch(
    result: Branch | CycleBranch,
    state: Formula | None = None,
    *,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Plot equilibria, or the highs and lows of cycles, against the parameter.

    Stable parts are solid and unstable ones dashed. Bifurcations are marked, and named in the
    legend. Call again with the same axes to add further branches.

    Parameters
    ----------
    result : Branch or CycleBranch
    state : name or formula, optional
        By default the first state.
    ax : matplotlib.axes.Axes, optional
    **style
        Passed to matplotlib's ``plot``. By default equilibria are blue and cycles green.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> fold = mbio.Model({"x": "p - x^2"}, parameters={"p": 1}, initial={"x": 1})
    >>> ax = mbio.plot.branch(mbio.continue_equilibrium(fold, "p", (-1, 2)))
    """
    if isinstance(result, Branch):
        state = result.model.states[0] if state is None else state
        curves, states = [result[state]], [point.state for point in result.points]
    elif isinstance(result, CycleBranch):
        state = result.cycles[0].model.states[0] if state is None else state
        turns = [cycle.trajectory[state] for cycle in result.cycles]
        curves = [np.array([extreme(turn) for turn in turns]) for extreme in (np.max, np.min)]
        states = [cycle.state for cycle in result.cycles]
    else:
        raise ModelError("branch plots the result of continue_equilibrium or continue_cycle.")
    ax, style = axes(ax), {"color": PALETTE[0 if len(curves) == 1 else 2], **style}
    if "label" in style:
        ax.plot([], [], **style)
        del style["label"]
    verdicts = [b if a == "marginal" else a for a, b in itertools.pairwise(result.stability)]
    for curve in curves:
        for verdict, group in itertools.groupby(range(len(verdicts)), verdicts.__getitem__):
            steps = list(group)
            part = slice(steps[0], steps[-1] + 2)
            ax.plot(result.values[part], curve[part], _LINES[verdict], gid=verdict, **style)
        for point in result.bifurcations:
            height = curve[[s is point.state or s == point.state for s in states].index(True)]
            name = "Hopf" if point.kind == "hopf" else point.kind.replace("branch", "branch point")
            ax.plot(
                point.value,
                height,
                _MARKERS[point.kind],
                color="black",
                markersize=11 if point.kind == "hopf" else 6,
                label=None if name in ax.get_legend_handles_labels()[1] else name,
                gid=point.kind,
                zorder=5,
            )
    ax.set(xlabel=label(result.parameter), ylabel=label(state))
    if ax.get_legend_handles_labels()[1]:
        # Without a frame, the legend's marks would pass for bifurcations.
        ax.legend(frameon=True)
    return ax

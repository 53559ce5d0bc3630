"""What all figures share: the style, the colours and the marks."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.mathtext import MathTextParser

from .._model.errors import ModelError
from .._model.expressions import Formula, read
from .._model.typesetting import latex
from .._model.values import Array

# The palette of Okabe and Ito, which stays distinct under colour blindness, and a brown.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000", "#8C6D31")
_COMPARTMENTS = {
    "S": 0,
    "u": 0,
    "I": 1,
    "v": 1,
    "R": 2,
    "w": 2,
    "E": 3,
    "M": 4,
    "A": 5,
    "Z": 0,
    "V": 4,
    "T": 2,
}
_FILL = {"stable": "full", "unstable": "full", "marginal": "left"}


def use_style() -> None:
    """Give all later matplotlib figures the look of the book.

    The colours ``"C0"`` to ``"C5"`` are then blue, vermilion, green, orange, pink and sky blue.

    Examples
    --------
    >>> mbio.plot.use_style()
    """
    plt.style.use(Path(__file__).with_name("book.mplstyle"))


def panels(columns: int = 2, rows: int = 1, **options: Any) -> list[Axes]:
    """Make a figure with several panels, sized to stay legible on a phone.

    Parameters
    ----------
    columns, rows : int
    **options
        Passed to `matplotlib.pyplot.subplots`, for instance ``sharex=True``.

    Returns
    -------
    list of matplotlib.axes.Axes
        Row after row.

    Examples
    --------
    >>> left, right = mbio.plot.panels(2)
    """
    size = (5.6, 1.3 + 1.8 * rows) if columns == 1 else (7.0, 0.3 + 3.1 * rows)
    options = {"figsize": size, "layout": "constrained", **options}
    return list(plt.subplots(rows, columns, squeeze=False, **options)[1].flat)


def axes(ax: Axes | None, **options: Any) -> Axes:
    if ax is not None and not isinstance(ax, Axes):
        raise ModelError(f"ax must be one matplotlib axes, not {type(ax).__name__}.")
    return plt.subplots(layout="constrained", **options)[1] if ax is None else ax


def home_colour(name: str) -> str | None:
    """The colour that a compartment has throughout the book, by its first letter."""
    return PALETTE[_COMPARTMENTS[name[0]]] if name[:1] in _COMPARTMENTS else None


def colours(names: Sequence[str]) -> list[str]:
    """A colour for each name: its own where that is free, and otherwise an unused one."""
    homes = [home_colour(name) for name in names]
    chosen = [home if home not in homes[:index] else None for index, home in enumerate(homes)]
    free = [colour for colour in PALETTE if colour not in chosen]
    if PALETTE[5] in chosen:
        # Blue is hard to tell from sky blue.
        free.sort(key=PALETTE[0].__eq__)
    spare = iter(free + [*PALETTE] * len(names))
    return [colour or next(spare) for colour in chosen]


def label(formula: Formula, states: Sequence[str] = ()) -> str:
    """A formula as matplotlib's mathtext, or as plain text if mathtext cannot set it."""
    expression = read(formula, "the label", [formula] if isinstance(formula, str) else [])
    text = f"${latex(expression, states)}$"
    try:
        MathTextParser("path").parse(text)
    except ValueError:
        return str(formula).replace("$", r"\$")
    return text


def mark(ax: Axes, points: Iterable[tuple[float, float, str]]) -> None:
    for x, y, stability in points:
        ax.plot(
            x,
            y,
            "o",
            markersize=8,
            markeredgewidth=1.4,
            markeredgecolor="black",
            markerfacecolor="white" if stability == "unstable" else "black",
            markerfacecoloralt="white",
            fillstyle=_FILL[stability],
            clip_on=False,
            zorder=5,
            gid=stability,
        )


def arrowhead(ax: Axes, curve: Array, spans: Array, colour: str, *, share: float = 0.4) -> None:
    """Show the direction of a curve, whose rows are points, part of the way along it."""
    length = np.r_[0, np.cumsum(np.hypot(*(np.diff(curve, axis=0) / spans).T))]
    if length[-1] < 0.08:
        return
    place = min(share * length[-1], 0.45)
    tail, tip = ([np.interp(s, length, c) for c in curve.T] for s in (place, place + 0.01))
    style = {"arrowstyle": "-|>", "color": colour, "lw": 0, "mutation_scale": 15}
    arrow = ax.annotate(
        "", (tip[0], tip[1]), (tail[0], tail[1]), arrowprops=style | {"shrinkA": 0, "shrinkB": 0}
    )
    arrow.set_in_layout(False)

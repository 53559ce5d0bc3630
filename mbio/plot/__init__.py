"""Figures of models and results. Each function that draws takes ``ax=`` and returns the axes.

Throughout, a stable equilibrium is a filled dot, an unstable one an open dot, and one that
linearisation does not decide a half-filled dot.
"""

from ._branch import branch
from ._field import field
from ._fit import fit
from ._flows import flow_diagram
from ._portrait import phase_portrait
from ._series import phase_line, time_series
from ._simplex import simplex, ternary
from ._style import panels, use_style

__all__ = [
    "branch",
    "field",
    "fit",
    "flow_diagram",
    "panels",
    "phase_line",
    "phase_portrait",
    "simplex",
    "ternary",
    "time_series",
    "use_style",
]

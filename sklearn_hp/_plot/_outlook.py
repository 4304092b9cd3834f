"""A learning curve, drawn on into the future."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._statistics import Measure
from ._canvas import BLUE, GREY, mark_sizes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_outlook(
    ax: "Axes", kind: Measure, measured: ArrayLike, future: ArrayLike, limit: float
) -> Any:
    """Draw the curve, its forecast and the limit, and return the last measured point.

    The rows of `measured` are a size and a value, and those of `future` also have the
    two ends of an interval.
    """
    sizes, values = np.transpose(measured)
    later, forecast, *ends = np.reshape(future, (-1, 4)).T
    if len(sizes) > 1:
        ax.plot(sizes, values, "o-", color=BLUE, markersize=4, label="Measured")
    if len(later):
        ax.plot(later, forecast, "--", color=BLUE, label="Forecast")
        ax.fill_between(later, *ends, color=BLUE, alpha=0.15, linewidth=0)
    label = f"Limit, {kind.spell(limit)}"
    ax.axhline(limit, color=GREY, linestyle=":", linewidth=1.5, label=label)
    label = f"Best found, {kind.spell(values[-1])}"
    (best,) = ax.plot(sizes[-1:], values[-1:], "o", color=BLUE, ms=8, label=label)

    steps = later[-1:] / 4 ** np.arange(5)[:, None] if len(later) else sizes
    mark_sizes(ax, np.ravel(steps)[np.ravel(steps) >= 0.7 * sizes[0]])
    ax.set_xlabel("Training rows")
    ax.set_ylabel(f"{kind.name[0].upper()}{kind.name[1:]}")
    ax.grid(alpha=0.3)
    return best

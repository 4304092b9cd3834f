"""What the displays share: axes, colours, plain text, and finding a fitted graph."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .._crossfit import features_seen, final_step
from .._data import check_sample
from .._difficulty import GraphEstimator, fit_copy
from .._extras import require
from .._typing import FloatArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's palette, which stays distinct under the common colour blindnesses.
# Its black is kept for lines.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PALETTE = (BLUE, ORANGE, GREEN, "#CC79A7", "#56B4E9", VERMILION, "#F0E442")
GREY = "#666666"

#: Text properties under which a dollar sign or a backslash is only itself.
PLAIN_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}

#: Longer names are cut in the middle.
MAX_NAME_LENGTH = 28
_MAX_TICKS = 8


def axes_for(ax: "Axes | None", size: tuple[float, float]) -> "Axes":
    """The user's axes, or those of a new figure of this many inches."""
    if ax is None:
        _, ax = require("matplotlib.pyplot").subplots(
            figsize=size, layout="constrained"
        )
    return ax


def mark_sizes(ax: "Axes", sizes: FloatArray) -> None:
    """A logarithmic axis with ticks at the sizes, as far as their labels have room."""
    ax.set_xscale("log")
    least_ratio = (sizes.max() / sizes.min()) ** (1 / _MAX_TICKS)
    ticks = [sizes.max()]
    for size in np.unique(sizes)[-2::-1]:
        if ticks[-1] / size >= least_ratio:
            ticks.append(size)
    ax.set_xticks(ticks, [f"{size:,.0f}" for size in ticks])
    ax.set_xticks([], minor=True)


def size_in_points(ax: "Axes") -> tuple[float, float]:
    """The width and height of the part of the figure that the axes may take."""
    box = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    return box.width * 72 / ax.figure.dpi, box.height * 72 / ax.figure.dpi


def fitted_graph_estimator(
    estimator: Any, X: Any, y: Any, groups: Any
) -> tuple[GraphEstimator, Any]:
    """The estimator that holds the graph of X and y, and the features that it saw.

    With no X, the estimator must be fitted, and the features are None.
    """
    last = final_step(estimator)
    if not isinstance(last, GraphEstimator):
        raise ValueError(
            "estimator must be an HPDivergenceEstimator, a BayesErrorBound, a "
            f"BayesErrorBoundCV or a pipeline that ends in one; got {estimator!r}."
        )
    if X is None:
        last._fitted_graph()
        return last, None
    if not hasattr(last, "statistic_"):
        return fit_copy(estimator, X, y, groups)

    features = features_seen(estimator, X)
    graph = last._fitted_graph()
    metric = getattr(last, "metric", "euclidean")
    sample = check_sample(features, y, metric=metric)
    if len(sample.labels) != graph.n_rows or (
        sample.classes[sample.labels[graph.rows]].tolist()
        != last.classes_[graph.labels].tolist()
    ):
        raise ValueError(
            f"The estimator holds the graph of the {graph.n_rows:,} rows that it was "
            f"fitted on, and these {len(sample.labels):,} rows are not those, in that "
            "order. Pass the same X and y, or an unfitted estimator."
        )
    if groups is not None and graph.groups is None:
        raise ValueError(
            "groups was given, but the estimator was fitted without it. Pass groups "
            "to fit, or pass an unfitted estimator."
        )
    last._check_columns(features, sample.X, reset=False)
    return last, features

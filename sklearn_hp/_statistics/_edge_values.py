"""A graph's statistic for a numeric target.

An edge has half the squared difference of its ends. For one-hot labels, summed over the
classes, that is the indicator of a cross edge, so this is the same statistic. Its mean
tends to the lowest mean squared error, and under independence it is the sample
variance. With nearest neighbours it is the Delta test (Pi and Peterson, 1994).
"""

import numpy as np

from .._typing import FloatArray, IntArray
from ._graph import LabelledGraph
from ._paired import paired_margin, variance_over_units


def half_squared_differences(graph: LabelledGraph, values: FloatArray) -> FloatArray:
    """Per edge, averaged over the identical rows that could have been its ends."""
    own, sets = values[graph.rows], graph.tie_sets
    if sets is None:
        return np.asarray(np.diff(own[graph.edges])[:, 0] ** 2 / 2)
    sizes = np.bincount(sets)
    means = np.bincount(sets, own) / sizes
    variances = np.bincount(sets, (own - means[sets]) ** 2) / sizes
    first, second = sets[graph.edges].T
    across = (
        variances[first] + variances[second] + (means[first] - means[second]) ** 2
    ) / 2
    within = variances[first] * sizes[first] / np.maximum(sizes[first] - 1, 1)
    return np.asarray(np.where(first == second, within, across))


def graph_r2_interval(
    graph: LabelledGraph, values: FloatArray, units: IntArray, r2: float, level: float
) -> tuple[float, float]:
    """The interval around a graph's R2, by the delta method for a ratio."""
    edges = graph.row_edges
    spread = np.mean((values[edges] - values.mean()) ** 2, axis=1)
    effects = (
        half_squared_differences(graph, values) - (1 - r2) * spread
    ) / spread.sum()
    variance = variance_over_units(effects - effects.mean(), units[edges])
    margin = paired_margin(*variance, level)
    low, high = np.clip([r2 - margin, r2 + margin], 0, 1)
    return float(low), float(high)

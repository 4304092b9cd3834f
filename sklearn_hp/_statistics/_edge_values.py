"""A graph's statistic for a numeric target.

An edge has half the squared difference of its ends. For one-hot labels, summed over the
classes, that is the indicator of a cross edge, so this is the same statistic. Its mean
tends to the lowest mean squared error, and under independence it is the sample
variance. With nearest neighbours it is the Delta test (Pi and Peterson, 1994).
"""

import numpy as np

from .._typing import FloatArray
from ._graph import LabelledGraph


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

"""The cross edges that small classes force, however far apart the classes lie."""

import numpy as np
from scipy import sparse

from ._bounds import lower_bound_from_rate
from ._counts import vertex_weights
from ._graph import LabelledGraph


def forced_rate(graph: LabelledGraph) -> float:
    """A generous estimate of the share of edges that separable classes would cross.

    A tree must link K classes, and a matching may pass the spare rows of odd classes
    along K - 1 links. Beyond that, a row must leave its class when it runs out of
    classmates: it has more edges than there are, or its own group holds most of them.
    """
    weights = vertex_weights(graph)
    degree = 2 * len(graph.edges) / weights.sum()
    # Both are per class, in an average one of the separate graphs.
    sizes = np.bincount(graph.labels, weights, graph.n_classes) / graph.n_graphs
    largest_unit = np.minimum(sizes, 1)
    if graph.groups is not None:
        by_group = sparse.csr_array((weights, (graph.labels, graph.groups)))
        largest = by_group.max(axis=1).toarray().ravel() / graph.n_graphs
        largest_unit[: len(largest)] = np.maximum(largest, largest_unit[: len(largest)])

    links = (np.count_nonzero(sizes) - 1) * degree
    exhausted = sizes * (degree - (sizes - largest_unit))
    crowded = degree * (2 * largest_unit - sizes)
    stranded = np.maximum(np.maximum(exhausted, crowded), 0).sum()
    return float(graph.n_graphs * (links + stranded) / graph.nominal_edges)


def discount_forced_edges(lower_bound: float, graph: LabelledGraph) -> float:
    """What is left of a lower bound on the Bayes error without the forced edges."""
    n_classes = len(np.unique(graph.labels))
    # The inverse of lower_bound_from_rate.
    rate = lower_bound * (2 - lower_bound * n_classes / (n_classes - 1))
    return lower_bound_from_rate(max(rate - forced_rate(graph), 0.0), n_classes)

"""Counting the edges whose ends differ in label: overall, by class and by row."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ._bounds import Estimate
from ._graph import FloatArray, LabelledGraph
from ._ties import average_over_ties

# The overlap between classes is a dense square table, of 5 GB at this size.
MAX_OVERLAP_CLASSES = 25_000


def count_cross_edges(graph: LabelledGraph) -> Estimate:
    """The number of cross edges, in expectation over identical rows."""
    if graph.tie_sets is None:
        ends = graph.labels[graph.edges]
        statistic = float(np.count_nonzero(ends[:, 0] != ends[:, 1]))
    else:
        averaged = average_over_ties(graph)
        statistic = float(np.sum(averaged.n_edges * averaged.cross_values))
    return Estimate(statistic, graph.nominal_edges, class_shares(graph))


def vertex_weights(graph: LabelledGraph) -> FloatArray:
    """Per vertex, how many draws took it, in expectation over identical rows."""
    if graph.times_drawn is None:
        return np.ones(len(graph.labels))
    if graph.tie_sets is None:
        return graph.times_drawn.astype(np.float64)
    totals = np.bincount(graph.tie_sets, graph.times_drawn)
    return np.asarray(totals / np.bincount(graph.tie_sets))[graph.tie_sets]


def class_shares(graph: LabelledGraph) -> FloatArray:
    """The share of each class among the drawn rows."""
    counts = np.zeros(graph.n_classes)
    if graph.times_drawn is None:
        # In pieces, since bincount widens what it is given to eight bytes a row.
        for start in range(0, len(graph.labels), 2**18):
            labels = graph.labels[start : start + 2**18]
            counts += np.bincount(labels, minlength=graph.n_classes)
    else:
        # Summed in sorted order, so that not even the rounding depends on row order.
        weights = vertex_weights(graph)
        order = np.argsort(weights)
        counts += np.bincount(graph.labels[order], weights[order], graph.n_classes)
    return np.asarray(counts / counts.sum())


def class_overlap(graph: LabelledGraph) -> FloatArray:
    """Row i: the shares of the classes in which the edges of class i end."""
    if graph.n_classes > MAX_OVERLAP_CLASSES:
        raise ValueError(
            f"class_overlap_ is a square table for at most {MAX_OVERLAP_CLASSES:,} "
            f"classes; got {graph.n_classes:,}. Count the pairs in y[edges_] instead."
        )
    averaged = average_over_ties(graph)
    counts = sparse.csr_array(averaged.class_counts)
    ends = (counts.T @ (averaged.pair_weights @ counts)).toarray()
    # The product also counted each vertex as a neighbour of itself.
    ends[np.diag_indices_from(ends)] -= counts.T @ averaged.pair_weights.diagonal()
    np.maximum(ends, 0, out=ends)
    return _share(ends, ends.sum(axis=1, keepdims=True))


def sample_difficulty(graph: LabelledGraph) -> FloatArray:
    """Per row of X, the share of its edges that cross; NaN if it has none."""
    averaged = average_over_ties(graph)
    twins = np.arange(graph.n_rows) if graph.twins is None else graph.twins
    owners = twins[graph.rows]
    crossing = np.bincount(owners, averaged.cross_degrees, graph.n_rows)
    degrees = np.bincount(owners, averaged.degrees, graph.n_rows)
    return _share(crossing[twins], degrees[twins])


def _share(part: NDArray[Any], whole: NDArray[Any]) -> FloatArray:
    shares = np.full(part.shape, np.nan)
    np.divide(part, whole, out=shares, where=whole > 0)
    return shares

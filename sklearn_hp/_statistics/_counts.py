"""Counting the edges whose ends differ in label: overall, by class and by row."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._typing import FloatArray, IntArray
from ._bounds import Estimate, lower_bound_from_rate
from ._graph import LabelledGraph, average_over_ties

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
    sets = graph.row_tie_sets
    if sets is None:
        sets = np.arange(graph.n_rows)
    crossing = np.bincount(sets[graph.rows], averaged.cross_degrees, graph.n_rows)
    degrees = np.bincount(sets[graph.rows], averaged.degrees, graph.n_rows)
    return _share(crossing[sets], degrees[sets])


def find_hub(graph: LabelledGraph) -> tuple[int, float] | None:
    """The row of X that ends far too many edges, and its share of them, if one does."""
    step = len(graph.edges) // 2**14 + 1
    ends = graph.edges[::step].ravel()
    if len(graph.rows) > len(ends):  # Counting every vertex would only take memory.
        vertices, degrees = np.unique(ends, return_counts=True)
    else:
        vertices, degrees = np.arange(len(graph.rows)), np.bincount(ends)
    hub, degree = vertices[degrees.argmax()], step * int(degrees.max())
    if degree < 16 * step:
        return None
    # Within one of the graphs that it is in. A usual row has the share 2 / n_drawn.
    times = np.ones(1) if graph.times_drawn is None else graph.times_drawn
    share = degree / times[hub % len(times)] * graph.n_graphs / len(graph.edges)
    n_drawn = len(graph.rows) * times.mean() / graph.n_graphs
    is_hub = share >= max(0.25, 32 / n_drawn)
    return (int(graph.rows[hub]), min(float(share), 1.0)) if is_hub else None


def _share(part: NDArray[Any], whole: NDArray[Any]) -> FloatArray:
    shares = np.full(part.shape, np.nan)
    np.divide(part, whole, out=shares, where=whole > 0)
    return shares


def cross_edges_on_a_line(
    values: NDArray[Any], labels: IntArray, counts: IntArray | None = None
) -> float:
    """The cross edges of the tree on these values, in expectation over equal ones.

    The tree joins each value to the next, so without ties the count is one less than
    the runs of Wald and Wolfowitz (1940).
    Entry i stands for ``counts[i]`` rows, which must be at least 1; by default for one.
    """
    order = np.argsort(values)
    values, labels = values[order], labels[order]
    is_step = values[1:] != values[:-1]
    if counts is None and is_step.all():
        return float(np.count_nonzero(labels[1:] != labels[:-1]))

    # A cell holds the rows of one class that have one value.
    n_classes = int(labels.max()) + 1
    levels = np.concatenate(([0], np.cumsum(is_step)))
    cells, cell = np.unique(levels * n_classes + labels, return_inverse=True)
    in_cell = np.bincount(cell, None if counts is None else counts[order])
    level = cells // n_classes
    shares = in_cell / np.bincount(level, in_cell)[level]

    # n equal values hold n - 1 edges, and one more leads on to the next value.
    agreeing = shares @ (in_cell - 1)
    above = np.minimum(np.searchsorted(cells, cells + n_classes), len(cells) - 1)
    agreeing += shares @ (shares[above] * (cells[above] == cells + n_classes))
    return float(in_cell.sum() - 1 - agreeing)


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

"""Each row's nearest rows, in order, and how far they dispute its label."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._data import GraphOptions, RowOrder, Sample, block_limit, deal_blocks, order_rows
from .._graphs import Metric, nearest_neighbors
from .._statistics import combine_codes
from .._typing import FloatArray, IntArray
from ._measurement import points_at
from ._tasks import count_threads

N_NEIGHBORS = 64


@dataclass(frozen=True, eq=False)
class Neighbors:
    """The neighbours that some rows have among themselves, outside their groups."""

    #: The rows' positions in the seeded order.
    positions: IntArray
    #: Per row, its neighbours from the nearest on, as indices into `positions`.
    nearest: IntArray
    #: Per row, the distances to the first few, and the sum of all, in a unit of the
    #: block's own.
    lengths: FloatArray
    spread: FloatArray


def find_neighbors(
    sample: Sample, order: RowOrder, metric: Metric, options: GraphOptions
) -> Iterator[Neighbors]:
    """Search each block of `max_samples` rows. Small blocks give fewer neighbours."""
    n_rows = len(order.rows)
    groups = None if sample.groups is None else sample.groups[order.rows]
    for block in deal_blocks(n_rows, block_limit(options.max_samples, n_rows), groups):
        points = points_at(sample.X, order, groups, block, metric)
        points._n_threads = count_threads(options.n_jobs)
        nearest, lengths = nearest_neighbors(points, N_NEIGHBORS)
        yield Neighbors(
            np.arange(n_rows)[block],
            nearest,
            lengths[:, :16].copy(),
            lengths.sum(axis=1),
        )


def neighbor_disagreement(
    sample: Sample, metric: Metric, options: GraphOptions
) -> FloatArray:
    """Per row of X, the share of its neighbours in other classes.

    The k-th nearest has the weight 1/k, so that every scale counts alike.
    """
    order = order_rows(sample, options.seed, by_label=True)
    labels, scores = sample.labels[order.rows], np.empty(len(order.rows))
    for block in find_neighbors(sample, order, metric, options):
        own = labels[block.positions]
        weights = 1 / np.arange(1, block.nearest.shape[1] + 1)
        differs = own[block.nearest] != own[:, None]
        scores[block.positions] = np.average(differs, axis=1, weights=weights)
    if order.tie_sets is not None:
        # Rows that nothing tells apart share one score.
        alike = combine_codes(order.tie_sets, labels)
        if sample.groups is not None:
            alike = combine_codes(alike, sample.groups[order.rows])
        scores = (np.bincount(alike, scores) / np.bincount(alike))[alike]
    return scores[np.argsort(order.rows)]

"""Cutting a series into blocks of time that can act as independent groups."""

import numpy as np
from scipy import signal

from .._typing import FloatArray, IntArray
from ._sample import Sample

# Blocks of time are this many times as long as the gaps between them, if that leaves
# enough blocks for five folds.
_BLOCK_TO_GAP, _MIN_BLOCKS = 10, 10


def time_blocks(times: FloatArray, sample: Sample, seed: int) -> IntArray:
    """Per row, its block of time, or -1 if it lies in the gap after a block.

    A gap spans as many rows as labels stay correlated for. Rows of one time are never
    parted. A group keeps its rows in just one block, so that it stays in one fold.
    """
    n_rows, rng = len(times), np.random.default_rng([seed, 2])
    shuffle = rng.permutation(n_rows)
    in_time = shuffle[np.argsort(times[shuffle], kind="stable")]
    gap = _reach_of_labels(sample.labels[in_time], n_rows // (3 * _MIN_BLOCKS))
    n_blocks = max(n_rows // max(_BLOCK_TO_GAP * gap, 1), _MIN_BLOCKS)
    period = n_rows / n_blocks
    blocks, places = np.divmod(np.searchsorted(times[in_time], times), period)
    blocks = np.where(places < period - gap, blocks, -1).astype(np.intp)
    if sample.groups is not None:
        if not gap:
            return sample.groups
        inside = shuffle[blocks[shuffle] >= 0]
        home = np.full(int(sample.groups.max()) + 1, -1)
        home[sample.groups[inside]] = blocks[inside]
        blocks[blocks != home[sample.groups]] = -1
    return blocks


def _reach_of_labels(labels: IntArray, most: int) -> int:
    """The longest lag, up to `most`, at which labels are still clearly correlated."""
    n_rows, covariances = len(labels), np.zeros(most + 1)
    for label in np.argsort(-np.bincount(labels), kind="stable")[:10]:
        centred = (labels == label) - np.mean(labels == label)
        covariances += signal.correlate(centred, centred)[n_rows - 1 : n_rows + most]
    correlations = covariances[1:] / covariances[0]
    least = max(0.15 * correlations.max(initial=0), 4.5 / n_rows**0.5)
    return int(np.flatnonzero(correlations > least).max(initial=-1)) + 1

"""Noticing rows that were interpolated between others, as SMOTE's are."""

import numpy as np
from scipy import sparse

from .._data import Sample

# The search for interpolated rows copies a class, of at most this many values.
_MAX_SEARCHED = 2**19


def ends_in_synthetic_rows(sample: Sample) -> bool:
    """Whether the last rows look like those that SMOTE appends.

    Such a row lies on the line between two rows of its class. The first rows are the
    control, since in some tables every row does.
    """
    labels, n_rows = sample.labels, len(sample.labels)
    if n_rows < 100 or sample.is_pairwise or (labels[-8:] != labels[-1]).any():
        return False
    return (
        _lies_between(sample, n_rows - 1)
        and sum(_lies_between(sample, n_rows - k) for k in (2, 3, 4, 5)) >= 3
        and sum(_lies_between(sample, row) for row in range(8)) <= 1
    )


def _lies_between(sample: Sample, row: int) -> bool:
    """Whether two of a row's 32 nearest classmates lie in opposite directions."""
    mates = np.flatnonzero(sample.labels == sample.labels[row])
    if len(mates) * sample.X.size > _MAX_SEARCHED * len(sample.labels):
        return False
    X = sample.X[np.append(mates, row)].astype(np.float64)
    if sparse.issparse(X):
        # The two ends have no value where the row has none.
        own = X[[-1]].indices
        X = X[np.diff(X[:, own].indptr) == np.diff(X.indptr)][:, own].toarray()
    steps = X - X[-1]
    lengths = np.sqrt(np.einsum("ij,ij->i", steps, steps))
    near = np.argsort(np.where(lengths > 0, lengths, np.inf))[:32]
    near = near[lengths[near] > 0]
    directions = steps[near] / lengths[near, None]
    first, second = np.nonzero(directions @ directions.T < 1e-9 - 1)
    if not len(first):
        return False
    # Rows on a grid are in line too, but divide the line in a simple ratio.
    share = 1 / (1 + lengths[near[second]] / lengths[near[first]])
    multiples = share[:, None] * np.arange(1, 41)
    return bool((np.abs(multiples - multiples.round()).min(axis=1) > 1e-4).any())

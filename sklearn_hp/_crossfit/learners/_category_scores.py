"""What a category of many says about the target, in a few columns.

Hundreds of indicators are too many for most learners, and a postcode that is stored as
a number has no order. So each such column also becomes the mean target of its value.
A training row gets a mean that leaves it out, as in scikit-learn's ``TargetEncoder``.

The step finds these columns in the matrix itself. It therefore serves behind any
encoder, and behind one that is fitted again on other rows.
"""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.base import BaseEstimator, TransformerMixin

from ..._typing import FloatArray, IntArray
from ._steps import as_dense, centred_indicators

# The learners make full use of this many indicators, or of numbers with so few values.
_FEW_VALUES = 30
_MAX_INDICATORS = 99
_MAX_NUMBERS, _MAX_TARGETS, _MAX_DENSE = 200, 100, 200
_N_FOLDS = 10
# Neighbouring numbers must differ in their targets by this many standard errors.
_CLEARLY = 3.5


class CategoryScores(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Add the mean target of each value, and drop the indicators of rare values."""

    def __init__(self, is_numeric: bool = False) -> None:
        self.is_numeric = is_numeric

    def fit(self, X: Any, y: NDArray[Any]) -> Self:
        """Find the columns, and the means of their values."""
        targets = self._targets(y)
        self.blocks_ = _indicator_blocks(X)
        self.numbers_ = _unordered_numbers(X, targets)
        self.kept_ = np.ones(X.shape[1], dtype=bool)
        for block in self.blocks_:
            counts = np.ravel(X[:, block].sum(axis=0))
            rare = np.argsort(-counts, kind="stable")[_MAX_INDICATORS:]
            self.kept_[block.start + rare] = False
        self.means_ = [_means(codes, size, targets) for codes, size in self._codes(X)]
        return self

    def fit_transform(self, X: Any, y: Any = None) -> Any:
        """Fit, and give each row means to which it has not contributed."""
        self.fit(X, y)
        targets = self._targets(y)
        folds = np.random.default_rng(0).permutation(len(targets)) % _N_FOLDS
        scores = []
        for codes, size in self._codes(X):
            scores.append(np.empty_like(targets))
            for inside in np.unique(folds)[:, None] == folds:
                means = _means(codes[~inside], size, targets[~inside])
                scores[-1][inside] = means[codes[inside]]
        return self._joined(X, scores)

    def transform(self, X: Any) -> Any:
        """Give each row the means of its values; 0 for a new value."""
        pairs = zip(self.means_, self._codes(X), strict=True)
        return self._joined(X, [means[codes] for means, (codes, _) in pairs])

    def _targets(self, y: NDArray[Any]) -> FloatArray:
        if self.is_numeric:
            return np.asarray((y - y.mean())[:, None] / (y.std() or 1))
        indicators = centred_indicators(y)
        return indicators[:, : 1 if indicators.shape[1] == 2 else _MAX_TARGETS]

    def _codes(self, X: Any) -> list[tuple[IntArray, int]]:
        """Per column, each row's value from 1, or 0 for none, and their number."""
        found = []
        for block in self.blocks_:
            size = block.stop - block.start
            codes = X[:, block] @ np.arange(1, size + 1)
            found.append((np.clip(codes, 0, size).astype(np.intp), size))
        for column, known in self.numbers_.items():
            values = as_dense(X[:, [column]])[:, 0]
            places = np.searchsorted(known, values).clip(max=len(known) - 1)
            found.append((np.where(known[places] == values, places + 1, 0), len(known)))
        return found

    def _joined(self, X: Any, scores: list[FloatArray]) -> Any:
        kept = X[:, np.flatnonzero(self.kept_)]
        if sparse.issparse(X) and kept.shape[1] > _MAX_DENSE:
            joined = sparse.hstack([kept, *map(sparse.csr_array, scores)], "csr")
            return sparse.csr_array(sparse.csr_matrix(joined))  # With narrow indices.
        return np.hstack([as_dense(kept), *scores])


def _means(codes: IntArray, size: int, targets: FloatArray) -> FloatArray:
    """Each value's mean, shrunk to 0 by the share of its variance that is noise."""
    counts = np.bincount(codes, minlength=size + 1)
    sums = np.column_stack([np.bincount(codes, t, size + 1) for t in targets.T])
    total, n_seen = float(np.sum(targets**2)), int(np.count_nonzero(counts))
    explained = float(np.sum(sums**2 / np.maximum(counts, 1)[:, None]))
    within = max(total - explained, 1e-12) / max(len(codes) - n_seen, 1)
    between = max(explained - n_seen * within, 1e-3 * total, 1e-12) / len(codes)
    means = sums / (counts + within / between)[:, None]
    means[0] = 0
    return np.asarray(means)


def _indicator_blocks(X: Any) -> list[slice]:
    """Long runs of columns in which most rows have one 1, and no row has more."""
    n_rows, n_columns = X.shape
    if n_columns <= _FEW_VALUES:
        return []
    if not sparse.issparse(X):  # Other columns only have to end a run.
        X = np.where(((X == 0) | (X == 1)).all(axis=0), X == 1, np.uint8(2))
    X = sparse.csr_array(X)
    X.sort_indices()
    # A run that holds a column must end before the next column of any of its rows.
    ends = np.full(n_columns, n_columns)
    has_next = np.ones(X.nnz, dtype=bool)
    has_next[X.indptr[1:][np.diff(X.indptr) > 0] - 1] = False
    np.minimum.at(ends, X.indices[has_next], X.indices[1:][has_next[:-1]])
    others = np.unique(X.indices[X.data != 1])
    ends[others] = others
    ends = np.minimum.accumulate(ends[::-1])[::-1]
    n_before = np.append(0, np.bincount(X.indices, minlength=n_columns).cumsum())
    blocks, start = [], 0
    while start < n_columns:
        stop = max(int(ends[start]), start + 1)
        if (
            stop - start > _FEW_VALUES
            and 2 * (n_before[stop] - n_before[start]) > n_rows
        ):
            blocks.append(slice(start, stop))
        start = stop
    return blocks


def _unordered_numbers(X: Any, targets: FloatArray) -> dict[int, FloatArray]:
    """The columns whose values repeat, and say more than their neighbours do."""
    columns = np.arange(X.shape[1])
    if sparse.issparse(X):
        columns = columns[2 * np.bincount(X.indices, minlength=X.shape[1]) > X.shape[0]]
    found: dict[int, Any] = {}
    for column in columns.tolist() if len(columns) <= _MAX_NUMBERS else ():
        values = as_dense(X[:, [column]])[:, 0]
        known, counts = np.unique(values, return_counts=True)
        repeats = np.count_nonzero(counts > 1) > _FEW_VALUES
        if repeats and _is_jagged(np.searchsorted(known, values), targets):
            found[column] = known
    return found


def _is_jagged(codes: IntArray, targets: FloatArray) -> bool:
    """Whether rows of one value agree more than rows of neighbouring values do."""
    order = np.argsort(codes, kind="stable")
    steps = np.square(np.diff(targets[order], axis=0)).sum(axis=1)
    is_across = np.diff(codes[order]) > 0
    # Each step to a new value is compared with the step after it, within that value.
    places = np.flatnonzero(is_across[:-1] & ~is_across[1:])
    excess = steps[places] - steps[places + 1]
    return bool(excess.sum() > _CLEARLY * np.linalg.norm(excess))

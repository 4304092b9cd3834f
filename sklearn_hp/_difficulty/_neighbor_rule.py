"""Predicting by the nearest training row."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.neighbors import NearestNeighbors

from .._data import Sample
from .._graphs import Metric
from .._measure import Measurement
from .._statistics import combine_codes
from .._typing import FloatArray, IntArray

# The most distances that are held at a time.
_CHUNK = 2**22


@dataclass(frozen=True, eq=False)
class NeighborRule:
    """Gives a row the class of the nearest training row.

    Identical training rows vote. If balanced, the training rows are the first draw's.
    """

    sample: Sample
    measurement: Measurement

    def predict(self, X: Any) -> IntArray:
        """The class of each row of a checked X, as a position in the classes."""
        rows, labels = self._voters
        metric = self.measurement.metric
        if metric.name == "precomputed":
            metric.check(np.array([X.min(), X.max()], dtype=np.float64))
            return np.asarray(labels[X[:, rows].argmin(axis=1)])

        is_sparse = sparse.issparse(self.sample.X)
        nearest = []
        if metric.name == "euclidean" and not is_sparse:
            centre, search = self._search
            for block in _blocks(X, X.shape[1], is_sparse):
                nearest.append(search.kneighbors(block - centre)[1][:, 0])
        else:
            training = self.sample.X[rows].astype(np.float64)
            width = len(rows) if is_sparse else max(len(rows), X.shape[1])
            for block in _blocks(X, width, is_sparse):
                nearest.append(_nearest(metric, block, training))
        return np.asarray(labels[np.concatenate(nearest)])

    @cached_property
    def _voters(self) -> tuple[IntArray, IntArray]:
        """One row for each distinct training row, and its most frequent class."""
        order = self.measurement.order
        rows = order.rows
        if self.measurement.graph.balanced:
            rows = self.measurement.graph.rows[: self.measurement.n_first_draw]
        labels = self.sample.labels[rows]
        if order.tie_sets is None:
            return rows, labels
        set_of_row = np.empty_like(order.tie_sets)
        set_of_row[order.rows] = order.tie_sets
        tie_sets = set_of_row[rows]
        cells = combine_codes(tie_sets, labels)
        best_first = np.lexsort([labels, -np.bincount(cells)[cells], tie_sets])
        winners = best_first[np.unique(tie_sets[best_first], return_index=True)[1]]
        return rows[winners], labels[winners]

    @cached_property
    def _search(self) -> tuple[FloatArray, Any]:
        # Centred, since a search by dot products loses precision far from 0.
        training = self.sample.X[self._voters[0]].astype(np.float64)
        centre = np.median(training[:1000], axis=0)
        return centre, NearestNeighbors(n_neighbors=1).fit(training - centre)


def _blocks(X: Any, width: int, as_sparse: bool) -> Iterator[Any]:
    """Runs of rows in double precision, stored as the training rows are."""
    step = max(_CHUNK // width, 1)
    for start in range(0, X.shape[0], step):
        block = X[start : start + step].astype(np.float64)
        if as_sparse:
            yield sparse.csr_array(block)
        else:
            yield block.toarray() if sparse.issparse(block) else block


def _nearest(metric: Metric, block: Any, training: Any) -> IntArray:
    distances = metric.pairwise(block, training)
    metric.check(distances)
    return np.asarray(distances.argmin(axis=1))

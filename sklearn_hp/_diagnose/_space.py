"""The rows as points, in which the diagnosis looks for those that lie together.

The diagnosis has its own distance, whatever metric the graph uses: copies are near in
every column, so each column is brought to the same scale. To be cheap beside a fit, it
searches only for the neighbours of a few rows, the probes, and reads X in chunks.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.utils.extmath import row_norms, safe_sparse_dot

from .._data import Sample
from .._typing import FloatArray, IntArray

# The scale of each column is taken from this many rows.
_N_PILOT = 500
# A column with no more values than this moves in steps, as a category does.
_MAX_LEVELS = 12
# A sparse matrix with no more columns than this is treated as the dense one would be.
_MAX_DENSE_COLUMNS = 256
# The most values that are held at a time.
_CHUNK = 2**18
_N_NEIGHBORS = 64


@dataclass(frozen=True, eq=False)
class Neighborhoods:
    """Some rows of X, each with its nearest rows in order and their distances."""

    rows: IntArray
    nearest: IntArray
    distances: FloatArray


@dataclass(frozen=True, eq=False)
class Space:
    """The distinct rows of a sample, with columns on one scale."""

    sample: Sample
    #: The rows of X that take part, in seeded order, so the first few are random.
    rows: IntArray
    #: Per column. Its weight is 0 if it takes no part.
    centres: FloatArray
    weights: FloatArray
    is_continuous: NDArray[np.bool_]

    @classmethod
    def of(cls, sample: Sample, rows: IntArray) -> Self:
        n_columns = 0 if sample.is_pairwise else sample.X.shape[1]
        centres, weights = np.zeros(n_columns), np.ones(n_columns)
        space = cls(sample, rows, centres, weights, np.zeros(n_columns, dtype=bool))
        if sample.is_pairwise:
            return space
        pilot = sample.X[rows[:_N_PILOT]]
        if space.is_sparse:
            # Words and indicators share a scale, and centring would fill the matrix.
            filled = np.bincount(pilot.indices, minlength=n_columns)
            full = np.flatnonzero(2 * filled > pilot.shape[0])
            space.is_continuous[full] = _has_many_values(_dense(pilot[:, full]))
            return space

        pilot = _dense(pilot)
        if np.isnan(pilot).any():
            known = np.ma.masked_invalid(pilot)
            pilot = np.where(known.mask, known.mean(axis=0).filled(0), pilot)
        is_continuous = _has_many_values(pilot)
        # Dividing by the standard deviation would make a rare flag a very long step.
        ranges = np.ptp(pilot, axis=0)
        shrunk = (pilot - pilot[0]) / np.where(ranges > 0, ranges, 1)
        scales = ranges * np.maximum(shrunk.std(axis=0), 0.25 * ~is_continuous)
        weights = np.divide(1, scales, out=np.zeros(n_columns), where=scales > 1e-300)
        return cls(
            sample,
            rows,
            pilot[0] + ranges * shrunk.mean(axis=0),
            weights,
            is_continuous,
        )

    @property
    def is_sparse(self) -> bool:
        X = self.sample.X
        return bool(sparse.issparse(X) and X.shape[1] > _MAX_DENSE_COLUMNS)

    @property
    def varies(self) -> bool:
        """Whether anything is left to measure a distance in."""
        return self.sample.is_pairwise or bool(self.weights.any())

    def without(self, columns: Any) -> Self:
        """The same rows, with these columns left out of the distance."""
        weights = self.weights.copy()
        weights[columns] = 0
        return replace(self, weights=weights)

    def points(self, rows: IntArray | slice) -> Any:
        """These rows of X on the common scale. A missing value is the mean."""
        block = self.sample.X[rows]
        if self.is_sparse:
            block = block.astype(np.float64)
            block.data *= self.weights[block.indices]
            return block
        points = (_dense(block) - self.centres) * self.weights
        points[~np.isfinite(points)] = 0
        return points

    def between(self, first: IntArray, second: IntArray) -> FloatArray:
        """The distance from each of the first rows to its counterpart in `second`."""
        first, second = np.broadcast_arrays(first, second)
        if self.sample.is_pairwise:
            return np.asarray(self.sample.X[first, second], dtype=np.float64)
        starts, ends, step = first.ravel(), second.ravel(), self._rows_per_chunk(1)
        distances = np.empty(len(starts))
        for start in range(0, len(starts), step):
            part = slice(start, start + step)
            steps = self.points(starts[part]) - self.points(ends[part])
            distances[part] = row_norms(steps)
        return np.asarray(distances.reshape(first.shape))

    def squared_distances(self, rows: IntArray, others: IntArray | slice) -> FloatArray:
        """From each of the rows to each of the others, up to rounding error."""
        if self.sample.is_pairwise:
            columns = np.arange(self.sample.X.shape[1])[others]
            return np.asarray(self.sample.X[np.ix_(rows, columns)], np.float64) ** 2
        first, second = self.points(rows), self.points(others)
        squares = safe_sparse_dot(-2 * first, second.T, dense_output=True)
        squares += row_norms(second, squared=True)
        squares += row_norms(first, squared=True)[:, None]
        return np.asarray(squares)

    @property
    def n_neighbors(self) -> int:
        """Enough to look beyond a set of near copies, and yet a local few."""
        return min(_N_NEIGHBORS, len(self.rows) // 3)

    def probe(self, n_probes: int) -> Neighborhoods:
        """The neighbourhoods of a random few of the rows."""
        return self.search(self.rows[:n_probes], self.n_neighbors)

    def search(self, rows: IntArray, n_neighbors: int) -> Neighborhoods:
        """Find the nearest other rows of each of these, which must take part."""
        n_rows, step = len(self.rows), self._rows_per_chunk(len(rows))
        is_whole = n_rows == len(self.sample.labels)
        nearest, lengths = np.empty((len(rows), 0), np.intp), np.empty((len(rows), 0))
        for start in range(0, n_rows, step):
            part = slice(start, min(start + step, n_rows))
            # Rows that lie side by side in memory are far quicker to read.
            others = np.arange(part.start, part.stop) if is_whole else self.rows[part]
            block = self.squared_distances(rows, part if is_whole else others)
            places = _smallest(block, n_neighbors + 1)
            nearest = np.hstack([nearest, others[places]])
            lengths = np.hstack([lengths, np.take_along_axis(block, places, axis=1)])
            if lengths.shape[1] > 8 * n_neighbors:
                places = _smallest(lengths, n_neighbors + 1)
                nearest = np.take_along_axis(nearest, places, axis=1)
                lengths = np.take_along_axis(lengths, places, axis=1)
        lengths[nearest == rows[:, None]] = np.inf
        order = np.argsort(lengths, axis=1)[:, :n_neighbors]
        return Neighborhoods(
            rows,
            np.take_along_axis(nearest, order, axis=1),
            np.sqrt(np.take_along_axis(lengths, order, axis=1).clip(0)),
        )

    def _rows_per_chunk(self, n_probes: int) -> int:
        X = self.sample.X
        width = X.size // X.shape[0] if self.is_sparse else len(self.weights)
        return max(_CHUNK // max(width, n_probes, 1), 256)


def _dense(block: Any) -> FloatArray:
    block = block.toarray() if sparse.issparse(block) else block
    return np.asarray(block, dtype=np.float64)


def _has_many_values(pilot: FloatArray) -> NDArray[np.bool_]:
    n_values = 1 + np.count_nonzero(np.diff(np.sort(pilot, axis=0), axis=0), axis=0)
    return np.asarray(n_values > min(_MAX_LEVELS, len(pilot) / 5))


def _smallest(values: FloatArray, count: int) -> IntArray:
    """Per row, the places of at least its `count` smallest values, in any order.

    The columns are dealt into buckets. The smallest values must lie in the buckets
    with the smallest minima, and minima are many times quicker to take than ranks.
    """
    n_rows, n_columns = values.shape
    if n_columns <= count:
        return np.tile(np.arange(n_columns), (n_rows, 1))
    depth = int((n_columns / count / 2) ** 0.5)
    if depth < 3:
        return np.argpartition(values, count - 1, axis=1)[:, :count]
    width = n_columns // depth
    minima = values[:, : depth * width].reshape(n_rows, depth, width).min(axis=1)
    buckets = np.argpartition(minima, count - 1, axis=1)[:, :count]
    places = (buckets[:, None, :] + width * np.arange(depth)[:, None]).reshape(
        n_rows, -1
    )
    rest = np.tile(np.arange(depth * width, n_columns), (n_rows, 1))
    places = np.hstack([places, rest])
    candidates = values.ravel()[places + n_columns * np.arange(n_rows)[:, None]]
    best = np.argpartition(candidates, count - 1, axis=1)[:, :count]
    return np.take_along_axis(places, best, axis=1)

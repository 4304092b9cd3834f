"""The label-free view of the data that a backend is given."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from .._legacy import RenamedAttributes
from .._typing import FloatArray, IntArray, MetricLike
from ._features import check_distance_matrix, check_features
from ._metrics import Metric, resolve_metric
from ._ranks import row_ranks


class Points(RenamedAttributes):
    """Rows and the distances between them, without their labels; read-only.

    The estimators hand one to :meth:`GraphBackend.build_graph`, with the rows in a
    seeded order that does not depend on the order in which they came. Make one
    yourself to try a backend on its own.

    Parameters
    ----------
    X : {array-like, sparse matrix} of shape (n_samples, n_features)
        The rows, or their square distance matrix if `metric` is "precomputed".
    metric : str or callable, default="euclidean"
        Any metric of :func:`sklearn.metrics.pairwise_distances`.
    metric_params : dict, default=None
        Keyword arguments of the metric.
    groups : array-like of shape (n_samples,), default=None
        No edge may join two rows of one group.

    Examples
    --------
    >>> from sklearn_hp.backends import Points
    >>> points = Points([[0, 0], [3, 4], [6, 8]], groups=["a", "a", "b"])
    >>> len(points)
    3
    >>> points.distances()
    array([[inf, inf, 10.],
           [inf, inf,  5.],
           [10.,  5., inf]])
    """

    def __init__(
        self,
        X: Any,
        *,
        metric: MetricLike = "euclidean",
        metric_params: Mapping[str, Any] | None = None,
        groups: ArrayLike | None = None,
    ) -> None:
        X = check_features(X, metric)
        if metric == "precomputed":
            check_distance_matrix(X)
        codes = None
        if groups is not None:
            if np.shape(groups) != X.shape[:1]:
                raise ValueError(
                    f"groups must have one entry for each of the {X.shape[0]} rows; "
                    f"got the shape {np.shape(groups)}."
                )
            codes = np.unique(np.asarray(groups), return_inverse=True)[1]
        resolved = resolve_metric(metric, metric_params, X, np.arange(X.shape[0]))
        self._store(X, resolved, codes, None)

    @classmethod
    def _from_checked(
        cls,
        X: Any,
        metric: Metric,
        groups: IntArray | None = None,
        tie_sets: IntArray | None = None,
    ) -> Self:
        """Skip the checks, for input that has passed them."""
        points = cls.__new__(cls)
        points._store(X, metric, groups, tie_sets)
        return points

    def _store(
        self, X: Any, metric: Metric, groups: IntArray | None, tie_sets: IntArray | None
    ) -> None:
        if sparse.issparse(X):
            parts = (_read_only(part) for part in (X.data, X.indices, X.indptr))
            self._X = sparse.csr_array(tuple(parts), shape=X.shape)
            self._X.has_canonical_format = True
        elif metric.name == "precomputed":
            self._X = _read_only(_symmetric(X))
        else:
            self._X = _read_only(np.ascontiguousarray(X, dtype=np.float64))
        self._metric = metric
        self._groups = None if groups is None else _read_only(groups.astype(np.intp))
        self._known_tie_sets = tie_sets
        self._n_threads = 1
        self._verbose = 0

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Arrays come out of a pickle writable.
        super().__setstate__(state)
        self._store(self._X, self._metric, self._groups, self._known_tie_sets)

    @property
    def X(self) -> Any:
        """The rows: a float64 array, a CSR array, or the precomputed matrix."""
        return self._X

    @property
    def metric(self) -> MetricLike:
        """The metric, with aliases such as "l2" resolved."""
        return self._metric.name

    @property
    def metric_params(self) -> dict[str, Any]:
        """The metric's keyword arguments, with those estimated from the data."""
        return dict(self._metric.params)

    @property
    def groups(self) -> IntArray | None:
        """An integer per row that stands for its group, or None."""
        return self._groups

    @property
    def _tie_sets(self) -> IntArray | None:
        """Per row, the number of its set of identical rows; None if precomputed."""
        if self._known_tie_sets is None and self.metric != "precomputed":
            self._known_tie_sets = row_ranks(self._X)
        return self._known_tie_sets

    def __len__(self) -> int:
        return int(self._X.shape[0])

    def __repr__(self) -> str:
        return f"<Points: {len(self)} rows, metric {self._metric}>"

    def distances(
        self,
        rows: ArrayLike | slice | None = None,
        cols: ArrayLike | slice | None = None,
    ) -> FloatArray:
        """Compute a block of the distance matrix.

        Parameters
        ----------
        rows, cols : array-like of int or slice, default=None
            The positions of the rows to measure from and to. None means all.

        Returns
        -------
        distances : ndarray of shape (n_rows, n_cols)
            A new array, with ``inf`` where an edge is forbidden: from a row to
            itself, and between two rows of one group.
        """
        i, j = self._positions(rows), self._positions(cols)
        if len(i) == 0 or len(j) == 0:
            return np.empty((len(i), len(j)))
        if self.metric == "precomputed":
            distances: FloatArray = self._X[np.ix_(i, j)]
        else:
            distances = self._metric.pairwise(self._take(rows, i), self._take(cols, j))

        if self._groups is None:
            forbidden = i[:, None] == j
        else:
            forbidden = self._groups[i, None] == self._groups[j]
        # A metric need not be defined on a pair that cannot be joined.
        distances[forbidden] = 0
        self._metric.check(distances)
        distances[forbidden] = np.inf
        if callable(self.metric):
            self._check_symmetry(i, j, distances)
        return distances

    def _positions(self, selection: ArrayLike | slice | None) -> IntArray:
        if selection is None:
            return np.arange(len(self))
        if isinstance(selection, slice):
            return np.arange(*selection.indices(len(self)))
        positions = np.atleast_1d(selection)
        if positions.size == 0:
            return np.arange(0)
        if positions.dtype.kind in "iu" and positions.min() >= 0:
            return positions
        return np.asarray(np.arange(len(self))[positions])

    def _take(self, selection: ArrayLike | slice | None, positions: IntArray) -> Any:
        if selection is None:
            return self._X
        return self._X[selection if isinstance(selection, slice) else positions]

    def _check_symmetry(self, i: IntArray, j: IntArray, distances: FloatArray) -> None:
        """Measure a corner of the block the other way round."""
        forward = distances[:8, -8:]
        backward = self._metric.pairwise(self._X[j[-8:]], self._X[i[:8]]).T
        allowed = np.isfinite(forward)
        forward, backward = forward[allowed], backward[allowed]
        self._metric.check(backward)
        asymmetry = np.abs(forward - backward)
        if asymmetry.size and asymmetry.max() > 1e-6 * forward.max() + 1e-12:
            worst = asymmetry.argmax()
            raise ValueError(
                f"The metric {self._metric} must be symmetric, but gave "
                f"{forward[worst]:.6g} for a pair of rows and {backward[worst]:.6g} "
                "for its reverse. Use the mean of the two directions."
            )


def _read_only(array: Any) -> Any:
    view = array.view()
    view.flags.writeable = False
    return view


def _symmetric(X: Any) -> FloatArray:
    """A nearly symmetric matrix made exactly so, copied only if need be."""
    matrix = np.ascontiguousarray(X, dtype=np.float64)
    if matrix.min() >= 0 and np.array_equal(matrix, matrix.T):
        return matrix
    symmetric: FloatArray = np.maximum(matrix, matrix.T, order="C")
    return np.maximum(symmetric, 0, out=symmetric)

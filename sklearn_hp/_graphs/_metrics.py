"""Metrics: resolving a name and its parameters, and computing blocks of distances."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.metrics import pairwise_distances

from .._typing import FloatArray, IntArray, MetricLike

_ALIASES = {"l2": "euclidean", "l1": "manhattan", "cityblock": "manhattan"}
_MINKOWSKI = {1: "manhattan", 2: "euclidean", np.inf: "chebyshev"}
_WITHOUT_PARAMETERS = {"euclidean", "manhattan", "cosine", "precomputed"}
_BOOLEAN = {
    "dice",
    "jaccard",
    "kulsinski",
    "rogerstanimoto",
    "russellrao",
    "sokalmichener",
    "sokalsneath",
    "yule",
}

#: The error of distances computed in single precision, as a share of the largest.
ROUNDING = 1e-5

# The most values that are made dense, or converted, at a time.
_CHUNK = 2**21


@dataclass(frozen=True, eq=False)
class Metric:
    """A canonical name, or a callable, with every parameter that it needs."""

    name: MetricLike = "euclidean"
    params: dict[str, Any] = field(default_factory=dict)

    def pairwise(self, A: Any, B: Any) -> FloatArray:
        """Distances from each row of A to each of B, both dense or both sparse."""
        name = self.name
        if sparse.issparse(A) and not callable(name):
            if name in ("euclidean", "sqeuclidean") and not self.params:
                squares = _sparse_squared_distances(A, B)
                return np.sqrt(squares) if name == "euclidean" else squares
            if name not in ("cosine", "manhattan"):
                return self._pairwise_in_dense_pieces(A, B)
        elif name in ("euclidean", "sqeuclidean"):
            # SciPy subtracts the rows. scikit-learn's dot products would lose small
            # distances between rows that lie far from 0.
            return np.asarray(cdist(A, B, name, **self.params))
        elif name == "nan_euclidean":
            marker = self.params.get("missing_values", np.nan)
            if not np.isnan(marker):
                A, B = (np.where(marker == X, np.nan, X) for X in (A, B))
            return _nan_euclidean(A, B, bool(self.params.get("squared")))
        if name in _BOOLEAN:
            A, B = A != 0, B != 0
        # A view keeps scikit-learn from mirroring one triangle when B is A.
        distances = pairwise_distances(A, B[:], metric=name, **self.params)
        return np.asarray(distances, dtype=np.float64)

    def paired(self, X: Any, pairs: IntArray) -> FloatArray:
        """The distance between the two rows of X in each pair."""
        if self.name == "precomputed":
            return np.asarray(X[pairs[:, 0], pairs[:, 1]], dtype=np.float64)
        # A named metric costs far more per call than per pair, so it is quicker to
        # compute small blocks and keep their diagonals.
        step = 1 if callable(self.name) else 32
        diagonals = []
        for start in range(0, len(pairs), step):
            A, B = (X[end].astype(np.float64) for end in pairs[start : start + step].T)
            diagonals.append(self.pairwise(A, B).diagonal().copy())
        return np.concatenate(diagonals)

    def check(self, distances: FloatArray) -> None:
        """Raise on values that are no distances, and lift rounding errors to 0."""
        if distances.size == 0:
            return
        lowest, highest = distances.min(), distances.max()
        if not np.isfinite(highest):
            found = "NaN" if np.isnan(highest) else "infinity"
            raise ValueError(
                f"The metric {self} returned {found} for a pair of rows. Look for rows "
                "on which it is undefined, such as constant or all-zero ones, or "
                "choose another metric."
            )
        # Single precision leaves this much of a difference that should be 0.
        if lowest < -1e-12 and lowest < -ROUNDING * highest:
            raise ValueError(
                f"The metric {self} returned the negative distance {lowest:.3g}. If it "
                "is a similarity, turn it into a distance."
            )
        if lowest < 0:
            np.maximum(distances, 0, out=distances)

    def __str__(self) -> str:
        return repr(getattr(self.name, "__name__", self.name))

    def _pairwise_in_dense_pieces(self, A: Any, B: Any) -> FloatArray:
        distances = np.empty((A.shape[0], B.shape[0]))
        for rows in _chunks(*A.shape):
            dense = A[rows].toarray()
            for cols in _chunks(*B.shape):
                distances[rows, cols] = self.pairwise(dense, B[cols].toarray())
        return distances


def resolve_metric(
    metric: MetricLike, metric_params: Mapping[str, Any] | None, X: Any, order: IntArray
) -> Metric:
    """Check a metric, and estimate from X the parameters that depend on the data.

    The rows are summed in the given order, so that rounding does not depend on theirs.
    """
    if not (metric_params is None or isinstance(metric_params, Mapping)):
        raise ValueError(
            f"metric_params must be a dict or None; got {metric_params!r}."
        )
    params = dict(metric_params or {})
    if callable(metric):
        return Metric(metric, params)
    if not isinstance(metric, str):
        raise ValueError(f"metric must be a name or a callable; got {metric!r}.")

    name = _ALIASES.get(metric, metric)
    if name == "minkowski" and params.keys() <= {"p"}:
        if params.get("p", 2) in _MINKOWSKI:
            name = _MINKOWSKI[params.pop("p", 2)]
    elif name == "euclidean" and params.keys() == {"squared"}:
        name = "sqeuclidean" if params.pop("squared") else name
    elif name == "seuclidean" and "V" not in params:
        params["V"] = _variances(X, order)
    elif name == "mahalanobis" and "VI" not in params:
        params["VI"] = _inverse_covariance(X, order)

    resolved = Metric(name, params)
    if name not in _WITHOUT_PARAMETERS:
        try:
            if name == "nan_euclidean":  # Let scikit-learn judge the parameters.
                pairwise_distances([[1.0]], metric=name, **params)
            resolved.pairwise(X[:2].astype(np.float64), X[:2].astype(np.float64))
        except (TypeError, ValueError) as error:
            raise ValueError(
                f"Cannot use metric={metric!r} with metric_params={metric_params!r}: "
                f"{error}"
            ) from error
    elif params:
        raise ValueError(
            f"metric={metric!r} takes no metric_params; got {metric_params!r}."
        )
    return resolved


def _chunks(n_rows: int, n_columns: int) -> Iterator[slice]:
    step = max(_CHUNK // max(n_columns, 1), 1)
    return (slice(start, start + step) for start in range(0, n_rows, step))


def _nan_euclidean(A: FloatArray, B: FloatArray, squared: bool) -> FloatArray:
    """As scikit-learn's, but redone from differences wherever dot products cancel."""
    origin = np.nan_to_num(np.fmax.reduce(B[:16], axis=0))
    in_a, in_b = (~np.isnan(X) * 1.0 for X in (A, B))
    a, b = (np.nan_to_num(X - origin) for X in (A, B))
    norms = a**2 @ in_b.T + in_a @ (b**2).T
    squares: FloatArray = norms - 2 * (a @ b.T)
    rows, cols = np.nonzero(squares < 1e-3 * norms)
    for chunk in _chunks(len(rows), A.shape[1]):
        differences = A[rows[chunk]] - B[cols[chunk]]
        squares[rows[chunk], cols[chunk]] = np.nansum(differences**2, axis=1)
    n_shared = in_a @ in_b.T
    squares *= A.shape[1] / np.where(n_shared > 0, n_shared, np.nan)
    return squares if squared else np.sqrt(squares)


def _sparse_squared_distances(A: Any, B: Any) -> FloatArray:
    """By dot products, redone from differences wherever those cancel."""
    norms = (A * A).sum(axis=1)[:, None] + (B * B).sum(axis=1)
    squares: FloatArray = norms - 2 * (A @ B.T).toarray()
    rows, cols = np.nonzero(squares < 1e-3 * norms)
    for chunk in _chunks(len(rows), A.nnz // max(A.shape[0], 1)):
        differences = A[rows[chunk]] - B[cols[chunk]]
        squares[rows[chunk], cols[chunk]] = (differences * differences).sum(axis=1)
    return squares


def _centred_blocks(X: Any, order: IntArray) -> Iterator[FloatArray]:
    def blocks() -> Iterator[FloatArray]:
        for chunk in _chunks(*X.shape):
            block = X[order[chunk]].astype(np.float64)
            yield block.toarray() if sparse.issparse(block) else block

    # Subtracting one row first leaves a constant column at exactly zero.
    origin = next(blocks())[0]
    mean = sum((block - origin).sum(axis=0) for block in blocks()) / len(order)
    return (block - origin - mean for block in blocks())


def _variances(X: Any, order: IntArray) -> FloatArray:
    squares = sum((block**2).sum(axis=0) for block in _centred_blocks(X, order))
    variances = np.asarray(squares) / max(len(order) - 1, 1)
    # A constant column adds nothing to any distance, whatever it is divided by.
    return np.where(variances > 0, variances, 1.0)


def _inverse_covariance(X: Any, order: IntArray) -> FloatArray:
    if X.shape[1] >= len(order):
        raise ValueError(
            "metric='mahalanobis' needs an invertible covariance, and so more rows "
            f"than columns; got {len(order):,} rows of {X.shape[1]:,} columns, whose "
            f"rank is below {len(order):,}. Reduce the columns, with PCA for instance."
        )
    scale = np.sqrt(_variances(X, order))
    blocks = (block / scale for block in _centred_blocks(X, order))
    correlation = sum(block.T @ block for block in blocks) / max(len(order) - 1, 1)
    rank = np.linalg.matrix_rank(correlation, hermitian=True)
    if rank < X.shape[1]:
        raise ValueError(
            "metric='mahalanobis' needs an invertible covariance, but the "
            f"{X.shape[1]} columns of X have rank {rank}. Drop constant and redundant "
            "columns, or pass metric_params={'VI': ...}."
        )
    return np.asarray(np.linalg.inv(correlation) / np.outer(scale, scale))

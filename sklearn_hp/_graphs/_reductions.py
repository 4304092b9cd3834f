"""Rewriting rows so that their metric becomes one that the solver has a kernel for.

Scaling the columns turns the standardised distance into the Euclidean one, and
whitening does so for Mahalanobis's. Cosine and correlation distances are squared
Euclidean ones between rows of length 1. A constant factor changes no graph.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._typing import FloatArray, IntArray
from ._metrics import Metric

# Under the cosine distance, each row of zeros takes a feature of its own. A dense X may
# grow by this many features, or by its own width if that is more.
_MIN_OWN_FEATURES = 64
# Packed bits may take this many words, or one for each set bit if that is more.
_MAX_WORDS = 2**25
# This many values and their squares fit in the processor's cache.
_PIECE_VALUES = 2**15


def reduced(X: Any, metric: Metric, tie_sets: IntArray) -> tuple[Any, str] | None:
    """Rows and a plain metric whose distances are a fixed multiple of those of X.

    None if this metric, with these parameters, has no such form on these rows.
    """
    name, params, is_sparse = metric.name, metric.params, sparse.issparse(X)
    if name == "seuclidean" and params.keys() == {"V"}:
        X, name = _divided(X, np.asarray(params["V"], np.float64)), "euclidean"
    elif name == "mahalanobis" and params.keys() == {"VI"} and not is_sparse:
        X = _whitened(X, np.asarray(params["VI"], np.float64), tie_sets)
        name = "euclidean"
    elif params or not isinstance(name, str):
        return None
    elif name == "cosine":
        # Between unit vectors, the squared distance is twice the cosine distance.
        X = _sparse_unit_rows(X) if is_sparse else _dense_unit_rows(X)
        name = "sqeuclidean"
    elif name == "correlation" and not is_sparse and np.ptp(X, axis=1).all():
        X, name = _dense_unit_rows(X - X.mean(axis=1, keepdims=True)), "sqeuclidean"
    elif name == "hamming" and _holds_bits(X):
        name = "sqeuclidean"
    return None if X is None else (X, name)


def packed_bits(X: Any) -> NDArray[np.uint64] | None:
    """Per row, a bit for each value that is not zero; None if that is too large."""
    rows, columns = X.nonzero()
    # Columns that are empty throughout change no Jaccard distance.
    columns = np.unique(columns, return_inverse=True)[1]
    shape = X.shape[0], int(columns.max(initial=0)) // 64 + 1
    if shape[0] * shape[1] > max(_MAX_WORDS, len(rows)):
        return None
    words = np.zeros(shape, np.uint64)
    bits = np.uint64(1) << (columns % 64).astype(np.uint64)
    np.add.at(words, (rows, columns // 64), bits)
    return words


def _holds_bits(X: Any) -> bool:
    values = X.data if sparse.issparse(X) else X
    return bool(((values == 0) | (values == 1)).all())


def _centred(X: FloatArray) -> FloatArray:
    """X moved near 0, where scaling it rounds the differences between rows least."""
    return np.asarray(X - np.median(X[:101], axis=0))


def _divided(X: Any, variances: FloatArray) -> Any:
    if not (variances.shape == X.shape[1:] and (variances > 0).all()):
        return None
    if not sparse.issparse(X):
        return _centred(X) / np.sqrt(variances)
    X = sparse.csr_array(X, copy=True)
    X.data /= np.sqrt(variances)[X.indices]
    return X


def _whitened(X: FloatArray, precision: FloatArray, tie_sets: IntArray) -> Any:
    try:
        root = np.linalg.cholesky((precision + precision.T) / 2)
    except np.linalg.LinAlgError:
        return None
    # A matrix product may round identical rows differently, so each set gets one.
    _, firsts, sets = np.unique(tie_sets, return_index=True, return_inverse=True)
    return (_centred(X)[firsts] @ root)[sets]


def _dense_unit_rows(X: FloatArray) -> FloatArray | None:
    """As `_sparse_unit_rows`; None if that would take too many features."""
    largest = np.maximum(X.max(axis=1), -X.min(axis=1))
    zero_rows = np.flatnonzero(largest == 0)
    if len(zero_rows) > max(X.shape[1], _MIN_OWN_FEATURES):
        return None
    if len(zero_rows):
        X = np.hstack([X, np.arange(len(X))[:, None] == zero_rows])
        largest[zero_rows] = 1
    # Dividing by the largest value first keeps the squares from overflowing.
    unit: FloatArray = X / largest[:, None]
    # einsum would need no pieces, but rounds differently on each kind of processor.
    step = _PIECE_VALUES // X.shape[1] + 1
    for start in range(0, len(unit), step):
        piece = unit[start : start + step]
        piece /= np.sqrt(np.square(piece).sum(axis=1, keepdims=True))
    return unit


def _sparse_unit_rows(X: Any) -> Any:
    """Rows of length 1.

    As in scikit-learn, a zero row is at cosine distance 1 from every other row, so
    each gets a feature of its own.
    """
    X = sparse.csr_array(X, copy=True)
    X.eliminate_zeros()
    zero_rows = np.flatnonzero(np.diff(X.indptr) == 0)
    if len(zero_rows):
        entries = np.ones(len(zero_rows)), (zero_rows, np.arange(len(zero_rows)))
        own = sparse.csr_array(entries, shape=(X.shape[0], len(zero_rows)))
        X = sparse.hstack([X, own], format="csr")
    starts, lengths = X.indptr[:-1], np.diff(X.indptr)
    X.data /= np.repeat(np.maximum.reduceat(np.abs(X.data), starts), lengths)
    X.data /= np.repeat(np.sqrt(np.add.reduceat(X.data**2, starts)), lengths)
    return X

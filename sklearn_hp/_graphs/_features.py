"""Checking X: a table of numbers, a sparse matrix or a matrix of distances."""

from typing import Any

import numpy as np
from scipy import sparse
from sklearn.utils import check_array

from ._metrics import ROUNDING

# Rows are numbered with 32 bits, which halves the memory that goes to bookkeeping.
MAX_ROWS = 2_000_000_000


def check_features(
    X: Any, metric: object = "euclidean", *, allow_nan: bool = False
) -> Any:
    """Return X as a numeric array, uncopied where possible, or a canonical CSR copy."""
    shape = getattr(X, "shape", None)
    if shape and shape[0] > MAX_ROWS:
        raise ValueError(
            f"X has {shape[0]:,} rows, and the limit is {MAX_ROWS:,}. Pass a random "
            "sample of them."
        )
    if _is_plain_and_finite(X):
        return np.asarray(X)
    if np.ma.is_masked(X):
        raise ValueError("X has masked values. Impute them, or drop their rows.")
    if sparse.issparse(X) and metric in ("precomputed", "nan_euclidean"):
        raise ValueError(
            f"metric={metric!r} needs a dense X; got a sparse matrix, whose absent "
            "entries would be read as 0."
        )
    _refuse_dates(X)
    allow_nan |= metric == "nan_euclidean"
    try:
        X = check_array(
            X,
            accept_sparse="csr",
            dtype=[np.float64, np.float32],
            ensure_all_finite="allow-nan" if allow_nan else True,
            input_name="X",
        )
    except ValueError as error:
        if "could not convert" not in str(error):
            raise
        raise ValueError(
            f"X must be numeric, but holds text{_name_text_columns(X)} ({error}). "
            "Encode it, with OneHotEncoder for instance, or use sklearn_hp.assess."
        ) from error
    if not sparse.issparse(X):
        return X
    X = sparse.csr_array(X, dtype=np.float64, copy=True)
    X.sum_duplicates()
    X.eliminate_zeros()
    if max(X.nnz, *X.shape) < 2**31:
        X.indices, X.indptr = X.indices.astype(np.int32), X.indptr.astype(np.int32)
    return X


def check_distance_matrix(X: Any) -> None:
    """Raise unless X holds the distances between one set of rows and itself."""
    advice = (
        "It must hold the distances of the rows among themselves, so it cannot be "
        "cross-validated: pass the features and a metric instead."
    )
    if X.shape[0] != X.shape[1]:
        raise ValueError(
            f"A precomputed distance matrix must be square; got {X.shape}. {advice}"
        )
    tolerance = ROUNDING * float(X.max())
    if X.min() < -tolerance:
        raise ValueError(
            "Negative values in data: a precomputed distance matrix cannot hold "
            f"{X.min()}."
        )
    # A band of rows at a time, so that the matrix is never copied whole.
    for start in range(0, len(X), 256):
        rows = slice(start, start + 256)
        differences = np.subtract(X[rows, start:], X[start:, rows].T, dtype=float)
        asymmetry = np.abs(differences).max()
        if asymmetry > tolerance:
            raise ValueError(
                "A precomputed distance matrix must be symmetric, but differs from its "
                f"transpose by {asymmetry:.3g}. {advice}"
            )
    # The root of a rounding error is far larger than the error.
    if X.diagonal().max() > 100 * tolerance:
        raise ValueError(
            "A precomputed distance matrix must have zeros on its diagonal; got "
            f"{X.diagonal().max():.3g}. If it holds similarities, turn them into "
            "distances."
        )


def column_names(X: Any) -> list[Any] | None:
    """The names in a pandas, polars or Arrow table; None for anything else."""
    names = getattr(X, "column_names" if hasattr(X, "num_rows") else "columns", None)
    return None if names is None else list(names)


def _is_plain_and_finite(X: Any) -> bool:
    """Whether X needs none of check_array's work, which can exceed a small fit's."""
    if type(X) not in (np.ndarray, np.memmap) or X.ndim != 2 or X.size == 0:
        return False
    if X.dtype.kind in "biu":
        return True
    # A sum is finite only if every value is, and it needs no array of its own.
    with np.errstate(over="ignore", invalid="ignore"):
        return X.dtype in (np.float32, np.float64) and bool(np.isfinite(X.sum()))


def _refuse_dates(X: Any) -> None:
    """NumPy would turn dates into counts of whatever unit they are stored in."""
    dtypes = [getattr(X, "dtype", None)]
    if column_names(X) is not None:
        dtypes = X.dtypes if hasattr(X, "dtypes") else X.schema.types
    for dtype in dtypes:
        if str(dtype).lower().startswith(("date", "time", "duration")):
            raise ValueError(
                f"X must be numeric, but has a column of type {dtype}. Turn it into a "
                "number, such as an age in days, or use sklearn_hp.assess."
            )


def _name_text_columns(X: Any) -> str:
    columns = column_names(X)
    if columns is None:
        return ""
    names = [
        name
        for name, values in zip(columns, np.asarray(X, dtype=object).T, strict=True)
        if any(isinstance(value, str) for value in values[:1000])
    ]
    return f" in the columns {names[:10]}" if names else ""

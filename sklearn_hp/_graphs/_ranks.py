"""The lexicographic rank of each row, which makes results independent of row order.

Rows are sorted on their first column, and further columns are read only for the rows
that still tie. Continuous data thus costs one sort of one column, and X is never
copied whole.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._typing import IntArray

# The most values that one pass over the tied rows reads, beyond a single column.
_MAX_KEY_VALUES = 2**21


def lexicographic_order(X: Any) -> tuple[IntArray, NDArray[np.bool_]]:
    """Sort the rows of a dense array or of a canonical CSR matrix.

    Returns the row numbers in order, and for each whether it differs from the one
    before it. Identical rows keep their order. A sparse matrix is ordered exactly as
    its dense form would be.
    """
    n_rows = X.shape[0]
    n_columns = X.shape[1]
    if sparse.issparse(X):
        # A sparse row has two keys for each stored entry.
        n_columns = 2 * max(int(np.diff(X.indptr).max()), 1)

    keys = _read_keys(X, slice(None), 0, 1)[:, 0]
    order = np.argsort(keys).astype(np.int32)
    keys = keys[order]
    is_new = np.ones(n_rows, dtype=bool)
    is_new[1:] = keys[1:] != keys[:-1]
    del keys

    column = 1
    while column < n_columns and not is_new.all():
        tied = _tied_places(is_new)
        # Each pass reads more columns, since rows that still tie are likely identical.
        width = min(max(_MAX_KEY_VALUES // len(tied), 1), 16 + 2 * column)
        stop = min(column + width, n_columns)
        rows = order[tied]
        within, differs = _refine(is_new[tied], _read_keys(X, rows, column, stop))
        order[tied] = rows[within]
        is_new[tied[1:]] |= differs
        column = stop

    # NumPy's quick sorts leave equal keys in an order that depends on the processor.
    # Sorting only the identical rows again costs less than stable sorts throughout.
    tied = _tied_places(is_new)
    run_offsets = is_new[tied].cumsum(dtype=np.int64) * n_rows
    order[tied] = np.sort(run_offsets + order[tied]) - run_offsets
    return order, is_new


def row_ranks(X: Any) -> IntArray:
    """Per row, its rank among the distinct rows; equal exactly for identical rows."""
    order, is_new = lexicographic_order(X)
    ranks = np.empty(len(order), np.int32)
    ranks[order] = np.cumsum(is_new, dtype=np.int32) - 1
    return ranks


def _tied_places(is_new: NDArray[np.bool_]) -> IntArray:
    """The places in the order whose row equals the one before or after it."""
    is_tied = ~is_new
    is_tied[:-1] |= is_tied[1:]
    return np.flatnonzero(is_tied)


def _refine(
    starts_run: NDArray[np.bool_], keys: NDArray[Any]
) -> tuple[IntArray, NDArray[np.bool_]]:
    """Sort each run of tied rows by its keys; also say where neighbours now differ."""
    differs = (keys[1:] != keys[:-1]).any(axis=1)
    if not (differs & ~starts_run[1:]).any():
        return np.arange(len(keys)), differs

    runs = starts_run.astype(np.int64).cumsum()
    if keys.shape[1] == 1:
        # Two sorts of numbers take a fraction of the time of one sort of strings.
        values, codes = np.unique(keys[:, 0], return_inverse=True)
        within = np.argsort(runs * len(values) + codes)
    else:
        within = np.argsort(_sortable_bytes(runs, keys))
    keys = keys[within]
    return within, (keys[1:] != keys[:-1]).any(axis=1)


def _sortable_bytes(runs: IntArray, keys: NDArray[Any]) -> NDArray[np.void]:
    """One string per row, which compares byte by byte as (run, *keys) does."""
    size = keys.itemsize
    bits = keys.view(f"i{size}")
    # Setting the sign bit of positive floats, and inverting negative ones, gives
    # unsigned integers in the order of the floats.
    bits = bits ^ ((bits >> (8 * size - 1)) | np.iinfo(bits.dtype).min)
    words = np.empty((len(keys), keys.shape[1] + 1), f">i{size}")
    words[:, 0] = runs
    words[:, 1:] = bits
    return words.view(f"V{words.shape[1] * size}").ravel()


def _read_keys(X: Any, rows: IntArray | slice, start: int, stop: int) -> NDArray[Any]:
    """Columns of some rows as floats in which equal values have equal bits."""
    if sparse.issparse(X):
        return _read_sparse_keys(X, rows, start, stop)
    dtype = np.float32 if X.dtype == np.float32 else np.float64
    # Adding zero turns -0.0 into 0.0. NaN, which only nan_euclidean lets in, goes last.
    keys: NDArray[Any] = np.add(X[rows, start:stop], 0, dtype=dtype, order="C")
    keys[np.isnan(keys)] = np.inf
    return np.asarray(keys)


def _read_sparse_keys(
    X: Any, rows: IntArray | slice, start: int, stop: int
) -> NDArray[np.float64]:
    """Two keys per stored entry, its place and its value, then zeros.

    Of two rows that first differ in where an entry stands, the one whose entry comes
    sooner is the greater if that entry is positive, and the lesser if it is negative.
    """
    columns = np.arange(start, stop)
    entries = X.indptr[:-1][rows, None] + columns // 2
    exists = entries < X.indptr[1:][rows, None]
    is_value = np.broadcast_to(columns % 2 == 1, entries.shape)[exists]
    values = X.data[entries[exists]]
    places = np.sign(values) * (X.shape[1] - X.indices[entries[exists]])
    keys = np.zeros(entries.shape)
    keys[exists] = np.where(is_value, values, places)
    return keys

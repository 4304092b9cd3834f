"""Coding a column of labels or of groups as integers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.exceptions import DataConversionWarning

from .._typing import IntArray
from .._warnings import warn

# Labels are coded this many at a time, to keep temporary arrays small.
_CHUNK = 2**18


def encode_column(values: Any, name: str, n_rows: int) -> tuple[NDArray[Any], IntArray]:
    """The sorted distinct values, and each row's position among them."""
    column = _as_column(values, name, n_rows)
    if column.dtype == object:
        distinct = set(column)
        _refuse_missing(any(_is_missing(value) for value in distinct), name)
        try:
            ordered = sorted(distinct)
        except TypeError:
            ordered = sorted(distinct, key=lambda v: (type(v).__name__, str(v)))
        code = {value: position for position, value in enumerate(ordered)}
        dtype = np.min_scalar_type(len(ordered))
        values = np.fromiter(ordered, object, len(ordered))
        return values, np.fromiter(map(code.__getitem__, column), dtype, len(column))

    chunks = [slice(start, start + _CHUNK) for start in range(0, len(column), _CHUNK)]
    values = _distinct(np.concatenate([_distinct(column[chunk]) for chunk in chunks]))
    _refuse_missing(bool((values != values).any()), name)
    codes = np.empty(len(column), np.min_scalar_type(len(values)))
    for chunk in chunks:
        codes[chunk] = np.searchsorted(values, column[chunk])
    return values, codes


def _as_column(values: Any, name: str, n_rows: int) -> NDArray[Any]:
    if sparse.issparse(values) or np.ma.is_masked(values):
        raise ValueError(
            f"{name} must be a dense array with one value in each row, none masked; "
            f"got {type(values).__name__}."
        )
    column = np.asarray(values)
    if column.dtype.kind == "T":
        # NumPy's searchsorted misreads long strings of this type.
        column = column.astype(object)
    if column.dtype.kind == "U" and isinstance(values, list | tuple):
        # NumPy writes NaN as "nan", and 1 as "1", when they stand among strings.
        objects = np.asarray(values, dtype=object)
        if not all(isinstance(value, str) for value in set(objects.flat)):
            column = objects
    if column.ndim == 2 and column.shape[1] == 1:
        column = column.ravel()
        if name == "y":
            warn(
                "A column-vector y was passed when a 1d array was expected. Please "
                "change the shape of y to (n_samples, ), for example using ravel().",
                DataConversionWarning,
            )
    if column.ndim != 1:
        raise ValueError(
            f"{name} should be a 1d array with one value for each row; got the shape "
            f"{column.shape}."
        )
    if len(column) != n_rows:
        raise ValueError(
            "Found input variables with inconsistent numbers of samples: X has "
            f"{n_rows} rows and {name} has length {len(column)}."
        )
    return column


def _distinct(values: NDArray[Any]) -> NDArray[Any]:
    """As np.unique, whose hashing in NumPy 2.3 and later is slow on many values."""
    values = np.sort(values)
    return values[np.concatenate(([True], values[1:] != values[:-1]))]


def _is_missing(value: Any) -> bool:
    try:
        return value is None or bool(value != value)
    except TypeError:  # pandas.NA is neither equal nor unequal to itself.
        return True


def _refuse_missing(is_missing: bool, name: str) -> None:
    if is_missing:
        raise ValueError(
            f"Input {name} contains NaN or other missing values. Drop those rows."
        )

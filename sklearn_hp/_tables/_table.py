"""One form for every container that a table comes in."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._phrases import quoted, quoted_list, the_column


@dataclass(frozen=True)
class Column:
    """The cells of one column: numbers, ``datetime64`` or Python objects."""

    name: str
    values: NDArray[Any]
    # False when the name was made up here, so that it says nothing of the content.
    named: bool = True
    # Whether the container declares categories, even if they are spelled as numbers.
    categorical: bool = False


@dataclass(frozen=True)
class Table:
    """Columns of equal length, and the names by which the user knows the rows."""

    columns: tuple[Column, ...]
    index: NDArray[Any]
    # "row", or "line" when `index` holds the line numbers of a file.
    row_noun: str = "row"
    # The mostly empty columns of a sparse matrix, and their positions in it.
    sparse_block: Any = None
    sparse_positions: NDArray[np.intp] | None = None

    def __len__(self) -> int:
        return len(self.index)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def column(self, name: str) -> Column:
        if name not in self.names:
            raise ValueError(no_such_column(name, self.names))
        return self.columns[self.names.index(name)]

    def without(self, *names: str) -> "Table":
        kept = tuple(column for column in self.columns if column.name not in names)
        return replace(self, columns=kept)

    def take(self, rows: NDArray[np.intp]) -> "Table":
        columns = tuple(replace(c, values=c.values[rows]) for c in self.columns)
        block = None if self.sparse_block is None else self.sparse_block[rows]
        return replace(
            self, columns=columns, index=self.index[rows], sparse_block=block
        )

    def row_label(self, row: int) -> int | str:
        label = self.index[row]
        return int(label) if isinstance(label, int | np.integer) else str(label)

    def place(self, row: int) -> str:
        """Say where a row is, as in "line 12"."""
        label = self.row_label(row)
        return f"{self.row_noun} {quoted(label) if isinstance(label, str) else label}"


def no_such_column(name: str, names: Sequence[str]) -> str:
    """Say that a column was not found."""
    return f"X has no column {quoted(name)}. Its columns are {quoted_list(names, 12)}."


def position_name(position: int) -> str:
    """Name a column of an array, as scikit-learn does."""
    return f"x{position}"


def distinct_names(names: Sequence[str]) -> list[str]:
    """Tell columns of one name apart by their numbers."""
    counts = Counter(names)
    return [
        name if counts[name] == 1 else f"{name} (column {number})"
        for number, name in enumerate(names, start=1)
    ]


def as_table(X: Any, singled_out: frozenset[str] = frozenset()) -> Table:
    """Convert an array, a list of rows, a frame, a dict of columns or a sparse matrix.

    The columns of a sparse matrix that are named in `singled_out` are made dense.
    """
    if sparse.issparse(X):
        return _from_sparse(X, singled_out)
    if hasattr(X, "to_frame"):
        X = X.to_frame()
    if hasattr(X, "iloc"):
        return _from_pandas(X)
    if hasattr(X, "get_columns"):
        return _from_columns([(series.name, series) for series in X.get_columns()])
    if isinstance(X, Mapping):
        return _from_columns(list(X.items()))
    return _from_array(X)


def as_column(values: Any, name: str) -> Column:
    """Convert a one-dimensional container."""
    dtype = getattr(values, "dtype", None)
    declared = str(dtype).lower().startswith(("categor", "enum"))
    if hasattr(values, "iloc") and not isinstance(dtype, np.dtype):
        # pandas' own types: nullable integers would otherwise be rounded to floats.
        array = values.astype(object).to_numpy(dtype=object, na_value=None)
    else:
        array = _as_array(values)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise ValueError(
            f"{name} must hold one value per row, but has shape {array.shape}."
        )
    if array.dtype.kind == "c":
        raise ValueError(
            f"{the_column(name)} holds complex numbers. Split it into its real and "
            "imaginary parts."
        )
    return Column(name, array, categorical=declared)


def _as_array(values: Any) -> NDArray[Any]:
    if isinstance(values, np.ma.MaskedArray):
        cells = np.asarray(values, dtype=object)
        return np.where(np.ma.getmaskarray(values), np.array(None), cells)
    # Left to itself, NumPy turns a list's None and NaN into the words.
    return np.asarray(values, dtype=None if hasattr(values, "__array__") else object)


def _from_columns(pairs: Sequence[tuple[Any, Any]]) -> Table:
    names = distinct_names([str(name) for name, _ in pairs])
    columns = tuple(
        replace(as_column(values, name), named=isinstance(given, str))
        for name, (given, values) in zip(names, pairs, strict=True)
    )
    lengths = sorted({len(column.values) for column in columns})
    if len(lengths) > 1:
        raise ValueError(f"The columns of X differ in length: {lengths}.")
    return Table(columns, np.arange(lengths[0] if lengths else 0))


def _from_pandas(frame: Any) -> Table:
    table = _from_columns(list(frame.items()))
    index = frame.index
    return replace(
        table, index=index.to_numpy(dtype=None if index.dtype.kind in "iu" else object)
    )


def _from_array(X: Any) -> Table:
    if isinstance(X, list | tuple) and X and isinstance(X[0], Mapping):
        keys = dict.fromkeys(key for row in X for key in row)
        return _from_columns([(key, [row.get(key) for row in X]) for key in keys])
    array = _as_array(X)
    if array.dtype.names:
        return _from_columns([(name, array[name]) for name in array.dtype.names])
    if array.ndim == 1 and array.size and np.ndim(array[0]):
        lengths = sorted({np.size(row) for row in array})
        raise ValueError(f"The rows of X differ in length: {lengths}.")
    if array.ndim != 2:
        raise ValueError(
            "X must be a table of rows and columns, such as an array or a frame, but "
            f"it is a {type(X).__name__} of shape {array.shape}."
        )
    columns = tuple(
        replace(as_column(values, position_name(position)), named=False)
        for position, values in enumerate(array.T)
    )
    return Table(columns, np.arange(len(array)))


def _from_sparse(X: Any, singled_out: frozenset[str]) -> Table:
    """Split off the columns that are mostly filled: dense, they take no more room."""
    matrix = sparse.csc_array(X, dtype=np.float64, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    n_rows, n_columns = matrix.shape
    dense = np.diff(matrix.indptr) * 2 >= n_rows
    dense |= np.array([position_name(j) in singled_out for j in range(n_columns)])
    columns = tuple(
        Column(position_name(j), matrix[:, [j]].toarray()[:, 0], named=False)
        for j in np.flatnonzero(dense).tolist()
    )
    rest = np.flatnonzero(~dense)
    block = matrix[:, rest].tocsr() if rest.size else None
    return Table(columns, np.arange(n_rows), sparse_block=block, sparse_positions=rest)

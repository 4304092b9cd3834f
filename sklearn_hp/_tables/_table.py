"""One form for every container that a table comes in."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._extras import require
from .._phrases import quoted, quoted_list, the_column
from ._options import Columns


@dataclass(frozen=True)
class Column:
    """The cells of one column: numbers, ``datetime64`` or Python objects."""

    name: str
    values: NDArray[Any]
    # False when the name was made up here, so that it says nothing of the content.
    named: bool = True
    # Whether the container declares categories, even if they are spelled as numbers.
    categorical: bool = False
    # Whether a file declares the type, so that text is text and a number a number.
    typed: bool = False


@dataclass(frozen=True)
class Table:
    """Columns of equal length, and the names by which the user knows the rows."""

    columns: tuple[Column, ...]
    index: NDArray[Any]
    # "row", or "line" when `index` holds the line numbers of a file.
    row_noun: str = "row"
    # The mostly empty columns of a sparse matrix, and their positions in it.
    sparse_block: Any = None
    sparse_positions: NDArray[np.intp] = field(
        default_factory=lambda: np.empty(0, np.intp)
    )
    # Whether the container gives every column a name.
    has_names: bool = False

    def __len__(self) -> int:
        return len(self.index)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def width(self) -> int:
        return len(self.columns) + len(self.sparse_positions)

    @property
    def all_names(self) -> list[str]:
        """The names of the columns, those of the sparse block among them."""
        if self.sparse_block is None:
            return self.names
        named = [column.name for column in self.columns if column.named]
        return [*map(position_name, range(self.width - len(named))), *named]

    def column(self, name: str) -> Column:
        if name not in self.names:
            raise ValueError(no_such_column(name, self.names))
        return self.columns[self.names.index(name)]

    def without(self, *names: str) -> "Table":
        kept = tuple(column for column in self.columns if column.name not in names)
        return replace(self, columns=kept)

    def flattened(self) -> "Table":
        """Replace each column of records by their fields, named as in "user.age"."""
        columns = [field for column in self.columns for field in _fields(column)]
        return replace(self, columns=tuple(columns))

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


def _fields(column: Column) -> list[Column]:
    cells = column.values
    first = (
        next((c for c in cells if c is not None), None)
        if cells.dtype == object
        else None
    )
    if not isinstance(first, Mapping):
        return [column]
    records = [cell if isinstance(cell, Mapping) else {} for cell in cells]
    fields = []
    for key in sorted({key for record in records for key in record}, key=str):
        values = np.fromiter((r.get(key) for r in records), object, len(records))
        fields += _fields(Column(f"{column.name}.{key}", values))
    return fields


def no_such_column(name: str, names: Sequence[str]) -> str:
    """Say that a column was not found."""
    return f"X has no column {quoted(name)}. Its columns are {quoted_list(names, 12)}."


def position_name(position: int) -> str:
    """Name a column of an array, as scikit-learn does."""
    return f"x{position}"


def simplified_name(name: str) -> str:
    """Reduce "Body mass (g)" and "body_mass_g" to the same; "" if it has no letter."""
    # A name that the header repeats was given its column's number.
    name = unicodedata.normalize("NFKC", name).strip().casefold()
    name = re.sub(r" \(column \d+\)$", "", name)
    return "".join(filter(str.isalnum, name)) if re.search(r"[^\W\d_]", name) else ""


def distinct_names(names: Sequence[str]) -> list[str]:
    """Tell columns of one name apart by their numbers."""
    counts = Counter(names)
    return [
        name if counts[name] == 1 else f"{name} (column {number})"
        for number, name in enumerate(names, start=1)
    ]


def select_columns(X: Any, **selections: Columns) -> tuple[Table, dict[str, Any]]:
    """Convert a table, and turn each selection of its columns into a set of names."""
    if sparse.issparse(X):
        names = [position_name(position) for position in range(X.shape[-1])]
    else:
        table = as_table(X)
        names = table.names
    chosen = name_selections(names, selections)
    if sparse.issparse(X):
        table = from_sparse(X, frozenset().union(*chosen.values()))
    return table, chosen


def name_selections(names: list[str], selections: dict[str, Columns]) -> dict[str, Any]:
    """Turn each selection of columns, by name or position, into a set of names."""
    return {
        option: frozenset(_name(key, names) for key in as_list(keys))
        for option, keys in selections.items()
    }


def as_list(keys: Columns) -> list[Any]:
    """Take one key or several."""
    if isinstance(keys, Iterable) and not isinstance(keys, str):
        return list(keys)
    return [] if keys is None else [keys]


def _name(key: Any, names: list[str]) -> str:
    """Find the column that a name or a position stands for."""
    if isinstance(key, Integral) and not isinstance(key, bool):
        # A frame whose columns are labelled with integers is indexed by those.
        if str(key) in names:
            return str(key)
        if not -len(names) <= int(key) < len(names):
            raise ValueError(f"X has {len(names)} columns, so none at position {key}.")
        return names[int(key)]
    if key not in names:
        raise ValueError(no_such_column(str(key), names))
    return str(key)


def as_table(X: Any) -> Table:
    """Convert a frame, an array, rows, a dict of columns, a sparse matrix or texts."""
    if sparse.issparse(X):
        return from_sparse(X, frozenset())
    if hasattr(X, "iloc"):
        return _from_pandas(X.to_frame() if X.ndim == 1 else X)
    frame = nw.from_native(X, eager_only=True, allow_series=True, pass_through=True)
    if isinstance(frame, nw.Series):
        frame = frame.to_frame()
    if isinstance(frame, nw.DataFrame):
        return _from_columns([(s.name, s.to_native()) for s in frame.iter_columns()])
    if isinstance(X, Mapping):
        return _from_columns(list(X.items()))
    return _from_array(X)


def as_column(values: Any, name: str, *, lists: bool = False) -> Column:
    """Convert a one-dimensional container, or with `lists` one of rows of numbers."""
    array, declared = _cells(values)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    elif array.ndim == 2 and lists:
        array = np.fromiter(array, dtype=object, count=len(array))
    if array.ndim != 1:
        raise ValueError(
            f"{name} must hold one value per row, but has shape {array.shape}."
        )
    if array.dtype.kind == "c":
        raise ValueError(
            f"Complex data not supported: {the_column(name)} holds complex numbers. "
            "Split it into its real and imaginary parts."
        )
    return Column(name, array, categorical=declared)


def _cells(values: Any) -> tuple[NDArray[Any], bool]:
    """The cells outside their container, and whether it declares them categories.

    Left alone, each library would round integers that stand beside a null.
    """
    if hasattr(values, "iloc"):  # pandas has types, such as periods, that others lack.
        dtype = getattr(values, "dtype", np.dtype(object))
        declared = str(dtype).startswith(("category", "dictionary"))
        if isinstance(dtype, np.dtype) or str(dtype).startswith("Sparse"):
            return np.asarray(values), declared
        cells = values.astype(object).to_numpy(object, na_value=None)
        return np.asarray(cells), declared
    if hasattr(values, "to_pylist") and not hasattr(values, "chunks"):
        values = require("pyarrow").chunked_array([values])
    series = nw.from_native(values, series_only=True, pass_through=True)
    if not isinstance(series, nw.Series):
        return _as_array(values), str(getattr(values, "dtype", "")) == "category"
    kind = series.dtype
    is_whole = kind.is_integer() and kind != nw.Int128 and not series.null_count()
    if is_whole or kind.is_float() or kind in (nw.Datetime, nw.Date, nw.Duration):
        return np.asarray(series.to_numpy()), False
    if kind == nw.Boolean and not series.null_count():
        return np.asarray(series.to_numpy()), False
    cells = np.fromiter(series.to_list(), dtype=object, count=len(series))
    return cells, kind in (nw.Categorical, nw.Enum)


def _as_array(values: Any) -> NDArray[Any]:
    if isinstance(values, np.ma.MaskedArray):
        cells = np.asarray(values, dtype=object)
        return np.where(np.ma.getmaskarray(values), np.array(None), cells)
    # Left to itself, NumPy turns a list's None and NaN into the words.
    array = np.asarray(values, dtype=None if hasattr(values, "__array__") else object)
    return array.astype(object) if array.dtype.kind == "T" else array


def _from_columns(pairs: Sequence[tuple[Any, Any]]) -> Table:
    names = distinct_names([str(name) for name, _ in pairs])
    columns = tuple(
        replace(as_column(values, name, lists=True), named=isinstance(given, str))
        for name, (given, values) in zip(names, pairs, strict=True)
    )
    lengths = sorted({len(column.values) for column in columns})
    if len(lengths) > 1:
        raise ValueError(f"The columns of X differ in length: {lengths}.")
    has_names = bool(columns) and all(column.named for column in columns)
    return Table(columns, np.arange(lengths[0] if lengths else 0), has_names=has_names)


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
    if array.ndim == 1 and _holds_texts(array):
        array = array[:, None]
    if array.ndim != 2:
        advice = " Reshape your data to one row per sample." * (array.ndim == 1)
        raise ValueError(
            "X must be a table of rows and columns, such as an array or a frame, but "
            f"it is a {type(X).__name__} of shape {array.shape}.{advice}"
        )
    columns = tuple(
        replace(as_column(values, position_name(position)), named=False)
        for position, values in enumerate(array.T)
    )
    return Table(columns, np.arange(len(array)))


def _holds_texts(array: NDArray[Any]) -> bool:
    """Whether a flat array is a column of texts, and not one row of a table."""
    # NaN, which stands for a missing text, is the one number that differs from itself.
    return array.dtype.kind in "OUS" and not any(
        isinstance(cell, int | float | np.number) and cell == cell for cell in array
    )


def from_sparse(X: Any, singled_out: frozenset[str]) -> Table:
    """Split off the columns that are mostly filled: dense, they take no more room."""
    if X.ndim != 2 or X.dtype.kind == "c":
        raise ValueError(
            "A sparse X must have rows and columns of real numbers, but it has shape "
            f"{X.shape} and type {X.dtype}."
        )
    matrix = sparse.csc_array(X, dtype=np.float64, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    n_rows, n_columns = matrix.shape
    dense = np.diff(matrix.indptr) * 2 >= n_rows
    for name in singled_out:
        if name[1:].isdecimal() and int(name[1:]) < n_columns:
            dense[int(name[1:])] |= name == position_name(int(name[1:]))
    columns = tuple(
        Column(position_name(j), matrix[:, [j]].toarray()[:, 0], named=False)
        for j in np.flatnonzero(dense).tolist()
    )
    rest = np.flatnonzero(~dense)
    block = matrix[:, rest].tocsr() if rest.size else None
    return Table(columns, np.arange(n_rows), sparse_block=block, sparse_positions=rest)


def stack_sparse(first: Table, second: Table, singled_out: frozenset[str]) -> Table:
    """Put one table below another, where either is sparse and may end sooner."""
    names = [[c.name for c in table.columns if c.named] for table in (first, second)]
    if names[0] != names[1]:
        raise ValueError(
            "Only one of the tables has "
            f"{quoted_list(sorted({*names[0]} ^ {*names[1]}))}. The columns of a "
            "sparse table have no names: pass the other as an array."
        )
    matrices = [_as_matrix(first), _as_matrix(second)]
    for matrix in matrices:
        matrix.resize(matrix.shape[0], max(other.shape[1] for other in matrices))
    table = from_sparse(sparse.vstack(matrices), singled_out)
    named = (
        replace(c, values=np.concatenate([c.values, second.column(c.name).values]))
        for c in first.columns
        if c.named
    )
    index = np.concatenate([first.index, second.index])
    columns = (*table.columns, *named)
    return replace(table, columns=columns, index=index, row_noun=first.row_noun)


def _as_matrix(table: Table) -> Any:
    """The columns that have no names, in their places."""
    dense = [
        column.values.astype(float) for column in table.columns if not column.named
    ]
    parts = [sparse.csc_array(np.reshape(dense, (len(dense), len(table))).T)]
    parts += [] if table.sparse_block is None else [table.sparse_block]
    matrix = sparse.hstack(parts, format="csc")
    places = np.setdiff1d(np.arange(matrix.shape[1]), table.sparse_positions)
    return matrix[:, np.argsort(np.append(places, table.sparse_positions))].tocsr()

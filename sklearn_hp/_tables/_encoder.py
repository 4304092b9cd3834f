"""The transformer from a table as it comes to a matrix of numbers."""

from collections import Counter
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn import get_config
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from .._phrases import quoted, quoted_list
from .._warnings import warn
from ._encoding import MANY_CATEGORIES, fit_encoding, fit_sparse_encoding, summarize
from ._feature import Feature
from ._features import read_features, read_like
from ._identifiers import find_identifiers
from ._options import Columns, ColumnSummary, TableOptions
from ._screening import Screening, screen
from ._table import Column, Table, as_list, as_table, select_columns

# The output is sparse if it has more features than this, most of them zero.
_MAX_DENSE_FEATURES = 200
_MAX_SPARSE_DENSITY = 0.25
# Many models refuse sparse input, so one column of many categories does not make the
# output sparse until it would hold this many cells.
_MAX_DENSE_CELLS = 25_000_000


class TableEncoder(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Encode a table of numbers, dates, categories and text, as :func:`assess` does.

    Numbers, dates, durations and lists of numbers are standardized, categories are
    one-hot encoded, and text becomes TF-IDF weights. A date also gets its place in the
    day, the week and the year, and whatever stands around a number, such as a unit,
    becomes a category. A column with missing values gets a feature that marks them.
    Identifiers and constant columns are left out. Neither the labels nor the order of
    the rows play any part.

    Parameters
    ----------
    drop : list of str or int, default=None
        Columns to leave out, by name or by position from 0. The columns of an array
        are named "x0", "x1" and so on.
    keep : list of str or int, default=None
        Columns to use even if they look like identifiers or are constant.
    categorical : list of str or int, default=None
        Columns to read as categories, whatever they hold.
    text : list of str or int, default=None
        Columns to read as free text, whatever they hold.
    decimal : {".", ","}, default=None
        The decimal mark of text such as "1,234". By default other cells settle it.
    date_order : {"dmy", "mdy"}, default=None
        The order of text such as "01/02/2024". By default other cells settle it.
    scale : bool, default=True
        Standardize the numbers, and weigh the rest to match: a missing number is marked
        by 2, and a row of TF-IDF weights has length 2. If False, both are 1.
    sparse_output : bool or "auto", default="auto"
        Whether to return a CSR array. "auto" does so if the table in ``fit`` is sparse,
        or gives over 200 features that are mostly zero, unless ``set_output`` asks
        for a frame. Up to 25 million cells, a column counts for at most 100 of those.

    Attributes
    ----------
    columns_ : tuple of records
        What was done with each column: its ``name``, its ``kind`` ("numeric", "date",
        "duration", "vector", "categorical" or "text"), whether it was ``used``, the
        ``action`` taken, ``n_missing`` and ``n_encoded``. The mostly empty columns of
        a sparse matrix share one record, of kind "sparse".
    findings_ : tuple of records
        What was in doubt. Each has a ``code``, a ``message``, ``advice`` and the
        ``columns`` concerned.
    output_columns_ : ndarray of str objects, of shape (n_features_out,)
        The name of the column from which each output feature comes.
    output_kinds_ : ndarray of str objects, of shape (n_features_out,)
        What each output feature is: a "number", the weight of a "word", a time's place
        in a "cycle", or the indicator of a "category" or of a "missing" value.
    n_features_in_ : int
        The number of columns seen in ``fit``.
    feature_names_in_ : ndarray of str objects, of shape (n_features,)
        Their names, if all of them are strings.

    See Also
    --------
    assess : Encodes a table in this way, and reports how hard its target is.

    Notes
    -----
    ``transform`` reads each column as ``fit`` did. A new category counts as one of
    those that occurred once if they were pooled, and is otherwise all zeros. In a
    column that was complete in ``fit``, a missing number takes the median, and a
    missing category or text is all zeros.

    Examples
    --------
    >>> from sklearn_hp import TableEncoder
    >>> table = {"age": [20, 40, None, 30], "town": ["Ayr", "Ely", "Ely", "Ayr"]}
    >>> encoder = TableEncoder(scale=False).fit(table)
    >>> encoder.get_feature_names_out().tolist()
    ['age', 'age_missing', 'town_Ayr', 'town_Ely']
    >>> encoder.transform({"age": [None, 25], "town": ["Ely", "Rye"]})
    array([[30.,  1.,  0.,  1.],
           [25.,  0.,  0.,  0.]])
    >>> encoder.columns_[0].action
    'not scaled, 1 missing value marked and filled with the median'
    """

    def __init__(
        self,
        *,
        drop: Columns = None,
        keep: Columns = None,
        categorical: Columns = None,
        text: Columns = None,
        decimal: str | None = None,
        date_order: str | None = None,
        scale: bool = True,
        sparse_output: bool | str = "auto",
    ) -> None:
        self.drop = drop
        self.keep = keep
        self.categorical = categorical
        self.text = text
        self.decimal = decimal
        self.date_order = date_order
        self.scale = scale
        self.sparse_output = sparse_output

    def fit(self, X: Any, y: object = None) -> Self:
        """Find the kind of each column, and learn its encoding.

        Parameters
        ----------
        X : {frame, array-like, sparse matrix} of shape (n_samples, n_features)
            A pandas, polars or pyarrow table, an array, a list of rows, a dict of
            columns, a sparse matrix, or a list or series of texts.
        y : None
            Ignored.

        Returns
        -------
        self : TableEncoder
            The fitted encoder.
        """
        self.fit_transform(X)
        return self

    def fit_transform(self, X: Any, y: object = None) -> Any:
        """Fit to a table and encode it, reading it only once.

        Parameters
        ----------
        X : {frame, array-like, sparse matrix} of shape (n_samples, n_features)
            A table, as for :meth:`fit`.
        y : None
            Ignored.

        Returns
        -------
        features : {ndarray, sparse array} of shape (n_samples, n_features_out)
            Finite numbers.
        """
        if self.sparse_output not in (True, False, "auto"):
            raise ValueError(
                "sparse_output must be True, False or 'auto', got "
                f"{self.sparse_output!r}."
            )
        table, chosen = select_columns(
            X,
            drop=self.drop,
            keep=self.keep,
            categorical=self.categorical,
            text=self.text,
        )
        options = TableOptions(
            **chosen, decimal=self.decimal, date_order=self.date_order, scale=self.scale
        )
        _check_size(table)
        features = read_features(table.without(*options.drop), options)
        screening = screen(features, find_identifiers(features, options), options)
        return self._fit_screened(table, screening, options)

    def _fit_screened(
        self, table: Table, screening: Screening, options: TableOptions
    ) -> Any:
        """Fit to the features that were read from `table`, and encode them."""
        used, block, scale = screening.used, table.sparse_block, options.scale
        if not used and block is None:
            raise ValueError(_nothing_left(screening, len(table), options))
        self._encodings = tuple(fit_encoding(f, scale=scale) for f in used)
        summaries = {
            name: ColumnSummary(name, "not read", False, "left out, as asked")
            for column in table.columns
            for name in _names_read(column, table, options)
        } | {summary.name: summary for summary in screening.left_out}
        for encoding, feature in zip(self._encodings, used, strict=True):
            summaries[feature.name] = summarize(encoding, feature, scale=scale)
        self.columns_ = tuple(summaries.values())
        self._sparse_encoding = None
        if block is not None:
            self._sparse_encoding, summary = fit_sparse_encoding(
                block, table.sparse_positions, scale=scale
            )
            self.columns_ += (summary,)
        self.findings_ = tuple(screening.findings)
        self.n_features_in_ = table.width
        self.__dict__.pop("feature_names_in_", None)
        if table.has_names:
            self.feature_names_in_ = np.array(table.names, dtype=object)
        self._names = tuple(table.all_names)
        columns, kinds, _ = np.array(self._outputs(), dtype=object).T
        self.output_columns_, self.output_kinds_ = columns.copy(), kinds.copy()

        blocks = self._blocks(used, block)
        # The size of a sparse block is the number of its entries.
        density = sum(b.size for b in blocks) / (len(table) * len(kinds))
        width = len(kinds)
        if len(table) * width <= _MAX_DENSE_CELLS:
            sizes = (len(e.terms) for e in self._encodings if e.kind == "categorical")
            width -= sum(max(size - MANY_CATEGORIES, 0) for size in sizes)
        self._is_sparse = block is not None or (
            width > _MAX_DENSE_FEATURES and density < _MAX_SPARSE_DENSITY
        )
        return self._stacked(blocks)

    def transform(self, X: Any) -> Any:
        """Encode a table with the columns that ``fit`` saw.

        Parameters
        ----------
        X : {frame, array-like, sparse matrix} of shape (n_samples, n_features)
            A table, in any of the forms that :meth:`fit` takes.

        Returns
        -------
        features : {ndarray, sparse array} of shape (n_samples, n_features_out)
            Finite numbers.
        """
        return self._stacked(self._blocks(*self._read(X)))

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[Any]:
        """Name the output features, as in "age", "age_missing" and "town_Ely".

        Parameters
        ----------
        input_features : array-like of str, default=None
            The names of the columns. They must match those that ``fit`` saw, if any.

        Returns
        -------
        names : ndarray of str objects
            One name for each output feature. A repeated name is given a number.
        """
        check_is_fitted(self)
        given = self._names if input_features is None else tuple(input_features)
        if hasattr(self, "feature_names_in_") and given != self._names:
            raise ValueError("input_features is not equal to feature_names_in_.")
        if len(given) != self.n_features_in_:
            raise ValueError(
                "input_features should have length equal to the number of columns, "
                f"{self.n_features_in_}; got {len(given)}."
            )
        renamed = dict(zip(self._names, given, strict=True))
        names: dict[str, None] = {}
        uses: Counter[str] = Counter()
        for column, _, suffix in self._outputs():
            name = wanted = f"{renamed.get(column, column)}{suffix}"
            while name in names:
                uses[wanted] += 1
                name = f"{wanted}_{uses[wanted] + 1}"
            names[name] = None
        return np.array(list(names), dtype=object)

    def _without(self, name: str, why: str) -> tuple[Self, NDArray[np.intp]]:
        """A fitted copy that leaves a column out, and the features that it keeps."""
        kept = np.flatnonzero(self.output_columns_ != name)
        if not kept.size:
            raise ValueError(
                f"No column is left to use as a feature: {quoted(name)} {why}."
            )
        other = copy(self)
        other.drop = [*as_list(self.drop), name]
        other.keep = [key for key in as_list(self.keep) if key != name]
        other._encodings = tuple(e for e in self._encodings if e.name != name)
        other.columns_ = tuple(
            replace(column, used=False, action=f"left out, as it {why}", n_encoded=0)
            if column.name == name
            else column
            for column in self.columns_
        )
        other.output_columns_ = self.output_columns_[kept]
        other.output_kinds_ = self.output_kinds_[kept]
        return other, kept

    def _read(self, X: Any) -> tuple[list[Feature], Any]:
        """Give the values of the columns in use, and any block of sparse columns."""
        check_is_fitted(self)
        names = self._names
        if sparse.issparse(X):
            self._check_width(X.shape[-1])
            X = sparse.csc_array(X, dtype=np.float64)
            position = {name: j for j, name in enumerate(names)}
            table = as_table(
                X[:, [position[e.name] for e in self._encodings]].toarray()
            )
            columns: Sequence[Column] = table.columns
        else:
            table = self._aligned(X)
            pairs = zip(names, table.columns, strict=True)
            named = replace(table, columns=tuple(replace(c, name=n) for n, c in pairs))
            by_name = {c.name: c for c in (*named.flattened().columns, *named.columns)}
            # The records of a column may all lack a field.
            absent = Column("", np.full(len(table), None))
            columns = [by_name.get(e.name, absent) for e in self._encodings]
        features = [
            read_like(
                replace(column, name=e.name),
                table,
                e.kind,
                e.notation,
                len(e.fill),
                e.terms,
            )
            for column, e in zip(columns, self._encodings, strict=True)
        ]
        if self._sparse_encoding is None:
            return features, None
        positions = self._sparse_encoding.positions
        if sparse.issparse(X):
            block = X[:, positions].tocsr()
            block.sum_duplicates()
            return features, block
        cells = np.column_stack([table.columns[j].values for j in positions])
        return features, sparse.csr_array(cells.astype(np.float64))

    def _aligned(self, X: Any) -> Table:
        """Convert a table, and check that it has the columns that ``fit`` saw."""
        if hasattr(self, "feature_names_in_"):
            # The keys of a dict have no order that counts, and a record may lack some.
            if isinstance(X, Mapping) and set(X) == set(self._names):
                X = {name: X[name] for name in self._names}
            elif isinstance(X, list) and X and isinstance(X[0], Mapping):
                X = [dict.fromkeys(self._names) | dict(row) for row in X]
        table = as_table(X)
        named = table.has_names and hasattr(self, "feature_names_in_")
        if named and tuple(table.names) != self._names:
            if hasattr(X, "iloc"):
                validate_data(self, X, reset=False, skip_check_array=True)
            unshared = sorted(set(table.names) ^ set(self._names))
            raise ValueError(
                "X must have the columns that fit saw, in the same order, but "
                + (f"only one has {quoted_list(unshared)}." if unshared else "has not.")
            )
        self._check_width(table.width)
        if table.has_names != hasattr(self, "feature_names_in_"):
            has, was = (
                ("has", "without")
                if table.has_names
                else ("does not have valid", "with")
            )
            warn(
                f"X {has} feature names, but TableEncoder was fitted {was} feature "
                "names"
            )
        _check_size(table)
        return table

    def _check_width(self, width: int) -> None:
        if width != self.n_features_in_:
            raise ValueError(
                f"X has {width} features, but {type(self).__name__} is expecting "
                f"{self.n_features_in_} features as input."
            )

    def _outputs(self) -> list[tuple[str, str, str]]:
        """List each feature's column and kind, and what its name adds to the column."""
        outputs = [(e.name, *output) for e in self._encodings for output in e.outputs]
        return outputs + (
            self._sparse_encoding.outputs if self._sparse_encoding else []
        )

    def _blocks(self, features: Sequence[Feature], sparse_block: Any) -> list[Any]:
        pairs = zip(self._encodings, features, strict=True)
        blocks = [block for e, feature in pairs for block in e.encode(feature)]
        if self._sparse_encoding is not None:
            blocks += self._sparse_encoding.encode(sparse_block)
        return blocks

    def _stacked(self, blocks: list[Any]) -> Any:
        is_sparse = self.sparse_output
        if is_sparse == "auto":
            container = getattr(self, "_sklearn_output_config", {}).get(
                "transform", get_config()["transform_output"]
            )
            is_sparse = self._is_sparse and container == "default"
        if not is_sparse:
            return np.hstack([b.toarray() if sparse.issparse(b) else b for b in blocks])
        matrix = sparse.hstack([sparse.csr_array(b) for b in blocks], format="csr")
        matrix.eliminate_zeros()
        matrix.sort_indices()
        # Trees and liblinear take only 32-bit indices.
        index = np.int32 if max(matrix.nnz, *matrix.shape) < 2**31 else np.int64
        parts = matrix.data, matrix.indices.astype(index), matrix.indptr.astype(index)
        return sparse.csr_array(parts, shape=matrix.shape)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.sparse = True
        tags.input_tags.string = True
        return tags


def _names_read(column: Column, table: Table, options: TableOptions) -> list[str]:
    if column.name in options.drop:
        return [column.name]
    return replace(table, columns=(column,)).flattened().names


def _check_size(table: Table) -> None:
    shape = (len(table), table.width)
    if not all(shape):
        raise ValueError(
            f"X has 0 {'feature' if shape[0] else 'sample'}(s) (shape={shape}) while a "
            "minimum of 1 is required."
        )


def _nothing_left(screening: Screening, n_rows: int, options: TableOptions) -> str:
    if not screening.left_out:
        return "The table has no column to use as a feature. At least one is needed."
    if n_rows == 1:
        return "The table has 1 sample, so no column varies. At least two are needed."
    reasons = [
        quoted(column.name) + column.action.removeprefix("left out, as it")
        for column in screening.left_out[:5]
    ]
    return (
        f"No column is left to use as a feature: {'; '.join(reasons)}. To use such a "
        f"column all the same, name it in {options.spell('keep')}."
    )

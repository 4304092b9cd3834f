"""Decide what kind of values each column holds, and read it so."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._phrases import counted, quoted, the_column
from .._warnings import warn
from ._cells import (
    MISSING_MARKS,
    MISSING_WORDS,
    Spellings,
    is_missing_number,
    plain_number,
    spellings_of,
)
from ._dates import (
    compact_dates,
    compact_days,
    is_date,
    is_duration,
    read_dates,
    typed_days,
)
from ._numbers import (
    NumberReadings,
    from_origin,
    mark_without_evidence,
    read_numbers,
    read_vectors,
    unmistakable,
)
from ._options import Notation, TableOptions
from ._table import Column, Table
from ._text import words_per_text

MAX_CATEGORIES = 100
# A column stays numeric with this share of words among its cells ...
_MAX_STRAY_SHARE = 0.1
# ... or with a few words, like "unknown", however often, among many numbers.
_FEW_WORDS, _MANY_NUMBERS = 3, 10
_DATES_SAMPLED = 20
_FRACTIONS = float, Decimal
# Names have two words, as a rule. A column that the user keeps is no such name.
_WORDS_IN_TEXT, _WORDS_IN_KEPT_TEXT = 2.5, 1.5


@dataclass(frozen=True)
class Oddities:
    """The cells of a column that are not of the same kind as most."""

    texts: tuple[str, ...]
    n_cells: int
    first_place: str


@dataclass(frozen=True)
class Feature:
    """A column's values, with NaN where they are missing.

    They are numbers, days, positions in `categories` (also for text), or positions in
    `vectors`. Numbers and days count from the origin of the `notation`.
    """

    name: str
    kind: str
    values: NDArray[np.float64]
    named: bool = True
    categories: tuple[str, ...] = ()
    vectors: NDArray[np.float64] | None = None
    notation: Notation = field(default_factory=Notation)
    oddities: Oddities | None = None
    # What the cells look like but were not read as: "numbers", "dates", "lists".
    resembles: str = ""

    @property
    def present(self) -> NDArray[np.float64]:
        return self.values[~np.isnan(self.values)]

    @property
    def n_missing(self) -> int:
        return int(np.isnan(self.numbers).any(axis=1).sum())

    @property
    def is_coded(self) -> bool:
        """Whether the values are positions, whose order means nothing."""
        return self.kind in ("categorical", "text", "vector")

    @property
    def codes(self) -> NDArray[np.intp]:
        """The positions as integers, with -1 where the value is missing."""
        return np.nan_to_num(self.values, nan=-1).astype(np.intp)

    @property
    def numbers(self) -> NDArray[np.float64]:
        """One row of numbers for each value."""
        if self.vectors is None:
            return self.values[:, None]
        missing = np.full(self.vectors.shape[1], np.nan)
        return np.vstack([self.vectors, missing])[self.codes]

    def spell(self, value: float, digits: int = 6) -> str:
        """Write a value of the column, or an entry of its vectors, for a reader."""
        value, origin = float(value), self.notation.origin
        if np.isnan(value):
            return "missing"
        if self.categories:
            return self.categories[int(value)]
        if self.kind == "date":
            moment = np.datetime64(round((value + origin) * 86_400), "s")
            return str(moment).removesuffix("T00:00:00").replace("T", " ")
        is_whole = value.is_integer() and abs(value) < 2**53
        is_whole |= 10**digits <= abs(value + origin) < 2**63
        number = (
            str(round(value) + origin) if is_whole else f"{value + origin:.{digits}g}"
        )
        return f"{number} days" if self.kind == "duration" else number


def row_keys(columns: Sequence[NDArray[Any]]) -> NDArray[np.void]:
    """Give each row a sortable key, equal for rows that are equal."""
    rows = np.empty((len(columns[0]), len(columns)))
    for position, values in enumerate(columns):
        # Adding zero and replacing NaN leave one bit pattern for each value.
        rows[:, position] = np.where(np.isnan(values), np.inf, values + 0.0)
    return rows.view(np.dtype((np.void, rows.itemsize * len(columns))))[:, 0]


@dataclass(frozen=True)
class _TextColumn:
    """A column of text, and which of its spellings claim to have a value."""

    column: Column
    spellings: Spellings
    filled: NDArray[np.intp]
    texts: list[str]
    numbers: NumberReadings

    def spread(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """Turn one value per filled spelling into one per row."""
        by_spelling = np.full(len(self.spellings.texts), np.nan)
        by_spelling[self.filled] = values
        return by_spelling[self.spellings.codes]

    def share(self, readable: NDArray[np.bool_]) -> float:
        counts = self.spellings.counts[self.filled]
        return float(counts[readable].sum() / max(counts.sum(), 1))

    def is_mostly(self, readable: NDArray[np.bool_]) -> bool:
        """Whether the cells that are not `readable` are strays among the rest."""
        counts = self.spellings.counts[self.filled]
        n_read, n_strays = counts[readable].sum(), counts[~readable].sum()
        if n_strays <= max(1, _MAX_STRAY_SHARE * counts.sum()):
            return bool(n_read > n_strays or not n_strays)
        return bool((~readable).sum() <= _FEW_WORDS and readable.sum() >= _MANY_NUMBERS)

    def oddities(self, readable: NDArray[np.bool_], table: Table) -> Oddities | None:
        rows = np.flatnonzero(np.isin(self.spellings.codes, self.filled[~readable]))
        if not rows.size:
            return None
        codes = dict.fromkeys(self.spellings.codes[rows].tolist())
        texts = tuple(self.spellings.texts[code] for code in codes)
        return Oddities(texts, len(rows), table.place(rows[0]))


def read_features(table: Table, options: TableOptions) -> list[Feature]:
    """Type and read every column of `table`."""
    columns = [_first_reading(column, table, options) for column in table.columns]
    marks = {
        column.numbers.decimal
        for column in columns
        if isinstance(column, _TextColumn)
        and not column.column.typed
        and column.is_mostly(column.numbers.readable)
    } - {None}
    table_mark = marks.pop() if len(marks) == 1 else None
    return [
        _from_text(column, table, table_mark, options)
        if isinstance(column, _TextColumn)
        else column
        for column in columns
    ]


def read_like(
    column: Column, table: Table, kind: str, notation: Notation, length: int
) -> Feature:
    """Read further rows of a column of a known kind, whose vectors have `length`."""
    if kind in ("categorical", "text"):
        return _categorical(column, spellings_of(column.values), kind, notation)
    if kind == "vector":
        feature = _vectors(column, length)
        if feature is None or feature.kind != kind:
            raise ValueError(
                f"{the_column(column.name)} must hold lists of {length} numbers, as it "
                "did in fit."
            )
        return feature
    feature = _typed(column, table, notation)
    if feature is None:
        text = _text_column(column, notation.unit, notation.decimal)
        if kind == "numeric" or (
            notation.date_order == "ymd" and text.numbers.readable.any()
        ):
            options = TableOptions(decimal=notation.decimal)
            feature = _numbers(text, table, None, options, notation)
        else:
            options = TableOptions(date_order=_order_of_text(notation))
            feature = _dates(text, table, options, kind, sure=True)
            assert feature is not None
            feature = replace(feature, values=feature.values - notation.origin)
    if feature.kind != kind and feature.present.size:
        raise ValueError(
            f"{the_column(column.name)} was of the kind {kind!r} in fit, but is now of "
            f"the kind {feature.kind!r}."
        )
    if (odd := feature.oddities) is not None and not notation.has_strays:
        warn(
            f"{the_column(column.name)} was {kind} in fit, so "
            f"{counted(odd.n_cells, 'cell')} such as {quoted(odd.texts[0])} in "
            f"{odd.first_place} counted as missing."
        )
    return replace(feature, kind=kind)


def _order_of_text(notation: Notation) -> str | None:
    return None if notation.date_order == "ymd" else notation.date_order


def _first_reading(
    column: Column, table: Table, options: TableOptions
) -> Feature | _TextColumn:
    """Read a column whose type is evident, or gather the evidence in its text."""
    if column.name in options.text:
        return _categorical(column, spellings_of(column.values), "text")
    if column.categorical or column.name in options.categorical:
        return _categorical(column, spellings_of(column.values))
    return (
        _typed(column, table)
        or (None if holds_declared_text(column) else _vectors(column))
        or _text_column(column, None, options.decimal)
    )


def _typed(
    column: Column, table: Table, like: Notation | None = None
) -> Feature | None:
    """Read a column whose cells are numbers, NumPy's times or timedeltas."""
    values, origin = column.values, like.origin if like else None
    if values.dtype.kind == "O" and "Period" in {
        t.__name__ for t in set(map(type, values))
    }:
        # A period of pandas stands for its first moment.
        starts = [getattr(getattr(c, "start_time", None), "asm8", None) for c in values]
        values = np.array(starts, dtype="M8[us]")
    if (times := typed_days(values, origin)) is not None:
        kind, days, origin = times
        return Feature(column.name, kind, days, notation=Notation(origin=origin))
    is_flag = like is not None and values.dtype.kind == "b"
    if not (values.dtype.kind in "iuf" or is_flag or _holds_python_numbers(values)):
        return None
    numbers, origin = from_origin(values, values.astype(np.float64), origin)
    return _numeric(column, numbers, table, Notation(origin=origin), like)


def _vectors(column: Column, length: int | None = None) -> Feature | None:
    """Read a column of lists of numbers, or return None if it is not one."""
    if column.values.dtype.kind not in "OU" and length is None:
        return None
    rows = read_vectors(column.values)
    if rows is None:
        return None
    filled = [row for row in rows if row is not None]
    lengths = {len(row) for row in filled} | ({length} if length else set())
    if len(lengths) > 1:
        feature = _categorical(column, spellings_of(column.values))
        return replace(feature, resembles="lists")
    if not lengths:
        return None
    present = np.array([row is not None for row in rows])
    return vector_feature(column.name, np.reshape(filled, (-1, *lengths)), present)


def vector_feature(
    name: str, vectors: NDArray[np.float64], present: NDArray[np.bool_]
) -> Feature:
    """Make a feature from the vectors of the rows that are `present`."""
    vectors = np.where(np.isfinite(vectors), vectors, np.nan)
    _, first, codes = np.unique(
        row_keys(list(vectors.T)), return_index=True, return_inverse=True
    )
    values = np.full(len(present), np.nan)
    values[present] = codes
    return Feature(name, "vector", values, vectors=vectors[first])


def _text_column(column: Column, unit: str | None, decimal: str | None) -> _TextColumn:
    spellings = spellings_of(column.values)
    filled = np.flatnonzero([not is_missing_number(text) for text in spellings.texts])
    texts = [spellings.texts[code] for code in filled]
    # A float among words is still a float.
    floats = {str(c) for c in column.values if isinstance(c, _FRACTIONS)}
    numerals = [unmistakable(text) if text in floats else text for text in texts]
    numbers = read_numbers(numerals, unit, decimal)
    return _TextColumn(column, spellings, filled, texts, numbers)


def _holds_python_numbers(values: NDArray[Any]) -> bool:
    return values.dtype.kind == "O" and all(
        cell is None
        or (
            isinstance(cell, int | float | np.number | Decimal)
            and not isinstance(cell, bool | np.timedelta64)
        )
        for cell in values
    )


def _from_text(
    text: _TextColumn, table: Table, table_mark: str | None, options: TableOptions
) -> Feature:
    column, readable = text.column, text.numbers.readable
    is_declared = holds_declared_text(column)
    if not text.texts and (is_declared or len(text.spellings.texts) > 1):
        return _categorical(column, text.spellings)
    # Saying how numbers or dates are written asks for declared text to be read so.
    resembles = ""
    if text.is_mostly(readable):
        if options.decimal or not is_declared:
            return _numbers(text, table, table_mark, options)
        resembles = "numbers"
    elif kind := _kind_of_time(text):
        if is_declared and not options.date_order:
            resembles = "dates"
        elif dates := _dates(text, table, options, kind, sure=False):
            return dates
    feature = _categorical(column, text.spellings)
    if resembles:
        return replace(feature, resembles=resembles)
    if _is_free_text(feature, options):
        return replace(feature, kind="text")
    if text.share(readable) >= 0.5 and readable.sum() > 1 and not is_declared:
        return replace(feature, oddities=text.oddities(readable, table))
    return feature


def holds_declared_text(column: Column) -> bool:
    """Whether a file declares that the cells are text."""
    return column.typed and all(c is None or type(c) is str for c in column.values)


def _is_free_text(feature: Feature, options: TableOptions) -> bool:
    """Whether the values have several words, and recur too seldom to be categories."""
    n_rows = len(feature.present)
    most_categories = min(MAX_CATEGORIES, max(n_rows / 5, min(20, n_rows / 2)))
    needed = _WORDS_IN_KEPT_TEXT if feature.name in options.keep else _WORDS_IN_TEXT
    return (
        len(feature.categories) > most_categories
        and words_per_text(feature.categories) >= needed
    )


def _numbers(
    text: _TextColumn,
    table: Table,
    table_mark: str | None,
    options: TableOptions,
    like: Notation | None = None,
) -> Feature:
    mark = _decimal_mark(text, table, table_mark, options)
    values, origin = from_origin(
        text.texts, text.numbers.values(mark), like.origin if like else None
    )
    finite = np.isfinite(values)
    oddities = text.oddities(finite, table)
    notation = Notation(mark, text.numbers.unit, None, origin, (), oddities is not None)
    values = text.spread(np.where(finite, values, np.nan))
    feature = _numeric(text.column, values, table, notation, like)
    return replace(feature, oddities=oddities)


def _decimal_mark(
    text: _TextColumn, table: Table, table_mark: str | None, options: TableOptions
) -> str:
    mark = (
        options.decimal
        or text.numbers.decimal
        or table_mark
        or mark_without_evidence(text.texts, text.numbers)
    )
    if mark is None:
        raise ValueError(
            f"{_example(text, text.numbers.ambiguous, table)}, whose mark could set "
            "off decimals or thousands. Give the decimal mark with "
            f"{options.spell('decimal', '.')} or {options.spell('decimal', ',')}."
        )
    return mark


def _kind_of_time(text: _TextColumn) -> str | None:
    sample = text.texts[:: max(1, len(text.texts) // _DATES_SAMPLED)]
    if any(map(is_duration, sample)):
        return "duration"
    return "date" if any(map(is_date, sample)) else None


def _dates(
    text: _TextColumn, table: Table, options: TableOptions, kind: str, *, sure: bool
) -> Feature | None:
    """Read dates or durations. Unless `sure`, return None if too few cells are such."""
    readings = read_dates(text.texts)
    order = options.date_order or readings.order
    days = readings.values(order)
    readable = ~np.isnan(days)
    if not (sure or text.is_mostly(readable)):
        return None
    if order is None and readings.ambiguous.any() and (sure or len(text.texts) > 1):
        raise ValueError(
            f"{_example(text, readings.ambiguous, table)}, and its other dates do not "
            "settle whether the day or the month comes first. Give the order with "
            f"{options.spell('date_order', 'dmy')} or "
            f"{options.spell('date_order', 'mdy')}."
        )
    oddities = text.oddities(readable, table)
    notation = Notation(date_order=order, has_strays=oddities is not None)
    return Feature(
        text.column.name, kind, text.spread(days), notation=notation, oddities=oddities
    )


def _example(text: _TextColumn, doubtful: NDArray[np.bool_], table: Table) -> str:
    found = text.oddities(~doubtful, table)
    assert found is not None
    return (
        f"{the_column(text.column.name)} has {quoted(found.texts[0])} in "
        f"{found.first_place}"
    )


def _numeric(
    column: Column,
    values: NDArray[np.float64],
    table: Table,
    notation: Notation,
    like: Notation | None,
) -> Feature:
    oddities = days = None
    if (infinite := np.flatnonzero(np.isinf(values))).size:
        texts = tuple(str(value) for value in np.unique(values[infinite]))
        oddities = Oddities(texts, len(infinite), table.place(infinite[0]))
        values = np.where(np.isinf(values), np.nan, values)
        notation = replace(notation, has_strays=True)
    if like is not None:
        days = compact_days(values) if like.date_order == "ymd" else None
    elif not (column.typed or notation.origin):
        days = compact_dates(values)
    feature = Feature(
        column.name,
        "numeric",
        values,
        column.named,
        notation=notation,
        oddities=oddities,
    )
    if days is None:
        return feature
    notation = replace(notation, date_order="ymd")
    return replace(feature, kind="date", values=days, notation=notation)


def _categorical(
    column: Column,
    spellings: Spellings,
    kind: str = "categorical",
    like: Notation | None = None,
) -> Feature:
    marks = MISSING_MARKS | MISSING_WORDS
    doubtful = {text for text in spellings.texts if text.lower() in marks}
    if like is not None:
        missing = doubtful - set(like.literals)
    else:
        # A missing value is a category of its own, so "NA" loses nothing by standing
        # for one, unless the column has plainly missing values as well.
        missing = {
            text for text in doubtful if text.lower() in MISSING_MARKS
        } or doubtful
    if holds_declared_text(column):
        missing = {""}
    else:
        spellings = spellings.respelled(
            ["" if text in missing else plain_number(text) for text in spellings.texts]
        )
    has_missing = spellings.texts[:1] == [""]
    codes = spellings.codes - float(has_missing)
    return Feature(
        column.name,
        kind,
        np.where(codes < 0, np.nan, codes),
        column.named,
        categories=tuple(spellings.texts[has_missing:]),
        notation=Notation(literals=tuple(sorted(doubtful - missing))),
    )

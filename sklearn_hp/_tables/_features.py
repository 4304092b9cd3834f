"""Decide whether each column holds numbers, dates or categories, and read it so."""

from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._phrases import quoted, the_column
from ._cells import (
    MISSING_MARKS,
    MISSING_WORDS,
    Spellings,
    is_missing_number,
    plain_number,
    spellings_of,
)
from ._dates import compact_dates, is_date, read_dates
from ._numbers import NumberReadings, mark_without_evidence, read_numbers
from ._options import TableOptions
from ._table import Column, Table

# A column stays numeric with this share of words among its cells ...
_MAX_STRAY_SHARE = 0.1
# ... or with a few words, like "unknown", however often, among many numbers.
_FEW_WORDS, _MANY_NUMBERS = 3, 10
_DATES_SAMPLED = 20


@dataclass(frozen=True)
class Oddities:
    """The cells of a column that are not of the same kind as most."""

    texts: tuple[str, ...]
    n_cells: int
    first_place: str


@dataclass(frozen=True)
class Feature:
    """A column as numbers, days, or positions in `categories`; NaN where missing."""

    name: str
    kind: str
    values: NDArray[np.float64]
    named: bool = True
    categories: tuple[str, ...] = ()
    unit: str = ""
    oddities: Oddities | None = None

    @property
    def present(self) -> NDArray[np.float64]:
        return self.values[~np.isnan(self.values)]

    @property
    def n_missing(self) -> int:
        return int(np.isnan(self.values).sum())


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
        if isinstance(column, _TextColumn) and column.is_mostly(column.numbers.readable)
    } - {None}
    table_mark = marks.pop() if len(marks) == 1 else None
    return [
        _from_text(column, table, table_mark, options)
        if isinstance(column, _TextColumn)
        else column
        for column in columns
    ]


def _first_reading(
    column: Column, table: Table, options: TableOptions
) -> Feature | _TextColumn:
    """Read a column whose type is evident, or gather the evidence in its text."""
    values = column.values
    if column.categorical or column.name in options.categorical:
        return _categorical(column, spellings_of(values))
    if values.dtype.kind in "mM":
        since = values - np.datetime64(0, "D") if values.dtype.kind == "M" else values
        return Feature(column.name, "date", since / np.timedelta64(1, "D"))
    if values.dtype.kind in "iuf" or _holds_python_numbers(values):
        return _numeric(column, values.astype(np.float64), table)
    spellings = spellings_of(values)
    filled = np.flatnonzero([not is_missing_number(text) for text in spellings.texts])
    texts = [spellings.texts[code] for code in filled]
    return _TextColumn(column, spellings, filled, texts, read_numbers(texts))


def _holds_python_numbers(values: NDArray[Any]) -> bool:
    return values.dtype.kind == "O" and all(
        cell is None
        or (
            isinstance(cell, int | float | np.number | Decimal)
            and type(cell) is not bool
        )
        for cell in values
    )


def _from_text(
    text: _TextColumn, table: Table, table_mark: str | None, options: TableOptions
) -> Feature:
    if not text.texts and len(text.spellings.texts) > 1:
        return _categorical(text.column, text.spellings)
    readable = text.numbers.readable
    if text.is_mostly(readable):
        values = text.numbers.values(_decimal_mark(text, table, table_mark, options))
        finite = np.isfinite(values)
        return replace(
            _numeric(text.column, text.spread(np.where(finite, values, np.nan)), table),
            unit=text.numbers.unit,
            oddities=text.oddities(finite, table),
        )
    if (dates := _dates(text, table, options)) is not None:
        return dates
    feature = _categorical(text.column, text.spellings)
    if text.share(readable) >= 0.5 and readable.sum() > 1:
        return replace(feature, oddities=text.oddities(readable, table))
    return feature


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


def _dates(text: _TextColumn, table: Table, options: TableOptions) -> Feature | None:
    sample = text.texts[:: max(1, len(text.texts) // _DATES_SAMPLED)]
    if not any(map(is_date, sample)):
        return None
    readings = read_dates(text.texts)
    order = options.date_order or readings.order
    days = readings.values(order)
    readable = ~np.isnan(days)
    if not text.is_mostly(readable):
        return None
    if order is None and readings.ambiguous.any() and len(text.texts) > 1:
        raise ValueError(
            f"{_example(text, readings.ambiguous, table)}, and its other dates do not "
            "settle whether the day or the month comes first. Give the order with "
            f"{options.spell('date_order', 'dmy')} or "
            f"{options.spell('date_order', 'mdy')}."
        )
    oddities = text.oddities(readable, table)
    return Feature(text.column.name, "date", text.spread(days), oddities=oddities)


def _example(text: _TextColumn, doubtful: NDArray[np.bool_], table: Table) -> str:
    found = text.oddities(~doubtful, table)
    assert found is not None
    return (
        f"{the_column(text.column.name)} has {quoted(found.texts[0])} in "
        f"{found.first_place}"
    )


def _numeric(column: Column, values: NDArray[np.float64], table: Table) -> Feature:
    oddities = None
    if (infinite := np.flatnonzero(np.isinf(values))).size:
        texts = tuple(str(value) for value in np.unique(values[infinite]))
        oddities = Oddities(texts, len(infinite), table.place(infinite[0]))
        values = np.where(np.isinf(values), np.nan, values)
    if (days := compact_dates(values)) is not None:
        return Feature(column.name, "date", days, oddities=oddities)
    return Feature(column.name, "numeric", values, column.named, oddities=oddities)


def _categorical(column: Column, spellings: Spellings) -> Feature:
    # A gap is a category of its own, so "NA" loses nothing by standing for one,
    # unless the column has real gaps as well.
    lowered = [text.lower() for text in spellings.texts]
    gaps = MISSING_MARKS if MISSING_MARKS.intersection(lowered) else MISSING_WORDS
    spellings = spellings.respelled(
        [
            "" if lower in gaps else plain_number(text)
            for text, lower in zip(spellings.texts, lowered, strict=True)
        ]
    )
    has_gaps = spellings.texts[:1] == [""]
    codes = spellings.codes - float(has_gaps)
    return Feature(
        column.name,
        "categorical",
        np.where(codes < 0, np.nan, codes),
        column.named,
        categories=tuple(spellings.texts[has_gaps:]),
    )

"""Decide what kind of values each column holds, and read it so."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._phrases import counted, quoted, the_column
from .._warnings import warn
from ._affixes import PLAIN
from ._categories import (
    FLAG_NUMBERS,
    as_categories,
    holds_declared_text,
    read_categories,
    read_known_categories,
)
from ._cells import Spellings, is_missing_number, spellings_of
from ._dates import (
    compact_dates,
    compact_days,
    is_date,
    is_duration,
    notation_of_times,
    read_dates,
    typed_days,
)
from ._feature import Feature, Oddities, vector_feature
from ._identifiers import holds_repeated_names
from ._numbers import (
    NumberReadings,
    from_origin,
    mark_without_evidence,
    read_numbers,
    read_vectors,
    unmistakable,
)
from ._options import CURRENT, Notation, TableOptions
from ._table import Column, Table
from ._text import shares_words, words_per_text

# Phrases with no more values than this are categories.
_MAX_PHRASES = 100
# A column stays numeric with this share of words among its cells ...
_MAX_STRAY_SHARE = 0.1
# ... or with a few words, like "unknown", however often, among many numbers.
_FEW_WORDS, _MANY_NUMBERS = 3, 10
_DATES_SAMPLED = 20
_FRACTIONS = float, Decimal
_WORDS_IN_TEXT, _WORDS_IN_SHORT_TEXT = 2.5, 1.5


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
    columns = [
        _first_reading(column, table, options) for column in table.flattened().columns
    ]
    marks = {
        column.numbers.decimal
        for column in columns
        if isinstance(column, _TextColumn)
        and not column.column.typed
        and column.is_mostly(column.numbers.readable)
    } - {None}
    table_mark = marks.pop() if len(marks) == 1 else None
    features = (
        _from_text(column, table, table_mark, options)
        if isinstance(column, _TextColumn)
        else column
        for column in columns
    )
    return [as_categories(f) if holds_repeated_names(f) else f for f in features]


def read_like(
    column: Column,
    table: Table,
    kind: str,
    notation: Notation,
    length: int,
    known: Sequence[str],
) -> Feature:
    """Read further rows of a column, given its vectors' `length` or its categories."""
    if kind in ("categorical", "text"):
        known = known if kind == "categorical" else ()
        spellings = spellings_of(column.values)
        return read_known_categories(column, spellings, kind, notation, known)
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
        text = _text_column(column, notation.decimal, notation)
        if kind == "numeric" or (
            notation.date_order == "ymd" and text.numbers.readable.any()
        ):
            options = TableOptions(decimal=notation.decimal)
            feature = _numbers(text, table, None, options, notation)
        else:
            options = TableOptions(date_order=_order_of_text(notation))
            feature = _dates(text, table, options, kind, like=notation)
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
        return read_categories(column, spellings_of(column.values), "text")
    if column.categorical or column.name in options.categorical:
        return read_categories(column, spellings_of(column.values))
    return (
        _typed(column, table)
        or (None if holds_declared_text(column) else _vectors(column))
        or _text_column(column, options.decimal)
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
        return Feature(
            column.name, kind, days, notation=replace(CURRENT, origin=origin)
        )
    is_flag = like is not None and values.dtype.kind == "b"
    if not (values.dtype.kind in "iuf" or is_flag or _holds_python_numbers(values)):
        return None
    numbers, origin = from_origin(values, values.astype(np.float64), origin)
    return _numeric(column, numbers, table, replace(CURRENT, origin=origin), like)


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
        feature = read_categories(column, spellings_of(column.values))
        return replace(feature, resembles="lists")
    if not lengths:
        return None
    present = np.array([row is not None for row in rows])
    return vector_feature(column.name, np.reshape(filled, (-1, *lengths)), present)


def _text_column(
    column: Column, decimal: str | None, like: Notation | None = None
) -> _TextColumn:
    spellings = spellings_of(column.values)
    filled = np.flatnonzero([not is_missing_number(text) for text in spellings.texts])
    texts = [spellings.texts[code] for code in filled]
    # A float among words is still a float.
    floats = {str(c) for c in column.values if isinstance(c, _FRACTIONS)}
    numerals = [unmistakable(text) if text in floats else text for text in texts]
    if like is not None and like.edition > 1:
        numerals = [FLAG_NUMBERS.get(text.lower(), text) for text in numerals]
    numbers = read_numbers(numerals, decimal, like)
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
        return read_categories(column, text.spellings)
    # Saying how numbers or dates are written asks for declared text to be read so.
    resembles = ""
    # "2024 Q1" is a date, although it is also a number with something after it.
    has_affixes = len(set(text.numbers.affixes) - {"", PLAIN}) > 1
    if text.is_mostly(readable) and not (has_affixes and _kind_of_time(text) == "date"):
        if options.decimal or not is_declared:
            return _numbers(text, table, table_mark, options)
        resembles = "numbers"
    elif kind := _kind_of_time(text):
        if is_declared and not options.date_order:
            resembles = "dates"
        elif dates := _dates(text, table, options, kind):
            return dates
    feature = read_categories(column, text.spellings)
    if resembles:
        return replace(feature, resembles=resembles)
    if _is_free_text(feature, options):
        return replace(feature, kind="text")
    if text.share(readable) >= 0.5 and readable.sum() > 1 and not is_declared:
        return replace(feature, oddities=text.oddities(readable, table))
    return feature


def _is_free_text(feature: Feature, options: TableOptions) -> bool:
    """Whether the values have several words, and recur too seldom to be categories."""
    n_rows = len(feature.present)
    most_categories = min(_MAX_PHRASES, max(n_rows / 5, min(20, n_rows / 2)))
    if len(feature.categories) <= most_categories:
        return False
    n_words = words_per_text(feature.categories)
    if n_words >= _WORDS_IN_TEXT:
        return True
    # Short phrases that repeat are categories, as the names of towns are.
    is_rare = 2 * len(feature.categories) > n_rows
    is_telling = feature.name in options.keep or (
        is_rare and shares_words(feature.categories)
    )
    return n_words >= _WORDS_IN_SHORT_TEXT and is_telling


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
    affixes, affix_codes = _affixes(text, finite)
    notation = replace(
        CURRENT,
        decimal=mark,
        origin=origin,
        has_strays=oddities is not None,
        affixes=affixes,
    )
    values = text.spread(np.where(finite, values, np.nan))
    feature = _numeric(text.column, values, table, notation, like)
    return replace(feature, oddities=oddities, affix_codes=affix_codes)


def _affixes(
    text: _TextColumn, is_number: NDArray[np.bool_]
) -> tuple[tuple[str, ...], NDArray[np.intp] | None]:
    """What stands around the numbers, and per row the place of its own, or -1."""
    own = np.where(is_number, text.numbers.affixes or PLAIN, "").astype(object)
    # "refused" and "unknown" are different answers, although both lack a number.
    is_answer = ~is_number & (text.spellings.counts[text.filled] > 1)
    if 1 < is_answer.sum() <= _FEW_WORDS:
        own[is_answer] = np.array(text.texts, dtype=object)[is_answer]
    affixes = sorted(set(own) - {""})
    if affixes in ([], [PLAIN]):
        return (), None
    place = {affix: float(code) for code, affix in enumerate(affixes)}
    codes = text.spread(np.array([place.get(affix, -1) for affix in own]))
    return tuple(affixes), np.nan_to_num(codes, nan=-1).astype(np.intp)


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
    text: _TextColumn,
    table: Table,
    options: TableOptions,
    kind: str,
    like: Notation | None = None,
) -> Feature | None:
    """Read dates or durations. For a new column, None if too few cells are such."""
    sure, notation = like is not None, like or notation_of_times(text.texts)
    kind = "duration" if notation.minutes_first else kind
    readings = read_dates(text.texts, notation)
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
    notation = replace(notation, date_order=order, has_strays=oddities is not None)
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

"""Find the table inside a text file: its names, its rows, and what surrounds them."""

import csv
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._report._phrases import counted, listed, quoted
from ..._report._tables._cells import clean
from ._dialect import Dialect
from ._header import count_header_rows, is_value, row_of_names
from ._limits import check_shape

_SAMPLE_ROWS = 1000
_SAMPLE_CELLS = 200_000
_TOTALS = re.compile(
    r"(?:grand |sub)?totals?|sum|summe|gesamt|average|mean", flags=re.IGNORECASE
)


@dataclass(frozen=True)
class Records:
    """Where the records with any content lie among the lines, counted from 0."""

    lines: list[str]
    dialect: Dialect
    starts: NDArray[np.int64]
    stops: NDArray[np.int64]
    widths: NDArray[np.int64]

    def text(self, record: int) -> str:
        return "".join(self.lines[self.starts[record] : self.stops[record]])

    def cells(self, record: int) -> list[str]:
        return [clean(cell) for cell in next(self.dialect.split([self.text(record)]))]

    def line(self, record: int) -> int:
        return int(self.starts[record]) + 1


@dataclass(frozen=True)
class Layout:
    """The column names, if there are any, and which records are rows of data."""

    names: list[str] | None
    width: int
    rows: NDArray[np.intp]
    sample: list[list[str]]
    notes: list[str]


def scan(lines: list[str], dialect: Dialect) -> Records:
    """Count the fields of every record, which pandas would pad without a word."""
    found = array("q")
    reader = dialect.split(lines)
    start = 0
    for fields in reader:
        stop: int = reader.line_num  # type: ignore[attr-defined]
        if stop > start + 1 or stop == len(lines):
            _check_quotes(lines[start:stop], start + 1, dialect)
        if any(map(str.strip, fields)):
            found.extend((start, stop, len(fields)))
        start = stop
    starts, stops, widths = np.array(found, dtype=np.int64).reshape(-1, 3).T
    return Records(lines, dialect, starts, stops, widths)


def _check_quotes(lines: list[str], line: int, dialect: Dialect) -> None:
    """Refuse a quote that swallows the rows after it."""
    quote, separator = dialect.quote, re.escape(dialect.separator)
    text = re.sub(f"{quote} +(?={separator}|$)", quote, "".join(lines))
    try:
        list(dialect.split([text], strict=True))
    except csv.Error as error:
        if len(lines) > 1 or "end of data" in str(error):
            raise ValueError(
                f"Line {line} opens a quote ({quote}) that is not closed. Close it, "
                "or remove it."
            ) from error


def find_layout(records: Records, header: bool | None) -> Layout:
    """Set titles, names and totals apart, and check that the rest is rectangular."""
    width = _usual_width(records)
    check_shape(len(records.widths), width)
    rows = np.arange(len(records.widths))
    remarks = [
        row
        for row in np.flatnonzero(records.widths != width)
        if _is_remark(records, row)
    ]
    rows = np.delete(rows, remarks)
    n_titles = 0
    while n_titles < len(rows) - 1 and _is_title(records, rows[n_titles], width):
        n_titles += 1
    skipped, rows = list(rows[:n_titles]), rows[n_titles:]

    size = min(_SAMPLE_ROWS, max(20, _SAMPLE_CELLS // width))
    usual = rows[1:][records.widths[rows[1:]] == width][:size]
    below = [records.cells(row) for row in usual]
    sample = [_fitted_first_row(records, rows[0], width, below), *below]
    n_headers = count_header_rows(sample) if header is None else int(header)
    if n_headers is None:
        raise ValueError(
            f"Line {records.line(rows[0])} could hold column names or data. Say which "
            "with --header or --no-header."
        )
    names, notes = None, []
    if n_headers:
        headers = [rows[0], *usual[: n_headers - 1]]
        chosen = row_of_names(sample[:n_headers])
        names = sample[chosen]
        skipped += headers[:chosen] + headers[chosen + 1 :]
        repeats = list(_repeats(records, headers[chosen], rows))
        skipped += repeats
        rows = np.setdiff1d(rows, headers + repeats, assume_unique=True)
    elif header is None:
        notes.append(
            f"Line {records.line(rows[0])} looks like data, so the columns are "
            "numbered; --header reads it as names."
        )
    while len(rows) > 1 and _is_footer(records, rows[-1], rows[-2], width, sample):
        skipped.append(rows[-1])
        rows = rows[:-1]
    _check_widths(records, rows, width)
    notes += [_skipped_note(records, sorted(skipped))] if skipped else []
    return Layout(names, width, rows, sample[n_headers:], notes)


def _usual_width(records: Records) -> int:
    if not len(records.widths):
        raise ValueError("The file is empty.")
    # Weighing by width keeps a long preamble from outvoting a short table.
    widths, counts = np.unique(records.widths, return_counts=True)
    width = int(widths[np.argmax(counts * np.minimum(widths, 3))])
    if width < 2:
        raise ValueError(
            f"Found only one column, beginning {quoted(records.text(0).strip())}. If "
            "there are more, name their separator with --sep."
        )
    return width


def _is_remark(records: Records, row: int) -> bool:
    return records.text(row).startswith(("#", "```"))


def _is_title(records: Records, row: int, width: int) -> bool:
    """Whether a record at the top is too short or too empty to be in the table."""
    cells = records.cells(row)
    filled = [cell for cell in cells if cell]
    n_values = sum(map(is_value, filled[:_SAMPLE_ROWS]))
    if not filled:
        return True
    if len(cells) == width:
        # A spreadsheet pads its title with separators. ",name" heads a saved index.
        most = 2 if width > 4 and filled[0].endswith(":") else 1
        return (
            len(filled) <= most
            and not is_value(filled[0])
            and (width > 2 or not cells[1])
        )
    if len(filled) == 1 and width > 2 and not n_values:
        return True
    if len(filled) > 1 and is_value(filled[0]) and n_values * 2 > len(filled):
        return False
    # Words of another length are a title if names follow, and else names or a bad row.
    following = [
        records.cells(other)
        for other in range(row + 1, min(row + 60, len(records.widths)))
        if records.widths[other] == width
    ]
    if len(following) > 1 and count_header_rows(following):
        return True
    return n_values * 2 <= len(filled) and len(filled) * 2 <= width


def _fitted_first_row(
    records: Records, row: int, width: int, below: list[list[str]]
) -> list[str]:
    """Give names the width of the rows, if they differ only by an unnamed column."""
    cells = records.cells(row)
    if len(cells) == width:
        return cells
    if below and not any(cells[width:]):
        if not any(any(other[len(cells) :]) for other in below):
            return (cells + [""] * width)[:width]
        # R writes no name above its row names, which it quotes or counts.
        row_names = {other[0] for other in below}
        is_quoted = records.text(row + 1).startswith(records.dialect.quote)
        has_row_names = len(row_names) == len(below) and (
            is_quoted or all(map(str.isdigit, row_names))
        )
        if len(cells) == width - 1 and has_row_names and not any(map(is_value, cells)):
            return ["", *cells]
    raise ValueError(
        f"{_wrong_width(records, row, width)} If it is a title, pass --skip-lines "
        f"{records.stops[row]}."
    )


def _repeats(records: Records, header: int, rows: NDArray[np.intp]) -> Iterator[int]:
    """Find the header again further down, where files were joined."""
    lines = records.lines
    first_line = lines[records.starts[header]]
    for row, start in zip(rows.tolist(), records.starts[rows].tolist(), strict=True):
        if row > header and lines[start].lstrip("\ufeff") == first_line:
            yield row


def _is_footer(
    records: Records, row: int, previous: int, width: int, sample: list[list[str]]
) -> bool:
    """Whether the last record is a row of totals, or a note set off by a blank line."""
    cells = records.cells(row)
    filled = [cell for cell in cells if cell]
    if filled and _TOTALS.fullmatch(filled[0].rstrip(":")) and len(cells) == width:
        position = cells.index(filled[0])
        is_category = any(c[position] == filled[0] and c != cells for c in sample)
        return not is_category and all(map(is_value, filled[1:]))
    set_off = records.starts[row] > records.stops[previous]
    return bool(set_off and len(filled) == 1 and " " in filled[0] and width > 2)


def _check_widths(records: Records, rows: NDArray[np.intp], width: int) -> None:
    if not len(rows):
        raise ValueError("The file has column names but no rows.")
    wrong = rows[records.widths[rows] != width]
    if len(wrong):
        lines = listed([str(start + 1) for start in records.starts[wrong[1:]]], 3)
        others = f" Other such lines: {lines}." if lines else ""
        raise ValueError(
            f"{_wrong_width(records, wrong[0], width)} Mend or remove it; a value "
            f"that contains the separator needs quotes.{others}"
        )


def _wrong_width(records: Records, row: int, width: int) -> str:
    return (
        f"Line {records.line(row)} has {counted(int(records.widths[row]), 'field')} "
        f"where most lines have {width}."
    )


def _skipped_note(records: Records, rows: list[int]) -> str:
    texts = [" ".join(filter(None, records.cells(row))) for row in rows[:3]]
    shown = [
        f"line {records.line(row)} ({quoted(text)})"
        for row, text in zip(rows, texts, strict=False)
    ]
    more = f" and {counted(len(rows) - 3, 'more line')}" if len(rows) > 3 else ""
    return f"Skipped as not data: {', '.join(shown)}{more}."

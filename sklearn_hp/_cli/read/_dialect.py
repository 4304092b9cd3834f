"""Find how a text separates its fields, and cut it into records.

The first lines are split by each separator and quote in turn. The right pair gives
records of one length, and fields that read as numbers. ``csv.Sniffer`` does not look at
numbers, and so cuts a file with semicolons at its decimal commas.
"""

import csv
import re
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ..._tables import clean, is_number
from ._options import check_cells

SPACES = " "
# In order of preference: a comma inside a number is likelier than a tab or a semicolon.
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_SAMPLE_LINES = 200
_SAMPLE_FIELDS = 30
_SAMPLE_CHARACTERS = 4_000_000
# "1,5 2,5" cut at its commas has the field "5 2".
_CUT_AT_DECIMAL_COMMA = re.compile(r"\d+(?:[;\t|]| +-?\d|  )")
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\W*', re.IGNORECASE)


@dataclass(frozen=True)
class Dialect:
    """A separator, where `SPACES` stands for any run of blanks, and a quote."""

    separator: str
    quote: str = '"'

    def tidy(self, lines: Iterable[str]) -> Iterable[str]:
        """Make blanks at the ends of lines, and tabs among spaces, harmless."""
        if self.separator != SPACES:
            return lines
        return (line.replace("\t", " ").strip() + "\n" for line in lines)

    def split(
        self, lines: Iterable[str], *, strict: bool = False
    ) -> "Iterator[list[str]]":
        """Split tidy lines into records."""
        return csv.reader(
            lines,
            delimiter=self.separator,
            quotechar=self.quote,
            skipinitialspace=True,
            strict=strict,
        )


def excel_hint(line: str) -> str | None:
    """Return the separator that a first line such as ``sep=;`` declares."""
    match = _EXCEL_HINT.fullmatch(line)
    return match[1] if match else None


def detect_dialect(lines: Iterable[str], separator: str | None) -> Dialect | None:
    """Choose the dialect under which the first lines look most like a table, if any."""
    sample: list[str] = []
    size = 0
    for line in islice(filter(_has_content, lines), _SAMPLE_LINES):
        sample.append(line)
        size += len(line)
        if size > _SAMPLE_CHARACTERS and len(sample) > 2:
            break
    candidates = [
        Dialect(candidate, quote)
        for candidate in ((separator,) if separator else _SEPARATORS)
        for quote in "\"'"
        if quote == '"' or any(quote in line for line in sample)
    ]
    scores = {dialect: _score(dialect, sample) for dialect in candidates}
    best = max(candidates, key=scores.__getitem__)
    return best if scores[best] or separator else None


def _has_content(line: str) -> bool:
    return bool(line.strip()) and not line.startswith(("# ", "```"))


def _score(dialect: Dialect, sample: list[str]) -> float:
    """Add the share of records of the usual length to the share of numeric fields."""
    try:
        records = list(dialect.split(dialect.tidy(sample), strict=dialect.quote == "'"))
    except csv.Error:
        return 0
    if not records:
        return 0
    width, n_usual = Counter(map(len, records)).most_common(1)[0]
    if width < 2:
        return 0
    fields = [clean(field) for record in records for field in record[:_SAMPLE_FIELDS]]
    numeric = sum(map(is_number, fields)) / len(fields)
    miscut = sum(_is_miscut(field, dialect) for field in fields) / len(fields)
    # Dates, names and sentences have spaces too, so spaces need a clear lead.
    handicap = 0.2 if dialect.separator == SPACES else 0
    return max(n_usual / len(records) + numeric - miscut - handicap, 0)


def _is_miscut(field: str, dialect: Dialect) -> bool:
    """Whether a field seems to span a separator other than the dialect's."""
    if dialect.separator == SPACES:
        return any(mark in field for mark in ",;|") and not is_number(field)
    return dialect.separator == "," and _CUT_AT_DECIMAL_COMMA.match(field) is not None


@dataclass(frozen=True)
class Records:
    """Where the records with any content lie among the lines, counted from 0."""

    lines: list[str]
    dialect: Dialect
    starts: NDArray[np.int64]
    stops: NDArray[np.int64]
    widths: NDArray[np.int64]
    #: The numbers of the lines that hold separators and nothing else.
    empty_rows: list[int]

    def text(self, record: int) -> str:
        return "".join(self.lines[self.starts[record] : self.stops[record]])

    def cells(self, record: int) -> list[str]:
        return self.split(self.text(record))

    def split(self, text: str) -> list[str]:
        return [clean(cell) for cell in next(self.dialect.split([text]), [])]

    def line(self, record: int) -> int:
        return int(self.starts[record]) + 1


def scan(lines: list[str], dialect: Dialect) -> Records:
    """Count the fields of every record, which pandas would pad without a word."""
    found, empty_rows = array("q"), []
    reader = dialect.split(lines)
    start = n_cells = 0
    for fields in reader:
        stop: int = reader.line_num  # type: ignore[attr-defined]
        if stop > start + 1 or stop == len(lines):
            _check_quotes(lines[start:stop], start + 1, dialect)
        if any(map(str.strip, fields)):
            found.extend((start, stop, len(fields)))
        elif len(fields) > 1:
            empty_rows.append(stop)
        n_cells += len(fields)
        check_cells(n_cells)
        start = stop
    starts, stops, widths = np.array(found, dtype=np.int64).reshape(-1, 3).T
    return Records(lines, dialect, starts, stops, widths, empty_rows)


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

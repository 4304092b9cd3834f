"""Locate the records of a text file, and count their fields."""

import csv
import re
from array import array
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._report._tables._cells import clean
from ._dialect import Dialect
from ._limits import check_cells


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
        return self.split(self.text(record))

    def split(self, text: str) -> list[str]:
        return [clean(cell) for cell in next(self.dialect.split([text]), [])]

    def line(self, record: int) -> int:
        return int(self.starts[record]) + 1


def scan(lines: list[str], dialect: Dialect) -> Records:
    """Count the fields of every record, which pandas would pad without a word."""
    found = array("q")
    reader = dialect.split(lines)
    start = n_cells = 0
    for fields in reader:
        stop: int = reader.line_num  # type: ignore[attr-defined]
        if stop > start + 1 or stop == len(lines):
            _check_quotes(lines[start:stop], start + 1, dialect)
        if any(map(str.strip, fields)):
            found.extend((start, stop, len(fields)))
        check_cells(n_cells := n_cells + len(fields))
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

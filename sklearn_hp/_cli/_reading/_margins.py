"""Recognise what people put around a table: titles, remarks, totals and footnotes."""

import re

import numpy as np
from numpy.typing import NDArray

from ._header import count_header_rows, is_surely_header, is_value
from ._records import Records

_MAX_DETAIL_ROWS = 30
_ROWS_COMPARED = 60
_TOTALS = re.compile(
    r"(?:grand |sub)?totals?|sum|summe|gesamt|average|mean", flags=re.IGNORECASE
)


def find_remarks(records: Records, width: int) -> list[int]:
    """Find the comments and code fences. A row of the table may begin with # too."""
    return [
        row
        for row in np.flatnonzero(records.widths != width).tolist()
        if records.text(row).startswith(("# ", "##", "```"))
        or (records.text(row).startswith("#") and records.widths[row] == 1)
    ]


def count_titles(records: Records, rows: NDArray[np.intp], width: int) -> int:
    """Count the leading rows that are neither column names nor data."""
    count = 0
    while count < len(rows) - 1 and _is_title(records, rows[count:], width):
        count += 1
    # A spreadsheet pads details such as "Exported,2024-05-01" to the table's width.
    for position in range(count, min(count + _MAX_DETAIL_ROWS, len(rows) - 1)):
        cells = records.cells(rows[position])
        if sum(map(bool, cells)) > max(2, width / 2):
            is_below_details = position > count and len(cells) == width
            if is_below_details and is_surely_header(
                _table(records, rows[position:], width)
            ):
                return position
            break
    return count


def _table(records: Records, rows: NDArray[np.intp], width: int) -> list[list[str]]:
    first = rows[:_ROWS_COMPARED]
    return [records.cells(row) for row in first[records.widths[first] == width]]


def _is_title(records: Records, rows: NDArray[np.intp], width: int) -> bool:
    """Whether the first of the rows is too short or too empty to be in the table."""
    cells = records.cells(rows[0])
    filled = [cell for cell in cells if cell]
    n_values = sum(map(is_value, filled))
    if not filled:
        return True
    if len(cells) == width:
        # ",name" heads a saved index and one column.
        return len(filled) == 1 and not n_values and (width > 2 or not cells[1])
    if len(filled) == 1 and width > 2 and not n_values:
        return True
    if len(filled) > 1 and is_value(filled[0]) and n_values * 2 > len(filled):
        return False
    # Words of another length are a title if names follow, and else names or a bad row.
    following = _table(records, rows, width)
    if len(following) > 1 and count_header_rows(following):
        return True
    return n_values * 2 <= len(filled) and len(filled) * 2 <= width


def is_footer(records: Records, row: int, sample: list[list[str]]) -> bool:
    """Whether a last record is a row of totals, or a note set off by a blank line."""
    cells, width = records.cells(row), len(sample[0])
    filled = [cell for cell in cells if cell]
    if filled and _TOTALS.fullmatch(filled[0].rstrip(":")) and len(cells) == width:
        position = cells.index(filled[0])
        is_category = any(c[position] == filled[0] and c != cells for c in sample)
        return not is_category and all(map(is_value, filled[1:]))
    # A note may run over several lines, the first of which is set off.
    while row and width > 2 and _is_sentence(records.cells(row)):
        if records.starts[row] > records.stops[row - 1]:
            return True
        row -= 1
    return False


def _is_sentence(cells: list[str]) -> bool:
    return " " in cells[0] and not any(cells[1:]) and not is_value(cells[0])


def find_repeats(records: Records, header: int, rows: NDArray[np.intp]) -> list[int]:
    """Find the header again further down, where files were joined."""
    if all(map(is_value, records.cells(header))):
        return []
    lines = records.lines
    names = lines[records.starts[header]]
    starts = records.starts[rows].tolist()
    return [
        row
        for row, start in zip(rows.tolist(), starts, strict=True)
        if row > header and lines[start].lstrip("\ufeff") == names
    ]

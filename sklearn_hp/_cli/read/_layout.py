"""Find the table inside a text file: its names, its rows, and what surrounds them.

The table's width is the usual number of fields. Comments and titles are set aside from
the top, then the rows of the header, and then totals and footnotes from the bottom.
Every record that remains must have the table's width. The notes list what was skipped.
"""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._phrases import counted, listed, quoted
from ._dialect import SPACES, Records
from ._header import (
    count_header_rows,
    describes_questions,
    is_surely_header,
    is_value,
    row_of_names,
)
from ._options import check_shape

_SAMPLE_ROWS = 1000
_SAMPLE_CELLS = 200_000

_MAX_DETAIL_ROWS = 30
_ROWS_COMPARED = 60
_TOTALS = re.compile(
    r"(?:grand |sub)?totals?|sum|summe|gesamt|average|mean", flags=re.IGNORECASE
)


@dataclass(frozen=True)
class Layout:
    """The column names, if there are any, and which records are rows of data."""

    names: list[str] | None
    width: int
    rows: NDArray[np.intp]
    sample: list[list[str]]
    notes: list[str]


def find_layout(records: Records, header: bool | None) -> Layout:
    """Set titles, names and totals apart, and check that the rest is rectangular."""
    width = _usual_width(records)
    check_shape(len(records.widths), width)
    skipped = _find_remarks(records, width)
    rows = np.delete(np.arange(len(records.widths)), skipped)
    n_titles = _count_titles(records, rows, width)
    if n_titles and _completes_names(records, rows[n_titles - 1], rows[n_titles]):
        n_titles -= 1
    skipped, rows = skipped + rows[:n_titles].tolist(), rows[n_titles:]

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
    commented = _commented_names(records, rows[0], width)
    if n_headers:
        headers = [rows[0], *usual[: n_headers - 1]]
        chosen = row_of_names(sample, n_headers)
        # A column that has no name in the chosen row may have one in another.
        names = [
            cells[chosen] or next(filter(None, reversed(cells)), "")
            for cells in zip(*sample[:n_headers], strict=True)
        ]
        names[0] = names[0].removeprefix("# ")
        repeats = _find_repeats(records, headers[chosen], rows)
        skipped += headers[:chosen] + headers[chosen + 1 :] + repeats
        rows = np.setdiff1d(rows, headers + repeats, assume_unique=True)
        if header is None and not is_surely_header(
            [sample[chosen], *sample[n_headers:]]
        ):
            notes.append(
                f"Line {records.line(headers[chosen])} was taken for the column names; "
                "--no-header reads it as data."
            )
    elif header is None and commented is not None:
        names = commented
        skipped = [row for row in skipped if row != rows[0] - 1]
        line = records.line(rows[0] - 1)
        notes.append(f"The comment in line {line} was taken for the column names.")
    elif header is None:
        notes.append(
            f"Line {records.line(rows[0])} looks like data, so the columns are "
            "numbered; --header reads it as names."
        )
    while len(rows) > 1 and _is_footer(records, rows[-1], sample):
        skipped.append(rows[-1])
        rows = rows[:-1]
    _check_widths(records, rows, width)
    notes += [_skipped_note(records, sorted(skipped))] if skipped else []
    empty = [line for line in records.empty_rows if line > records.line(rows[0])]
    if empty:
        notes.append(
            f"Skipped {counted(len(empty), 'row')} in which every field is empty, "
            f"first in line {empty[0]}."
        )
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


def _fitted_first_row(
    records: Records, row: int, width: int, below: list[list[str]]
) -> list[str]:
    """Give the first row the width of the others, where it is plain how."""
    cells = records.cells(row)
    if len(cells) == width:
        return cells
    # Only the names, or only the rows, end in a separator.
    if (
        below
        and not any(cells[width:])
        and not any(any(b[len(cells) :]) for b in below)
    ):
        return (cells + [""] * width)[:width]
    candidates = [] if any(map(is_value, cells)) else [cells]
    if candidates and records.dialect.separator == SPACES:
        # Aligned names may contain single spaces.
        candidates.insert(0, re.split("  +", records.text(row).strip()))
    for names in candidates:
        if len(names) == width:
            return names
        if len(names) == width - 1 and _has_row_names(records, row + 1, below):
            return ["", *names]
    raise ValueError(
        f"{_wrong_width(records, row, width)} If it is a title, pass --skip-lines "
        f"{records.stops[row]}; a name that contains the separator needs quotes."
    )


def _has_row_names(records: Records, first: int, rows: list[list[str]]) -> bool:
    """R and pandas put no name above their row names, which they quote or count."""
    names = {cells[0] for cells in rows}
    if not rows or len(names) < len(rows):
        return False
    is_quoted = records.text(first).startswith(records.dialect.quote)
    return is_quoted or all(map(str.isdigit, names))


def _commented_names(records: Records, first: int, width: int) -> list[str] | None:
    """NumPy writes the names as a comment, directly above the first row."""
    text = records.text(first - 1) if first else ""
    names = records.split(text.removeprefix("# ")) if text.startswith("# ") else []
    return names if len(names) == width else None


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


def _find_remarks(records: Records, width: int) -> list[int]:
    """Find the comments and code fences. A row of the table may begin with # too."""
    return [
        row
        for row in np.flatnonzero(records.widths != width).tolist()
        if records.text(row).startswith(("# ", "##", "```"))
        or (records.text(row).startswith("#") and records.widths[row] == 1)
    ]


def _count_titles(records: Records, rows: NDArray[np.intp], width: int) -> int:
    """Count the leading rows that are neither column names nor data."""
    count = 0
    while count < len(rows) - 1 and _is_title(records, rows[count:], width):
        count += 1
    # A spreadsheet pads details such as "Exported,2024-05-01" to the table's width.
    for position in range(count, min(count + _MAX_DETAIL_ROWS, len(rows) - 1)):
        cells = records.cells(rows[position])
        if sum(map(bool, cells)) > max(2, width / 2):
            is_below_details = position > count and len(cells) == width
            if is_below_details:
                table = _table(records, rows[position:], width)
                if is_surely_header(table) and not describes_questions(table):
                    return position
            break
    return count


def _completes_names(records: Records, above: int, row: int) -> bool:
    """Whether a row names just the columns on the right that the next leaves unnamed.

    So pandas writes a table whose columns have levels: the index is named a row lower.
    """
    upper, lower = records.cells(above), records.cells(row)
    n_lower = max((j + 1 for j, cell in enumerate(lower) if cell), default=0)
    is_aligned = len(upper) == len(lower) > n_lower
    return is_aligned and all(upper[n_lower:]) and not any(map(is_value, lower))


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


def _is_footer(records: Records, row: int, sample: list[list[str]]) -> bool:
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


def _find_repeats(records: Records, header: int, rows: NDArray[np.intp]) -> list[int]:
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

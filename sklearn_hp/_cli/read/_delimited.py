"""Read text whose fields are separated by a character or by runs of spaces."""

import csv
import io
import re
import warnings
from typing import Any

from numpy.typing import NDArray

from ..._extras import require
from ..._phrases import quoted
from ..._tables import Column, Table, clean, distinct_names, spellings_of
from ._dialect import SPACES, Dialect, Records, detect_dialect, excel_hint, scan
from ._layout import Layout, find_layout
from ._options import MAX_BYTES, FileTable, ReadOptions, check_shape

_LONG_DECIMAL = re.compile(r"-?\d+\.\d{4,}(?:[eE][+-]?\d+)?")
_MANY_MEASUREMENTS = 15


def read_delimited(lines: list[str], options: ReadOptions) -> FileTable:
    """Read a table whose rows are known by their line numbers."""
    # The csv module refuses fields over 128 kB, which a column of documents has.
    csv.field_size_limit(MAX_BYTES)
    # In place, since a second copy of the lines would double the memory.
    for number, line in enumerate(lines):
        lines[number] = line + "\n"
    # Lines are blanked rather than removed, so that the others keep their numbers.
    n_skipped = min(options.skip_lines, len(lines))
    lines[:n_skipped] = ["\n"] * n_skipped
    hint = excel_hint(lines[0])
    if hint:
        lines[0] = "\n"
    _check_longest_line(max(lines, key=len))
    dialect = detect_dialect(lines, options.separator or hint)
    if dialect is None:
        # A spreadsheet that took each line for one cell saves it in quotes.
        lines = [_without_outer_quotes(line) for line in lines]
        dialect = detect_dialect(lines, None) or Dialect(",")
    records = scan(list(dialect.tidy(lines)), dialect)
    layout = find_layout(records, options.header)
    columns = _named_columns(_parse(records, layout), layout)
    table = Table(columns, records.starts[layout.rows] + 1, row_noun="line")
    if len(columns) < layout.width:
        layout.notes.append(
            f"Column {len(columns) + 1} has no name and no values, so it was taken for "
            f"a separator at the end of each line, and {quoted(columns[-1].name)} is "
            "last."
        )
    return FileTable(table, tuple(layout.notes))


def _check_longest_line(line: str) -> None:
    """Refuse a line that is far too wide without splitting it."""
    n_separators = max(map(line.count, ",;\t|")) or line.count(" ") // 10
    check_shape(1, n_separators // 2)


def _without_outer_quotes(line: str) -> str:
    if line.startswith('"') and line.endswith('"\n'):
        return line[1:-2].replace('""', '"') + "\n"
    return line


def _parse(records: Records, layout: Layout) -> list[Any]:
    """Split the rows into columns of text, or of floats where that loses nothing."""
    pandas = require("pandas")
    dialect = records.dialect
    body = "".join(map(records.text, layout.rows.tolist())).encode(errors="replace")
    as_text = {
        position: object
        for position in range(layout.width)
        if not _holds_measurements([row[position] for row in layout.sample[:100]])
    }
    # Before 3.1, pandas reads the last digits of a float only when asked to.
    version = tuple(map(int, pandas.__version__.split(".")[:2]))
    exact = {"float_precision": "round_trip"} if version < (3, 1) else {}
    with warnings.catch_warnings():
        # A word far down a column of floats gives a mixed column, which is handled.
        warnings.simplefilter("ignore", pandas.errors.DtypeWarning)
        frame = pandas.read_csv(
            io.BytesIO(body),
            sep=r"\s+" if dialect.separator == SPACES else dialect.separator,
            quotechar=dialect.quote,
            skipinitialspace=True,
            header=None,
            dtype=as_text,
            na_filter=False,
            **exact,
        )
    if frame.shape != (len(layout.rows), layout.width):
        raise ValueError(
            "The quotes in the file leave it unclear where its fields end. Save it "
            "again with every text in double quotes."
        )
    return [values.to_numpy() for _, values in frame.items()]


def _holds_measurements(sample: list[str]) -> bool:
    """Whether cells are long decimals, which as text would take ten times the memory.

    Other columns stay text: 007, 1.10 and 3.450 may not be the numbers they seem.
    """
    return len(set(filter(_LONG_DECIMAL.fullmatch, sample))) >= _MANY_MEASUREMENTS


def _named_columns(cells: list[Any], layout: Layout) -> tuple[Column, ...]:
    given = [
        " ".join(clean(name).split()) for name in layout.names or [""] * len(cells)
    ]
    # Separators at the end of every line do not make columns.
    while len(cells) > 1 and not given[len(cells) - 1] and _is_empty(cells[-1]):
        cells = cells[:-1]
    given = given[: len(cells)]
    if layout.names and not given[0] and not _is_empty(cells[0]):
        given[0] = "(index)"
    names = [name or f"column {number}" for number, name in enumerate(given, start=1)]
    return tuple(
        Column(name, values, named=bool(own) and not own.isdigit())
        for name, own, values in zip(distinct_names(names), given, cells, strict=True)
    )


def _is_empty(values: NDArray[Any]) -> bool:
    return spellings_of(values).texts == [""]

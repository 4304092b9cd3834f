"""What goes into a reader, what comes out, and how large that may be."""

import re
from dataclasses import dataclass

from ..._tables import Table, simplified_name

MAX_BYTES = 2**30
MAX_LINE_LENGTH = 2**24
MAX_ROWS = 10_000_000
MAX_COLUMNS = 100_000
MAX_CELLS = 200_000_000

_INSTEAD = "Take a sample of it, or load it in Python and call sklearn_hp.assess."


@dataclass(frozen=True)
class ReadOptions:
    """What the user has said about a file. None leaves it to be worked out."""

    separator: str | None = None
    encoding: str | None = None
    header: bool | None = None
    skip_lines: int = 0
    sheet: str | None = None
    #: The target, and all the columns that flags name, as the user spelled them.
    target: str | None = None
    columns: tuple[str, ...] = ()

    def names(self, column: str) -> bool:
        """Whether a flag names this column."""
        if column in self.columns:
            return True
        wanted = simplified_name(column)
        return wanted != "" and wanted in map(simplified_name, self.columns)


@dataclass(frozen=True)
class FileTable:
    """A table, and the decisions about the file that its owner may want to check."""

    table: Table
    notes: tuple[str, ...] = ()
    #: The target if none is named, where that is not the last column of `table`.
    default_target: str | None = None


def check_bytes(n_bytes: int) -> None:
    """Refuse a file of more than `MAX_BYTES`, packed or unpacked."""
    if n_bytes > MAX_BYTES:
        raise ValueError(
            f"The file is larger than the limit of {MAX_BYTES / 2**30:g} GiB, "
            f"counted unpacked. {_INSTEAD}"
        )


def check_shape(n_rows: int, n_columns: int) -> None:
    """Refuse a table with too many rows, columns or cells."""
    if n_rows > MAX_ROWS:
        raise _too_many("rows", MAX_ROWS)
    if n_columns > MAX_COLUMNS:
        raise _too_many("columns", MAX_COLUMNS)
    check_cells(n_rows * n_columns)


def check_cells(n_cells: int) -> None:
    """Refuse a table with too many cells."""
    if n_cells > MAX_CELLS:
        raise _too_many("cells", MAX_CELLS)


def split_lines(text: str) -> list[str]:
    """Cut a text at line ends of any kind, unless it is too large to be a table."""
    # Counting takes no memory, so it comes before any splitting.
    if len(text) > MAX_ROWS:
        check_shape(max(map(text.count, "\n\r")), 1)
        check_cells(max(map(text.count, ",;\t|")))
    # Programs for Windows leave NUL padding, an end-of-file mark and doubled returns.
    text = text.replace("\x00", "").lstrip("\ufeff").rstrip("\x1a")
    lines = re.sub(r"\r(?:\r?\n)?", "\n", text).split("\n")
    longest = max(lines, key=len)
    if len(longest) > MAX_LINE_LENGTH:
        raise ValueError(
            f"Line {lines.index(longest) + 1} is longer than the limit of "
            f"{MAX_LINE_LENGTH // 2**20} MiB. A table has one row on each line."
        )
    return lines


def _too_many(noun: str, limit: int) -> ValueError:
    return ValueError(
        f"The table has too many {noun}; the limit is {limit:,}. {_INSTEAD}"
    )

"""What goes into a reader, and what comes out."""

from dataclasses import dataclass

from ..._report._tables._table import Table


@dataclass(frozen=True)
class ReadOptions:
    """What the user has said about a file. None leaves it to be worked out."""

    separator: str | None = None
    encoding: str | None = None
    header: bool | None = None
    skip_lines: int = 0
    sheet: str | None = None


@dataclass(frozen=True)
class FileTable:
    """A table, and the decisions about the file that its owner may want to check."""

    table: Table
    notes: tuple[str, ...] = ()

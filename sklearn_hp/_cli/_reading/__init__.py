"""Read a table from a file as people save it."""

from ._files import read_table, title_of
from ._options import FileTable, ReadOptions

__all__ = ["FileTable", "ReadOptions", "read_table", "title_of"]

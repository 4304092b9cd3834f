"""Read a table from a file as people save it."""

from ._files import read_table as read_table
from ._files import title_of as title_of
from ._options import FileTable as FileTable
from ._options import ReadOptions as ReadOptions

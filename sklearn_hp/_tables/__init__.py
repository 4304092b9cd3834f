"""From files to tables, and from a table as it comes to a matrix of numbers."""

from ._cells import spellings_of as spellings_of
from ._dataset import Dataset as Dataset
from ._dataset import prepare as prepare
from ._encoder import TableEncoder as TableEncoder
from ._features import Feature as Feature
from ._features import row_keys as row_keys
from ._labels import NotClassesError as NotClassesError
from ._options import Columns as Columns
from ._options import ColumnSummary as ColumnSummary
from ._options import Finding as Finding
from ._options import TableOptions as TableOptions
from ._pooling import pool as pool
from ._pooling import renamed_like as renamed_like
from ._pooling import select_in_both as select_in_both
from ._table import Column as Column
from ._table import Table as Table
from ._table import as_column as as_column
from ._table import as_list as as_list
from ._table import position_name as position_name
from ._table import select_columns as select_columns
from ._table import simplified_name as simplified_name
from .io import FileTable as FileTable
from .io import ReadOptions as ReadOptions
from .io import read_table as read_table
from .io import title_of as title_of

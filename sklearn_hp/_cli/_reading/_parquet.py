"""Read a Parquet file."""

import io
from dataclasses import replace

import numpy as np

from ..._extras import require
from ..._report._tables._table import as_table
from ._limits import check_bytes, check_shape
from ._options import FileTable


def read_parquet(data: bytes) -> FileTable:
    """Read a table whose rows are known by its saved index, or by numbers from 1."""
    pandas, pyarrow = require("pandas"), require("pyarrow")
    parquet = require("pyarrow.parquet")
    try:
        metadata = parquet.read_metadata(io.BytesIO(data))
        check_shape(metadata.num_rows, metadata.num_columns)
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        check_bytes(sum(group.total_byte_size for group in groups))
        frame = pandas.read_parquet(io.BytesIO(data))
    except (pyarrow.ArrowException, OSError) as error:
        raise ValueError(
            f"The Parquet file is damaged or cut short ({error}). Get a new copy."
        ) from error
    if frame.empty:
        raise ValueError("The file has no rows.")
    table = as_table(frame)
    if isinstance(frame.index, pandas.RangeIndex):
        table = replace(table, index=np.arange(1, len(table) + 1))
    return FileTable(table)

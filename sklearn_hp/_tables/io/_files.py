"""Hand a file to the reader for its format, which its content shows."""

import io
from dataclasses import replace

import numpy as np

from ..._extras import require
from ..._phrases import visible
from .._table import as_table
from ._arff import is_arff, read_arff
from ._bytes import decode, is_workbook, load_bytes
from ._delimited import read_delimited
from ._options import FileTable, ReadOptions, check_bytes, check_shape, check_text
from ._workbook import read_workbook

_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_OTHER_TEXT_FORMATS = {
    ('{"', "[{", "[\n", "{\n"): "JSON",
    ("<!doctype", "<html", "<?xml"): "a web page or XML",
    ("%pdf",): "PDF",
}


def read_table(source: str, options: ReadOptions) -> FileTable:
    """Read the table in a file, or on standard input if `source` is ``-``."""
    require("pandas")
    try:
        return _read(load_bytes(source), options)
    except ValueError as error:
        raise ValueError(f"{title_of(source)}: {error}") from error


def title_of(source: str) -> str:
    """Name a source in a message."""
    return "standard input" if source == "-" else visible(source)


def _read(data: bytes, options: ReadOptions) -> FileTable:
    if data.startswith(b"PAR1\x15"):
        return read_parquet(data)
    if is_workbook(data):
        return read_workbook(data, options)
    if data.startswith(_OLD_WORKBOOK):
        raise ValueError(
            "This is an xls or a password-protected workbook. Save it as plain xlsx "
            "or as CSV."
        )
    check_text(data)
    text, notes = decode(data, options.encoding)
    del data
    for openings, name in _OTHER_TEXT_FORMATS.items():
        if text[:100].lstrip().lower().startswith(openings):
            raise ValueError(f"This is {name}. Save the table as CSV, Parquet or xlsx.")
    read = read_arff(text) if is_arff(text) else read_delimited(text, options)
    return replace(read, notes=(*notes, *read.notes))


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

"""Make a table of cells that have types of their own, as in a sheet or in JSON."""

import csv
import io
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from ..._tables import Column
from ._delimited import read_delimited
from ._options import FileTable, ReadOptions

_MAX_LEVELS = 100


def read_cells(
    rows: list[list[Any]], options: ReadOptions, values: list[list[Any]]
) -> FileTable:
    """Find the table in `rows` as in their CSV, and take its cells from `values`."""
    # One line for each row, so that the lines have the numbers of the rows.
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        ["" if cell is None else " ".join(str(cell).splitlines()) for cell in row]
        for row in rows
    )
    read = read_delimited(text.getvalue().split("\n"), replace(options, separator=","))
    body = [values[number - 1] for number in read.table.index.tolist()]
    columns = tuple(
        replace(column, values=np.fromiter((row[j] for row in body), object, len(body)))
        for j, column in enumerate(read.table.columns)
    )
    return replace(read, table=replace(read.table, columns=columns))


def with_levels_declared(column: Column) -> Column:
    """Declare texts to be categories if, like "1.1" and "1.10", they are one number.

    Other texts are still read as in a CSV file, since exports often quote every number.
    """
    if not all(cell is None or isinstance(cell, str) for cell in column.values):
        return column
    texts = {cell.strip() for cell in column.values if cell is not None}
    numerals = [text for text in texts if text.replace(".", "", 1).isdecimal()]
    if len(texts) <= _MAX_LEVELS and len(set(map(Decimal, numerals))) < len(numerals):
        return replace(column, typed=True, categorical=True)
    return column

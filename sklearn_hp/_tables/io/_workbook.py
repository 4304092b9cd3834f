"""Read a sheet of an xlsx workbook."""

import csv
import io
import warnings
from dataclasses import replace
from typing import Any

from ..._extras import require
from ..._phrases import quoted, quoted_list
from .._cells import folded
from ._delimited import read_delimited
from ._options import FileTable, ReadOptions, check_bytes, check_shape


def read_workbook(data: bytes, options: ReadOptions) -> FileTable:
    """Read the chosen sheet, or the first with a table, by way of CSV.

    A sheet has the same titles, totals and stray words as the CSV saved from it. Its
    rows are streamed, since pandas would first fill a grid out to the farthest cell.
    """
    openpyxl = require("openpyxl")
    with warnings.catch_warnings():
        # openpyxl warns of the formatting that it ignores.
        warnings.simplefilter("ignore", UserWarning)
        try:
            workbook = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True
            )
        except Exception as error:
            raise ValueError(
                f"The workbook is damaged ({error}). Save it again."
            ) from error
        for sheet in _candidates(workbook.worksheets, options.sheet):
            rows = _cells(sheet)
            if sum(len(row) > 1 for row in rows) > 1:
                break
        else:
            raise ValueError("The workbook has no table with rows and columns there.")
    read = read_delimited(_as_csv(rows), replace(options, separator=","))
    notes = read.notes
    if options.sheet is None and len(workbook.worksheets) > 1:
        notes = (
            f"Read the sheet {quoted(sheet.title)}; --sheet picks another.",
            *notes,
        )
    return FileTable(replace(read.table, row_noun="row"), notes)


def _candidates(sheets: list[Any], wanted: str | None) -> list[Any]:
    if wanted is None:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    if named := [sheet for sheet in sheets if folded(sheet.title) == folded(wanted)]:
        return named
    if wanted.isdecimal() and 1 <= int(wanted) <= len(sheets):
        return [sheets[int(wanted) - 1]]
    raise ValueError(
        f"The workbook has no sheet {quoted(wanted)}. Its sheets are "
        f"{quoted_list([sheet.title for sheet in sheets], 12)}."
    )


def _cells(sheet: Any) -> list[list[str]]:
    # The size that a sheet declares is often wrong.
    sheet.reset_dimensions()
    rows = []
    width = size = 0
    for values in sheet.iter_rows(values_only=True):
        row = ["" if value is None else str(value) for value in values]
        while row and not row[-1]:
            row.pop()
        rows.append(row)
        check_shape(len(rows), width := max(width, len(row)))
        check_bytes(size := size + sum(map(len, row)))
    return rows


def _as_csv(rows: list[list[str]]) -> str:
    """Write one line for each row, so that line numbers are the sheet's row numbers."""
    width = max(map(len, rows))
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [" ".join(cell.splitlines()) for cell in row] + [""] * (width - len(row))
        if row
        else []
        for row in rows
    )
    return text.getvalue()

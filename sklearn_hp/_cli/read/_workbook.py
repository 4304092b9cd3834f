"""Read a sheet of an xlsx workbook, with the types that its cells have."""

import csv
import io
import re
import warnings
import zipfile
from dataclasses import replace
from typing import Any

import numpy as np

from ..._extras import require
from ..._phrases import quoted, quoted_list
from ..._tables import folded, simplified_name
from ._delimited import read_delimited
from ._options import FileTable, ReadOptions, check_bytes, check_shape

# A sheet with less than this share of the largest one's cells holds notes or a summary.
_MIN_SHARE = 0.2
_MAX_CODES = 20
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")


def read_workbook(data: bytes, options: ReadOptions) -> FileTable:
    """Read the chosen sheet, or else the first full table that has the target."""
    with warnings.catch_warnings():
        # openpyxl warns of the formatting that it ignores.
        warnings.simplefilter("ignore", UserWarning)
        workbook = _open(data, stored_values=True)
        tables, errors = {}, []
        for sheet in _candidates(workbook.worksheets, options.sheet):
            try:
                tables[sheet.title] = _read_sheet(sheet, options)
            except ValueError as error:
                errors.append((sheet.title, error))
        if not tables:
            for title, _ in errors:
                _check_formulas(data, workbook[title], None)
            raise errors[0][1] if errors else ValueError("The workbook has no sheet.")
        title = _choose(tables, [sheet.title for sheet in workbook], options.target)
        read = tables[title]
        _check_formulas(data, workbook[title], set(read.table.index.tolist()))
    if options.sheet is not None or len(workbook.worksheets) == 1:
        return read
    notes = [f"Read the sheet {quoted(title)}; --sheet picks another."]
    notes += [
        f"The sheet {quoted(name)} was passed over: {why}" for name, why in errors
    ]
    return replace(read, notes=(*notes, *read.notes))


def _open(data: bytes, *, stored_values: bool) -> Any:
    load = require("openpyxl").load_workbook
    try:
        return load(io.BytesIO(data), read_only=True, data_only=stored_values)
    except Exception as error:
        raise ValueError(
            f"The workbook is damaged ({error}). Save it again."
        ) from error


def _candidates(sheets: list[Any], wanted: str | None) -> list[Any]:
    if wanted is None:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    if named := [sheet for sheet in sheets if folded(sheet.title) == folded(wanted)]:
        return named[:1]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(sheets):
        return [sheets[int(wanted) - 1]]
    raise ValueError(
        f"The workbook has no sheet {quoted(wanted)}. Its sheets are "
        f"{quoted_list([sheet.title for sheet in sheets], 12)}."
    )


def _choose(tables: dict[str, FileTable], titles: list[str], target: str | None) -> str:
    if target is not None and (wanted := simplified_name(target)):
        holders = {
            title: read
            for title, read in tables.items()
            if wanted in map(simplified_name, read.table.names)
        }
        if not holders and len(titles) > 1:
            columns = max((read.table for read in tables.values()), key=len).names
            raise ValueError(
                f"--target {quoted(target)} is not among the columns found, such as "
                f"{quoted_list(columns, 12)}. The sheets are "
                f"{quoted_list(titles, 12)}; --sheet picks one."
            )
        tables = holders or tables
    sizes = {title: len(r.table) * r.table.width for title, r in tables.items()}
    return next(t for t in sizes if sizes[t] >= _MIN_SHARE * max(sizes.values()))


def _read_sheet(sheet: Any, options: ReadOptions) -> FileTable:
    """Find the table in the CSV of a sheet, which has the same titles and totals."""
    rows = _cells(sheet)
    if sum(len(row) > 1 for row in rows) < 2:
        raise ValueError("The sheet has no table with rows and columns.")
    read = read_delimited(_as_csv(rows), replace(options, separator=","))
    body = [rows[number - 1] for number in read.table.index.tolist()]
    columns = []
    for j, column in enumerate(read.table.columns):
        cells = (row[j] if j < len(row) else None for row in body)
        values = np.fromiter(cells, object, len(body))
        columns.append(replace(column, values=values, typed=_is_typed(values)))
    return replace(
        read, table=replace(read.table, columns=tuple(columns), row_noun="row")
    )


def _is_typed(cells: Any) -> bool:
    """Excel keeps pasted numbers and dates as text, so only codes are surely text."""
    filled = {cell for cell in cells if cell is not None}
    if not all(isinstance(cell, str) for cell in filled):
        return True
    codes = [cell for cell in filled if cell.isdecimal()]
    are_few = len(codes) == len(filled) <= _MAX_CODES
    return are_few or any(len(code) > 1 and code[0] == "0" for code in codes)


def _cells(sheet: Any) -> list[list[Any]]:
    """Rows are streamed, since pandas would fill a grid out to the farthest cell."""
    # The size that a sheet declares is often wrong.
    sheet.reset_dimensions()
    rows = []
    width = size = 0
    for values in sheet.iter_rows(values_only=True):
        row = [None if value == "" else value for value in values]
        while row and row[-1] is None:
            row.pop()
        rows.append(row)
        check_shape(len(rows), width := max(width, len(row)))
        check_bytes(size := size + sum(len(c) for c in row if isinstance(c, str)))
    return rows


def _as_csv(rows: list[list[Any]]) -> str:
    """Write one line for each row, so that line numbers are the sheet's row numbers."""
    width = max(map(len, rows))
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        ["" if cell is None else " ".join(str(cell).splitlines()) for cell in row]
        + [""] * (width - len(row))
        if row
        else []
        for row in rows
    )
    return text.getvalue()


def _check_formulas(data: bytes, sheet: Any, table_rows: set[int] | None) -> None:
    """Refuse formulas that were never worked out, as in a file that a script wrote."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = (name for name in archive.namelist() if "worksheets/" in name)
        if not any(_FORMULA.search(archive.read(name)) for name in parts):
            return
        awaits_excel = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    written = _open(data, stored_values=False)[sheet.title]
    written.reset_dimensions()
    found = []
    for number, rows in enumerate(zip(written.rows, sheet.rows, strict=True), start=1):
        is_blank = all(cell.value is None for cell in rows[1])
        if table_rows is None or number in table_rows or is_blank:
            found += [
                pair for pair in zip(*rows, strict=True) if pair[0].data_type == "f"
            ]
    # A formula that gave empty text has the type "str". XlsxWriter stores 0 for all.
    unknown = [f for f, v in found if v.value is None and v.data_type != "str"]
    if awaits_excel and all(stored.value == 0 for _, stored in found):
        unknown = [formula for formula, _ in found]
    if unknown:
        raise ValueError(
            f"Cell {unknown[0].coordinate} of the sheet {quoted(sheet.title)} holds a "
            "formula with no stored value. Open the workbook in Excel or LibreOffice, "
            "and save it again."
        )

"""Read a sheet of an xlsx workbook, with the types that its cells have."""

import io
import re
import warnings
import zipfile
from dataclasses import replace
from typing import Any

from ..._extras import require
from ..._phrases import quoted, quoted_list
from ..._tables import Column, folded, simplified_name
from ._cells import read_cells, with_levels_declared
from ._options import FileTable, ReadOptions, check_bytes, check_shape

# A sheet with less than this share of the largest one's cells holds notes or a summary.
_MIN_SHARE = 0.2
_MAX_CODES = 20
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGED_RANGE = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["'](\w+:\w+)""")


def read_workbook(data: bytes, options: ReadOptions) -> FileTable:
    """Read the chosen sheet, or else the first full table that has the target."""
    # openpyxl warns of the formatting that it ignores.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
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
    named = [sheet for sheet in sheets if folded(sheet.title) == folded(wanted)]
    if named:
        return named[:1]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(sheets):
        return [sheets[int(wanted) - 1]]
    raise ValueError(
        f"The workbook has no sheet {quoted(wanted)}. Its sheets are "
        f"{quoted_list([sheet.title for sheet in sheets], 12)}."
    )


def _choose(tables: dict[str, FileTable], titles: list[str], target: str | None) -> str:
    wanted = simplified_name(target or "")
    if target and wanted:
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
    rows = _cells(sheet)
    if sum(len(row) > 1 for row in rows) < 2:
        raise ValueError("The sheet has no table with rows and columns.")
    width = max(map(len, rows))
    rows = [row + [None] * (width - len(row)) if row else row for row in rows]
    read = read_cells(rows, options, _with_merged_ranges_filled(rows, sheet))
    columns = tuple(map(_with_type_declared, read.table.columns))
    return replace(read, table=replace(read.table, columns=columns, row_noun="row"))


def _cells(sheet: Any) -> list[list[Any]]:
    """Rows are streamed, since pandas would fill a grid out to the farthest cell."""
    # The size that a sheet declares is often wrong.
    sheet.reset_dimensions()
    rows = []
    size = 0
    width = 1
    for cells in sheet.rows:
        # The type "e" is that of an error, such as #DIV/0!.
        row = [None if c.data_type == "e" or c.value == "" else c.value for c in cells]
        while row and row[-1] is None:
            row.pop()
        rows.append(row)
        width = max(width, len(row))
        size += sum(len(cell) for cell in row if isinstance(cell, str))
        check_shape(len(rows), width)
        check_bytes(size)
    return rows


def _xml_of(sheet: Any) -> bytes:
    # openpyxl lists merged ranges only if it loads every cell, at many times the cost.
    with sheet._get_source() as source:
        return bytes(source.read())


def _with_merged_ranges_filled(rows: list[list[Any]], sheet: Any) -> list[list[Any]]:
    """Copy the value of each merged range, which its first cell holds, to the rest."""
    boundaries = require("openpyxl.utils").range_boundaries
    filled = [list(row) for row in rows]
    for reference in _MERGED_RANGE.findall(_xml_of(sheet)):
        left, top, right, bottom = boundaries(reference.decode())
        covered = filled[top - 1 : bottom]
        if not covered or left > len(covered[0]):
            continue
        value = covered[0][left - 1]
        # A range that is alone in its rows is a title or a banner, and not data.
        if sum(cell is not None for row in covered for cell in row) > 1:
            for row in covered:
                row[left - 1 : right] = [value] * len(row[left - 1 : right])
    return filled


def _with_type_declared(column: Column) -> Column:
    """Excel keeps pasted numbers and dates as text, so only codes are surely text."""
    filled = set(column.values) - {None}
    codes = [cell for cell in filled if isinstance(cell, str) and cell.isdecimal()]
    are_few_codes = len(codes) == len(filled) <= _MAX_CODES
    has_leading_zero = any(len(code) > 1 and code[0] == "0" for code in codes)
    is_text = all(isinstance(cell, str) for cell in filled)
    is_typed = not is_text or are_few_codes or has_leading_zero
    return with_levels_declared(replace(column, typed=is_typed))


def _check_formulas(data: bytes, sheet: Any, table_rows: set[int] | None) -> None:
    """Refuse formulas that were never worked out, as in a file that a script wrote."""
    if not _FORMULA.search(_xml_of(sheet)):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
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

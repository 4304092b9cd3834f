"""Writing columns in each format, and reading them back as the command does."""

import csv
import io
import json
from datetime import datetime

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq

from sklearn_hp._cli.read import ReadOptions, read_table
from sklearn_hp._tables import TableOptions
from sklearn_hp._tables._features import read_features


def values_in(path, **options):
    """Per column, its numbers, days or categories, with None where it is missing."""
    table = read_table(str(path), ReadOptions(**options)).table
    found = {}
    for f in read_features(table, TableOptions()):
        cells = [None if np.isnan(v) else v for v in f.values.tolist()]
        if f.categories:
            cells = [v if v is None else f.categories[int(v)] for v in cells]
        elif f.vectors is not None:
            cells = [v if v is None else f.vectors[int(v)].tolist() for v in cells]
        elif f.notation.origin:
            cells = [v if v is None else int(v) + f.notation.origin for v in cells]
        found[f.name] = cells
    return found


def rows_of(columns):
    return zip(*columns.values(), strict=True)


def as_delimited(columns, separator):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([columns, *rows_of(columns)])
    return text.getvalue()


def as_arff(columns):
    def token(value):
        if value is None or isinstance(value, int | float):
            return "?" if value is None else repr(value)
        if isinstance(value, datetime):
            return value.strftime("'%d.%m.%Y at %H:%M:%S'")
        return "'{}'".format(value.replace("\\", "\\\\").replace("'", "\\'"))

    lines = ["@relation r"]
    for name, values in columns.items():
        present = [value for value in values if value is not None]
        kind = {
            str: "{" + ",".join(map(token, sorted(set(present)))) + "}",
            datetime: '''date "dd.MM.yyyy 'at' HH:mm:ss"''',
        }.get(type(present[0]), "numeric")
        lines.append(f"@attribute {token(name)} {kind}")
    rows = (",".join(map(token, row)) + " % a remark" for row in rows_of(columns))
    return "\n".join([*lines, "@data", *rows])


def as_parquet(columns):
    buffer = io.BytesIO()
    pq.write_table(pa.table(columns), buffer)
    return buffer.getvalue()


def as_workbook(*sheets, titles=("Notes", "Data", "More")):
    workbook, buffer = openpyxl.Workbook(), io.BytesIO()
    workbook.remove(workbook.active)
    for title, columns in zip(titles, sheets, strict=False):
        sheet = workbook.create_sheet(title)
        for row in [list(columns), *rows_of(columns)]:
            sheet.append(row)
    workbook.save(buffer)
    return buffer.getvalue()


def as_json_lines(columns):
    rows = (dict(zip(columns, row, strict=True)) for row in rows_of(columns))
    return "\n".join(json.dumps(row, default=str) for row in rows)


def arff(attribute, *rows):
    head = f"@RELATION r\n@Attribute x {attribute} % why\n@attribute y{{NA,'b c',?x}}\n"
    return head + "@DATA\n" + "\n".join(rows)


def cells_in(path):
    """Per column, the cells as the reader hands them on."""
    table = read_table(str(path), ReadOptions()).table
    return {column.name: column.values.tolist() for column in table.columns}

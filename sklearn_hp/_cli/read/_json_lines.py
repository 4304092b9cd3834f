"""Read JSON Lines, in which each line holds one row as an object or as an array."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np

from ..._tables import Column, Table
from ._cells import read_cells, with_levels_declared
from ._options import FileTable, ReadOptions, check_shape

_OBJECT = re.compile(r'\{ *(".*)?\}[ \t,]*')
_ARRAY = re.compile(r'\[ *(["\d\[-]|true|false|null|NaN)[^\t]*\][ \t]*')


def is_json_lines(lines: list[str]) -> bool:
    """Whether the text begins with a whole JSON object, or with two whole arrays."""
    first, second = islice(chain(filter(None, map(str.strip, lines)), ["", ""]), 2)
    # A remark above the rows is not JSON, and the reader will say so.
    is_remark = first.startswith(("`", "#", "/"))
    if _OBJECT.fullmatch(second if is_remark else first):
        return True
    return bool(_ARRAY.fullmatch(second) and (is_remark or _ARRAY.fullmatch(first)))


def read_json_lines(lines: list[str], options: ReadOptions) -> FileTable:
    """Read one row from each line. Nested fields are named as in "user.age"."""
    rows = dict(_parsed(lines))
    if len(rows) < 2 or not any(rows.values()):
        raise ValueError("This is JSON, but not JSON Lines: one object for each row.")
    if isinstance(rows[min(rows)], list):
        cells = [rows.get(number, []) for number in range(1, max(rows) + 1)]
        read = read_cells(cells, options, cells)
    else:
        read = FileTable(_table_of_objects(rows))
    # JSON has no type for dates, so its text is read as a CSV file's is.
    columns = tuple(
        with_levels_declared(replace(c, typed=str not in map(type, c.values)))
        for c in read.table.columns
    )
    return replace(read, table=replace(read.table, columns=columns))


def _parsed(lines: list[str]) -> Iterator[tuple[int, Any]]:
    """Give the number and the row of each line. The rows are all of one kind."""
    kind = list if next(filter(None, map(str.strip, lines)))[0] == "[" else dict
    noun = "array" if kind is list else "object"
    for number, line in enumerate(lines, start=1):
        if not line.strip():
            continue
        try:
            row = json.loads(line)
            if not isinstance(row, kind):
                raise ValueError("it holds another kind of value")
            yield number, dict(_flattened(row)) if isinstance(row, dict) else row
        except (ValueError, RecursionError) as error:
            raise ValueError(
                f"Line {number} is not a JSON {noun} ({getattr(error, 'msg', error)}). "
                f"JSON Lines has one {noun} on each line."
            ) from error


def _flattened(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _table_of_objects(rows: dict[int, dict[str, Any]]) -> Table:
    # The last column is the default target, so no single row may decide the order. It
    # is that of the fullest rows, and ends with the key that most often comes last.
    orders = Counter(tuple(row) for row in rows.values() if row)
    fullest_first = sorted(orders, key=lambda keys: (-len(keys), -orders[keys], keys))
    names = list(dict.fromkeys(chain(*fullest_first)))
    endings = Counter(next(reversed(row)) for row in rows.values() if row)
    last = max(reversed(names), key=endings.__getitem__)
    names.remove(last)
    names.append(last)
    check_shape(len(rows), len(names))
    columns = tuple(
        Column(
            name,
            np.fromiter((row.get(name) for row in rows.values()), object, len(rows)),
            named=not name.isdigit(),
        )
        for name in names
    )
    return Table(columns, np.array(list(rows)), row_noun="line")

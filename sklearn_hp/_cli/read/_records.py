"""Read the formats in which each line names its own fields: JSON Lines and libsvm."""

import io
import json
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from sklearn.datasets import load_svmlight_file

from ..._phrases import quoted
from ..._tables import Column, Table, from_sparse
from ._options import FileTable, ReadOptions, check_shape

_NUMBER = r"[+-]?(?:[\d.]++(?:[eE][+-]?\d++)?|nan|inf)"
_LIBSVM_ROW = re.compile(
    rf"({_NUMBER}(?:,{_NUMBER})*+)(?:\s++qid:\d++)?((?:\s++\d++:{_NUMBER})*+)"
)
_JSON_START = re.compile(r'\s*+(?:[`#/][^\n]*+\s++)?\{ *+(?:"[^\n]*)?\}[ \t,]*(?:\n|$)')
_LINES_SAMPLED = 20
# Absent columns of a sparse table cost little, but not nothing.
_MAX_SPARSE_COLUMNS = 5_000_000


def is_json_lines(text: str) -> bool:
    """Whether the first or the second line with content is a whole JSON object."""
    return _JSON_START.match(text) is not None


def read_json_lines(text: str) -> FileTable:
    """Read one object from each line. Nested fields are named as in "user.age"."""
    rows, numbers = [], []
    names: dict[str, None] = {}
    for number, line in enumerate(text.split("\n"), start=1):
        if not line.strip():
            continue
        try:
            record = json.loads(line)
            if not isinstance(record, dict):
                raise ValueError("it is not in braces")
            rows.append(dict(_flattened(record)))
        except (ValueError, RecursionError) as error:
            raise ValueError(
                f"Line {number} is not a JSON object ({getattr(error, 'msg', error)}). "
                "JSON Lines has one object on each line."
            ) from error
        numbers.append(number)
        names |= dict.fromkeys(rows[-1])
        check_shape(len(rows), len(names))
    if len(rows) < 2 or not names:
        raise ValueError("This is JSON, but not JSON Lines: one object for each row.")
    columns = []
    for name in names:
        cells = np.fromiter((row.get(name) for row in rows), object, len(rows))
        # JSON has no type for dates, so its text is read as a CSV file's is.
        is_typed = not any(isinstance(cell, str) for cell in cells)
        columns.append(Column(name, cells, named=not name.isdigit(), typed=is_typed))
    return FileTable(Table(tuple(columns), np.array(numbers), row_noun="line"))


def _flattened(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _libsvm_lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(io.StringIO(text), start=1):
        if content := line.partition("#")[0].strip():
            yield number, content


def is_libsvm(text: str) -> bool:
    """Whether the first lines hold a label each, and pairs such as 3:0.5."""
    lines = islice(_libsvm_lines(text[: 2**20]), _LINES_SAMPLED)
    rows = [_LIBSVM_ROW.fullmatch(line) for _, line in lines]
    matched = [row for row in rows if row]
    return 2 * len(matched) > len(rows) and any(row[2] for row in matched)


def read_libsvm(text: str, options: ReadOptions) -> FileTable:
    """Read a sparse table, in which the index 3 is the column "x3", and its "label"."""
    numbers = []
    for number, line in _libsvm_lines(text):
        row = _LIBSVM_ROW.fullmatch(line)
        if row is None or "," in row[1]:
            raise ValueError(
                f"Line {number} ({quoted(line)}) should hold one label, and then pairs "
                "of an index and a value such as 3:0.5."
            )
        numbers.append(number)
    try:
        X, y, queries = load_svmlight_file(
            io.BytesIO(text.encode()), zero_based=True, query_id=True
        )
    except (ValueError, OverflowError) as error:
        raise ValueError(f"The libsvm file cannot be read: {error}") from error
    if X.shape[1] > _MAX_SPARSE_COLUMNS:
        raise ValueError(
            f"The table has an index of {X.shape[1] - 1:,}, and the limit is "
            f"{_MAX_SPARSE_COLUMNS:,}. Number the columns that occur from 0."
        )
    table = from_sparse(X, frozenset(name.lower() for name in options.columns))
    extra = [Column("label", y, typed=True)]
    notes = []
    if len(queries) == len(y) and options.names("qid"):
        extra.append(Column("qid", queries, typed=True))
    elif len(queries):
        notes.append("The query IDs are not used; --groups qid makes them groups.")
    columns = (*(replace(c, typed=True) for c in table.columns), *extra)
    table = replace(table, columns=columns, index=np.array(numbers), row_noun="line")
    return FileTable(table, tuple(notes), default_target="label")

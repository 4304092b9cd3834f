"""Read libsvm's sparse format, in which a line holds a label and pairs like 3:0.5."""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
from sklearn.datasets import load_svmlight_file

from ..._phrases import quoted
from ..._tables import Column, from_sparse
from ._options import FileTable, ReadOptions

_NUMBER = r"[+-]?(?:[\d.]++(?:[eE][+-]?\d++)?|nan|inf)"
_LIBSVM_ROW = re.compile(
    rf"({_NUMBER}(?:,{_NUMBER})*+)(?:\s++qid:\d++)?((?:\s++\d++:{_NUMBER})*+)"
)
_LINES_SAMPLED = 20
# Absent columns of a sparse table cost little, but not nothing.
_MAX_SPARSE_COLUMNS = 5_000_000


def _contents(lines: list[str]) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(lines, start=1):
        content = line.partition("#")[0].strip()
        if content:
            yield number, content


def is_libsvm(lines: list[str]) -> bool:
    """Whether the first lines hold a label each, and pairs such as 3:0.5."""
    sample = islice(_contents(lines), _LINES_SAMPLED)
    rows = [_LIBSVM_ROW.fullmatch(line) for _, line in sample]
    matched = [row for row in rows if row]
    return 2 * len(matched) > len(rows) and any(row[2] for row in matched)


def read_libsvm(lines: list[str], options: ReadOptions) -> FileTable:
    """Read a sparse table, in which the index 3 is the column "x3", and its "label"."""
    numbers = []
    for number, line in _contents(lines):
        row = _LIBSVM_ROW.fullmatch(line)
        if row is None or "," in row[1]:
            raise ValueError(
                f"Line {number} ({quoted(line)}) should hold one label, and then pairs "
                "of an index and a value such as 3:0.5."
            )
        numbers.append(number)
    try:
        X, y, queries = load_svmlight_file(
            io.BytesIO("\n".join(lines).encode()), zero_based=True, query_id=True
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

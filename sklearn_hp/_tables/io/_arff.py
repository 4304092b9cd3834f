"""Read Weka's ARFF format, dense or sparse.

SciPy's reader takes neither text attributes nor sparse rows, and gives no line numbers.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..._phrases import counted, quoted
from .._table import Column, Table, distinct_names
from ._options import FileTable, check_shape

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.+)", re.IGNORECASE)
_FIELD = re.compile(rf"""((?:{_QUOTED}|[^,%])*)(,|%.*|$)""")
_WORD = re.compile(rf"{_QUOTED}|\S+")
_START = re.compile(r"(?:\s*+%[^\n]*+)*+\s*+@relation\b", re.IGNORECASE)


@dataclass(frozen=True)
class _Attribute:
    name: str
    nominal: bool
    # What a sparse row means by leaving the attribute out.
    default: str


def is_arff(text: str) -> bool:
    """Whether a text begins as ARFF does."""
    return _START.match(text) is not None


def read_arff(text: str) -> FileTable:
    """Read a table whose rows are known by their line numbers."""
    stripped = enumerate(map(str.strip, text.split("\n")), start=1)
    lines = ((number, line) for number, line in stripped if line and line[0] != "%")
    attributes = list(_read_attributes(lines))
    body = list(lines)
    if not body or not attributes:
        raise ValueError("The ARFF file needs @attribute lines, @data, and then rows.")
    check_shape(len(body), len(attributes))
    cells = np.empty((len(body), len(attributes)), dtype=object)
    known: dict[str, str] = {}
    for row, (number, line) in enumerate(body):
        cells[row] = [known.setdefault(c, c) for c in _row(line, number, attributes)]
    names = distinct_names([attribute.name for attribute in attributes])
    columns = tuple(
        Column(name, values, categorical=attribute.nominal)
        for name, attribute, values in zip(names, attributes, cells.T, strict=True)
    )
    return FileTable(Table(columns, np.array([n for n, _ in body]), row_noun="line"))


def _read_attributes(lines: Iterator[tuple[int, str]]) -> Iterator[_Attribute]:
    for number, line in lines:
        if line.lower().startswith("@data"):
            return
        if line.lower().startswith("@relation"):
            continue
        match = _ATTRIBUTE.fullmatch(line)
        if match is None or match[2].lower().startswith("relational"):
            raise ValueError(
                f"Line {number} ({quoted(line)}) should be '@data', or '@attribute' "
                "with a name and a numeric, nominal, string or date type."
            )
        nominal = match[2].startswith("{")
        default = _unquoted(_split(match[2].strip("{}"))[0]) if nominal else "0"
        yield _Attribute(_unquoted(match[1]), nominal, default)


def _row(line: str, number: int, attributes: list[_Attribute]) -> list[str]:
    if line.startswith("{"):
        return _sparse_row(line, number, attributes)
    fields = _split(line)
    if len(fields) == 1:
        fields = _WORD.findall(fields[0])
    if len(fields) != len(attributes):
        raise ValueError(
            f"Line {number} has {counted(len(fields), 'field')} where the file "
            f"declares {len(attributes)} attributes. Mend or remove it."
        )
    return [_unquoted(field) for field in fields]


def _sparse_row(line: str, number: int, attributes: list[_Attribute]) -> list[str]:
    row = [attribute.default for attribute in attributes]
    for entry in filter(str.strip, _split(line.strip("{}"))):
        position, *value = entry.split(maxsplit=1)
        if not value or not position.isdecimal() or int(position) >= len(row):
            raise ValueError(
                f"Line {number} has the entry {quoted(entry.strip())}, where an "
                f"attribute's number below {len(row)} and a value are expected."
            )
        row[int(position)] = _unquoted(value[0])
    return row


def _split(line: str) -> list[str]:
    """Split at the commas outside quotes, up to any comment."""
    if not any(mark in line for mark in "'\"%"):
        return line.split(",")
    fields = []
    for match in _FIELD.finditer(line):
        fields.append(match[1])
        if match[2] != ",":
            break
    return fields


def _unquoted(field: str) -> str:
    field = field.strip()
    if len(field) > 1 and field[0] == field[-1] and field[0] in "'\"":
        return re.sub(r"\\(['\"\\%])", r"\1", field[1:-1]).strip()
    return field

"""Read Weka's ARFF format, dense or sparse, with the types that it declares.

SciPy's reader takes neither text attributes nor sparse rows, and gives no line numbers.
As in Weka, a comma is no more than a space, and only a bare ``?`` is missing.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import cache
from typing import Any

import numpy as np

from ..._phrases import counted, quoted
from ..._tables import Column, Table, distinct_names
from ._options import FileTable, check_shape

_TOKEN = re.compile(
    r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+"|%.*|[{}'"]|[^\s,{}%'"]+"""
)
_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|.)")
_ESCAPED = {"n": "\n", "r": "\r", "t": "\t"}
_NUMBER = re.compile(r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|NaN|Infinity)")

_ISO_DATE = "yyyy-MM-dd'T'HH:mm:ss"
_DATE_FIELD = re.compile(r"'([^']*)'|([a-zA-Z])\2*|.")
# From the fields of Java's SimpleDateFormat to strptime's. A letter alone stands for
# any run of it that is not listed.
_DIRECTIVES = {
    **{"y": "%Y", "M": "%m", "MMM": "%b", "MMMM": "%B", "d": "%d"},
    **{"D": "%j", "E": "%a", "EEEE": "%A", "H": "%H", "h": "%I", "a": "%p", "m": "%M"},
    **{"s": "%S", "SSS": "%f", "Z": "%z", "X": "%z", "z": "%Z"},
}

Line = tuple[int, list[str]]


@dataclass(frozen=True)
class _Attribute:
    name: str
    kind: str
    #: From a value's text to the value. It raises ValueError if there is none.
    parse: Callable[[str], Any]
    #: What its values must be, for a message.
    expected: str
    #: What a sparse row means by leaving the attribute out.
    default: Any


def is_arff(lines: list[str]) -> bool:
    """Whether the first line that is not a comment names a relation."""
    contents = (line for line in map(str.lstrip, lines) if line[:1] not in ("", "%"))
    return re.match(r"@relation\b", next(contents, ""), re.IGNORECASE) is not None


def read_arff(text_lines: list[str]) -> FileTable:
    """Read a table whose rows are known by their line numbers."""
    lines = _tokenize(text_lines)
    attributes = list(_read_attributes(lines))
    rows: list[list[Any]] = []
    numbers, weighted = [], []
    for number, tokens in lines:
        check_shape(len(rows) + 1, len(attributes))
        if len(tokens) > 3 and (tokens[-3], tokens[-1]) == ("{", "}"):
            if _value(_WEIGHT, tokens[-2], number) != 1:
                weighted.append(number)
            tokens = tokens[:-3]
        read = _sparse_row if tokens[0] == "{" else _dense_row
        rows.append(read(tokens, number, attributes))
        numbers.append(number)
    if not rows or not attributes:
        raise ValueError("The ARFF file needs @attribute lines, @data, and then rows.")

    names = distinct_names([attribute.name for attribute in attributes])
    columns = tuple(
        Column(
            name,
            np.array(cells, "M8[us]" if attribute.kind == "date" else object),
            categorical=attribute.kind == "nominal",
            typed=True,
        )
        for name, attribute, *cells in zip(names, attributes, *rows, strict=True)
    )
    notes = [
        f"Ignored the weights of {counted(len(weighted), 'row')}, first in line "
        f"{number}: every row counts once."
        for number in weighted[:1]
    ]
    return FileTable(Table(columns, np.array(numbers), row_noun="line"), tuple(notes))


def _tokenize(lines: list[str]) -> Iterator[Line]:
    """The lines that hold more than a comment. Quoted tokens keep their quotes."""
    for number, line in enumerate(lines, start=1):
        tokens = _TOKEN.findall(line)
        if tokens and tokens[-1][0] == "%":
            tokens.pop()
        if tokens[:1] and tokens[0].lower() == "@relation":
            continue
        if "'" in tokens or '"' in tokens:
            raise ValueError(
                f"Line {number} opens a quote that is not closed. Put a value that "
                "holds a quote in quotes of the other kind."
            )
        if tokens:
            yield number, tokens


def _unquoted(token: str) -> str:
    if token[0] not in "'\"":
        return token
    return _ESCAPE.sub(
        lambda m: chr(int(m[1][1:], 16)) if m[1][1:] else _ESCAPED.get(m[1], m[1]),
        token[1:-1],
    )


def _read_attributes(lines: Iterator[Line]) -> Iterator[_Attribute]:
    for number, tokens in lines:
        keyword, name, kind = [*tokens, "", ""][:3]
        keyword, kind, rest = keyword.lower(), kind.lower(), tokens[3:]
        if keyword == "@data":
            return
        if keyword != "@attribute":
            kind = ""
        if kind in ("numeric", "real", "integer"):
            yield _Attribute(_unquoted(name), "numeric", _number, "a number", 0)
        elif kind == "string":
            yield _Attribute(_unquoted(name), kind, cache(str), "text", None)
        elif kind == "date":
            form = _unquoted(rest[0]) if rest else _ISO_DATE
            parse, expected = _date_parser(form, number), f"a date as {quoted(form)}"
            yield _Attribute(_unquoted(name), kind, parse, expected, 0)
        elif kind == "{" and "}" in rest[1:]:
            yield _nominal(_unquoted(name), rest[: rest.index("}")])
        else:
            raise ValueError(
                f"Line {number} ({quoted(' '.join(tokens))}) should be '@data', or "
                "'@attribute' with a name and a numeric, nominal, string or date type."
            )


def _number(text: str) -> int | float:
    """Whole numbers stay exact, however long."""
    if not _NUMBER.fullmatch(text):
        raise ValueError(text)
    return (
        int(text) if text.lstrip("+-").isdecimal() and len(text) < 99 else float(text)
    )


_WEIGHT = _Attribute("the weight", "numeric", _number, "a number", 1)


def _nominal(name: str, tokens: list[str]) -> _Attribute:
    values = {value: value for value in map(_unquoted, tokens)}

    def parse(text: str) -> str:
        if text not in values:
            raise ValueError(text)
        return values[text]

    expected = "one of the values that its @attribute line declares"
    return _Attribute(name, "nominal", parse, expected, next(iter(values)))


def _date_parser(form: str, number: int) -> Callable[[str], datetime]:
    def directive(field: re.Match[str]) -> str:
        if field[2] is None:
            literal = field[0] if field[1] is None else field[1] or "'"
            return literal.replace("%", "%%")
        if field[0] in ("y", "yy"):
            return "%y"
        found = _DIRECTIVES.get(field[0]) or _DIRECTIVES.get(field[2])
        if found:
            return found
        raise ValueError(
            f"Line {number} declares a date with the field {quoted(field[0])}, which "
            f"cannot be read. Save the dates as {_ISO_DATE}."
        )

    pattern, suffix = _DATE_FIELD.sub(directive, form), ""
    if "%y" not in pattern.lower():
        pattern, suffix = pattern + "|%Y", "|1972"  # A year that has a 29 February.

    @cache
    def parse(text: str) -> datetime:
        try:
            moment = datetime.strptime(text + suffix, pattern)
        except ValueError:
            # Java takes a year of more than two digits as it stands.
            moment = datetime.strptime(text + suffix, pattern.replace("%y", "%Y"))
        else:
            if "%y" in pattern:
                moment = _in_javas_century(moment)
        return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment

    return parse


def _in_javas_century(moment: datetime) -> datetime:
    """Put a year of two digits between 80 years ago and 20 years from now."""
    today = date.today()
    has_passed = (moment.month, moment.day) <= (today.month, today.day)
    first_year = today.year - (79 if has_passed else 80)
    return moment.replace(year=first_year + (moment.year - first_year) % 100)


def _value(attribute: _Attribute, token: str, number: int) -> Any:
    try:
        return None if token == "?" else attribute.parse(_unquoted(token))
    except (ValueError, re.error):
        raise ValueError(
            f"Line {number} has {quoted(_unquoted(token))} for {quoted(attribute.name)}"
            f", which must be {attribute.expected}, or ? if it is missing."
        ) from None


def _dense_row(tokens: list[str], number: int, attributes: list[_Attribute]) -> Any:
    if len(tokens) != len(attributes):
        raise ValueError(
            f"Line {number} has {counted(len(tokens), 'field')} where the file "
            f"declares {len(attributes)} attributes. A value with a space needs "
            "quotes, and a missing one is ?."
        )
    return [_value(*pair, number) for pair in zip(attributes, tokens, strict=True)]


def _sparse_row(tokens: list[str], number: int, attributes: list[_Attribute]) -> Any:
    row, entries, last = [a.default for a in attributes], tokens[1:-1], -1
    if tokens[-1] != "}" or len(entries) % 2:
        raise ValueError(
            f"Line {number} should hold pairs of an attribute's number and a value, "
            "between { and }."
        )
    for position, token in zip(entries[::2], entries[1::2], strict=True):
        if not (position.isdecimal() and last < int(position) < len(row)):
            raise ValueError(
                f"Line {number} has the entry {quoted(f'{position} {token}')}, where "
                f"attributes' numbers below {len(row)} are expected, in rising order."
            )
        last = int(position)
        row[last] = _value(attributes[last], token, number)
    return row

"""Hand a file to the reader for its format, which its content shows."""

import re
from dataclasses import replace
from pathlib import Path

from ..._extras import require
from ..._phrases import visible
from ._arff import is_arff, read_arff
from ._bytes import ZIP, decode, load_bytes
from ._delimited import read_delimited
from ._json_lines import is_json_lines, read_json_lines
from ._libsvm import is_libsvm, read_libsvm
from ._options import FileTable, ReadOptions, split_lines
from ._parquet import read_parquet
from ._workbook import read_workbook

_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_OTHER_FORMATS = {
    "JSON": re.compile(r'\s*(\{\s*"|\[\s*[\[{\n])'),
    "a web page or XML": re.compile(r"\s*<(!doctype|html|\?xml)", re.IGNORECASE),
    "PDF": re.compile("%PDF"),
    "not text": re.compile(r"([^\x02-\x08]*+[\x02-\x08]){20}"),
}


def read_table(source: str, options: ReadOptions) -> FileTable:
    """Read the table in a file or folder, or on standard input if `source` is ``-``."""
    require("pandas")
    try:
        if source not in ("", "-") and Path(source).is_dir():
            return read_parquet(Path(source), options)
        return _read(load_bytes(source), options)
    except ValueError as error:
        raise ValueError(f"{title_of(source)}: {error}") from error


def title_of(source: str) -> str:
    """Name a source in a message."""
    return "standard input" if source == "-" else visible(source)


def _read(data: bytes, options: ReadOptions) -> FileTable:
    if data.startswith(b"PAR1\x15"):
        return read_parquet(data, options)
    if data.startswith(ZIP):
        return read_workbook(data, options)
    if data.startswith(_OLD_WORKBOOK):
        raise ValueError(
            "This is an xls or a password-protected workbook. Save it as plain xlsx "
            "or as CSV."
        )
    text, notes = decode(data, options.encoding)
    del data
    lines = split_lines(text)
    del text
    read = _read_lines(lines, options)
    return replace(read, notes=(*notes, *read.notes))


def _read_lines(lines: list[str], options: ReadOptions) -> FileTable:
    if is_json_lines(lines):
        return read_json_lines(lines, options)
    if is_arff(lines):
        return read_arff(lines)
    if options.separator is None and is_libsvm(lines):
        return read_libsvm(lines, options)
    opening = "\n".join(line[:1000] for line in lines[:100])[:1000]
    for name, pattern in _OTHER_FORMATS.items():
        if pattern.match(opening):
            raise ValueError(
                f"This is {name}. Save the table as CSV, Parquet, xlsx or JSON Lines."
            )
    return read_delimited(lines, options)

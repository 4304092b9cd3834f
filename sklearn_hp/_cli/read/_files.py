"""Hand a file to the reader for its format, which its content shows."""

from dataclasses import replace
from pathlib import Path

from ..._extras import require
from ..._phrases import visible
from ._arff import is_arff, read_arff
from ._bytes import decode, is_workbook, load_bytes
from ._delimited import read_delimited
from ._options import FileTable, ReadOptions, check_text
from ._parquet import read_parquet
from ._records import is_json_lines, is_libsvm, read_json_lines, read_libsvm
from ._workbook import read_workbook

_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_OTHER_TEXT_FORMATS = {
    ('{"', "[{", "[\n", "{\n"): "JSON",
    ("<!doctype", "<html", "<?xml"): "a web page or XML",
    ("%pdf",): "PDF",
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
    if is_workbook(data):
        return read_workbook(data, options)
    if data.startswith(_OLD_WORKBOOK):
        raise ValueError(
            "This is an xls or a password-protected workbook. Save it as plain xlsx "
            "or as CSV."
        )
    check_text(data)
    text, notes = decode(data, options.encoding)
    del data
    if is_json_lines(text):
        read = read_json_lines(text)
    elif is_arff(text):
        read = read_arff(text)
    elif options.separator is None and is_libsvm(text):
        read = read_libsvm(text, options)
    else:
        for openings, name in _OTHER_TEXT_FORMATS.items():
            if text[:100].lstrip().lower().startswith(openings):
                raise ValueError(
                    f"This is {name}. Save the table as CSV, Parquet, xlsx or JSON "
                    "Lines."
                )
        read = read_delimited(text, options)
    return replace(read, notes=(*notes, *read.notes))

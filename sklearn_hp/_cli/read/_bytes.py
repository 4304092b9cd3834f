"""Get a file's bytes, unpack them, and decode them to text."""

import io
import re
import sys
import tarfile
import zipfile
from pathlib import Path
from typing import IO

from ..._extras import require
from ..._phrases import quoted_list
from ._options import check_bytes

ZIP = b"PK\x03\x04"
_CHUNK = 2**20
_ADDED_BY_MACOS = re.compile(r"(^|/)(\._|\.DS_Store)")


def load_bytes(source: str) -> bytes:
    """Read a path, or standard input for ``-``, and unpack it."""
    if source != "-":
        check_bytes(Path(source).stat().st_size)
        with open(source, "rb") as stream:
            data = _read_within_limit(stream)
    elif sys.stdin is not None:
        data = _read_within_limit(sys.stdin.buffer)
    else:
        raise ValueError("It is closed. Name a file instead.")
    xopen = require("xopen").xopen
    try:
        with xopen(io.BytesIO(data), "rb", threads=0) as stream:
            data = _out_of_archive(_read_within_limit(stream))
        # This also measures a workbook that lay in an archive.
        if _out_of_archive(data) is not data:
            raise ValueError("The archive holds another archive. Unpack it first.")
        return data
    except (ValueError, MemoryError):
        raise
    except Exception as error:  # Each compression has error classes of its own.
        raise ValueError(
            f"The compressed file is damaged or cut short ({error}). Get a new copy."
        ) from error


def _read_within_limit(stream: IO[bytes]) -> bytes:
    buffer = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        check_bytes(buffer.tell() + len(chunk))
        buffer.write(chunk)
    return buffer.getvalue()


def _out_of_archive(data: bytes) -> bytes:
    """Return the one file in a zip or tar archive. A workbook stays as it is."""
    if data.startswith(ZIP):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_bytes(sum(member.file_size for member in archive.infolist()))
            if "xl/workbook.xml" not in archive.namelist():
                return archive.read(_only_file(archive.namelist()))
    elif data.startswith(b"ustar", 257) and tarfile.is_tarfile(io.BytesIO(data)):
        with tarfile.open(fileobj=io.BytesIO(data)) as tar:
            stream = tar.extractfile(_only_file([m.name for m in tar if m.isfile()]))
            assert stream is not None
            return _read_within_limit(stream)
    return data


def _only_file(names: list[str]) -> str:
    names = [n for n in names if not (n.endswith("/") or _ADDED_BY_MACOS.search(n))]
    if len(names) != 1:
        raise ValueError(
            "The file is neither an xlsx workbook nor an archive of one table: it "
            f"holds {quoted_list(names, 3) or 'no file'}. Unpack it, or save it as CSV "
            "or xlsx."
        )
    return names[0]


def decode(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """Return the text, and a note if its encoding was a guess."""
    if encoding is not None:
        try:
            return data.decode(encoding), []
        except (LookupError, UnicodeError) as error:
            raise ValueError(
                f"--encoding {encoding!r} cannot be used: {error}. Name another, such "
                "as utf-8 or cp1252."
            ) from error
    # By default the library also asks whether the text reads like prose, and so takes
    # some valid UTF-8 tables for Windows-1252. With a sample of one character and no
    # threshold, it goes by the byte-order mark and by which decoding succeeds.
    matches = require("charset_normalizer").from_bytes(
        data,
        cp_isolation=["utf_8", "utf_16", "cp1252"],
        steps=1,
        chunk_size=1,
        threshold=float("inf"),
        preemptive_behaviour=False,
    )
    match = matches.best()
    if match is None:
        raise ValueError(
            "The file is not text in UTF-8, UTF-16 or Windows-1252, nor Parquet or "
            "xlsx. If it is text, name its encoding with --encoding."
        )
    note = "The file was read as Windows-1252; --encoding names another encoding."
    return str(match), [note] if match.encoding == "cp1252" else []

"""Get a file's bytes, unpack them, and decode them to text."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from ..._phrases import quoted_list
from ._options import check_bytes

_CHUNK = 2**20
_ZIP = b"PK\x03\x04"
_DAMAGE = (
    OSError,
    EOFError,
    zlib.error,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
)
_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# From the stand-ins for bytes that are not UTF-8 to what they mean on Windows.
_WINDOWS_1252 = {
    0xDC00 + byte: char
    for byte in range(0x80, 0x100)
    if (char := bytes([byte]).decode("cp1252", errors="ignore"))
}
_UNDECODED = re.compile("[\udc80-\udcff]")
_CONTROL_BYTES = re.compile(rb"[\x00-\x08\x0e-\x19]")
_SAMPLE = 4096


def load_bytes(source: str) -> bytes:
    """Read a path, or standard input for ``-``, and undo any compression."""
    if source == "-":
        if sys.stdin is None:
            raise ValueError("It is closed. Name a file instead.")
        data = _read_within_limit(sys.stdin.buffer)
    else:
        check_bytes(Path(source).stat().st_size)
        with open(source, "rb") as stream:
            data = _read_within_limit(stream)
    try:
        return _unpacked(data)
    except _DAMAGE as error:
        raise ValueError(
            f"The compressed file is damaged or cut short ({error}). Get a new copy."
        ) from error


def is_workbook(data: bytes) -> bool:
    """Whether unpacked bytes are an xlsx file, the one archive that stays packed."""
    return data.startswith(_ZIP)


def _read_within_limit(stream: IO[bytes]) -> bytes:
    buffer = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        check_bytes(buffer.tell() + len(chunk))
        buffer.write(chunk)
    return buffer.getvalue()


def _unpacked(data: bytes) -> bytes:
    for signature, unpack in _COMPRESSIONS.items():
        if re.match(signature, data):
            # Measure first, so that refusing a huge content takes no memory.
            size = 0
            with unpack(io.BytesIO(data)) as stream:
                while chunk := stream.read(_CHUNK):
                    check_bytes(size := size + len(chunk))
            with unpack(io.BytesIO(data)) as stream:
                data = stream.read()
            break
    if data[257:263] in (b"ustar\x00", b"ustar "):
        data = _untarred(data)
    elif data.startswith(_ZIP):
        data = _unzipped(data)
    # A workbook inside an archive has not been measured yet.
    is_packed = any(re.match(signature, data) for signature in _COMPRESSIONS)
    if is_packed or (data.startswith(_ZIP) and _unzipped(data) is not data):
        raise ValueError("The archive holds another archive. Unpack it first.")
    return data


def _unzipped(data: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_bytes(sum(member.file_size for member in archive.infolist()))
        names = archive.namelist()
        if "xl/workbook.xml" in names:
            return data
        name = _only_file([name for name in names if not name.endswith("/")])
        with archive.open(name) as stream:
            return _read_within_limit(stream)


def _untarred(data: bytes) -> bytes:
    with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        name = _only_file([member.name for member in archive if member.isfile()])
        stream = archive.extractfile(name)
        assert stream is not None
        return _read_within_limit(stream)


def _only_file(names: list[str]) -> str:
    # macOS adds files of its own to an archive.
    names = [name for name in names if not re.search(r"(^|/)(\._|\.DS_Store)", name)]
    if len(names) != 1:
        raise ValueError(
            "The file is neither an xlsx workbook nor an archive of one table: it "
            f"holds {quoted_list(names, 3) or 'no file'}. Unpack it, or save it as CSV "
            "or xlsx."
        )
    return names[0]


def decode(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """Return the text with ``\\n`` for every line end, and any note on the encoding."""
    notes = []
    chosen = encoding or _evident_encoding(data)
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError as error:
        raise ValueError(
            f"Unknown encoding {chosen!r}. Give --encoding a name such as utf-8 or "
            "cp1252."
        ) from error
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        # Byte by byte, so that a file joined from both kinds comes out right too.
        text = data.decode(errors="surrogateescape").translate(_WINDOWS_1252)
        if chosen or _UNDECODED.search(text):
            raise ValueError(
                f"Line {line} is not valid {chosen or 'utf-8'} text. Name the file's "
                "encoding with --encoding."
            ) from error
        notes.append(
            f"Line {line} is not UTF-8, so such text was read as Windows-1252; "
            "--encoding names another."
        )
    text = text.lstrip("\ufeff").replace("\x00", "").rstrip("\x1a")
    return re.sub(r"\r(?:\r?\n)?", "\n", text), notes


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE]
    # Without a mark, UTF-16 shows by the zero byte beside each digit and separator.
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if abs(even - odd) > len(sample) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    if len(_CONTROL_BYTES.findall(sample.replace(b"\x00", b""))) > len(sample) / 50:
        raise ValueError(
            "The file is not text, Parquet or xlsx. Save it in one of these formats."
        )
    return None

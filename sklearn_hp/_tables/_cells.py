"""Cells as text: their distinct spellings, and which of those mean "no value"."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Words for a missing value that could also be the name of a class or a category.
MISSING_WORDS = frozenset({"na", "n/a", "n.a.", "nan", "null", "-", "--", "."})
MISSING_MARKS = frozenset({"", "?", "<na>", "#n/a", "#na", "\\n"})
# What a spreadsheet shows where a formula failed, or where SPSS had no value.
ERROR_CELLS = frozenset({"#null!", "#div/0!", "#value!", "#ref!", "#name?", "#num!"})
# "None" is a missing number, but as a category it is usually an answer.
_MISSING_NUMBER = MISSING_WORDS | MISSING_MARKS | {"none", "nat", "-nan"}

_PADDING = " \t\r\n\x00\xa0\u2007\u200b\u202f\u3000\ufeff"
_WHOLE_NUMBER = re.compile(r"([+-]?\d+)[.,]0+")
_EXPONENT_FORM = re.compile(r"[+-]?\d\.\d+[eE][+-]\d{1,2}")


@dataclass(frozen=True)
class Spellings:
    """A column as its distinct texts, and each row's position among them."""

    texts: list[str]
    codes: NDArray[np.intp]

    @property
    def counts(self) -> NDArray[np.intp]:
        return np.bincount(self.codes, minlength=len(self.texts))

    def respelled(self, texts: Sequence[str]) -> "Spellings":
        """Replace each text by its counterpart, merging those that become equal."""
        distinct = sorted(set(texts))
        position = {text: code for code, text in enumerate(distinct)}
        new_codes = np.array([position[text] for text in texts], dtype=np.intp)
        return Spellings(distinct, new_codes[self.codes])


def spellings_of(values: NDArray[Any]) -> Spellings:
    """Find the distinct cells of a column, cleaned and sorted."""
    raw = raw_spellings_of(values)
    return raw.respelled([clean(text) for text in raw.texts])


def raw_spellings_of(values: NDArray[Any]) -> Spellings:
    """Find the distinct cells of a column. A null of any kind becomes ``""``."""
    if values.dtype.kind != "O":
        distinct, codes = np.unique(values, return_inverse=True)
        texts = [_text_of(value) for value in distinct]
    else:
        seen: dict[str, int] = {}
        cells = (cell if type(cell) is str else _text_of(cell) for cell in values)
        codes = np.fromiter(
            (seen.setdefault(cell, len(seen)) for cell in cells), np.intp, len(values)
        )
        texts = list(seen)
    return Spellings(texts, codes)


def _text_of(cell: Any) -> str:
    if isinstance(cell, bytes):
        return cell.decode(errors="backslashreplace")
    # NumPy would cut a long array short.
    text = str(cell.tolist() if isinstance(cell, np.ndarray) else cell)
    is_null = text in ("None", "nan", "NaN", "NaT", "<NA>") and not isinstance(
        cell, str
    )
    return "" if is_null else text


def clean(text: str) -> str:
    """Remove the padding and the quotes around a cell, and compose its accents."""
    text = text.strip(_PADDING)
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        text = text[1:-1].strip(_PADDING)
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def is_missing_number(text: str) -> bool:
    """Whether a cell among numbers or dates says that it has no value."""
    return text.lower() in _MISSING_NUMBER


def plain_number(text: str) -> str:
    """Spell a category that is a number in one way: 1.0 and 1.0e+00 become 1."""
    if _EXPONENT_FORM.fullmatch(text):
        text = repr(float(text))
    whole = _WHOLE_NUMBER.fullmatch(text)
    return whole[1] if whole and not text.endswith(",000") else text


def folded(text: str) -> str:
    """Drop what people vary without meaning to: case, spacing and a final period."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().split()).rstrip(".")


def lookalikes(texts: Iterable[str]) -> list[list[str]]:
    """Find the sets of texts that are equal once `folded`."""
    sets = defaultdict(list)
    for text in texts:
        sets[folded(text)].append(text)
    return [members for members in sets.values() if len(members) > 1]

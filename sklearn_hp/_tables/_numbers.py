"""Numbers as people write them: with either decimal mark, grouped, or with a unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._affixes import PLAIN, choose_affixes, is_bound, split_affix, with_plain_minus
from ._cells import is_missing_number
from ._options import Notation

# Spaces and apostrophes group thousands under either decimal mark. Groups of two
# digits before the last group are the Indian form, 12,34,567.
_FORMS = {
    decimal: re.compile(
        rf"[+-]?(?:\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{2,3}})*[{group}]\d{{3}}"
        rf"|(?=[{decimal}]\d))(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?"
    )
    for decimal, group in ((".", ", '\u2019"), (",", ". '\u2019"))
}
_TO_PYTHON = {
    ".": str.maketrans("", "", ", '\u2019"),
    ",": str.maketrans(",", ".", ". '\u2019"),
}
_WITH_UNIT = re.compile(
    r"([+-]?)([$\u20ac\xa3\xa5\u20b9]?) ?([+-]?[.,]?\d(?:[\d.,'\u2019 ]*\d)?\.?"
    r"(?:[eE][+-]?\d+)?) ?([^\d\s.,+-][^\d]{0,11}|[a-zA-Z/]+[23])?"
)
_GROUPED_BY_POINT = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}")
_INFINITE = re.compile(r"[+-]?(?:inf|infinity)", re.IGNORECASE)
# From here on, floats skip whole numbers.
_EXACT = 2**53
_WHOLE = re.compile(r"[+-]?\d{1,300}")


@dataclass(frozen=True)
class NumberReadings:
    """The values of some texts under each decimal mark; NaN where there is none."""

    with_point: NDArray[np.float64]
    with_comma: NDArray[np.float64]
    #: Per text, what stands around its number. Empty if all are plain.
    affixes: Sequence[str] = ()

    @property
    def readable(self) -> NDArray[np.bool_]:
        return ~(np.isnan(self.with_point) & np.isnan(self.with_comma))

    @property
    def ambiguous(self) -> NDArray[np.bool_]:
        """Mark the texts, such as 1,234, that have two values."""
        return (self.with_point < self.with_comma) | (self.with_point > self.with_comma)

    @property
    def decimal(self) -> str | None:
        """The mark that the texts with only one value favour."""
        points = np.count_nonzero(np.isnan(self.with_comma))
        commas = np.count_nonzero(np.isnan(self.with_point))
        return None if points == commas else "." if points > commas else ","

    def values(self, decimal: str) -> NDArray[np.float64]:
        """Read every text, taking `decimal` as the mark where both would do."""
        first, second = self.with_point, self.with_comma
        if decimal == ",":
            first, second = second, first
        return np.where(np.isnan(first), second, first)


def read_numbers(
    texts: Sequence[str], decimal: str | None = None, like: Notation | None = None
) -> NumberReadings:
    """Read the distinct texts of a column, or further ones of a column `like` it."""
    if decimal != "," and (plain := _read_plain(texts)) is not None:
        return plain
    if like is not None and like.edition == 1:
        numerals = [
            n if unit in ("", like.unit) else "" for n, unit in map(_split_unit, texts)
        ]
        affixes = []
    else:
        parts = [
            (t, PLAIN) if _INFINITE.fullmatch(t) else split_affix(t) for t in texts
        ]
        known = choose_affixes(parts) if like is None else {PLAIN, *like.affixes}
        numerals = [n if a in known or is_bound(a) else "" for n, a in parts]
        affixes = [affix for _, affix in parts]
    with_point, with_comma = (
        np.array([_value(numeral, mark) for numeral in numerals]) for mark in ".,"
    )
    return NumberReadings(with_point, with_comma, affixes)


def unmistakable(text: str) -> str:
    """Respell a float such as 1.125, so that it cannot be read as 1,125."""
    return text + "0" if _GROUPED_BY_POINT.fullmatch(text) else text


def from_origin(
    cells: Sequence[Any] | NDArray[Any],
    rounded: NDArray[np.float64],
    origin: int | None,
) -> tuple[NDArray[np.float64], int]:
    """Subtract an origin from the cells, before they are `rounded` to floats.

    Without a given origin, one is chosen only if whole numbers would lose digits.
    """
    if origin is None:
        large = np.flatnonzero(np.isfinite(rounded) & (np.abs(rounded) >= _EXACT))
        wholes = [_whole(cells[position]) for position in large.tolist()]
        origin = min((whole for whole in wholes if whole is not None), default=0)
    if not origin:
        return rounded, 0
    values = rounded - float(origin)
    for position in np.flatnonzero(np.isfinite(rounded)).tolist():
        cell = cells[position]
        if (whole := _whole(cell)) is not None:
            values[position] = whole - origin
        elif isinstance(cell, Decimal):
            values[position] = float(cell - origin)
        else:
            values[position] += int(float(origin)) - origin
    return values, origin


def _whole(cell: Any) -> int | None:
    if isinstance(cell, str):
        digits = re.sub(r"[.,]0{1,2}$|[,.' ](?=\d{3}(?!\d))", "", cell)
        return int(digits) if _WHOLE.fullmatch(digits) else None
    if isinstance(cell, int | np.integer | Decimal) and cell == int(cell):
        return int(cell)
    return None


def read_vectors(cells: NDArray[Any]) -> list[NDArray[np.float64] | None] | None:
    """Read lists of numbers, or text such as "[1, 2]"; None if there is other content.

    A missing or empty list is None.
    """
    vectors: list[NDArray[np.float64] | None] = []
    for cell in cells:
        if isinstance(cell, str) and cell[:1] + cell[-1:] == "[]":
            cell = cell[1:-1].replace(",", " ").split()
        elif not isinstance(cell, list | tuple | np.ndarray):
            if not is_missing_number(str(cell)):
                return None
            cell = ()
        try:
            vector = np.asarray(cell, dtype=np.float64)
        except (TypeError, ValueError):
            return None
        vectors.append(vector.ravel() if vector.size else None)
    return vectors


def is_number(text: str) -> bool:
    """Whether a text is a number without a unit, under either decimal mark."""
    numeral, affix = split_affix(text)
    return affix == PLAIN and any(form.fullmatch(numeral) for form in _FORMS.values())


def _read_plain(texts: Sequence[str]) -> NumberReadings | None:
    """Read the common case, numbers as programs write them, without a regex each."""
    pointed = ["." in text for text in texts]
    if any("_" in text for text in texts) or (
        any(pointed)
        and all(_GROUPED_BY_POINT.fullmatch(text) for text in texts if "." in text)
    ):
        return None
    try:
        values = np.array([float(text) for text in texts])
    except ValueError:
        return None
    return NumberReadings(values, np.where(pointed, np.nan, values))


def _split_unit(text: str) -> tuple[str, str]:
    """Split "$-12" or "12 mm" as encoders of the first edition do."""
    text = with_plain_minus(text)
    if _INFINITE.fullmatch(text):
        return text, ""
    match = _WITH_UNIT.fullmatch(text)
    if match is None:
        return "", ""
    sign, currency, digits, suffix = match.groups("")
    return sign + digits, currency + suffix


def _value(numeral: str, decimal: str) -> float:
    if _FORMS[decimal].fullmatch(numeral) or _INFINITE.fullmatch(numeral):
        return float(numeral.translate(_TO_PYTHON[decimal]))
    return np.nan


def mark_without_evidence(texts: Sequence[str], readings: NumberReadings) -> str | None:
    """Choose the decimal mark for texts like 1,234 when nothing else shows it.

    Return None if the choice would be a guess that changes the result.
    """
    doubtful = list(compress(texts, readings.ambiguous))
    others = np.abs(readings.with_point[readings.readable & ~readings.ambiguous])
    # Reading all numbers a thousand times too large is undone by scaling.
    if not doubtful or not others.any():
        return "."
    mark = "," if "," in doubtful[0] else "."
    if mark == "." and others.max() < 100:
        return mark
    # Whatever writes 950 without decimals does not write 1.250 with a final zero.
    if others.max() >= 100 and any(split_affix(t)[0].endswith("0") for t in doubtful):
        return "." if mark == "," else ","
    return None

"""What stands around a number: a currency, a unit, a bound or the end of a range.

No table of them is needed. A cell is split into its numeral and its affix, which is
written with "#" in the numeral's place, as in "CHF #" or "<#". The number is one
feature, and the affix a category beside it.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

PLAIN = "#"
_MAX_AFFIXES = 20
# With no more values than this, "5more" and "1-5" lose nothing as categories.
_FEW_VALUES = 10

_NUMERAL = r"[.,]?\d(?:[\d.,'\u2019 ]*\d)?\.?(?:[eE][+-]?\d+)?"
_CELL = re.compile(
    r"(?P<sign>[+-]?)(?P<before>[^\d(+-]{0,8}?) ?(?P<open>\(?)"
    rf"(?P<numeral>[+-]?{_NUMERAL})(?P<close>\)?) ?"
    rf"(?:(?:-|\u2013|to) ?(?P<end>{_NUMERAL}) ?)?"
    r"(?P<after>[^\d\s.,-][^\d]{0,15}|[a-zA-Z/]+[23])?"
)
_BOUND = re.compile(r"(?:[<>]=?|[~\u2264\u2265])?#\+?")
_WORD_BEFORE = re.compile(r"[^#]*[^\W\d][^#]*#.*")
_MONEY_BEFORE = re.compile(r"(?:[A-Z]{3} |[A-Z]{1,3}[$\u20ac\xa3\xa5] ?)#.*")


def with_plain_minus(text: str) -> str:
    """The cell in plain characters, with a leading minus if it is negative."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\u2212", "-")
    # Accountants write a negative number as (12) or as 12-.
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    elif text.endswith("-"):
        text = "-" + text[:-1]
    return text


def split_affix(text: str) -> tuple[str, str]:
    """Split a cell into its numeral and its affix. Without a number, both are empty."""
    text = with_plain_minus(text)
    match = _CELL.fullmatch(text)
    if match is None or bool(match["open"]) != bool(match["close"]):
        return "", ""
    parts = match.groupdict("")
    numeral, before, after = parts["numeral"], parts["before"].strip(), parts["after"]
    # A range does not fall, as the parts of a date or a telephone number may.
    if parts["end"] and not _is_range(numeral, parts["end"]):
        return "", ""
    # "P130" is a code, and "CHF 130" an amount.
    if before[-1:].isalpha() and text[match.end("before")] == " ":
        before += " "
    range_mark = "-..." if parts["end"] else ""
    space = " " if after[:1].isalpha() and len(after) > 1 else ""
    sign = "-" if parts["open"] else parts["sign"]
    return sign + numeral, f"{before}#{range_mark}{space}{after}"


def _is_range(start: str, end: str) -> bool:
    low, high = (re.sub(r"[^\d.]", "", numeral) for numeral in (start, end))
    is_padded = any(
        n.startswith("0") and n.isdigit() and len(n) > 1 for n in (low, high)
    )
    try:
        return not is_padded and float(low) <= float(high)
    except ValueError:
        return False


def choose_affixes(parts: Sequence[tuple[str, str]]) -> set[str]:
    """The affixes under which the distinct cells of a column count as numbers."""
    numerals = [(numeral, affix) for numeral, affix in parts if numeral]
    has_fractions = any(mark in n for n, _ in numerals for mark in ".,")
    counts = Counter(
        affix
        for _, affix in numerals
        # "Room 12" names something, unless such numbers have decimals.
        if has_fractions
        or _MONEY_BEFORE.fullmatch(affix)
        or not _WORD_BEFORE.fullmatch(affix)
    )
    ranked = sorted(counts, key=lambda affix: (-counts[affix], affix))
    if len({numeral for numeral, _ in numerals}) > _FEW_VALUES:
        return {PLAIN, *ranked[:_MAX_AFFIXES]}
    # With fewer than three numbers to it, as in "3rd", an affix is part of a name.
    unit = [affix for affix in ranked[:1] if counts[affix] >= 3 and "..." not in affix]
    return {PLAIN, *unit, *filter(is_bound, ranked)}


def is_bound(affix: str) -> bool:
    """Whether it only says that the true value may lie beyond the number."""
    return bool(_BOUND.fullmatch(affix))


def with_number(affix: str, number: str) -> str:
    """Put a number back in its affix."""
    return affix.replace("#", number, 1)

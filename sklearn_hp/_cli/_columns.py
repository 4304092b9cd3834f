"""Find the columns that the user names on the command line."""

import difflib
import re
import unicodedata
from collections.abc import Sequence

from .._report._phrases import quoted, quoted_list
from .._report._tables._cells import spellings_of
from .._report._tables._table import Table

_MAX_SUGGESTED_CLASSES = 30
_COLUMNS_EXAMINED = 200


def find_column(text: str, names: Sequence[str], flag: str) -> str:
    """Match a name exactly, then loosely, and then as a number from 1."""
    if text in names:
        return text
    for simplify in (str.strip, _without_case, _letters_and_digits):
        wanted = simplify(text)
        matches = [name for name in names if wanted and simplify(name) == wanted]
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise ValueError(
                f"{flag} {quoted(text)} could be {quoted_list(matches)}. Give the "
                "exact name, or the column's number."
            )
    if text.strip().isdecimal() and 1 <= int(text) <= len(names):
        return names[int(text) - 1]
    close = difflib.get_close_matches(text, names, n=1)
    raise ValueError(
        f"{flag} {quoted(text)} is not a column. "
        + (f"Did you mean {quoted(close[0])}? " if close else "")
        + f"Give a number from 1 to {len(names)}, or one of {quoted_list(names, 20)}."
    )


def _without_case(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().casefold()


def _letters_and_digits(name: str) -> str:
    """Reduce "Body mass (g)" and "body_mass_g" to the same."""
    # A name that the header repeats was given its column's number.
    name = re.sub(r" \(column \d+\)$", "", _without_case(name))
    return "".join(filter(str.isalnum, name)) if re.search(r"[^\W\d_]", name) else ""


def target_hint(table: Table, rejected: str) -> str:
    """Suggest columns that have few values. Targets tend to be at either end."""
    half = _COLUMNS_EXAMINED // 2
    ends = table.columns[:half] + table.columns[half:][-half:]
    most = min(_MAX_SUGGESTED_CLASSES, len(table) // 2)
    candidates = [
        column.name
        for column in ends
        if column.name != rejected
        and 2 <= len(spellings_of(column.values).texts) <= most
    ]
    hint = "Name the target with --target"
    if candidates:
        return f"{hint}; {quoted_list(candidates, 8)} could be one."
    return f"{hint}."

"""Find out what separates the fields of a text file, and what quotes them."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from ..._report._tables._cells import clean
from ..._report._tables._numbers import is_number

SPACES = " "
# In order of preference: a comma inside a number is likelier than a tab or a semicolon.
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_SAMPLE_LINES = 200
_SAMPLE_FIELDS = 30
_SAMPLE_CHARACTERS = 4_000_000
# "1,5 2,5" cut at its commas has the field "5 2".
_CUT_AT_DECIMAL_COMMA = re.compile(r"\d+(?:[;\t|]| +-?\d|  )")
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\W*', re.IGNORECASE)


@dataclass(frozen=True)
class Dialect:
    """A separator, where `SPACES` stands for any run of blanks, and a quote."""

    separator: str
    quote: str = '"'

    def tidy(self, lines: Iterable[str]) -> Iterable[str]:
        """Make blanks at the ends of lines, and tabs among spaces, harmless."""
        if self.separator != SPACES:
            return lines
        return (line.replace("\t", " ").strip() + "\n" for line in lines)

    def split(
        self, lines: Iterable[str], *, strict: bool = False
    ) -> "Iterator[list[str]]":
        """Split tidy lines into records."""
        return csv.reader(
            lines,
            delimiter=self.separator,
            quotechar=self.quote,
            skipinitialspace=True,
            strict=strict,
        )


def excel_hint(line: str) -> str | None:
    """Return the separator that a first line such as ``sep=;`` declares."""
    match = _EXCEL_HINT.fullmatch(line)
    return match[1] if match else None


def detect_dialect(lines: Iterable[str], separator: str | None) -> Dialect | None:
    """Choose the dialect under which the first lines look most like a table, if any."""
    sample: list[str] = []
    size = 0
    for line in islice(filter(_has_content, lines), _SAMPLE_LINES):
        sample.append(line)
        if (size := size + len(line)) > _SAMPLE_CHARACTERS and len(sample) > 2:
            break
    candidates = [
        Dialect(candidate, quote)
        for candidate in ((separator,) if separator else _SEPARATORS)
        for quote in "\"'"
        if quote == '"' or any(quote in line for line in sample)
    ]
    scores = {dialect: _score(dialect, sample) for dialect in candidates}
    best = max(candidates, key=scores.__getitem__)
    return best if scores[best] or separator else None


def _has_content(line: str) -> bool:
    return bool(line.strip()) and not line.startswith(("# ", "```"))


def _score(dialect: Dialect, sample: list[str]) -> float:
    """Add the share of records of the usual length to the share of numeric fields."""
    try:
        records = list(dialect.split(dialect.tidy(sample), strict=dialect.quote == "'"))
    except csv.Error:
        return 0
    if not records:
        return 0
    width, n_usual = Counter(map(len, records)).most_common(1)[0]
    if width < 2:
        return 0
    fields = [clean(field) for record in records for field in record[:_SAMPLE_FIELDS]]
    numeric = sum(map(is_number, fields)) / len(fields)
    miscut = sum(_is_miscut(field, dialect) for field in fields) / len(fields)
    # Dates, names and sentences have spaces too, so spaces need a clear lead.
    handicap = 0.2 if dialect.separator == SPACES else 0
    return max(n_usual / len(records) + numeric - miscut - handicap, 0)


def _is_miscut(field: str, dialect: Dialect) -> bool:
    """Whether a field seems to span a separator other than the dialect's."""
    if dialect.separator == SPACES:
        return any(mark in field for mark in ",;|") and not is_number(field)
    return dialect.separator == "," and _CUT_AT_DECIMAL_COMMA.match(field) is not None

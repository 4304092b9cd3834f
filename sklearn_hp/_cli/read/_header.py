"""Tell titles and column names from data, by comparing a row with those below it.

Each cell of the row casts a vote. A word above numbers or dates votes for names, and so
does a category that occurs nowhere below. A number above numbers, or a category that
does recur, votes for data. Several rows may come before the data: headings, units, or
the questions of a survey. One of them is then chosen to name the columns.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._tables import is_date, is_missing_number, is_number, read_numbers

_VALUES_SAMPLED = 25
_COLUMNS_SAMPLED = 200
_MAX_HEADER_ROWS = 4
# In fewer rows, a category that occurs once is no surprise.
_MIN_ROWS_FOR_CATEGORIES = 20
_UNITS = frozenset({"%", "cm", "g", "kg", "km", "mg", "ml", "mm", "s", "years"})
# How SurveyMonkey and Qualtrics fill the lines below the one that names the columns.
_SURVEY_REMARK = re.compile(r'(Open-Ended )?Response$|\{"ImportId":')


@dataclass(frozen=True)
class _Votes:
    """How many cells of a row look like names, and how many like data."""

    words_above_values: int = 0
    new_categories: int = 0
    values: int = 0
    known_categories: int = 0
    #: The known categories that are alone in their columns, as a ticked box is.
    ticks: int = 0

    @property
    def for_names(self) -> int:
        return self.words_above_values + self.new_categories

    @property
    def for_data(self) -> int:
        return self.values + self.known_categories


def is_value(cell: str) -> bool:
    """Whether a cell is a number or a date."""
    return is_number(cell) or is_date(cell)


def is_surely_header(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the first row has words above values, and nothing like data."""
    votes = _vote(rows[0], rows[1:])
    return bool(votes.words_above_values and not votes.for_data)


def count_header_rows(rows: Sequence[Sequence[str]]) -> int | None:
    """Count the leading rows that are not data. Return None if that is in doubt."""
    count = _count_from_the_first(rows)
    # Whatever stands above a row of names is no data, even if it is numbers.
    for position in range(1, min(_MAX_HEADER_ROWS, len(rows) - 2)):
        is_next = position == count
        if is_surely_header(rows[position:]):
            is_header = is_next or _is_all_words(rows[position])
        else:
            is_header = is_next and (
                describes_questions(rows[position:])
                or _is_new_to_its_columns(rows[position:])
                or _numbers_repeated_names(rows[position - 1 :])
            )
        count = position + 1 if is_header else count
    return count


def describes_questions(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the first row says how each question of a survey was answered.

    Below a question with boxes to tick it lists the choices, which look like data.
    """
    first, *below = rows
    votes = _vote(first, below)
    has_remark = any(
        _SURVEY_REMARK.match(cell) and all(row[j] != cell for row in below)
        for j, cell in enumerate(first)
    )
    if has_remark and not (first[0] and votes.values):
        return True
    # In another language, the remark shows as one word that is new to several columns.
    filled = [cell for cell in first if cell]
    has_repeat = len(set(filled)) < len(filled)
    heads_answers = votes.new_categories + votes.ticks > 1
    return has_repeat and heads_answers and _is_new_to_its_columns(rows)


def _is_new_to_its_columns(rows: Sequence[Sequence[str]]) -> bool:
    """Whether several cells of the first row look like names, and none like data."""
    votes = _vote(rows[0], rows[1:])
    has_evidence = len(rows) > _MIN_ROWS_FOR_CATEGORIES and votes.for_names > 1
    return has_evidence and votes.for_data == votes.ticks


def _is_all_words(row: Sequence[str]) -> bool:
    words = [cell for cell in row if not is_missing_number(cell)]
    return len(set(words)) > 1 and 2 * len(words) > len(row)


def _numbers_repeated_names(rows: Sequence[Sequence[str]]) -> bool:
    """Whether row two tells apart the names in row one, as pandas' levels do."""
    top, second, *below = rows
    if len(set(top)) == len(top) or len(set(zip(top, second, strict=True))) < len(top):
        return False
    shared = [j for j, name in enumerate(top) if name and top.count(name) > 1]
    cells = [second[j] for j in shared]
    return (
        len(cells) > 1
        and all(map(str.isdecimal, cells))
        and not _vote(second, below).known_categories
        and not any(all(row[j].isdecimal() for j in shared) for row in below)
    )


def _count_from_the_first(rows: Sequence[Sequence[str]]) -> int | None:
    votes = _vote(rows[0], rows[1:])
    if not votes.for_names:
        names_only = not votes.for_data and not any(map(is_value, rows[0]))
        return int(names_only or _counts_columns(rows))
    if votes.for_names <= votes.for_data:
        if votes.known_categories:
            # A column of "y" and "n" may be called "y".
            is_chance = votes.known_categories <= 2 * votes.words_above_values
            return int(is_chance and not votes.values)
        if votes.for_names == votes.for_data or _runs_one_way(rows[0]):
            return 1
        is_one_stray = votes.for_names == 1 and votes.for_data > 2
        return 0 if is_one_stray else None
    return 1


def row_of_names(rows: Sequence[Sequence[str]], n_headers: int) -> int:
    """Pick the names among header rows, which may also hold headings and units."""

    def merit(position: int) -> int:
        cells = set(rows[position]) - {""}
        units = sum(cell in _UNITS or cell[0] in "([" for cell in cells)
        return len(cells) - units - sum(map(is_number, cells)) // 2

    names_every_column = merit(0) == len(rows[0])
    if names_every_column or (n_headers > 1 and describes_questions(rows[1:])):
        return 0
    # Headings stand above names, so of two equal rows the lower one is taken.
    return max(reversed(range(n_headers)), key=merit)


def _vote(row: Sequence[str], below: Sequence[Sequence[str]]) -> _Votes:
    votes: Counter[str] = Counter()
    half = _COLUMNS_SAMPLED // 2
    for position, cell in enumerate(row):
        if half <= position < len(row) - half or is_missing_number(cell):
            continue
        column = [other[position] for other in below]
        filled = [text for text in column if not is_missing_number(text)]
        sample = filled[:_VALUES_SAMPLED]
        counts = Counter(filled)
        if sum(map(is_value, sample)) * 2 > len(sample):
            votes["values" if is_value(cell) else "words_above_values"] += 1
        elif counts[cell] > (len(counts) > 2 and len(filled) > _VALUES_SAMPLED):
            votes["known_categories"] += 1
            votes["ticks"] += len(counts) == 1 and len(filled) < len(column)
        elif sum(count == 1 for count in counts.values()) * 20 < len(filled):
            # Hardly any category below occurs once, yet this one would.
            votes["new_categories"] += 1
    return _Votes(**votes)


def _counts_columns(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the first row is 0, 1, 2, ..., as pandas names an array's columns."""
    cells = [cell for cell in rows[0] if cell]
    counts = [[str(start + j) for j in range(len(cells))] for start in (0, 1)]
    if len(cells) < 3 or cells not in counts:
        return False
    # A short run can be data. Then its last value, as a rule a label, comes again.
    return (
        len(cells) > 7
        or not any(row[-1] == rows[0][-1] for row in rows[1:])
        or any("." in cell or "," in cell for cell in rows[1])
    )


def _runs_one_way(row: Sequence[str]) -> bool:
    """Whether the row's numbers run one way, as years and wavelengths do."""
    numbers = read_numbers([cell for cell in row if is_number(cell)]).values(".")
    steps = np.diff(numbers)
    return len(steps) > 1 and bool((steps > 0).all() or (steps < 0).all())

"""Recognise columns that name rows rather than describe them.

No rule looks at the labels or at the order of the rows.
"""

import re

import numpy as np
from numpy.typing import NDArray

from ._features import Feature

_MIN_ROWS = 10
_NEARLY_ALL = 0.9
# A column called "store_id" with fewer values than this is a category.
_MANY_VALUES = 30
_SIX_DIGITS = 100_000
# Measured whole numbers that should repeat this often, and never do, were assigned.
_EXPECTED_REPEATS = 8

_THING = (
    "account|case|client|code|customer|entry|invoice|item|line|member|obs|observation"
    "|order|participant|patient|record|respondent|row|sample|serial|subject|ticket|user"
)
_ID_NAME = re.compile(
    r"(?:.* )?(?:id|uuid|guid|identifier)(?: \d+| number| no)?|id .*|unnamed 0.*"
    r"|index|idx|key|no|nr|rowid|userid|rownames?|level 0"
    rf"|(?:.* )?(?:{_THING}) (?:number|no|nr|num|key|index|idx)"
)
_THING_NAME = re.compile(rf"(?:{_THING})(?:id| code)?")


def identifier_evidence(feature: Feature, n_rows: int, *, first: bool) -> str | None:
    """Say why `feature` looks like an identifier, or return None.

    `n_rows` counts distinct rows, so that copying rows does not hide an identifier.
    """
    present = feature.present
    if feature.kind == "date" or feature.unit or (present % 1).any():
        return None
    distinct = np.unique(present)
    n_distinct = len(distinct)
    unique = n_distinct >= _NEARLY_ALL * n_rows
    name = _words(feature.name) if feature.named else ""
    if _ID_NAME.fullmatch(name) and (n_distinct >= _MANY_VALUES or unique):
        return f"it is named like one and has {n_distinct:,} different values"
    if not unique or n_rows < _MIN_ROWS:
        return None
    if feature.kind == "categorical" or _THING_NAME.fullmatch(name):
        return f"it has {n_distinct:,} different values in {len(feature.values):,} rows"
    if n_distinct >= n_rows and _is_counter(distinct):
        return f"it numbers the rows from {distinct[0]:.0f} to {distinct[-1]:.0f}"
    if first and not feature.named and np.median(distinct) >= _SIX_DIGITS:
        return "it comes first and holds long whole numbers that seldom repeat"
    return None


def _words(name: str) -> str:
    """Spell "PassengerId" and "passenger_id" as "passenger id"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def _is_counter(distinct: NDArray[np.float64]) -> bool:
    """Whether whole numbers are too even, or too dense, never to repeat by chance."""
    gaps = np.diff(distinct)
    expected_repeats = len(distinct) * np.log(2) / (2 * np.median(gaps))
    return bool(gaps.min() == gaps.max() or expected_repeats >= _EXPECTED_REPEATS)

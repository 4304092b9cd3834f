"""Columns that name the rows rather than describe them.

Only values that hardly ever repeat can be such names. A value that repeats is a
category, whatever its column is called.
"""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ._feature import Feature, row_keys
from ._options import TableOptions

# With fewer columns, rows are alike by chance rather than because they were copied.
_COLUMNS_TO_TELL_COPIES = 4

_MIN_ROWS = 10
_NEARLY_ALL = 0.9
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
_REFERENCE_NAME = re.compile(r"(?:.* )?(?:id|identifier)(?: \d+| number| no)?|id .*")
_THING_NAME = re.compile(rf"(?:{_THING})(?:id| code)?")


def find_identifiers(
    features: Sequence[Feature], options: TableOptions
) -> dict[str, str]:
    """Map the names of the columns that look like identifiers to the evidence."""
    if not features:
        return {}
    n_rows = len(features[0].values)
    if len(features) >= _COLUMNS_TO_TELL_COPIES:
        n_rows = len(np.unique(row_keys([feature.values for feature in features])))
    evidence = {
        feature.name: _evidence(feature, n_rows, first=position == 0)
        for position, feature in enumerate(features)
        if feature.name not in options.categorical and not feature.is_constant
    }
    return {name: reason for name, reason in evidence.items() if reason}


def _evidence(feature: Feature, n_rows: int, *, first: bool) -> str | None:
    """Say why `feature` looks like an identifier, or return None.

    `n_rows` counts distinct rows, so that copying rows does not hide an identifier.
    """
    present = feature.present
    if feature.kind not in ("numeric", "categorical"):
        return None
    if feature.notation.affixes or (present % 1).any():
        return None
    distinct = np.unique(present)
    n_distinct = len(distinct)
    unique = n_distinct >= _NEARLY_ALL * n_rows
    name = words_in_name(feature.name) if feature.named else ""
    if _ID_NAME.fullmatch(name) and unique:
        return f"it is named like one and has {n_distinct:,} different values"
    if not unique or n_rows < _MIN_ROWS:
        return None
    if feature.kind == "categorical" or _THING_NAME.fullmatch(name):
        return f"it has {n_distinct:,} different values in {len(feature.values):,} rows"
    if n_distinct >= n_rows and _is_counter(distinct):
        low, high = (int(end) + feature.notation.origin for end in distinct[[0, -1]])
        return f"it numbers the rows from {low} to {high}"
    if first and not feature.named and np.median(distinct) >= _SIX_DIGITS:
        return "it comes first and holds long whole numbers that seldom repeat"
    return None


def holds_repeated_names(feature: Feature) -> bool:
    """Whether whole numbers that repeat are called IDs, and so have no order."""
    is_number = feature.kind == "numeric" and not feature.notation.affixes
    if not (is_number and feature.named and is_named_id(feature.name)):
        return False
    present = feature.present
    repeats = 2 < len(np.unique(present)) < _NEARLY_ALL * len(present)
    return repeats and not (present % 1).any()


def is_named_id(name: str) -> bool:
    """Whether a name, such as "storeId", says that its values stand for things."""
    return bool(_REFERENCE_NAME.fullmatch(words_in_name(name)))


def words_in_name(name: str) -> str:
    """Spell "PassengerId" and "passenger_id" as "passenger id"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def _is_counter(distinct: NDArray[np.float64]) -> bool:
    """Whether whole numbers are too even, or too dense, never to repeat by chance."""
    steps = np.diff(distinct)
    expected_repeats = len(distinct) * np.log(2) / (2 * np.median(steps))
    return bool(steps.min() == steps.max() or expected_repeats >= _EXPECTED_REPEATS)

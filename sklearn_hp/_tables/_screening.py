"""Choose the columns to use, and point out the ones that were hard to read.

No rule looks at the labels or at the order of the rows.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._phrases import counted, quoted_list, the_column
from ._cells import lookalikes
from ._features import MAX_CATEGORIES, Feature, row_keys
from ._options import ColumnSummary, Finding, TableOptions

# With fewer columns, rows are alike by chance rather than because they were copied.
_COLUMNS_TO_TELL_COPIES = 4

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


@dataclass(frozen=True)
class Screening:
    """The features to encode, the reason for each of the others, and the findings."""

    used: list[Feature]
    left_out: list[ColumnSummary]
    findings: list[Finding]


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
        feature.name: identifier_evidence(feature, n_rows, first=position == 0)
        for position, feature in enumerate(features)
        if feature.name not in options.categorical and not _is_constant(feature)
    }
    return {name: reason for name, reason in evidence.items() if reason}


def screen(
    features: Sequence[Feature], identifiers: dict[str, str], options: TableOptions
) -> Screening:
    """Leave out identifiers and constant columns, unless the user keeps them."""
    constant = [feature.name for feature in features if _is_constant(feature)]
    left_out = dict.fromkeys(identifiers, "looks like an identifier")
    left_out |= dict.fromkeys(constant, "does not vary")
    left_out = {name: why for name, why in left_out.items() if name not in options.keep}
    used = [feature for feature in features if feature.name not in left_out]
    findings = [
        _identifier(name, evidence, options) for name, evidence in identifiers.items()
    ]
    if constant := [name for name in constant if name in left_out]:
        findings.append(_constant(constant))
    for feature in features:
        if feature.name not in left_out or feature.kind != "categorical":
            findings.extend(_reading_doubts(feature, options))
        if feature.resembles and feature.name not in constant:
            findings.append(_unread(feature, options))
    summaries = [
        ColumnSummary(f.name, f.kind, False, f"left out, as it {why}", f.n_missing)
        for f in features
        if (why := left_out.get(f.name))
    ]
    return Screening(used, summaries, findings)


def _is_constant(feature: Feature) -> bool:
    """A column with one value and missing ones is not constant: it is a ticked box."""
    present = feature.present
    return not present.size or (
        len(present) == len(feature.values) and bool(present.min() == present.max())
    )


def _identifier(name: str, evidence: str, options: TableOptions) -> Finding:
    message = f"{the_column(name)} looks like an identifier: {evidence}."
    if name in options.keep:
        message += " It was kept, as asked."
        advice = (
            "Leave it out unless it describes the rows: it can give the label away."
        )
    else:
        message += " It was left out."
        advice = (
            f"If it describes the rows, name it in {options.spell('keep')} or "
            f"{options.spell('text')}. If it "
            f"marks rows of one subject, pass it as {options.spell('groups')}."
        )
    return Finding("id_column", message, advice, (name,))


def _constant(names: list[str]) -> Finding:
    subject = "Column {} does" if len(names) == 1 else "Columns {} do"
    return Finding(
        "constant_column",
        f"{subject.format(quoted_list(names))} not vary and "
        f"{'was' if len(names) == 1 else 'were'} left out.",
        "This changes no result. If you expected different values, check the source.",
        tuple(names),
    )


def _unread(feature: Feature, options: TableOptions) -> Finding:
    column, names = the_column(feature.name), (feature.name,)
    if feature.resembles == "lists":
        return Finding(
            "unequal_lists",
            f"{column} holds lists of unequal length, so it was not read as numbers.",
            "Pad or summarize the lists, so that they are equally long.",
            names,
        )
    option = (
        ("decimal", ".") if feature.resembles == "numbers" else ("date_order", "dmy")
    )
    return Finding(
        "declared_text",
        f"{column} looks like {feature.resembles}, but the file declares it as text, "
        "so it was read as categories.",
        f"To read it as {feature.resembles}, say how they are written, as with "
        f"{options.spell(*option)}.",
        names,
    )


def _reading_doubts(feature: Feature, options: TableOptions) -> Iterator[Finding]:
    column, names = the_column(feature.name), (feature.name,)
    if (odd := feature.oddities) is not None:
        cells = (
            f"{counted(odd.n_cells, 'cell')} ({quoted_list(odd.texts, 3)}; first in "
            f"{odd.first_place})"
        )
        if feature.kind == "categorical":
            yield Finding(
                "mixed_column",
                f"{column} is mostly numbers, but was read as categories because of "
                f"{cells}.",
                "If it is numeric, correct or empty those cells.",
                names,
            )
        else:
            kind = "finite numbers" if feature.kind == "numeric" else f"{feature.kind}s"
            yield Finding(
                "stray_values",
                f"{column} holds {kind} except in {cells}, treated as missing.",
                "Correct those cells. If the column holds categories, name it in "
                f"{options.spell('categorical')}.",
                names,
            )
    if feature.kind != "categorical":
        return
    if similar := lookalikes(feature.categories):
        yield Finding(
            "similar_categories",
            f"{column} has categories that differ only in case, spacing or a final "
            f"period, such as {quoted_list(similar[0])}. They were kept apart.",
            "If they mean the same, spell them alike.",
            names,
        )
    if len(feature.categories) > MAX_CATEGORIES:
        yield Finding(
            "many_categories",
            f"{column} has {len(feature.categories):,} categories. All but the "
            f"{MAX_CATEGORIES - 1} most frequent were pooled into one.",
            "Pooling can make the problem look harder than it is. If the rare "
            "categories matter, replace them by coarser ones or by numbers.",
            names,
        )


def identifier_evidence(feature: Feature, n_rows: int, *, first: bool) -> str | None:
    """Say why `feature` looks like an identifier, or return None.

    `n_rows` counts distinct rows, so that copying rows does not hide an identifier.
    """
    present = feature.present
    if feature.kind not in ("numeric", "categorical"):
        return None
    if feature.notation.unit or (present % 1).any():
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
        low, high = (int(end) + feature.notation.origin for end in distinct[[0, -1]])
        return f"it numbers the rows from {low} to {high}"
    if first and not feature.named and np.median(distinct) >= _SIX_DIGITS:
        return "it comes first and holds long whole numbers that seldom repeat"
    return None


def _words(name: str) -> str:
    """Spell "PassengerId" and "passenger_id" as "passenger id"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def _is_counter(distinct: NDArray[np.float64]) -> bool:
    """Whether whole numbers are too even, or too dense, never to repeat by chance."""
    steps = np.diff(distinct)
    expected_repeats = len(distinct) * np.log(2) / (2 * np.median(steps))
    return bool(steps.min() == steps.max() or expected_repeats >= _EXPECTED_REPEATS)

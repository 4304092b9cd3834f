"""Choose the columns to use, and point out the ones that were hard to read.

No rule looks at the labels or at the order of the rows.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from .._phrases import counted, quoted_list, the_column
from ._cells import lookalikes
from ._feature import Feature
from ._options import ColumnSummary, Finding, TableOptions


@dataclass(frozen=True)
class Screening:
    """The features to encode, the reason for each of the others, and the findings."""

    used: list[Feature]
    left_out: list[ColumnSummary]
    findings: list[Finding]


def screen(
    features: Sequence[Feature],
    identifiers: dict[str, str],
    options: TableOptions,
    clocks: Sequence[str] = (),
) -> Screening:
    """Leave out identifiers, constants and `clocks`, unless the user keeps them."""
    identifiers = {n: why for n, why in identifiers.items() if n not in clocks}
    constant = [feature.name for feature in features if feature.is_constant]
    left_out = dict.fromkeys(identifiers, "looks like an identifier")
    left_out |= dict.fromkeys(constant, "does not vary")
    left_out |= dict.fromkeys(
        clocks, "only says when a row was made, or counts the rows"
    )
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
            f"{column} holds lists of unequal length, so it was not read as numbers, "
            "and no limit can be given.",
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


def omissions_in(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Those that say what was left out, for a caller that takes no table options."""
    advice = "To read it otherwise, encode X first with a TableEncoder and its options."
    return tuple(
        replace(finding, advice=advice)
        for finding in findings
        if finding.code in ("id_column", "unequal_lists", "stray_values")
    )

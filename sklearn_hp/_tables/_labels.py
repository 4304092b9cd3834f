"""Read the target into classes or numbers, and the groups into numbers."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .._phrases import counted, listed, quoted, quoted_list
from .._typing import FloatArray
from ._categories import holds_declared_text
from ._cells import (
    ERROR_CELLS,
    MISSING_MARKS,
    MISSING_WORDS,
    Spellings,
    clean,
    lookalikes,
    plain_number,
    raw_spellings_of,
    spellings_of,
)
from ._features import read_features
from ._numbers import is_number, read_numbers
from ._options import Finding, TableOptions
from ._table import Column, Table

MAX_CLASSES = 1000
# More distinct fractions than this are measurements, not the names of classes.
_MAX_FRACTIONAL_CLASSES = 20
# "NA" on this share of the rows is more likely a class than a gap.
_CLASS_SHARE = 0.1
# Numbered classes run from 0 or 1 without a gap, and none is this much below the mean.
_THIN_TAIL = 0.15


class NotClassesError(ValueError):
    """The target does not divide the rows into classes."""


@dataclass(frozen=True)
class Labels:
    """Each row's position in `classes`, or -1 where it has no label."""

    classes: tuple[str, ...]
    codes: NDArray[np.intp]
    findings: tuple[Finding, ...] = ()
    #: Per row, its number, if the target is one. Then there are no classes.
    values: FloatArray | None = None
    #: Why it was read as classes, or as a number.
    reason: str = ""


def read_labels(target: Column, table: Table, options: TableOptions) -> Labels:
    """Find the classes of `target`, and point out whatever was in doubt."""
    raw = raw_spellings_of(target.values)
    spellings = raw.respelled([clean(text) for text in raw.texts])
    # Classes that a file declares are classes, whatever they are called.
    is_declared = target.typed and target.categorical
    if is_declared and options.missing_labels is None:
        options = replace(options, missing_labels=())
    missing = _missing_spellings(spellings, options)
    spell = str if holds_declared_text(target) or target.categorical else plain_number
    labelled = spellings.respelled(
        ["" if text in missing else spell(text) for text in spellings.texts]
    )
    classes = _in_natural_order([text for text in labelled.texts if text])
    position = {text: code for code, text in enumerate(classes)}
    codes = np.array([position.get(text, -1) for text in labelled.texts], dtype=np.intp)
    codes = codes[labelled.codes]
    counts = np.bincount(codes[codes >= 0])
    is_quantity, reason = _task_of(target, classes, int(counts.sum()), options)
    if is_quantity:
        return replace(_read_values(target, table, options), reason=reason)
    _check_classes(target, classes, int(counts.sum()))
    findings = [
        *(
            []
            if target.categorical or options.task != "auto"
            else _like_a_quantity(target.name, classes, counts, options)
        ),
        *_dropped_rows(spellings, missing, table, options),
        *_doubtful_classes(labelled, options),
        *_padded_labels(raw),
        *_similar_classes(labelled),
    ]
    return Labels(tuple(classes), codes, tuple(findings), reason=reason)


def _task_of(
    target: Column, classes: list[str], n_rows: int, options: TableOptions
) -> tuple[bool, str]:
    """Whether the target is a number, and a sentence that says why."""
    if options.task != "auto":
        is_quantity, why = options.task == "regression", "as asked"
    elif target.categorical or not classes:
        is_quantity, why = False, "since it is declared so"
    else:
        numbers = read_numbers(classes).values(".")
        finite = numbers[np.isfinite(numbers)]
        are_numbers = len(finite) > 0.9 * len(classes)
        are_many = len(classes) > min(max(2, n_rows / 2), MAX_CLASSES)
        is_fine = len(classes) > _MAX_FRACTIONAL_CLASSES and (finite % 1).any()
        is_quantity = bool(are_numbers and (are_many or is_fine))
        if not are_numbers:
            return False, "The target was read as classes, since it holds words."
        why = f"since it has {len(classes):,} different numbers in {n_rows:,} rows"
    other = "classification" if is_quantity else "regression"
    return is_quantity, (
        f"The target was read as {'a number' if is_quantity else 'classes'}, {why}; "
        f"{options.spell('task', other)} overrides that."
    )


def _read_values(target: Column, table: Table, options: TableOptions) -> Labels:
    plain = TableOptions(decimal=options.decimal, spell=options.spell)
    column = Column("", target.values, named=False)
    (feature,) = read_features(replace(table, columns=(column,)), plain)
    name = f"The target {quoted(target.name)}"
    if feature.kind not in ("numeric", "duration") or len(feature.notation.affixes) > 1:
        raise NotClassesError(
            f"{name} does not hold numbers in one unit, so it cannot be a numeric "
            "target."
        )
    if len(np.unique(feature.present)) < 2:
        raise NotClassesError(f"{name} is constant, so there is nothing to predict.")
    missing, findings = np.flatnonzero(np.isnan(feature.values)), []
    if len(missing):
        message = (
            f"Left out {counted(len(missing), 'row')} without a number as the target, "
            f"first in {table.place(missing[0])}."
        )
        advice = "Fill those in, if they differ from the other rows."
        findings.append(Finding("dropped_rows", message, advice))
    codes = -np.isnan(feature.values).astype(np.intp)
    return Labels((), codes, tuple(findings), feature.values + feature.notation.origin)


def read_groups(groups: Column, table: Table) -> NDArray[np.intp]:
    """Give each group a number."""
    spellings = spellings_of(groups.values)
    spellings = spellings.respelled([plain_number(text) for text in spellings.texts])
    gaps = np.array([text.lower() in MISSING_MARKS for text in spellings.texts])
    if (rows := np.flatnonzero(gaps[spellings.codes])).size:
        raise ValueError(
            f"{quoted(groups.name)} gives no group for {counted(len(rows), 'row')}, "
            f"first in {table.place(rows[0])}. Give a row that stands alone a group "
            "of its own."
        )
    return spellings.codes


def _missing_spellings(spellings: Spellings, options: TableOptions) -> set[str]:
    texts = spellings.texts
    if options.missing_labels is not None:
        return {t for t in texts if not t or t in options.missing_labels}
    marks = {text for text in texts if text.lower() in MISSING_MARKS | ERROR_CELLS}
    words = {text for text in texts if text.lower() in MISSING_WORDS}
    others = [text for text in texts if text not in marks | words]
    if len(others) > 1 and all(map(is_number, others)):
        return marks | words
    # Among EU and AS, NA is a region however rare it is; among +, - is a sign.
    if all(len(text) == 2 and text.isupper() for text in others) or "+" in others:
        words -= {"NA", "-"}
    counts = dict(zip(texts, spellings.counts, strict=True))
    rare = _CLASS_SHARE * len(spellings.codes)
    return marks | {word for word in words if counts[word] < rare}


def _in_natural_order(classes: list[str]) -> list[str]:
    if not all(map(is_number, classes)):
        return classes
    order = np.argsort(read_numbers(classes).values("."), kind="stable")
    return [classes[position] for position in order]


def _check_classes(column: Column, classes: list[str], n_rows: int) -> None:
    target = f"The target {quoted(column.name)}"
    if not classes:
        raise NotClassesError(f"{target} has no labels: all of its values are missing.")
    if len(classes) == 1:
        raise NotClassesError(
            f"{target} is constant: it has one class, {quoted(classes[0])}; at "
            "least two are needed."
        )
    values = (
        f"{len(classes):,} different values in {counted(n_rows, 'labelled row')}, such "
        f"as {quoted_list(classes[:3])}"
    )
    if len(classes) > max(2, n_rows / 2):
        raise NotClassesError(
            f"{target} has {values}, so it looks like a measurement or an identifier. "
            "Choose a target whose classes have several rows each."
        )
    if len(classes) > MAX_CLASSES:
        raise NotClassesError(
            f"{target} has {values}; the limit is {MAX_CLASSES:,} classes. Merge "
            "classes, or choose another target."
        )


def _like_a_quantity(
    name: str, classes: list[str], counts: NDArray[np.intp], options: TableOptions
) -> list[Finding]:
    if len(classes) <= _MAX_FRACTIONAL_CLASSES or not all(map(is_number, classes)):
        return []
    are_numbered = classes[0] in ("0", "1") and classes[-1] == str(
        int(classes[0]) + len(classes) - 1
    )
    if are_numbered and counts.min() >= _THIN_TAIL * counts.mean():
        return []
    message = (
        f"The target {quoted(name)} has {len(classes):,} different numbers from "
        f"{classes[0]} to {classes[-1]}, so this looks like regression. Each number "
        "was taken for a class, and a near miss counts as an error."
    )
    advice = f"To predict it as a number, pass {options.spell('task', 'regression')}."
    return [Finding("regression_target", message, advice)]


def _dropped_rows(
    spellings: Spellings, missing: set[str], table: Table, options: TableOptions
) -> list[Finding]:
    if not missing:
        return []
    gaps = np.array([text in missing for text in spellings.texts])
    rows = np.flatnonzero(gaps[spellings.codes])
    spelled = [
        f"{quoted(text) if text else 'empty'} in {count:,}"
        for text, count in zip(spellings.texts, spellings.counts, strict=True)
        if text in missing
    ]
    advice = "Label them, if they differ from the other rows."
    if any(missing):
        advice += (
            " If such a spelling is a class, list the ones that do mean 'no label', "
            f"or none, in {options.spell('missing_labels')}."
        )
    message = (
        f"Left out {counted(len(rows), 'row')} without a label ({listed(spelled)}), "
        f"first in {table.place(rows[0])}."
    )
    return [Finding("dropped_rows", message, advice)]


def _doubtful_classes(labelled: Spellings, options: TableOptions) -> list[Finding]:
    if options.missing_labels is not None:
        return []
    return [
        Finding(
            "ambiguous_label",
            f"The label {quoted(text)}, on {counted(count, 'row')}, is counted as a "
            "class, though it could mean that the label is missing.",
            f"If it does, list it in {options.spell('missing_labels')}.",
        )
        for text, count in zip(labelled.texts, labelled.counts.tolist(), strict=True)
        if text.lower() in (MISSING_WORDS | {"none"}) - {"-"}
    ]


def _padded_labels(raw: Spellings) -> list[Finding]:
    written = set(raw.texts) - {""}
    padded = sorted(t for t in written if t != t.strip() and t.strip() in written)
    if not padded:
        return []
    return [
        Finding(
            "similar_labels",
            "Labels that differ only in the spaces around them are counted as one "
            f"class, such as {quoted(padded[0])} and {quoted(padded[0].strip())}.",
            "If they are different classes, give them different names.",
        )
    ]


def _similar_classes(labelled: Spellings) -> list[Finding]:
    counts = dict(zip(labelled.texts, labelled.counts.tolist(), strict=True))
    sets = [
        listed([f"{quoted(text)} ({counted(counts[text], 'row')})" for text in texts])
        for texts in lookalikes(text for text in labelled.texts if text)
    ]
    if not sets:
        return []
    return [
        Finding(
            "similar_labels",
            "Labels that differ only in case, spacing or a final period are counted "
            f"as different classes: {'; '.join(sets[:5])}"
            + (f"; and {len(sets) - 5:,} more sets." if len(sets) > 5 else "."),
            "If they mean the same, spell them alike: two names for one class make "
            "the problem look harder than it is.",
        )
    ]

"""Bring a table, its labels and its groups together, ready for the estimators."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._phrases import quoted, quoted_list, the_column
from ._cells import folded
from ._encoding import encode, row_keys, summarize, summarize_sparse
from ._features import Feature, read_features
from ._labels import Labels, read_groups, read_labels
from ._options import ColumnSummary, Finding, TableOptions
from ._screening import Screening, find_identifiers, screen
from ._table import Column, Table


@dataclass(frozen=True)
class Dataset:
    """The labelled rows, in an order that depends on their content alone.

    Sums over rows round differently in different orders, which is enough to break a
    tie in distance the other way. With one order, every figure is reproducible.
    """

    X: Any
    y: NDArray[np.intp]
    classes: tuple[str, ...]
    groups: NDArray[np.intp] | None
    # The rows' names and the sparse block, and the other columns, before encoding.
    rows: Table
    features: tuple[Feature, ...]
    columns: tuple[ColumnSummary, ...]
    findings: tuple[Finding, ...]
    target: str = "y"
    groups_name: str | None = None

    @property
    def class_counts(self) -> NDArray[np.intp]:
        return np.bincount(self.y)


def prepare(
    table: Table, target: Column, groups: Column | None, options: TableOptions
) -> Dataset:
    """Read the labels, drop the rows without one, and encode the rest."""
    for role, column in (("y", target), ("groups", groups)):
        if column is not None and len(column.values) != len(table):
            raise ValueError(
                f"X has {len(table):,} rows but {role} has {len(column.values):,} "
                "values. Pass one for each row."
            )
    labels = read_labels(target, table, options)
    labelled = np.flatnonzero(labels.codes >= 0)
    rows = table.without(*options.drop)
    if len(labelled) < len(table):
        rows = rows.take(labelled)
        labels = replace(labels, codes=labels.codes[labelled])
        groups = groups and replace(groups, values=groups.values[labelled])
    features = read_features(rows, options)
    screening = screen(features, find_identifiers(features, options), options)
    dataset = assemble(
        replace(rows, columns=()),
        labels,
        None if groups is None else read_groups(groups, rows),
        screening,
        describe_columns(table.names, features, screening, options),
        options,
    )
    return replace(
        dataset, target=target.name, groups_name=groups.name if groups else None
    )


def describe_columns(
    names: Sequence[str],
    features: Sequence[Feature],
    screening: Screening,
    options: TableOptions,
) -> list[ColumnSummary]:
    """Say what becomes of each column, in the table's order."""
    summaries = {
        name: ColumnSummary(name, "not read", False, "left out, as asked")
        for name in names
    }
    for feature in features:
        if reason := screening.left_out.get(feature.name):
            summaries[feature.name] = ColumnSummary(
                feature.name,
                feature.kind,
                False,
                f"left out, as it {reason}",
                feature.n_missing,
            )
    for feature in screening.used:
        summaries[feature.name] = summarize(feature, scale=options.scale)
    return list(summaries.values())


def assemble(
    rows: Table,
    labels: Labels,
    groups: NDArray[np.intp] | None,
    screening: Screening,
    columns: Sequence[ColumnSummary],
    options: TableOptions,
) -> Dataset:
    """Order the rows and encode the screened features."""
    keys: list[NDArray[Any]] = [feature.values for feature in screening.used]
    if (block := rows.sparse_block) is not None:
        keys.append(block @ np.random.default_rng(0).random(block.shape[1]))
        columns = [*columns, summarize_sparse(block, scale=options.scale)]
    if not keys:
        raise ValueError(_nothing_left(screening, options))
    keys += [labels.codes] if groups is None else [labels.codes, groups]
    order = np.argsort(row_keys(keys), kind="stable")
    rows = rows.take(order)
    features = tuple(replace(f, values=f.values[order]) for f in screening.used)
    return Dataset(
        X=encode(features, rows.sparse_block, scale=options.scale),
        y=labels.codes[order],
        classes=labels.classes,
        groups=None if groups is None else groups[order],
        rows=rows,
        features=features,
        columns=tuple(columns),
        findings=(*labels.findings, *screening.findings),
    )


def _nothing_left(screening: Screening, options: TableOptions) -> str:
    if not screening.left_out:
        return "The table has no column to use as a feature. At least one is needed."
    reasons = [f"{quoted(name)} {why}" for name, why in screening.left_out.items()]
    return (
        f"No column is left to use as a feature: {'; '.join(reasons[:5])}. To use "
        f"such a column all the same, name it in {options.spell('keep')}."
    )


def pool(
    first: Table, second: Table, titles: tuple[str, str], options: TableOptions
) -> Dataset:
    """Stack the tables' columns by name.

    Each table is read alone, since the two may spell numbers and dates differently.
    """
    names = first.names
    second = second.without(*options.drop)
    first = first.without(*options.drop)
    ours, theirs = read_features(first, options), read_features(second, options)
    # A saved index may be in one table only, and restarts in each.
    in_ours, in_theirs = (find_identifiers(part, options) for part in (ours, theirs))
    partners = {feature.name: feature for feature in theirs}
    unpaired = set(first.names) ^ set(partners)
    if unshared := sorted(unpaired - set(in_ours) - set(in_theirs)):
        raise ValueError(
            f"Only one of the tables has {quoted_list(unshared)}. Rename the columns "
            f"to match, or leave them out with {options.spell('drop')}."
        )
    features = [
        _stacked(feature, partners[feature.name], titles, options)
        for feature in ours
        if feature.name in partners
    ]
    identifiers = find_identifiers(features, options)
    identifiers |= {name: why for name, why in in_ours.items() if name in in_theirs}
    screening = screen(features, identifiers, options)
    shared = [name for name in names if name not in unpaired]
    return assemble(
        Table((), np.concatenate([first.index, second.index]), first.row_noun),
        Labels(titles, np.repeat([0, 1], [len(first), len(second)])),
        None,
        screening,
        describe_columns(shared, features, screening, options),
        options,
    )


def renamed_like(table: Table, model: Table) -> Table:
    """Give columns the model's spelling of their names, where that is unambiguous."""
    spellings = {folded(name): name for name in model.names}
    own = {folded(name) for name in table.names}
    if len(spellings) < len(model.columns) or len(own) < len(table.columns):
        return table
    columns = tuple(
        replace(column, name=spellings.get(folded(column.name), column.name))
        for column in table.columns
    )
    return replace(table, columns=columns)


def _stacked(
    first: Feature, second: Feature, titles: tuple[str, str], options: TableOptions
) -> Feature:
    filled = [feature for feature in (first, second) if feature.present.size]
    if len({feature.kind for feature in filled}) > 1:
        raise ValueError(
            f"{the_column(first.name)} is {first.kind} in {quoted(titles[0])} but "
            f"{second.kind} in {quoted(titles[1])}. Name it in "
            f"{options.spell('categorical')} or {options.spell('drop')}."
        )
    categories = sorted({*first.categories, *second.categories})
    position = {text: code for code, text in enumerate(categories)}
    parts = []
    for feature in (first, second):
        values = feature.values
        if feature.categories:
            new_codes = np.array([*map(position.get, feature.categories), np.nan])
            values = new_codes[np.nan_to_num(values, nan=-1).astype(np.intp)]
        parts.append(values)
    return replace(
        filled[0] if filled else first,
        values=np.concatenate(parts),
        categories=tuple(categories),
        oddities=first.oddities or second.oddities,
    )

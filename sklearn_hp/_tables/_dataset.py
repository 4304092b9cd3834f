"""Bring a table, its labels and its groups together, ready for the estimators."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._phrases import quoted, quoted_list, the_column
from ._cells import folded
from ._encoder import TableEncoder
from ._features import Feature, read_features, row_keys, vector_feature
from ._labels import Labels, read_groups, read_labels
from ._options import ColumnSummary, Finding, TableOptions
from ._screening import Screening, find_identifiers, screen
from ._table import Column, Table, stack_sparse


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
    encoder: TableEncoder
    findings: tuple[Finding, ...]
    target: str = "y"
    groups_name: str | None = None

    @property
    def columns(self) -> tuple[ColumnSummary, ...]:
        return self.encoder.columns_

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
    rows = table
    if len(labelled) < len(table):
        rows = rows.take(labelled)
        labels = replace(labels, codes=labels.codes[labelled])
        groups = groups and replace(groups, values=groups.values[labelled])
    features = read_features(rows.without(*options.drop), options)
    screening = screen(features, find_identifiers(features, options), options)
    dataset = assemble(
        rows,
        labels,
        None if groups is None else read_groups(groups, rows),
        screening,
        options,
    )
    return replace(
        dataset, target=target.name, groups_name=groups.name if groups else None
    )


def assemble(
    table: Table,
    labels: Labels,
    groups: NDArray[np.intp] | None,
    screening: Screening,
    options: TableOptions,
) -> Dataset:
    """Encode the screened features of a table, and order the rows."""
    encoder = TableEncoder(
        drop=sorted(options.drop),
        keep=sorted(options.keep),
        categorical=sorted(options.categorical),
        text=sorted(options.text),
        decimal=options.decimal,
        date_order=options.date_order,
        scale=options.scale,
    ).set_output(transform="default")
    X = encoder._fit_screened(table, screening, options)
    keys: list[NDArray[Any]] = [feature.values for feature in screening.used]
    if (block := table.sparse_block) is not None:
        keys.append(block @ np.random.default_rng(0).random(block.shape[1]))
    keys += [labels.codes] if groups is None else [labels.codes, groups]
    order = np.argsort(row_keys(keys), kind="stable")
    return Dataset(
        X=X[order],
        y=labels.codes[order],
        classes=labels.classes,
        groups=None if groups is None else groups[order],
        rows=replace(table, columns=()).take(order),
        features=tuple(replace(f, values=f.values[order]) for f in screening.used),
        encoder=encoder,
        findings=(*labels.findings, *screening.findings),
    )


def pool(
    first: Table,
    second: Table,
    titles: tuple[str, str],
    options: TableOptions,
    groups: NDArray[np.intp] | None = None,
) -> Dataset:
    """Stack the tables' columns by name.

    Each table is read alone, since the two may spell numbers and dates differently.
    """
    labels = Labels(titles, np.repeat([0, 1], [len(first), len(second)]))
    if first.sparse_block is not None or second.sparse_block is not None:
        named = options.drop | options.keep | options.categorical | options.text
        table = stack_sparse(first, second, named)
        features = read_features(table.without(*options.drop), options)
        screening = screen(features, find_identifiers(features, options), options)
        return assemble(table, labels, groups, screening, options)
    whole = first
    first, second = (
        _typed_like(table.without(*options.drop), other)
        for table, other in ((first, second), (second, first))
    )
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
    index = np.concatenate([first.index, second.index])
    return assemble(
        replace(whole.without(*unpaired), index=index),
        labels,
        groups,
        screening,
        options,
    )


def _typed_like(table: Table, other: Table) -> Table:
    """Trust a declared type only if both tables have one, so that they read alike."""
    untyped = {column.name for column in other.columns if not column.typed}
    columns = (
        replace(c, typed=False) if c.name in untyped else c for c in table.columns
    )
    return replace(table, columns=tuple(columns))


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
    filled = [feature for feature in (first, second) if feature.present.size] or [first]
    # Whether sentences recur often enough to be categories depends on their number.
    model = max(filled, key=lambda feature: feature.kind == "text")
    if len({_shape_of(feature) for feature in filled}) > 1:
        raise ValueError(
            f"{the_column(first.name)} is {_shape_of(first)} in {quoted(titles[0])} "
            f"but {_shape_of(second)} in {quoted(titles[1])}. Name it in "
            f"{options.spell('categorical')} or {options.spell('drop')}."
        )
    if model.kind == "vector":
        present = ~np.isnan(np.concatenate([first.values, second.values]))
        vectors = np.vstack([f.numbers[~np.isnan(f.values)] for f in filled])
        return vector_feature(model.name, vectors, present)
    categories = sorted({*first.categories, *second.categories})
    position = {text: code for code, text in enumerate(categories)}
    parts = [
        np.array([*map(position.get, feature.categories), np.nan])[feature.codes]
        if feature.categories
        else feature.values + float(feature.notation.origin - model.notation.origin)
        for feature in (first, second)
    ]
    return replace(
        model,
        values=np.concatenate(parts),
        categories=tuple(categories),
        oddities=first.oddities or second.oddities,
    )


def _shape_of(feature: Feature) -> str:
    if feature.vectors is not None:
        return f"lists of {feature.vectors.shape[1]} numbers"
    return "categorical" if feature.kind == "text" else feature.kind

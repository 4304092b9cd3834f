"""Bring two tables together, column by column, as the two classes of one dataset."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._graphs import column_names
from .._phrases import quoted_list
from ._cells import folded
from ._dataset import Dataset, assemble
from ._features import read_features
from ._identifiers import find_identifiers
from ._labels import Labels, read_groups
from ._options import Columns, TableOptions
from ._periods import set_aside_when
from ._screening import screen
from ._stacking import stacked
from ._table import (
    Column,
    Table,
    name_selections,
    position_name,
    select_columns,
    stack_sparse,
)


def select_in_both(
    X1: Any, X2: Any, **selections: Columns
) -> tuple[Table, Table, dict[str, Any]]:
    """Convert two samples, and turn each selection of columns into a set of names."""
    tables = []
    for role, X in (("X1", X1), ("X2", X2)):
        is_vector = column_names(X) is None and not (
            sparse.issparse(X) or isinstance(X, Mapping)
        )
        if is_vector and all(
            map(np.isscalar, islice(X, 1) if np.iterable(X) else [None])
        ):
            X = {str(getattr(X, "name", None) or position_name(0)): X}
        try:
            tables.append(
                select_columns(X, **selections if sparse.issparse(X) else {})[0]
            )
        except ValueError as error:
            raise ValueError(f"{role}: {error}") from error
        if not len(tables[-1]):
            raise ValueError(f"{role} has no rows. Each sample needs at least one.")
    first, second = tables
    if not (first.has_names and second.has_names):
        if first.width != second.width:
            raise ValueError(
                f"X1 has {first.width} features and X2 has {second.width}. They must "
                "have the same columns."
            )
        if first.sparse_block is None and second.sparse_block is None:
            # Columns without names are paired by position.
            names = second.names if second.has_names else first.names
            first, second = (
                replace(
                    t,
                    columns=tuple(
                        replace(c, name=n)
                        for c, n in zip(t.columns, names, strict=True)
                    ),
                )
                for t in tables
            )
    names = list(dict.fromkeys(first.all_names + second.all_names))
    return first, second, name_selections(names, selections)


def pool(
    first: Table,
    second: Table,
    titles: tuple[str, str],
    options: TableOptions,
    groups: NDArray[np.intp] | str | None = None,
) -> Dataset:
    """Stack the tables' columns by name. `groups` may name a column of both.

    Each table is read alone, since the two may spell numbers and dates differently.
    """
    if isinstance(groups, str):
        name, parts = groups, (first, second)
        cells = np.concatenate([t.column(name).values.astype(object) for t in parts])
        both = Table((), np.concatenate([first.index, second.index]), first.row_noun)
        codes = read_groups(Column(name, cells), both)
        dataset = pool(
            first.without(name), second.without(name), titles, options, codes
        )
        return replace(dataset, groups_name=name)
    labels = Labels(titles, np.repeat([0, 1], [len(first), len(second)]))
    if first.sparse_block is not None or second.sparse_block is not None:
        named = options.drop | options.keep | options.categorical | options.text
        table = stack_sparse(first, second, named)
        features = read_features(table.without(*options.drop), options)
        screening = screen(features, find_identifiers(features, options), options)
        return assemble(table, labels, groups, screening, options)
    whole = first
    first, second = (
        _typed_like(table.without(*options.drop).flattened(), other)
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
        stacked((first, second), (feature, partners[feature.name]), titles, options)
        for feature in ours
        if feature.name in partners
    ]
    features, clocks = set_aside_when(features, len(first), options)
    identifiers = find_identifiers(features, options)
    identifiers |= {name: why for name, why in in_ours.items() if name in in_theirs}
    screening = screen(features, identifiers, options, clocks)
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

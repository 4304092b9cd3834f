"""Encode two tables together, labelled by the table that each row came from."""

from dataclasses import replace

import numpy as np

from .._options import TableOptions
from .._phrases import quoted, quoted_list, the_column
from ._cells import folded
from ._dataset import Dataset, assemble, describe_columns
from ._features import Feature, read_features
from ._labels import Labels
from ._screening import find_identifiers, screen
from ._table import Table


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

"""Bring a table, its labels and its groups together, ready for the estimators."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._graphs import column_names
from .._measure import Sample, check_sample, time_blocks
from .._phrases import counted, quoted, quoted_list, the_column
from .._typing import FloatArray
from ._cells import folded
from ._encoder import TableEncoder
from ._features import Feature, read_features, row_keys, vector_feature
from ._labels import Labels, read_groups, read_labels
from ._options import Columns, ColumnSummary, Finding, TableOptions
from ._screening import Screening, find_identifiers, screen
from ._table import (
    Column,
    Table,
    name_selections,
    position_name,
    select_columns,
    stack_sparse,
)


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
    #: Per row, its place among the rows as they came.
    places: NDArray[np.intp]
    target: str = "y"
    groups_name: str | None = None
    time_name: str | None = None

    @property
    def columns(self) -> tuple[ColumnSummary, ...]:
        return self.encoder.columns_

    @property
    def class_counts(self) -> NDArray[np.intp]:
        return np.bincount(self.y)

    def as_given(self) -> Sample:
        """The encoded rows, in the order in which they came."""
        return check_sample(self.X, self.y, self.groups).take(np.argsort(self.places))

    def take(self, rows: NDArray[Any]) -> "Dataset":
        return replace(
            self,
            X=self.X[rows],
            y=self.y[rows],
            groups=None if self.groups is None else self.groups[rows],
            rows=self.rows.take(rows),
            features=tuple(replace(f, values=f.values[rows]) for f in self.features),
            places=self.places[rows],
        )


def prepare(
    table: Table,
    target: Column,
    groups: Column | None,
    options: TableOptions,
    time: Column | None = None,
    seed: int = 0,
) -> Dataset:
    """Read the labels, drop the rows without one, and encode the rest."""
    for role, column in (("y", target), ("groups", groups), ("time", time)):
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
        time = time and replace(time, values=time.values[labelled])
    features = read_features(rows.without(*options.drop), options)
    screening = screen(features, find_identifiers(features, options), options)
    dataset = assemble(
        rows,
        labels,
        None if groups is None else read_groups(groups, rows),
        screening,
        options,
    )
    dataset = replace(
        dataset, target=target.name, groups_name=groups.name if groups else None
    )
    if time is None:
        return dataset
    times = _read_times(time, rows, options)[dataset.places]
    return _in_blocks_of_time(dataset, times, time.name, seed)


def _read_times(time: Column, table: Table, options: TableOptions) -> FloatArray:
    plain = replace(options, categorical=frozenset(), text=frozenset())
    (feature,) = read_features(Table((time,), table.index, table.row_noun), plain)
    if feature.is_coded:
        raise ValueError(
            f"{the_column(time.name)} is to give the time, but holds neither dates nor "
            "numbers. If the rows are in order of time, number them and pass that."
        )
    if (gaps := np.flatnonzero(np.isnan(feature.values))).size:
        raise ValueError(
            f"{the_column(time.name)} gives no time for {counted(len(gaps), 'row')}, "
            f"first in {table.place(gaps[0])}. Fill in those times, or drop the rows."
        )
    return feature.values


def _in_blocks_of_time(
    dataset: Dataset, times: FloatArray, name: str, seed: int
) -> Dataset:
    """Make blocks of time the groups, and drop the rows in the gaps between them."""
    order = np.argsort(times, kind="stable")
    dataset, times = dataset.take(order), times[order]
    sample = Sample(None, dataset.y, np.array(dataset.classes), dataset.groups)
    blocks = time_blocks(times, sample, seed)
    kept = np.flatnonzero(blocks >= 0)
    _, groups = np.unique(blocks[kept], return_inverse=True)
    present, y = np.unique(dataset.y[kept], return_inverse=True)
    if len(present) < 2 or not groups.any():
        raise ValueError(
            f"Cutting the rows into blocks by {quoted(name)} leaves only one "
            f"{'class' if groups.any() else 'block'}. More distinct times are needed."
        )
    findings = []
    if n_dropped := len(blocks) - len(kept):
        lost = [c for k, c in enumerate(dataset.classes) if k not in present]
        findings.append(
            Finding(
                "time_blocks",
                f"Labels persist over time, so {quoted(name)} was cut into "
                f"{groups.max() + 1:,} blocks, and {counted(n_dropped, 'row')} left "
                "out to keep the blocks apart."
                + f" No row of {quoted_list(lost)} remains."
                * bool(lost),
                "The intervals count each block as one observation, so they are wide.",
                (name,),
            )
        )
    return replace(
        dataset.take(kept),
        y=y,
        classes=tuple(dataset.classes[k] for k in present),
        groups=groups if groups.max() + 1 < len(groups) else None,
        findings=(*dataset.findings, *findings),
        time_name=name,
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
    dataset = Dataset(
        X=X,
        y=labels.codes,
        classes=labels.classes,
        groups=groups,
        rows=replace(table, columns=()),
        features=tuple(screening.used),
        encoder=encoder,
        findings=(*labels.findings, *screening.findings),
        places=np.arange(len(table)),
    )
    return dataset.take(np.argsort(row_keys(keys), kind="stable"))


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

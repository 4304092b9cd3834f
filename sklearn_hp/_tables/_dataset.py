"""Bring a table, its labels and its groups together, ready for the estimators."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._data import NumericTarget, Sample, check_sample
from .._phrases import counted, the_column
from .._typing import FloatArray, IntArray
from ._encoder import TableEncoder
from ._feature import Feature, row_keys
from ._features import read_features
from ._identifiers import find_identifiers
from ._labels import Labels, read_groups, read_labels
from ._options import ColumnSummary, Finding, TableOptions
from ._screening import Screening, screen
from ._sources import SourceColumn, source_columns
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
    groups: IntArray | None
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
    #: Per row, its time, if the user has named one.
    times: FloatArray | None = None
    #: Whether the rows are in order of time, and grouped into blocks of it.
    is_series: bool = False
    #: Per row, its number if the target is one. Then `y` holds bands of it.
    values: FloatArray | None = None
    #: Why the target was read as classes, or as a number.
    task_reason: str = ""

    @property
    def columns(self) -> tuple[ColumnSummary, ...]:
        return self.encoder.columns_

    @property
    def class_counts(self) -> NDArray[np.intp]:
        return np.bincount(self.y)

    @property
    def sources(self) -> tuple[SourceColumn, ...]:
        """The columns in use, other than lists of numbers and mostly empty ones."""
        return source_columns(self.features, self.encoder.output_columns_)

    def without(self, name: str, why: str) -> "Dataset":
        """Leave a column out, "as it" does what `why` says. The rows stay in order."""
        encoder, kept = self.encoder._without(name, why)
        features = tuple(feature for feature in self.features if feature.name != name)
        return replace(self, X=self.X[:, kept], features=features, encoder=encoder)

    def as_sample(self) -> Sample:
        """The encoded rows."""
        if self.values is not None:
            return check_sample(self.X, self.values, self.groups, kind=NumericTarget)
        return check_sample(self.X, self.y, self.groups)

    def take(self, rows: NDArray[Any]) -> "Dataset":
        return replace(
            self,
            X=self.X[rows],
            y=self.y[rows],
            groups=None if self.groups is None else self.groups[rows],
            rows=self.rows.take(rows),
            features=tuple(f.take(rows) for f in self.features),
            places=self.places[rows],
            values=None if self.values is None else self.values[rows],
            times=None if self.times is None else self.times[rows],
        )


def prepare(
    table: Table,
    target: Column,
    groups: Column | None,
    options: TableOptions,
    time: Column | None = None,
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
        values = None if labels.values is None else labels.values[labelled]
        labels = replace(labels, codes=labels.codes[labelled], values=values)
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
    return replace(dataset, times=times, time_name=time.name)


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
    keys: list[NDArray[Any]] = [
        key for feature in screening.used for key in feature.keys
    ]
    if (block := table.sparse_block) is not None:
        keys.append(block @ np.random.default_rng(0).random(block.shape[1]))
    y = (
        labels.codes
        if labels.values is None
        else NumericTarget.of(labels.values).labels
    )
    keys += [key for key in (y, labels.values, groups) if key is not None]
    dataset = Dataset(
        X=X,
        y=y.astype(np.intp),
        values=labels.values,
        task_reason=labels.reason,
        classes=labels.classes,
        groups=groups,
        rows=replace(table, columns=()),
        features=tuple(screening.used),
        encoder=encoder,
        findings=(*labels.findings, *screening.findings),
        places=np.arange(len(table)),
    )
    return dataset.take(np.argsort(row_keys(keys), kind="stable"))

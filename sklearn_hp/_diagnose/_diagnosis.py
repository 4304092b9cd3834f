"""The diagnosis of a sample: which of its rows belong together, and what to do.

Rows that belong together lie close and share a label, whatever that label is, so even
noise looks easy. The diagnosis looks for exact copies, synthetic rows, a column that
marks subjects, a series and near copies, in that order. It returns a `Dependence`, on
which graphs and folds act, and findings that say what was done. An estimator raises
those as warnings, and a report prints them.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .._data import Dependence, RowOrder, Sample, Timeline, order_rows
from .._tables import Finding, SourceColumn, as_parameter
from .._typing import FloatArray, IntArray
from .._warnings import warn
from ..exceptions import DependentRowsWarning, DuplicateRowsWarning, MissingClassWarning
from . import _facts
from ._copies import find_copies
from ._evidence import MIN_SETS, SMALL_SET, merged
from ._facts import Fact
from ._near_copies import find_near_copies
from ._series import Series, find_series, series_by
from ._space import Neighborhoods, Space
from ._subjects import find_markers
from ._synthetic import find_synthetic_rows

_WARNINGS: dict[str, type[Warning]] = {
    "duplicate_rows": DuplicateRowsWarning,
    "dependent_rows": DependentRowsWarning,
    "time_blocks": DependentRowsWarning,
    "rare_class": MissingClassWarning,
}
_N_FIRST_PROBES = 48
_MIN_ROWS = 40


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """What was found about the rows of a sample."""

    dependence: Dependence
    facts: tuple[Fact, ...] = ()
    #: Per row, a code that it shares with its exact copies, if there are any.
    copies: IntArray | None = None
    #: A column that only names the subjects, and so is no feature.
    subject_column: str | None = None

    def findings(self, spell: Callable[..., str] = as_parameter) -> list[Finding]:
        """`spell` writes the name of an option, as the caller knows it."""
        return [fact.as_finding(spell) for fact in self.facts]

    @property
    def goes_beyond_copies(self) -> bool:
        return any(fact.action and not fact.is_of_copies for fact in self.facts)

    def for_statistic(self) -> Self:
        """As a published formula takes it: it acts on exact copies alone."""
        if not self.goes_beyond_copies:
            return self
        facts = tuple(fact.not_acted_on() for fact in self.facts)
        return replace(self, dependence=Dependence(self.copies), facts=facts)

    def _with(self, fact: Fact, **changes: object) -> Self:
        dependence = replace(self.dependence, **changes)  # type: ignore[arg-type]
        return replace(self, dependence=dependence, facts=(*self.facts, fact))


def diagnose(
    sample: Sample,
    seed: int,
    *,
    order: RowOrder | None = None,
    sources: Sequence[SourceColumn] = (),
    as_given: IntArray | None = None,
    times: FloatArray | None = None,
    are_stretches: bool = False,
) -> Diagnosis:
    """Find the rows that belong together, unless the user's groups say which do.

    X holds numbers, and `sources` the columns behind them. An `order` by label that is
    at hand saves sorting. `as_given` lists the rows in the order in which they came, if
    that is another. `times` are those that the user has named. With
    ``are_stretches``, each class is expected to come as one run of rows.
    """
    order = order or order_rows(sample, seed, by_label=True)
    sample = replace(sample, target=sample.target.without_outliers())
    found = _of_copies(sample, order)
    if sample.groups is not None and times is None:
        return found
    space = Space.of(sample, _distinct(order))
    if len(space.rows) < _MIN_ROWS and times is None:
        return found
    rows = np.arange(len(order.rows), dtype=np.int32) if as_given is None else as_given
    if times is not None:
        return _with_series(
            found, series_by(space, rows, times), sources, is_named=True
        )

    first = space.probe(_N_FIRST_PROBES)
    synthetic = find_synthetic_rows(space, first)
    if synthetic is not None:
        is_synthetic = np.isin(np.arange(len(rows)), synthetic)
        found = found._with(_facts.synthetic(is_synthetic), is_synthetic=is_synthetic)
        space = replace(space, rows=found.dependence.real(space.rows))
        if len(space.rows) < _MIN_ROWS:
            return found
        first = space.probe(_N_FIRST_PROBES)
    rows = found.dependence.originals(rows)
    return _of_subjects_or_series(
        found, space, first, rows, sources, order, are_stretches
    )


def _distinct(order: RowOrder) -> IntArray:
    if order.tie_sets is None:
        return order.rows
    return order.rows[np.sort(np.unique(order.tie_sets, return_index=True)[1])]


def _of_copies(sample: Sample, order: RowOrder) -> Diagnosis:
    groups, copies = sample.groups, find_copies(sample, order)
    if groups is not None and groups.max() + 1 == len(groups):
        return Diagnosis(Dependence())  # The user says that every row stands alone.
    if copies is None:
        return Diagnosis(Dependence(groups))
    keys = np.column_stack(
        [copies, sample.labels, copies if groups is None else groups]
    )
    is_copy = np.ones(len(copies), dtype=bool)
    is_copy[order.rows[np.unique(keys[order.rows], axis=0, return_index=True)[1]]] = (
        False
    )
    if groups is not None:
        return Diagnosis(Dependence(groups, is_copy))
    copies = np.unique(copies, return_inverse=True)[1]
    return Diagnosis(Dependence(copies, is_copy), (_facts.copies(copies),), copies)


def _of_subjects_or_series(
    found: Diagnosis,
    space: Space,
    first: Neighborhoods,
    rows: IntArray,
    sources: Sequence[SourceColumn],
    order: RowOrder,
    are_stretches: bool,
) -> Diagnosis:
    markers = find_markers(space, first, sources)
    if markers and markers[0].sets is not None:
        marker = markers[0]
        groups = merged(found.copies, markers[0].sets)
        found = found._with(_facts.subjects(marker), groups=groups)
        name = marker.column.name if marker.only_names else None
        return replace(found, subject_column=name)

    # Rows that share a category of many are near in its indicators, and no copies.
    many = [c for c in sources if c.kind == "category" and len(c.outputs) > MIN_SETS]
    if many:
        space = space.without(np.concatenate([column.outputs for column in many]))
        first = space.probe(_N_FIRST_PROBES)
    series = find_series(space, first, rows, sources)
    doubts = [_facts.category(marker) for marker in markers if marker.only_names][:1]
    if series is not None and series.is_sorted_by_class and not are_stretches:
        leak, series = series.leak(), None
        doubts += [_facts.sorted_rows(leak)] if leak and leak.is_clear else []
    # A subject's rows, listed one after another, also pass for a short series.
    is_long = series is not None and (series.width > 1 or series.reach() > SMALL_SET)
    near = None if is_long or not space.varies else find_near_copies(space, first)
    if near is not None and near.sets is not None:
        groups = merged(_small_ties(order), near.sets)
        return found._with(_facts.near_copies(near, groups), groups=groups)
    if series is not None:
        return _with_series(found, series, sources, is_named=False)
    doubts += [] if near is None else [_facts.clusters(near)]
    return replace(found, facts=(*found.facts, *doubts))


def _small_ties(order: RowOrder) -> IntArray | None:
    """Per row, a code shared by identical rows, unless they are many."""
    if order.tie_sets is None:
        return None
    sets, n_rows = np.empty(len(order.rows), np.intp), len(order.rows)
    is_large = np.bincount(order.tie_sets)[order.tie_sets] > SMALL_SET
    sets[order.rows] = np.where(is_large, n_rows + np.arange(n_rows), order.tie_sets)
    return sets


def _with_series(
    found: Diagnosis,
    series: Series | None,
    sources: Sequence[SourceColumn],
    is_named: bool,
) -> Diagnosis:
    if series is None:
        return found
    # A panel's series are better groups than blocks of time, which share them all.
    column = series.told_apart_by(sources)
    members = series.members() if column is None else column.codes
    if members is not None and series.space.sample.groups is None:
        groups = np.unique(merged(found.copies, members + 1), return_inverse=True)[1]
        found = found._with(_facts.panel(column, groups), groups=groups)
        return replace(found, subject_column=None if column is None else column.name)
    if members is not None:
        return found  # The user's groups take their place.

    # A row without a time stands with the first, and a copy with its original.
    n_rows = len(series.space.sample.labels)
    places = np.zeros(n_rows, np.intp)
    stretch = n_rows / len(series.rows)
    is_new = np.append(True, np.diff(series.times) != 0)
    n_earlier = np.maximum.accumulate(np.arange(len(is_new)) * is_new)
    places[series.rows] = n_earlier * stretch
    if found.copies is not None:
        of_set = np.zeros(n_rows, np.intp)
        np.maximum.at(of_set, found.copies, places)
        places = of_set[found.copies]
    timeline = Timeline(places, int(np.ceil(series.reach() * stretch)))
    fact = _facts.series(series, timeline, is_named)
    return found._with(fact, timeline=timeline, groups=series.space.sample.groups)


def is_series_in_order(sample: Sample, seed: int) -> bool:
    """Whether the rows form a series in the order in which they stand."""
    timeline = diagnose(
        replace(sample, groups=None), seed, are_stretches=True
    ).dependence.timeline
    return timeline is not None and bool((np.diff(timeline.places) >= 0).all())


def warn_of(findings: Iterable[Finding]) -> None:
    """Raise each finding as a warning of its kind."""
    for finding in findings:
        category = _WARNINGS.get(finding.code, UserWarning)
        warn(f"{finding.message} {finding.advice}", category)

"""What the diagnosis found and did, in words."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from .._data import Timeline
from .._phrases import percent, quoted, the_column
from .._tables import Finding, SourceColumn
from .._typing import IntArray
from ._evidence import Leak
from ._near_copies import NearCopies
from ._series import Series
from ._subjects import Marker

_KEPT_APART = "so that they cannot give each other's labels away"
_TO_OVERRULE = (
    "If other rows belong together, or none do, say so in {groups}: groups that are "
    "all different turn this off."
)


@dataclass(frozen=True)
class Fact:
    """Something about the rows, and what was done about it."""

    code: str
    found: str
    #: Empty if nothing was.
    action: str
    advice: str = _TO_OVERRULE
    columns: tuple[str, ...] = ()
    is_of_copies: bool = False

    def as_finding(self, spell: Callable[..., str]) -> Finding:
        advice = self.advice.format(groups=spell("groups"), balanced=spell("balanced"))
        message = f"{self.found} {self.action}".strip()
        return Finding(self.code, message, advice, self.columns)

    def not_acted_on(self) -> Self:
        if self.is_of_copies or not self.action:
            return self
        return replace(
            self,
            action="The published formula takes the rows as independent, so its bounds "
            "and p-values can be far too small.",
            advice="Scores, intervals, BayesErrorBoundCV and compare_samples allow for "
            "this. To make the formula do so, pass {groups}.",
        )


def copies(sets: IntArray) -> Fact:
    n_copies = len(sets) - int(sets.max()) - 1
    return Fact(
        "duplicate_rows",
        f"{n_copies:,} of the {len(sets):,} rows are copies of other rows.",
        f"A row and its copies were treated as one group, {_KEPT_APART}.",
        is_of_copies=True,
    )


def near_copies(near: NearCopies, groups: IntArray) -> Fact:
    share = np.mean(np.bincount(groups)[groups] > 1)
    return Fact(
        "duplicate_rows",
        f"About {share:.0%} of the rows have near copies, in sets of about "
        f"{near.size}, as repeated measurements do.",
        f"Each set was treated as one group, {_KEPT_APART}. {_both_ways(near.leak)}",
    )


def subjects(marker: Marker) -> Fact:
    name = marker.column.name
    return Fact(
        "dependent_rows",
        f"{the_column(name)} marks {marker.n_values:,} subjects, whose rows are near "
        "copies in the other columns.",
        f"Each was treated as one group, {_KEPT_APART}. {_both_ways(marker.leak)}",
        columns=(name,),
    )


def synthetic(is_synthetic: NDArray[np.bool_]) -> Fact:
    return Fact(
        "duplicate_rows",
        f"{is_synthetic.sum():,} of the {len(is_synthetic):,} rows lie on lines "
        "between other rows of their class, as those that SMOTE adds do.",
        "They were left out.",
        "Resample only within a pipeline, and use {balanced} for the balanced error.",
    )


def panel(column: SourceColumn | None, groups: IntArray) -> Fact:
    subject = "The rows form" if column is None else f"{the_column(column.name)} marks"
    return Fact(
        "dependent_rows",
        f"{subject} {groups.max() + 1:,} series, in each of which a row resembles the "
        "one before it and has its label.",
        f"Each was treated as one group, {_KEPT_APART}.",
        columns=() if column is None else (column.name,),
    )


def series(found: Series, timeline: Timeline, is_named: bool) -> Fact:
    blocks, _ = timeline.blocks()
    action = (
        f"Time was cut into {len(np.unique(blocks)):,} blocks, which were treated as "
        "groups, and the rows between them were left out of graphs and of training."
    )
    if is_named:
        advice = "The intervals count each block as one observation, so they are wide."
        return Fact("time_blocks", "Labels persist over time.", action, advice)
    names = () if found.column is None else (found.column.name,)
    order = f"In order of {quoted(names[0])}, neighbouring" if names else "Neighbouring"
    return Fact(
        "dependent_rows",
        f"{order} rows resemble each other and share their labels, as in a time "
        "series.",
        action,
        columns=names,
    )


def category(marker: Marker) -> Fact:
    return _assumed(
        f"{the_column(marker.column.name)} has {marker.n_values:,} values of a few "
        "rows each, within which the label never changes. It was taken for a category, "
        "since those rows differ in the other columns.",
        marker.leak,
        (marker.column.name,),
    )


def clusters(near: NearCopies) -> Fact:
    return _assumed(
        f"The rows form tight sets of about {near.size}. Those were taken for clusters "
        "that new rows will fall in too, since they are few and large.",
        near.leak,
    )


def sorted_rows(leak: Leak) -> Fact:
    return _assumed(
        "The rows are listed class by class, and each resembles the next. That was "
        "taken for sorting, and not for one recording of each class.",
        leak,
    )


def _assumed(found: str, leak: Leak, columns: tuple[str, ...] = ()) -> Fact:
    advice = "If new rows will come from other sets, mark the sets in {groups}."
    return Fact(
        "assumed_independent", f"{found} {_both_ways(leak)}", "", advice, columns
    )


def _both_ways(leak: Leak) -> str:
    if not leak.is_of_classes:
        share = leak.related_error / (leak.stranger_error or 1)
        return (
            f"Going by the nearest row leaves {share:.0%} of the squared error in rank "
            "that is left if it must come from another set."
        )
    return (
        f"Going by the nearest row errs on {percent(leak.related_error)} of such rows, "
        f"and on {percent(leak.stranger_error)} if it must come from another set."
    )

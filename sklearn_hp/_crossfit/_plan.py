"""Which rows each learner is fitted on, and which it predicts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np

from .._data import Fold, Sample, count_held_out, make_folds
from .._diagnose import (
    flatters_folds,
    group_copies,
    warn_of_dependence,
    warn_of_interpolation,
)
from .._statistics import ClassWeights, HeldOutLabels
from .._typing import FloatArray, Floats, IntArray
from .._warnings import warn
from ..exceptions import MissingClassWarning
from ._rows import LearnerRows


@dataclass(frozen=True, eq=False)
class FoldPlan:
    """Folds that hold out a row at most once. Every list of rows is in seeded order."""

    #: Its groups are widened so that a row and its copies share one.
    sample: Sample
    folds: list[Fold]
    #: The rows that are held out.
    rows: IntArray
    #: The rows to learn from: all but the copies.
    originals: IntArray
    #: The number of rows less the number of distinct rows.
    n_duplicates: int

    def on(self, sample: Sample) -> "FoldPlan":
        """The same folds, on the X of another form of the sample."""
        return replace(self, sample=replace(self.sample, X=sample.X))

    def gather(self, parts: Sequence[Floats]) -> FloatArray:
        """Put the folds' predictions in the order of X, with NaN for other rows."""
        whole = np.full((len(self.sample.labels), parts[0].shape[1]), np.nan)
        for fold, part in zip(self.folds, parts, strict=True):
            whole[fold.test] = part
        return whole

    def class_weights(self, balanced: bool) -> ClassWeights:
        labels, units = self.sample.labels, self.sample.units
        rows = self.rows
        return ClassWeights.of(
            labels[rows], units[rows], labels[self.originals], balanced
        )

    def held_out_labels(self, confidence_level: float) -> HeldOutLabels:
        labels, units = self.sample.labels.astype(np.intp), self.sample.units
        prior = np.bincount(labels[self.originals]) / len(self.originals)
        return HeldOutLabels(
            labels[self.rows], units[self.rows], prior, confidence_level
        )


def plan_folds(cv: Any, data: LearnerRows, seed: int) -> FoldPlan:
    """Split the given rows, so that no learner sees a copy of one that it predicts."""
    sample, order = data.given, data.order(seed)
    rows = order.rows
    grouped, originals = group_copies(data.numeric or sample, order)
    grouped = replace(grouped, X=sample.X)
    folds = make_folds(cv, grouped if isinstance(cv, Integral) else sample, rows)
    fold_of = np.full(len(rows), -1)
    for number, fold in enumerate(folds):
        fold_of[fold.test] = number
    if np.count_nonzero(fold_of >= 0) < sum(len(fold.test) for fold in folds):
        raise ValueError(
            f"This {type(cv).__name__} holds out some rows more than once. A row must "
            "be held out exactly once, as by KFold, if it is held out at all."
        )

    units = grouped.units
    if _is_partition(folds, len(rows)):
        # A splitter knows nothing of copies: they follow the first of their group.
        first = rows[np.unique(units[rows], return_index=True)[1]]
        fold_of = fold_of[first][units]
        trains = {k: originals[fold_of[originals] != k] for k in np.unique(fold_of)}
    else:
        # Moving a row could bring the future into the past, so copies are dropped.
        trains = {
            k: rows[np.isin(rows, fold.train) & ~np.isin(units[rows], units[fold.test])]
            for k, fold in enumerate(folds)
        }
    folds = [Fold(train, rows[fold_of[rows] == k]) for k, train in trains.items()]
    if not all(len(fold.train) and len(fold.test) for fold in folds):
        raise ValueError(
            "cv leaves a fold with no rows to hold out, or none to learn from once "
            "their copies are set aside. Use other folds."
        )
    if data.numeric is not None:
        warn_of_interpolation(data.numeric)
        # Copies are held out together, so they count as a group here.
        if flatters_folds(replace(grouped, X=data.numeric.X), folds):
            warn_of_dependence()
    held_out = rows[fold_of[rows] >= 0]
    return FoldPlan(grouped, folds, held_out, originals, order.n_duplicates)


def check_room_for_graphs(plan: FoldPlan, balanced: bool) -> None:
    """Raise or warn unless the folds' graphs can stand for one on all the rows."""
    folds, sample = plan.folds, plan.sample
    if n_left := len(sample.labels) - len(plan.rows):
        raise ValueError(
            "cv must hold out every row exactly once, as KFold does, but it leaves out "
            f"{n_left:,}. For a splitter such as TimeSeriesSplit, use check_headroom."
        )
    held = count_held_out(folds, sample)
    scarce = sample.classes[(held < 2).any(axis=0)].tolist()
    if not scarce:
        return
    fact = (
        f"The classes {scarce[:10]} have one row or none in some of the {len(folds)} "
        "folds"
    )
    advice = "Use fewer folds, and stratified ones, or merge or drop the rare classes."
    if balanced:
        raise ValueError(f"{fact}, but balanced=True needs two in each. {advice}")
    if sample.groups is not None and np.count_nonzero(held, axis=1).min() < 2:
        raise ValueError(
            f"{fact}, as they have too few groups, and a fold is left with one class. "
            f"{advice}"
        )
    warn(
        f"{fact}. A lone row forces edges to cross, which loosens the upper bound and "
        f"lowers the divergence. {advice}",
        MissingClassWarning,
    )


def _is_partition(folds: list[Fold], n_rows: int) -> bool:
    """Whether every row is held out, by a fold that trains on all the others."""
    covers = (len(np.union1d(fold.train, fold.test)) == n_rows for fold in folds)
    return sum(len(fold.test) for fold in folds) == n_rows and all(covers)

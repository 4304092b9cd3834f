"""Folds with fewer training rows, and the stages in which a huge table is learned.

A model of few rows can serve several folds, so five folds take only two fits.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._data import Fold, FoldPlan, NestedSubsamples
from .._statistics import LearningCurve
from .._typing import IntArray

# The first part has half of the training rows, within these limits. It also has enough
# rows for this many of each class.
_LEAST_SIZE, _FIRST_SIZE, _MIN_OF_A_CLASS = 80_000, 160_000, 500
_GROWTH = 4
# Folds are not exactly equal, so this share of a size is enough.
_ENOUGH = 0.9


@dataclass(frozen=True, eq=False)
class Stage:
    """Folds that hold out all their rows, and may learn from only some others."""

    plan: FoldPlan
    #: The size of the whole training sets, if these are smaller.
    whole_size: float | None = None

    def for_curve(self) -> FoldPlan:
        """The same folds, with about as many held-out rows as training rows."""
        if self.whole_size is None:
            return self.plan
        rows = self.plan.rows[: round(mean_size(self.plan.folds))]
        folds = [Fold(f.train, in_same_order(rows, f.test)) for f in self.plan.folds]
        return replace(self.plan, folds=[f for f in folds if len(f.test)], rows=rows)

    def suffices(self, curve: LearningCurve) -> bool:
        """Whether the rest of the rows would teach next to nothing."""
        if self.whole_size is None:
            return True
        return self.plan.losses().has_levelled_off(curve, self.whole_size)


def rising_stages(plan: FoldPlan, seed: int) -> Iterator[Stage]:
    """Stages with ever more training rows. The last has them all."""
    whole_size, rng = mean_size(plan.folds), np.random.default_rng([seed, 4])
    counts = np.bincount(plan.sample.labels[plan.originals])
    size = max(
        min(max(whole_size / 2, _LEAST_SIZE), _FIRST_SIZE),
        _MIN_OF_A_CLASS * counts.sum() / counts[counts > 0].min(),
    )
    while size <= whole_size / 2:
        folds = [
            Fold(in_same_order(nested.first(size), fold.train), fold.test)
            for fold, nested in subsamples_of_folds(plan, size, rng)
        ]
        # Every learner runs in the first fold, so that should hold out few rows.
        folds.sort(key=lambda fold: len(fold.test))
        yield Stage(replace(plan, folds=folds), whole_size)
        size *= _GROWTH
    yield Stage(plan)


def subsamples_of_folds(
    plan: FoldPlan, size: float, rng: np.random.Generator
) -> list[tuple[Fold, NestedSubsamples]]:
    """As few folds as leave each about `size` training rows, and their subsamples."""
    # A fold that learns from the past has no use for the older past of another.
    if is_forward_only(plan):
        return [(f, NestedSubsamples.latest(plan.sample, f.train)) for f in plan.folds]
    merged = [plan.folds[0]]
    for fold in plan.folds[1:]:
        shared = in_same_order(fold.train, merged[-1].train)
        if len(shared) >= _ENOUGH * size:
            merged[-1] = Fold(shared, np.concatenate([merged[-1].test, fold.test]))
        else:
            merged.append(fold)
    return [(f, NestedSubsamples.at_random(plan.sample, f.train, rng)) for f in merged]


def is_forward_only(plan: FoldPlan) -> bool:
    """Whether every fold learns only from rows that come before its own."""
    return all(fold.train.max() < fold.test.min() for fold in plan.folds)


def in_same_order(chosen: IntArray, rows: IntArray) -> IntArray:
    """Those of the rows that are chosen."""
    return rows[np.isin(rows, chosen)]


def mean_size(folds: list[Fold]) -> float:
    """The number of rows that a held-out row was predicted from, on average."""
    sizes, n_predicted = np.array([(len(f.train), len(f.test)) for f in folds]).T
    return float(np.average(sizes, weights=n_predicted))

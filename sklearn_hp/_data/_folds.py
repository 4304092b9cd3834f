"""The planner of folds: which rows each model is fitted on, and which it predicts."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np
from sklearn.model_selection import StratifiedGroupKFold, check_cv

from .._statistics import HeldOut, in_order_of_appearance
from .._typing import FloatArray, Floats, IntArray
from ._dependence import Dependence
from ._sample import Sample, count_rows

# Folds of a series leak if more of their test rows than this are near a training row.
# Folds of consecutive rows touch only at their ends.
_MAX_EXPOSED = 0.5


@dataclass(frozen=True, eq=False)
class Fold:
    """The rows of X that a learner is fitted on, and those held out from it."""

    train: IntArray
    test: IntArray


@dataclass(frozen=True, eq=False)
class FoldPlan:
    """The folds of a sample. All rows but those of `splits` are in seeded order."""

    #: Its groups are the user's, or else those that the diagnosis found.
    sample: Sample
    dependence: Dependence
    #: Whether rows were found to belong together of which the user had said nothing.
    was_diagnosed: bool
    #: The folds exactly as a splitter gave them, and otherwise the same as `folds`.
    splits: list[Fold]
    #: The folds in which no learner sees a row that belongs with one that it predicts.
    folds: list[Fold]
    #: The rows that are held out.
    rows: IntArray
    #: The rows to learn from: all but copies and synthetic rows.
    originals: IntArray

    def gather(self, parts: Sequence[Floats]) -> FloatArray:
        """Put the folds' predictions in the order of X, with NaN for other rows."""
        whole = np.full((len(self.sample.labels), parts[0].shape[1]), np.nan)
        for fold, part in zip(self.folds, parts, strict=True):
            whole[fold.test] = part
        return whole

    def fold_of_rows(self) -> IntArray:
        """Per held-out row, the number of its fold."""
        numbers = [
            np.full((len(f.test), 1), k, float) for k, f in enumerate(self.folds)
        ]
        return np.asarray(self.gather(numbers)[self.rows, 0], np.intp)

    def leaks(self, splits: Sequence[Fold]) -> bool:
        """Whether these splits put rows that belong together on both sides."""
        return _leak(splits, self.sample.units, self.dependence)

    def losses(self, confidence_level: float = 0.95) -> HeldOut:
        """What scores predictions of the held-out rows."""
        target, units = self.sample.target, self.sample.units
        return target.losses(self.rows, units, self.originals, confidence_level)


def plan_folds(
    cv: Any, sample: Sample, rows: IntArray, dependence: Dependence | None = None
) -> FoldPlan:
    """Split by a splitter, or into a number of folds along the seeded order `rows`."""
    dependence = dependence or Dependence(sample.groups)
    timeline, real = dependence.timeline, dependence.real(rows)
    splits = None if isinstance(cv, Integral) else _checked_splits(cv, sample)
    n_folds = int(cv) if splits is None else len(splits)
    groups = dependence.groups if timeline is None else timeline.blocks(2 * n_folds)[0]
    grouped = replace(sample, groups=groups)

    if splits is None and timeline is not None and n_folds > 1:
        # Blocks take turns, so that every fold has early ones and late ones.
        folds = _folds_by(grouped.units[real] % n_folds, real)
    elif splits is None:
        folds = _stratified_folds(n_folds, grouped, real)
    elif _leak(splits, grouped.units, dependence):
        folds = _with_units_together(splits, grouped.units, real)
    else:
        folds = [
            Fold(*(real[np.isin(real, part)] for part in (f.train, f.test)))
            for f in splits
        ]
    folds = [Fold(_to_learn_from(fold, dependence), fold.test) for fold in folds]
    if not all(len(fold.train) and len(fold.test) for fold in folds):
        raise ValueError(
            "cv leaves a fold with no rows to hold out, or none to learn from once the "
            "rows that belong with those are set aside. Use other folds."
        )
    held_out = real[np.isin(real, np.concatenate([fold.test for fold in folds]))]
    originals = dependence.originals(rows)
    was_diagnosed = sample.groups is None and (
        groups is not None or len(real) < len(rows)
    )
    return FoldPlan(
        grouped, dependence, was_diagnosed, splits or folds, folds, held_out, originals
    )


def _leak(splits: Sequence[Fold], units: IntArray, dependence: Dependence) -> bool:
    if any(len(dependence.real(split.train)) < len(split.train) for split in splits):
        return True
    timeline = dependence.timeline
    if timeline is None:
        return any(np.isin(units[s.test], units[s.train]).any() for s in splits)
    exposed = [timeline.is_near(s.test, s.train, timeline.reach / 3) for s in splits]
    return bool(np.concatenate(exposed).mean() > _MAX_EXPOSED)


def _to_learn_from(fold: Fold, dependence: Dependence) -> IntArray:
    train, timeline = dependence.originals(fold.train), dependence.timeline
    if timeline is None:
        return train
    # Many short blocks and a long reach must not leave next to nothing.
    reach = float(timeline.reach)
    while (
        is_near := timeline.is_near(train, fold.test, reach)
    ).mean() > 0.5 and reach > 1:
        reach /= 2
    return train[~is_near]


def splits_of(splitter: Any, X: Any, y: Any, **params: Any) -> list[Fold]:
    """A splitter's folds as row numbers, whether it gives those or masks."""
    numbers = np.arange(count_rows(X))
    splits = splitter.split(numbers if isinstance(X, Mapping) else X, y, **params)
    folds = [Fold(numbers[train], numbers[test]) for train, test in splits]
    if not folds:
        raise ValueError("cv gave no splits. A generator can be used only once.")
    return folds


def _checked_splits(cv: Any, sample: Sample) -> list[Fold]:
    if np.isscalar(cv):
        raise ValueError(
            "cv must be a number of folds, a splitter or a list of (train, test) "
            f"indices; got {cv!r}."
        )
    splitter = check_cv(cv, sample.y, classifier=sample.target.is_classes)
    with warnings.catch_warnings():
        # The groups also serve the graph, and the planner keeps them whole.
        warnings.filterwarnings("ignore", "The groups parameter is ignored")
        folds = splits_of(splitter, sample.X, sample.y, groups=sample.groups)
    if any(np.isin(fold.test, fold.train).any() for fold in folds):
        raise ValueError(
            "cv puts a row on both sides of a split, which makes a model seem better "
            "than it is. Give cv as a number, or use a splitter such as KFold."
        )
    return folds


def _with_units_together(
    splits: list[Fold], units: IntArray, rows: IntArray
) -> list[Fold]:
    """The folds in the order of `rows`, and with no unit on both sides of one."""
    if not _is_partition(splits, len(units)):
        # Moving a row could bring the future into the past, so rows are only dropped.
        return [_without_shared_units(split, units, rows) for split in splits]
    # The rows of a unit follow its first.
    fold_of = np.empty(len(units), np.intp)
    for number, fold in enumerate(splits):
        fold_of[fold.test] = number
    _, first, unit = np.unique(units[rows], return_index=True, return_inverse=True)
    return _folds_by(fold_of[rows[first]][unit], rows)


def _without_shared_units(split: Fold, units: IntArray, rows: IntArray) -> Fold:
    """Give each unit to the side of its first row, and drop its rows on the other."""
    rows = rows[np.isin(rows, np.concatenate([split.train, split.test]))]
    is_test = np.isin(rows, split.test)
    _, first, unit = np.unique(units[rows], return_index=True, return_inverse=True)
    stays = is_test == is_test[first][unit]
    return Fold(rows[stays & ~is_test], rows[stays & is_test])


def _folds_by(fold_of: IntArray, rows: IntArray) -> list[Fold]:
    return [Fold(rows[fold_of != k], rows[fold_of == k]) for k in np.unique(fold_of)]


def _is_partition(folds: list[Fold], n_rows: int) -> bool:
    """Whether every row is held out once, by a fold that trains on all the others."""
    held_out = np.bincount(np.concatenate([f.test for f in folds]), minlength=n_rows)
    covers = (len(np.union1d(fold.train, fold.test)) == n_rows for fold in folds)
    return bool((held_out == 1).all()) and all(covers)


def _stratified_folds(n_folds: int, sample: Sample, rows: IntArray) -> list[Fold]:
    groups = sample.groups
    units = None if groups is None else in_order_of_appearance(groups[rows])
    fold_of = _stratify(n_folds, sample.target.strata[rows].astype(np.intp), units)
    return _folds_by(fold_of, rows)


def _stratify(n_folds: int, labels: IntArray, units: IntArray | None) -> IntArray:
    """Per position, its fold. The classes are spread evenly, and units kept whole."""
    if n_folds < 2:
        raise ValueError(f"cv must be at least 2 folds; got {n_folds}.")
    n_units = len(labels) if units is None else int(units.max()) + 1
    if n_units < 2 * n_folds:
        kind = "rows" if units is None else "groups (copied rows count as one)"
        raise ValueError(
            f"cv={n_folds} needs at least {2 * n_folds} {kind}, since a graph joins "
            f"two within a fold; got {n_units}. Lower cv, or use BayesErrorBound."
        )

    if units is None:
        return _deal(labels, n_folds)
    if np.bincount(labels).max() < n_folds:  # StratifiedGroupKFold refuses this.
        return _deal(labels[np.unique(units, return_index=True)[1]], n_folds)[units]
    fold_of = np.empty(len(labels), np.intp)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The least populated class")
        splits = StratifiedGroupKFold(n_folds).split(labels, labels, units)
        for number, (_, test) in enumerate(splits):
            fold_of[test] = number
    return _with_two_units_each(fold_of, units, n_folds)


def _with_two_units_each(fold_of: IntArray, units: IntArray, n_folds: int) -> IntArray:
    """Move small units to folds that have too few for a graph to join."""
    homes, sizes = np.empty(units.max() + 1, np.intp), np.bincount(units)
    homes[units] = fold_of
    while (counts := np.bincount(homes, minlength=n_folds)).min() < 2:
        spare = np.flatnonzero(homes == counts.argmax())
        homes[spare[sizes[spare].argmin()]] = counts.argmin()
    return homes[units]


def _deal(labels: IntArray, n_folds: int) -> IntArray:
    """Assign each class's rows to the folds in turn, in pairs unless it is small.

    In a matching, a class with an odd count forces an edge to cross.
    """
    by_class = np.argsort(labels, kind="stable")
    counts = np.bincount(labels)
    place = np.arange(len(labels)) - np.repeat(counts.cumsum() - counts, counts)
    moves_on = (place % 2 == 0) | np.repeat(counts < 4 * n_folds, counts)
    fold_of = np.empty(len(labels), np.intp)
    fold_of[by_class] = (moves_on.cumsum() - 1) % n_folds
    return fold_of

"""The planner of folds: which rows each model is fitted on, and which it predicts."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np
from sklearn.model_selection import StratifiedGroupKFold, check_cv

from .._statistics import HeldOutLabels, in_order_of_appearance
from .._typing import FloatArray, Floats, IntArray
from ._sample import Sample, count_rows


@dataclass(frozen=True, eq=False)
class Fold:
    """The rows of X that a learner is fitted on, and those held out from it."""

    train: IntArray
    test: IntArray


@dataclass(frozen=True, eq=False)
class Copies:
    """The rows that are copies of others, which a learner would take for evidence."""

    #: Per row, its group, widened so that a row and its copies share one.
    groups: IntArray | None
    #: All the rows but the copies, in seeded order.
    originals: IntArray


@dataclass(frozen=True, eq=False)
class FoldPlan:
    """The folds of a sample. All rows but those of `splits` are in seeded order."""

    #: Its groups are widened so that a row and its copies share one.
    sample: Sample
    #: The folds exactly as a splitter gave them, and otherwise the same as `folds`.
    splits: list[Fold]
    #: The folds in which no learner sees a copy of a row that it predicts.
    folds: list[Fold]
    #: The rows that are held out.
    rows: IntArray
    #: The rows to learn from: all but the copies.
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
        units = self.sample.units
        return any(np.isin(units[s.test], units[s.train]).any() for s in splits)

    def losses(self, confidence_level: float = 0.95) -> HeldOutLabels:
        """What scores predictions of the held-out rows."""
        target, units = self.sample.target, self.sample.units
        return target.losses(self.rows, units, self.originals, confidence_level)


def plan_folds(
    cv: Any, sample: Sample, rows: IntArray, copies: Copies | None = None
) -> FoldPlan:
    """Split by a splitter, or into a number of folds along the seeded order `rows`."""
    copies = copies or Copies(sample.groups, rows)
    grouped = replace(sample, groups=copies.groups)
    if isinstance(cv, Integral):
        splits = _stratified_folds(int(cv), grouped, rows)
    else:
        splits = _checked_splits(cv, sample)
    folds = _with_copies_together(splits, grouped.units, rows, copies.originals)
    if not all(len(fold.train) and len(fold.test) for fold in folds):
        raise ValueError(
            "cv leaves a fold with no rows to hold out, or none to learn from once "
            "their copies are set aside. Use other folds."
        )
    if isinstance(cv, Integral):
        splits = folds
    held_out = rows[np.isin(rows, np.concatenate([fold.test for fold in folds]))]
    return FoldPlan(grouped, splits, folds, held_out, copies.originals)


def splits_of(splitter: Any, X: Any, y: Any, **params: Any) -> list[Fold]:
    """A splitter's folds as row numbers, whether it gives those or masks."""
    numbers = np.arange(count_rows(X))
    splits = splitter.split(numbers if isinstance(X, Mapping) else X, y, **params)
    folds = [Fold(numbers[train], numbers[test]) for train, test in splits]
    if not folds:
        raise ValueError("cv gave no splits. A generator can be used only once.")
    return folds


def _checked_splits(cv: Any, sample: Sample) -> list[Fold]:
    if cv is None or np.isscalar(cv):
        raise ValueError(
            "cv must be a number of folds, a splitter or a list of (train, test) "
            f"indices; got {cv!r}."
        )
    with warnings.catch_warnings():
        # The groups also serve the graph, and a split group is refused below.
        warnings.filterwarnings("ignore", "The groups parameter is ignored")
        folds = splits_of(check_cv(cv), sample.X, sample.y, groups=sample.groups)
    units = sample.units
    if any(np.isin(units[fold.test], units[fold.train]).any() for fold in folds):
        raise ValueError(
            f"cv puts a {sample.unit_noun} on both sides of a split, which makes a "
            "model seem better than it is. Give cv as a number, or use "
            "StratifiedGroupKFold for groups."
        )
    return folds


def _with_copies_together(
    splits: list[Fold], units: IntArray, rows: IntArray, originals: IntArray
) -> list[Fold]:
    """The folds in seeded order, and with no unit on both sides of one."""
    if not _is_partition(splits, len(rows)):
        # Moving a row could bring the future into the past, so copies are dropped.
        return [
            Fold(
                rows[np.isin(rows, f.train) & ~np.isin(units[rows], units[f.test])],
                rows[np.isin(rows, f.test)],
            )
            for f in splits
        ]
    # A splitter knows nothing of copies, so they follow the first row of their unit.
    fold_of = np.empty(len(rows), np.intp)
    for number, fold in enumerate(splits):
        fold_of[fold.test] = number
    _, first, unit = np.unique(units[rows], return_index=True, return_inverse=True)
    fold_of[rows] = fold_of[rows[first]][unit]
    return [
        Fold(originals[fold_of[originals] != k], rows[fold_of[rows] == k])
        for k in np.unique(fold_of)
    ]


def _is_partition(folds: list[Fold], n_rows: int) -> bool:
    """Whether every row is held out once, by a fold that trains on all the others."""
    held_out = np.bincount(np.concatenate([f.test for f in folds]), minlength=n_rows)
    covers = (len(np.union1d(fold.train, fold.test)) == n_rows for fold in folds)
    return bool((held_out == 1).all()) and all(covers)


def _stratified_folds(n_folds: int, sample: Sample, rows: IntArray) -> list[Fold]:
    groups = sample.groups
    units = None if groups is None else in_order_of_appearance(groups[rows])
    fold_of = _stratify(n_folds, sample.target.strata[rows].astype(np.intp), units)
    return [Fold(rows[fold_of != k], rows[fold_of == k]) for k in np.unique(fold_of)]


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
    return fold_of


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

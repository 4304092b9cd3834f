"""Splitting the rows into folds that keep dependent rows together."""

import warnings
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from sklearn.model_selection import StratifiedGroupKFold, check_cv

from .._statistics import in_order_of_appearance
from .._typing import IntArray
from .._warnings import warn
from ..exceptions import MissingClassWarning
from ._sample import Sample


@dataclass(frozen=True, eq=False)
class Fold:
    """The rows of X that a learner is fitted on, and those held out from it."""

    train: IntArray
    test: IntArray


def make_folds(cv: Any, sample: Sample, rows: IntArray) -> list[Fold]:
    """Split by a splitter, or into a number of folds along the seeded order `rows`."""
    if isinstance(cv, Integral):
        groups = sample.groups
        units = None if groups is None else in_order_of_appearance(groups[rows])
        fold_of = _stratify(int(cv), sample.labels[rows].astype(np.intp), units)
        return [
            Fold(rows[fold_of != k], rows[fold_of == k]) for k in np.unique(fold_of)
        ]

    if cv is None or np.isscalar(cv):
        raise ValueError(
            "cv must be a number of folds, a splitter or a list of (train, test) "
            f"indices; got {cv!r}."
        )
    with warnings.catch_warnings():
        # The groups also serve the graph, and a split group is refused below.
        warnings.filterwarnings("ignore", "The groups parameter is ignored")
        splits = list(check_cv(cv).split(sample.X, sample.y, sample.groups))
    if not splits:
        raise ValueError("cv gave no splits. A generator can be used only once.")
    numbers, units = np.arange(len(rows)), sample.units
    folds = [Fold(numbers[train], numbers[test]) for train, test in splits]
    if any(np.isin(units[fold.test], units[fold.train]).any() for fold in folds):
        raise ValueError(
            f"cv puts a {_unit(sample)} on both sides of a split, which flatters what "
            "is learned. Give cv as a number, or use StratifiedGroupKFold for groups."
        )
    return folds


def count_held_out(folds: list[Fold], sample: Sample) -> IntArray:
    """Per fold and class, the rows held out. Raises if a fold has no pair to join."""
    units, n_classes = sample.units, len(sample.classes)
    if min(len(np.unique(units[fold.test])) for fold in folds) < 2:
        raise ValueError(
            f"A fold holds a single {_unit(sample)}, so no graph can be built in it. "
            "Use fewer folds, or BayesErrorBound."
        )
    labels = (sample.labels[fold.test] for fold in folds)
    return np.array([np.bincount(held, minlength=n_classes) for held in labels])


def check_each_fold_scores(folds: list[Fold], sample: Sample) -> None:
    """Raise or warn unless each fold, scored alone, poses the whole problem."""
    held = count_held_out(folds, sample)
    if np.count_nonzero(held, axis=1).min() < 2:
        raise ValueError(
            "A test fold holds only one class, so it cannot be scored. Use fewer "
            "folds, and stratified ones such as StratifiedKFold."
        )
    if missing := sample.classes[(held == 0).any(axis=0)].tolist():
        warn(
            f"The classes {missing[:10]} are missing from some test folds, so they "
            "have little say in the ranking. Use fewer folds, or merge or drop the "
            "rare classes.",
            MissingClassWarning,
        )


def _unit(sample: Sample) -> str:
    return "row" if sample.groups is None else "group"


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
    """Deal each class round the folds, two rows at a time unless it is small.

    In a matching, a class with an odd count forces an edge to cross.
    """
    by_class = np.argsort(labels, kind="stable")
    counts = np.bincount(labels)
    place = np.arange(len(labels)) - np.repeat(counts.cumsum() - counts, counts)
    moves_on = (place % 2 == 0) | np.repeat(counts < 4 * n_folds, counts)
    fold_of = np.empty(len(labels), np.intp)
    fold_of[by_class] = (moves_on.cumsum() - 1) % n_folds
    return fold_of

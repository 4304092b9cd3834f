"""Which rows each learner is fitted on, and which it predicts."""

import warnings
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from .._measure import Fold, RowOrder, Sample, count_held_out, group_copies, make_folds
from .._statistics import ClassWeights
from .._typing import IntArray
from ..exceptions import MissingClassWarning


@dataclass(frozen=True, eq=False)
class FoldPlan:
    """Folds that hold out each row once. Every list of rows is in seeded order."""

    #: Its groups are widened so that a row and its copies share one.
    sample: Sample
    folds: list[Fold]
    #: The rows that are held out.
    rows: IntArray
    #: The rows to learn from: all but the copies.
    originals: IntArray

    def class_weights(self, balanced: bool) -> ClassWeights:
        labels, units = self.sample.labels, self.sample.units
        rows = self.rows
        return ClassWeights.of(
            labels[rows], units[rows], labels[self.originals], balanced
        )


def plan_folds(cv: Any, sample: Sample, order: RowOrder, balanced: bool) -> FoldPlan:
    """Split a sample so that no learner sees a copy of a row that it predicts."""
    rows = order.rows
    grouped, originals = group_copies(sample, order)
    folds = make_folds(cv, grouped if isinstance(cv, Integral) else sample, rows)
    fold_of = _fold_of_each_row(folds, len(rows), cv)
    if grouped.groups is not None:
        # A splitter knows nothing of copies: they follow the first of their group.
        first = np.unique(grouped.groups[rows], return_index=True)[1]
        fold_of = fold_of[rows[first]][grouped.groups]
    folds = [
        Fold(originals[fold_of[originals] != number], rows[fold_of[rows] == number])
        for number in np.unique(fold_of)
    ]
    _check_classes(folds, grouped, balanced)
    return FoldPlan(grouped, folds, rows, originals)


def _fold_of_each_row(folds: list[Fold], n_rows: int, cv: Any) -> IntArray:
    tested = np.concatenate([fold.test for fold in folds])
    covers = [tested, *(np.append(fold.train, fold.test) for fold in folds)]
    if (
        len(folds) < 2
        or any(len(np.unique(rows)) < n_rows for rows in covers)
        or len(tested) > n_rows
    ):
        raise ValueError(
            "cv must hold out every row exactly once and train on all the others, as "
            f"KFold does; this {type(cv).__name__} does not."
        )
    numbers = np.repeat(np.arange(len(folds)), [len(fold.test) for fold in folds])
    return numbers[np.argsort(tested)]


def _check_classes(folds: list[Fold], sample: Sample, balanced: bool) -> None:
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
    warnings.warn(
        f"{fact}. A lone row forces edges to cross, which loosens the upper bound and "
        f"lowers the divergence. {advice}",
        MissingClassWarning,
        stacklevel=4,
    )

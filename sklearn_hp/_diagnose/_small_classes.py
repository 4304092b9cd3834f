"""Noticing classes that have too few rows, in all or in a fold."""

import numpy as np

from .._data import Fold, FoldPlan, Sample
from .._phrases import counted, listed, quoted
from .._tables import Dataset, Finding
from .._typing import IntArray

_MIN_CLASS_SIZE = 10


def rare_class_findings(dataset: Dataset) -> list[Finding]:
    """Report classes so small that their rows must be joined to other classes."""
    if not dataset.classes:
        return []
    sizes = zip(dataset.class_counts.tolist(), dataset.classes, strict=True)
    rare = [
        f"{quoted(label)} ({counted(size, 'row')})"
        for size, label in sorted(sizes)
        if size < _MIN_CLASS_SIZE
    ]
    if not rare:
        return []
    subject = (
        f"Class {rare[0]} has" if len(rare) == 1 else f"Classes {listed(rare)} have"
    )
    return [
        Finding(
            "rare_class",
            f"{subject} fewer than {_MIN_CLASS_SIZE} rows. So few rows look mixed with "
            "other classes even where they are not, which raises both bounds.",
            "Collect more rows, merge such classes with others, or leave them out.",
        )
    ]


def check_room_for_graphs(plan: FoldPlan, balanced: bool) -> list[Finding]:
    """Raise or report unless the folds' graphs can stand for one on all the rows."""
    folds, sample = plan.folds, plan.sample
    n_left = len(plan.dependence.real(np.arange(len(sample.labels)))) - len(plan.rows)
    if n_left:
        raise ValueError(
            "cv must hold out every row exactly once, as KFold does, but it leaves out "
            f"{n_left:,}. For a splitter such as TimeSeriesSplit, use check_headroom."
        )
    held = _count_held_out(folds, sample)
    scarce = sample.classes[(held < 2).any(axis=0)].tolist()
    if not scarce:
        return []
    fact = (
        f"The classes {scarce[:10]} have one row or none in some of the {len(folds)} "
        "folds"
    )
    advice = "Use fewer folds, and stratified ones, or merge or drop the rare classes."
    if balanced:
        raise ValueError(f"{fact}, but balanced=True needs two in each. {advice}")
    if (
        plan.dependence.timeline is None
        and sample.groups is not None
        and np.count_nonzero(held, axis=1).min() < 2
    ):
        raise ValueError(
            f"{fact}, as they have too few groups, and a fold is left with one class. "
            f"{advice}"
        )
    message = (
        f"{fact}. A lone row forces edges to cross, which loosens the upper bound and "
        "lowers the divergence."
    )
    return [Finding("rare_class", message, advice)]


def check_each_fold_scores(folds: list[Fold], sample: Sample) -> list[Finding]:
    """Raise or report unless each fold, scored alone, poses the whole problem."""
    held = _count_held_out(folds, sample)
    if not sample.target.is_classes:
        return []
    if np.count_nonzero(held, axis=1).min() < 2:
        raise ValueError(
            "A test fold holds only one class, so it cannot be scored. Use fewer "
            "folds, and stratified ones such as StratifiedKFold."
        )
    missing = sample.classes[(held == 0).any(axis=0)].tolist()
    if not missing:
        return []
    message = (
        f"The classes {missing[:10]} are missing from some test folds, so they have "
        "little say in the ranking."
    )
    advice = "Use fewer folds, or merge or drop the rare classes."
    return [Finding("rare_class", message, advice)]


def _count_held_out(folds: list[Fold], sample: Sample) -> IntArray:
    """Per fold and class, the rows held out. Raises if a fold has no pair to join."""
    units, n_classes = sample.units, len(sample.classes)
    if min(len(np.unique(units[fold.test])) for fold in folds) < 2:
        raise ValueError(
            f"A fold holds a single {sample.unit_noun}, so no graph can be built in "
            "it. Use fewer folds, or BayesErrorBound."
        )
    labels = (sample.labels[fold.test] for fold in folds)
    return np.array([np.bincount(held, minlength=n_classes) for held in labels])

"""The folds on which every candidate of a comparison is judged."""

import warnings
from numbers import Integral
from typing import Any

import numpy as np

from .._estimators._folds import Fold, as_splitter, stratify
from .._statistics import in_order_of_appearance
from ..exceptions import MissingClassWarning
from ._rows import RawSample


def make_splits(cv: Any, sample: RawSample) -> list[Fold]:
    """Row numbers to fit on and to score, from a number of folds or a splitter."""
    if isinstance(cv, Integral):
        splits = _stratified(int(cv), sample)
    else:
        rows = np.arange(len(sample.order))
        with warnings.catch_warnings():
            # The groups also serve the graph, and a split group is refused below.
            warnings.filterwarnings("ignore", "The groups parameter is ignored")
            pairs = list(as_splitter(cv).split(*sample.take(rows)))
        splits = [Fold(rows[train], rows[test]) for train, test in pairs]
    _check_splits(splits, sample)
    return splits


def _stratified(n_folds: int, sample: RawSample) -> list[Fold]:
    rows, groups = sample.order, sample.coded.groups
    if groups is not None:
        groups = in_order_of_appearance(groups[rows])
    fold_of = stratify(n_folds, sample.coded.labels[rows].astype(np.intp), groups)
    return [Fold(rows[fold_of != k], rows[fold_of == k]) for k in np.unique(fold_of)]


def _check_splits(splits: list[Fold], sample: RawSample) -> None:
    if not splits:
        raise ValueError("cv gave no splits. A generator can be used only once.")
    labels, classes, units = sample.coded.labels, sample.coded.classes, sample.units
    unit = "row" if sample.coded.groups is None else "group"
    is_missing = np.zeros(len(classes), dtype=bool)
    for split in splits:
        if np.isin(units[split.test], units[split.train]).any():
            raise ValueError(
                f"cv puts a {unit} on both sides of a split, which flatters supervised "
                "steps. Give cv as a number, or use StratifiedGroupKFold for groups."
            )
        counts = np.bincount(labels[split.test], minlength=len(classes))
        if np.count_nonzero(counts) < 2 or len(np.unique(units[split.test])) < 2:
            raise ValueError(
                f"A test fold holds only one class or one {unit}, so it cannot be "
                "scored. Use fewer folds, and stratified ones such as StratifiedKFold."
            )
        is_missing |= counts == 0
    if is_missing.any():
        warnings.warn(
            f"The classes {classes[is_missing].tolist()[:10]} are missing from some "
            "test folds, so they have little say in the ranking. Use fewer folds, or "
            "merge or drop the rare classes.",
            MissingClassWarning,
            stacklevel=4,
        )

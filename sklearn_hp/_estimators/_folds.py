"""Splitting the rows into folds that keep dependent rows together.

Rows are named by their position in the seeded order, so nothing here depends on the
order in which they came.
"""

import warnings
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from sklearn.model_selection import StratifiedGroupKFold, check_cv

from .._statistics import IntArray, in_order_of_appearance
from ..exceptions import MissingClassWarning
from ._copies import count_copies
from ._ordering import RowOrder, combine_codes, order_rows
from ._sample import Sample


@dataclass(frozen=True, eq=False)
class Arrangement:
    """A sample in seeded order, with its copied rows tied together."""

    order: RowOrder
    #: Per position, the class.
    labels: IntArray
    #: Per position, its group, widened so that a row and its copies share one. None
    #: if all rows are independent.
    units: IntArray | None
    #: The positions to learn from: all but the copies, which a learner would take for
    #: evidence.
    originals: IntArray


@dataclass(frozen=True, eq=False)
class Fold:
    """The positions that a learner is fitted on, and those held out from it."""

    train: IntArray
    test: IntArray


def arrange(sample: Sample, seed: int) -> Arrangement:
    """Order the rows, and look for copies among them."""
    order = order_rows(sample, seed, by_label=True)
    labels = sample.labels[order.rows].astype(np.intp)
    units = None if sample.groups is None else sample.groups[order.rows]
    originals = np.arange(len(labels))
    # Copies within a group are already held out together, but still mislead a learner.
    if order.ranks is not None and count_copies(replace(sample, groups=None), order):
        units = order.ranks if units is None else _merge(units, order.ranks)
        distinct = combine_codes(order.ranks, labels)
        originals = np.sort(np.unique(distinct, return_index=True)[1])
    if units is not None:
        units = in_order_of_appearance(units)
    return Arrangement(order, labels, units, originals)


def make_folds(
    cv: Any, sample: Sample, arrangement: Arrangement, balanced: bool
) -> list[Fold]:
    """Split by a number of folds or by a splitter, and check what comes out."""
    if isinstance(cv, Integral):
        fold_of = stratify(int(cv), arrangement.labels, arrangement.units)
    else:
        fold_of = _follow_splitter(cv, sample, arrangement)
    originals = arrangement.originals
    folds = [
        Fold(originals[fold_of[originals] != number], np.flatnonzero(fold_of == number))
        for number in np.unique(fold_of)
    ]
    _check_folds(folds, sample, arrangement, balanced)
    return folds


def _merge(first: IntArray, second: IntArray) -> IntArray:
    """Codes that are equal for rows linked by a chain of equal codes of either kind."""
    second = second + first.max() + 1
    size = int(second.max()) + 1
    links = sparse.csr_matrix((np.ones(len(first)), (first, second)), (size, size))
    component: IntArray = connected_components(links, directed=False)[1]
    return component[first]


def stratify(n_folds: int, labels: IntArray, units: IntArray | None) -> IntArray:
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


def as_splitter(cv: Any) -> Any:
    """A splitter from a `cv` that is no whole number."""
    if cv is None or np.isscalar(cv):
        raise ValueError(
            "cv must be a number of folds, a splitter or a list of (train, test) "
            f"indices; got {cv!r}."
        )
    return check_cv(cv)


def _follow_splitter(cv: Any, sample: Sample, arrangement: Arrangement) -> IntArray:
    n_rows = len(sample.labels)
    splits = list(as_splitter(cv).split(sample.X, sample.labels, sample.groups))
    fold_of = np.empty(n_rows, np.intp)
    times_tested = np.zeros(n_rows, np.intp)
    is_partition = len(splits) > 1
    for number, (train, test) in enumerate(splits):
        fold_of[test] = number
        times_tested[test] += 1
        times_used = np.zeros(n_rows, np.intp)
        times_used[train] += 1
        times_used[test] += 1
        is_partition &= bool((times_used == 1).all())
    if not (is_partition and (times_tested == 1).all()):
        raise ValueError(
            "cv must hold out every row exactly once and train on all the others, as "
            f"KFold does; this {type(cv).__name__} does not."
        )
    groups = sample.groups
    if groups is not None and combine_codes(groups, fold_of).max() > groups.max():
        raise ValueError(
            f"This {type(cv).__name__} splits a group across folds. Give cv as a "
            "number, or use StratifiedGroupKFold."
        )
    fold_of = fold_of[arrangement.order.rows]
    if arrangement.units is None:
        return fold_of
    # The splitter knows nothing of copies: they follow the first of their set.
    first = np.unique(arrangement.units, return_index=True)[1]
    return fold_of[first][arrangement.units]


def _check_folds(
    folds: list[Fold], sample: Sample, arrangement: Arrangement, balanced: bool
) -> None:
    labels, units = arrangement.labels, arrangement.units
    n_classes = len(sample.classes)
    held = np.array([np.bincount(labels[f.test], minlength=n_classes) for f in folds])
    sizes = [len(f.test if units is None else np.unique(units[f.test])) for f in folds]
    if len(folds) < 2 or min(sizes) < 2:
        raise ValueError(
            f"A fold holds a single {'row' if units is None else 'group'}, so no graph "
            "can be built in it. Use fewer folds, or BayesErrorBound."
        )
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
    if units is not None and np.count_nonzero(held, axis=1).min() < 2:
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

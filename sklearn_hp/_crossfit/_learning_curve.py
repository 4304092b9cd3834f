"""The learning curve: the same held-out rows, predicted from ever fewer others.

The learners that matter are fitted again on an eighth, a quarter and a half as many
rows. They are blended anew at each size, because simple learners lead at first and
flexible ones overtake them. A model of half the training rows can serve several folds,
so each size takes two fits and not five.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from .._data import Fold, FoldPlan, GraphOptions, NestedSubsamples
from .._statistics import LearningCurve
from .._typing import FloatArray, IntArray
from ._blending import blended_in_folds
from ._rows import LearnerRows
from ._tasks import announced, predict_in_folds
from .learners import Family

_SHARES = (1 / 2, 1 / 4, 1 / 8)
# Large groups or many classes can keep a subsample from shrinking. Above this share of
# the next size, it is no new point of the curve.
_MAX_RATIO = 0.8
_MIN_ROWS = 8
# Folds are not exactly equal, so this share of a size is enough.
_ENOUGH = 0.9


def measure_curve(
    families: Sequence[Family],
    at_full_size: Mapping[str, FloatArray],
    rows: LearnerRows,
    plan: FoldPlan,
    options: GraphOptions,
    caller: str,
) -> LearningCurve:
    """The curve of the learners whose held-out output `at_full_size` has, by name."""
    families = [family.only(at_full_size) for family in families]
    families = [family for family in families if family.learners]
    rng = np.random.default_rng([options.seed, 3])
    is_forward_only = all(f.train.max() < f.test.min() for f in plan.folds)
    # A fold that learns from the past has no use for the older past of another.
    merged = plan.folds if is_forward_only else _merged(plan.folds)
    subsamples = [
        NestedSubsamples.latest(plan.sample, fold.train)
        if is_forward_only
        else NestedSubsamples.at_random(plan.sample, fold.train, rng)
        for fold in merged
    ]

    sizes = [_mean_size(plan.folds)]
    outputs = [_combined(list(at_full_size.values()), plan)]
    for share in _SHARES:
        folds = []
        for nested, fold in zip(subsamples, merged, strict=True):
            n_rows = share * (len(fold.train) if is_forward_only else sizes[0])
            folds.append(Fold(_in_same_order(nested.first(n_rows), fold), fold.test))
        size = _mean_size(folds)
        if not _MIN_ROWS <= size <= _MAX_RATIO * sizes[-1]:
            continue
        what = f"learning curve at {size:,.0f} rows"
        tasks = announced(folds, caller if options.verbose else None, what)
        parts = predict_in_folds(families, rows, tasks, options.n_jobs).values()
        # A learner that fails on so few rows is no candidate at this size.
        members = [p for p in parts if not any(isinstance(part, str) for part in p)]
        if members:
            smaller = replace(plan, folds=folds)
            sizes.append(size)
            outputs.append(_combined([smaller.gather(p) for p in members], plan))
    return LearningCurve(np.array(sizes[::-1]), outputs[::-1])


def _merged(folds: Sequence[Fold]) -> list[Fold]:
    """Join folds while the training rows that they share suffice for the curve."""
    needed = _ENOUGH * _SHARES[0] * _mean_size(folds)
    merged = [folds[0]]
    for fold in folds[1:]:
        shared = _in_same_order(fold.train, merged[-1])
        if len(shared) >= needed:
            merged[-1] = Fold(shared, np.concatenate([merged[-1].test, fold.test]))
        else:
            merged.append(fold)
    return merged


def _in_same_order(chosen: IntArray, fold: Fold) -> IntArray:
    return fold.train[np.isin(fold.train, chosen)]


def _mean_size(folds: Sequence[Fold]) -> float:
    """The number of rows that a held-out row was predicted from, on average."""
    sizes, n_predicted = np.array([(len(f.train), len(f.test)) for f in folds]).T
    return float(np.average(sizes, weights=n_predicted))


def _combined(members: list[FloatArray], plan: FoldPlan) -> FloatArray:
    """The held-out rows' predictions by a lone learner, or by the blend of several."""
    whole = (
        members[0] if len(members) == 1 else blended_in_folds(np.array(members), plan)
    )
    return whole[plan.rows]

"""The learning curve: the same held-out rows, predicted from ever fewer others.

The learners that matter are fitted again on an eighth, a quarter and a half as many
rows. They are blended anew at each size, because simple learners lead at first and
flexible ones overtake them.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from .._data import Fold, FoldPlan, GraphOptions
from .._statistics import LearningCurve
from .._typing import FloatArray
from ._blending import blended_in_folds
from ._rows import LearnerRows
from ._stages import (
    Stage,
    in_same_order,
    is_forward_only,
    mean_size,
    subsamples_of_folds,
)
from ._tasks import announced, predict_in_folds
from .learners import Family, families_of

_SHARES = (1 / 2, 1 / 4, 1 / 8)
# Large groups or many classes can keep a subsample from shrinking. Above this share of
# the next size, it is no new point of the curve.
_MAX_RATIO = 0.8
_MIN_ROWS = 8


def measure_curve(
    families: Sequence[Family],
    at_full_size: Mapping[str, FloatArray],
    rows: LearnerRows,
    stage: Stage,
    options: GraphOptions,
    caller: str,
) -> LearningCurve:
    """The curve of the learners whose held-out output `at_full_size` has, by name."""
    families = families_of(families, at_full_size)
    plan, rng = stage.for_curve(), np.random.default_rng([options.seed, 3])
    smaller = _smaller_folds(plan, rng)

    def tasks() -> Iterator[Fold]:
        for folds in smaller:
            what = f"learning curve at {mean_size(folds):,.0f} rows"
            yield from announced(folds, caller if options.verbose else None, what)

    parts = predict_in_folds(families, rows, tasks(), options.n_jobs).values()
    sizes = [mean_size(plan.folds)]
    outputs = [_combined(list(at_full_size.values()), plan)]
    for k, folds in enumerate(smaller):
        members = [p[k * len(folds) : (k + 1) * len(folds)] for p in parts]
        # A learner that fails on so few rows is no candidate at this size.
        members = [p for p in members if not any(isinstance(part, str) for part in p)]
        if members:
            gather = replace(plan, folds=folds).gather
            sizes.append(mean_size(folds))
            outputs.append(_combined([gather(p) for p in members], plan))
    return LearningCurve(np.array(sizes[::-1]), outputs[::-1])


def _smaller_folds(plan: FoldPlan, rng: np.random.Generator) -> list[list[Fold]]:
    """The folds of each size below the full one, from large to small."""
    is_series, full_size = is_forward_only(plan), mean_size(plan.folds)
    subsamples = subsamples_of_folds(plan, _SHARES[0] * full_size, rng)
    by_size = [plan.folds]
    for share in _SHARES:
        folds = []
        for fold, nested in subsamples:
            n_rows = share * (len(fold.train) if is_series else full_size)
            folds.append(
                Fold(in_same_order(nested.first(n_rows), fold.train), fold.test)
            )
        if _MIN_ROWS <= mean_size(folds) <= _MAX_RATIO * mean_size(by_size[-1]):
            by_size.append(folds)
    return by_size[1:]


def _combined(members: list[FloatArray], plan: FoldPlan) -> FloatArray:
    """The held-out rows' predictions by a lone learner, or by the blend of several."""
    whole = members[0] if len(members) == 1 else blended_in_folds(members, plan)
    return whole[plan.rows]

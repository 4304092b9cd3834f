"""Which learners matter, and their blend, both judged on held-out predictions."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._data import FoldPlan
from .._typing import FloatArray, Floats, IntArray
from .learners import kit_for, learner_settings

# A dozen weights need no more rows than this.
MAX_BLEND_ROWS = 10_000
# A learner matters if it has this share of the blend.
_MIN_WEIGHT = 0.04


def weights_from(stack: FloatArray, plan: FoldPlan, rows: IntArray) -> Any:
    """The weights that suit these rows. `stack` holds a member's output per entry."""
    rows = rows[~np.isnan(stack[0, rows, 0])][:MAX_BLEND_ROWS]
    if not len(rows):  # The first of forward-only folds has nothing to go by.
        return np.full(len(stack), 1 / len(stack))
    with learner_settings(is_default=True):
        target = plan.sample.target
        return kit_for(target).weights(stack[:, rows], target.take(rows))


def blended_in_folds(stack: FloatArray, plan: FoldPlan) -> FloatArray:
    """The members' blend, whose weights in a fold come from its training rows."""
    blend = kit_for(plan.sample.target).blend
    return plan.gather(
        [
            blend(stack[:, fold.test], weights_from(stack, plan, fold.train))
            for fold in plan.folds
        ]
    )


def carry_weight(weights: Floats) -> NDArray[np.bool_]:
    """Per member, whether it matters to the blend."""
    return np.asarray(weights > _MIN_WEIGHT * weights.sum())

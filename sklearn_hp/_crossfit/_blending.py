"""Which learners matter, and their blend, both judged on held-out predictions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._data import FoldPlan, Target
from .._typing import FloatArray, Floats, IntArray
from .learners import kit_for, learner_settings

# A dozen weights need no more rows than this.
MAX_BLEND_ROWS = 10_000
# A learner matters if it has this share of the blend.
_MIN_WEIGHT = 0.04
# It is not needed if the others make up for it, but for a share of the blend's squared
# error. The more rows there are to tell by, the larger that share may safely be.
_MIN_ROWS_FOR_GAIN, _GAIN_PER_ROW, _MAX_GAIN = 500, 1.2e-6, 0.004


def weights_from(members: Sequence[FloatArray], plan: FoldPlan, rows: IntArray) -> Any:
    """The weights that suit these rows, given each member's output for all rows."""
    rows = rows[~np.isnan(members[0][rows, 0])][:MAX_BLEND_ROWS]
    if not len(rows):  # The first of forward-only folds has nothing to go by.
        return np.full(len(members), 1 / len(members))
    with learner_settings(is_default=True):
        target = plan.sample.target
        return kit_for(target).weights(_stack(members, rows), target.take(rows))


def blended_in_folds(members: Sequence[FloatArray], plan: FoldPlan) -> FloatArray:
    """The members' blend, whose weights in a fold come from its training rows."""
    blend = kit_for(plan.sample.target).blend
    return plan.gather(
        [
            blend(_stack(members, fold.test), weights_from(members, plan, fold.train))
            for fold in plan.folds
        ]
    )


def _stack(members: Sequence[FloatArray], rows: IntArray) -> FloatArray:
    return np.array([member[rows] for member in members])


def carry_weight(weights: Floats) -> NDArray[np.bool_]:
    """Per member, whether it matters to the blend."""
    return np.asarray(weights > _MIN_WEIGHT * weights.sum())


def needed_members(stack: FloatArray, target: Target) -> list[int]:
    """The members that carry weight, and for which the others cannot stand in."""
    kit, truth = kit_for(target), target.as_outputs()

    def loss_of(members: list[int]) -> float:
        blended = kit.blend(stack[members], kit.weights(stack[members], target))
        return float(np.sum((blended - truth) ** 2))

    with learner_settings(is_default=True):
        weights = kit.weights(stack, target)
        lightest_first = np.argsort(weights, kind="stable")
        needed: list[int] = lightest_first[
            carry_weight(weights)[lightest_first]
        ].tolist()
        if len(truth) < _MIN_ROWS_FOR_GAIN or len(needed) < 2:
            return needed
        loss, least_gain = loss_of(needed), min(_GAIN_PER_ROW * len(truth), _MAX_GAIN)
        for member in needed[:-1]:
            others = [other for other in needed if other != member]
            loss_without = loss_of(others)
            if loss_without <= loss * (1 + least_gain):
                needed, loss = others, loss_without
    return needed

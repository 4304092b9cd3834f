"""A mean loss with each row's effect on it, from which its intervals follow."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._typing import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Loss:
    """A mean loss, and how far each row moves it.

    Losses on the same rows can be added and scaled, and their effects follow. That is
    how a difference of two models, or a point on a fitted curve, gets its interval.
    """

    value: float
    #: Per row, its term in the linear expansion of the value around its expectation.
    effects: FloatArray
    #: How far one more mistake would move a count of mistakes; 0 for other losses.
    step: float = 0.0

    def __add__(self, other: "Loss") -> "Loss":
        return Loss(self.value + other.value, self.effects + other.effects, self.step)

    def __sub__(self, other: "Loss") -> "Loss":
        return self + other * -1

    def __mul__(self, factor: float) -> "Loss":
        return Loss(self.value * factor, self.effects * factor, self.step)


def weighted_sum(losses: Sequence[Loss], weights: Any) -> Loss:
    """The sum of losses on the same rows, each times its weight."""
    first, *others = (loss * float(w) for loss, w in zip(losses, weights, strict=True))
    return sum(others, first)


def mean_loss(losses: Any, folds: IntArray, strata: IntArray | None = None) -> Loss:
    """The mean over the folds of their rows' mean loss, as `cross_val_score` has it.

    With strata, that is taken within each, over the folds that hold it, and averaged.
    """
    if strata is None:
        strata = np.zeros(len(losses), np.intp)
    weights = row_weights(folds, strata)
    means = np.bincount(strata, weights * losses)
    n_strata = np.count_nonzero(np.bincount(strata))
    effects = weights * (losses - means[strata]) / n_strata
    return Loss(float(means.sum() / n_strata), effects)


def row_weights(folds: IntArray, strata: IntArray) -> FloatArray:
    """Weights that sum to 1 in each stratum, and are shared evenly by its folds."""
    n_folds = int(folds.max()) + 1
    cell = strata * n_folds + folds
    sizes = np.bincount(cell)
    folds_per_stratum = np.bincount(np.flatnonzero(sizes) // n_folds)
    return np.asarray(1 / (sizes[cell] * folds_per_stratum[strata]))

"""The losses of a ranking of one class against the rest: ROC AUC and precision.

Scores of different folds come from different models, which need not share a scale. So
rows are compared only within a fold, and the folds are averaged.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from .._typing import FloatArray, IntArray
from ._mean_loss import Loss

#: From the scores of some rows, and which of them are positive, to a loss.
RankingLoss = Callable[[FloatArray, NDArray[np.bool_]], Loss]


def ranking_loss_by_fold(
    loss_of: RankingLoss,
    scores: FloatArray,
    is_positive: NDArray[np.bool_],
    folds: Sequence[IntArray],
) -> Loss:
    """The mean over the folds that hold both positive and negative rows.

    If those hold under half of the positives, as when one row or one patient is left
    out at a time, all the rows are ranked together. `folds` lists the rows of each.
    """
    counted = ((rows, np.count_nonzero(is_positive[rows])) for rows in folds)
    mixed = [(rows, count) for rows, count in counted if 0 < count < len(rows)]
    if 2 * sum(count for _, count in mixed) < np.count_nonzero(is_positive):
        return loss_of(scores, is_positive)
    value, effects = 0.0, np.zeros(len(scores))
    for rows, _ in mixed:
        part = loss_of(scores[rows], is_positive[rows])
        value += part.value
        effects[rows] = part.effects
    total = Loss(value, effects)
    return total * (1 / len(mixed))


def one_minus_auc(scores: FloatArray, is_positive: NDArray[np.bool_]) -> Loss:
    """By the placement values of DeLong, DeLong and Clarke-Pearson (1988).

    A row's placement is the share of the other class that it is wrongly ordered with,
    ties counting half. The placements of either class average to 1 minus the AUC.
    """
    level = np.unique(scores, return_inverse=True)[1]
    positives, negatives = (
        np.bincount(level, is_positive),
        np.bincount(level, ~is_positive),
    )
    n_positive, n_negative = positives.sum(), negatives.sum()
    of_positives = 1 - (negatives.cumsum() - negatives / 2) / n_negative
    of_negatives = (positives.cumsum() - positives / 2) / n_positive
    placements = np.where(is_positive, of_positives[level], of_negatives[level])
    value = float(placements[is_positive].mean())
    class_size = np.where(is_positive, n_positive, n_negative)
    return Loss(value, (placements - value) / class_size)


def one_minus_precision(scores: FloatArray, is_positive: NDArray[np.bool_]) -> Loss:
    """1 minus the mean, over the positives, of the precision at each one's score.

    A positive row moves that mean through its own term. Every row also moves the
    precision of each positive that scores no higher, by its label minus that precision,
    over the number of rows that score as high.
    """
    level = np.unique(scores, return_inverse=True)[1]
    positives = np.bincount(level, is_positive)
    n_as_high = np.bincount(level)[::-1].cumsum()[::-1]
    precision = positives[::-1].cumsum()[::-1] / n_as_high
    n_positive = positives.sum()
    average = float(positives @ precision / n_positive)

    pull = positives / n_as_high
    on_others = is_positive * pull.cumsum()[level] - (pull * precision).cumsum()[level]
    on_itself = is_positive * (precision[level] - average)
    return Loss(1 - average, -(on_itself + on_others) / n_positive)

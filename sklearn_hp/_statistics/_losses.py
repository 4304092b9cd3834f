"""The losses of held-out probabilities, their intervals, and the limits they imply."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import special, stats

from .._typing import FloatArray, IntArray
from ._bounds import (
    auc_from_rate,
    chance_rate,
    log_loss_from_rate,
    lower_bound_from_rate,
)
from ._paired import paired_margin, variance_over_units

#: The ROC AUC enters as 1 minus itself, so that lower is better in all of them.
MEASURES = ("error", "balanced_error", "roc_auc", "log_loss", "brier")
# A learner falls short of the truth by an amount that shrinks with the rows, as the
# sampling error does. So a limit allows for more than the margin of that error.
_WIDENING = 1.5


@dataclass(frozen=True, eq=False)
class ClassWeights:
    """What a mistake in each class costs, and how far an error rate can be trusted."""

    #: Per class, the weight of a row. Those of all the rows sum to 1.
    row_weight: FloatArray
    #: Per class, the factor that turns a learner's probability into a vote.
    vote: FloatArray
    #: The number of independent, equally weighted rows that the sample is worth.
    n_trials: float

    @classmethod
    def of(
        cls, labels: IntArray, units: IntArray, learned_from: IntArray, balanced: bool
    ) -> Self:
        """Weigh all rows alike, or if ``balanced`` all classes.

        ``learned_from`` holds the labels whose shares the probabilities assume.
        """
        counts = np.bincount(labels)
        row_weight = np.full(len(counts), 1 / len(labels))
        vote = np.ones(len(counts))
        if balanced:
            row_weight = 1 / (len(counts) * counts)
            vote = 1 / np.bincount(learned_from)
        # Kish's effective sample size.
        weights = np.sort(np.bincount(units, row_weight[labels]))
        return cls(row_weight, vote, float(1 / (weights @ weights)))

    def adjust(self, probabilities: Any) -> FloatArray:
        """The probabilities under the class shares that the error assumes."""
        return _normalised(probabilities * self.vote)

    def brier_score(self, probabilities: FloatArray, labels: IntArray) -> float:
        """The mean squared error of the adjusted probabilities, summed over classes."""
        losses = _squared_errors(self.adjust(probabilities), labels)
        return float(self.row_weight[labels] @ losses)

    def error(self, probabilities: FloatArray, labels: IntArray) -> float:
        """The weight of the rows whose most probable class is not theirs."""
        is_wrong = self.adjust(probabilities).argmax(axis=1) != labels
        return float(self.row_weight[labels] @ is_wrong)


@dataclass(frozen=True, eq=False)
class Loss:
    """A mean loss, and how far each row moves it."""

    value: float
    #: Per row, its term in the linear expansion of the value around its expectation.
    effects: FloatArray
    #: How far one more mistake would move a count of mistakes; 0 for other losses.
    step: float = 0.0

    def __sub__(self, other: "Loss") -> "Loss":
        return Loss(self.value - other.value, self.effects - other.effects, self.step)


@dataclass(frozen=True, eq=False)
class HeldOutLabels:
    """The labels by which probabilities are scored, in each of `MEASURES`."""

    labels: IntArray
    #: Per row, a code shared by the rows that are not independent of it.
    units: IntArray
    #: The class shares that the probabilities assume.
    learned_prior: FloatArray
    confidence_level: float = 0.95

    @cached_property
    def class_prior(self) -> FloatArray:
        counts = np.bincount(self.labels, minlength=len(self.learned_prior))
        return np.asarray(counts / len(self.labels))

    def baseline(self, measure: str) -> float:
        """The loss of a model that knows only the class shares."""
        prior = self.class_prior
        return {
            "error": 1 - float(prior.max()),
            "balanced_error": 1 - 1 / int(np.count_nonzero(prior)),
            "roc_auc": 0.5,
            "log_loss": float(special.entr(prior).sum()),
            "brier": chance_rate(prior),
        }[measure]

    def loss(self, measure: str, probabilities: FloatArray) -> Loss:
        """The loss of these probabilities, with the decisions that suit the measure."""
        if measure in ("error", "balanced_error"):
            balanced = measure == "balanced_error"
            votes = probabilities / self.learned_prior if balanced else probabilities
            return self.mistakes(votes.argmax(axis=1), balanced)
        if measure == "roc_auc":
            parts = [
                _one_minus_auc(probabilities[:, k], self.labels == k)
                for k in self._sides
            ]
            effects = np.mean([part.effects for part in parts], axis=0)
            return Loss(float(np.mean([part.value for part in parts])), effects)
        if measure == "log_loss":
            given = probabilities[np.arange(len(self.labels)), self.labels]
            return _mean(-np.log(np.maximum(given, np.finfo(np.float64).eps)))
        return _mean(_squared_errors(probabilities, self.labels))

    def mistakes(self, decisions: IntArray, balanced: bool) -> Loss:
        """The error, or the balanced error, of these classes as predictions."""
        loss = _mean(decisions != self.labels, self.labels if balanced else None)
        prior = self.class_prior[self.class_prior > 0]
        heaviest = 1 / (len(prior) * prior.min()) if balanced else 1
        return Loss(loss.value, loss.effects, float(heaviest) / len(self.labels))

    def balanced_brier(self, probabilities: FloatArray) -> Loss:
        """The Brier score if all classes were equally common."""
        return _balanced_brier(probabilities, self.learned_prior, self.labels)

    def interval(self, loss: Loss) -> tuple[float, float]:
        """Student's interval, with the cluster-robust variance over the units."""
        variance, n_units = variance_over_units(loss.effects, self.units)
        # One more mistake on each side, after Agresti and Min (2005): that two models
        # seldom disagree in this sample does not show that they cannot.
        variance += 2 * loss.step**2
        margin = paired_margin(variance, n_units, self.confidence_level)
        return loss.value - margin, loss.value + margin

    def limit(self, measure: str, probabilities: FloatArray) -> float:
        """The lowest loss within reach, if these probabilities are the true ones.

        Their Brier score then estimates the rate of cross edges, and the limit follows
        from the low end of its interval, widened by half.
        """
        prior = self.class_prior
        n_classes = int(np.count_nonzero(prior))
        if measure == "roc_auc":
            ceilings = [self._auc_ceiling(probabilities, k) for k in self._sides]
            implied = 1 - float(np.mean(ceilings))
        elif measure == "balanced_error":
            rate = self._low_end(self.balanced_brier(probabilities), 1 - 1 / n_classes)
            implied = lower_bound_from_rate(rate, n_classes)
        else:
            rate = self._low_end(self.loss("brier", probabilities), chance_rate(prior))
            implied = {
                "error": lower_bound_from_rate(rate, n_classes),
                "log_loss": log_loss_from_rate(rate, prior)[0],
                "brier": rate,
            }[measure]
        return self._low_end(self.loss(measure, probabilities), implied)

    @property
    def _sides(self) -> list[int]:
        """The classes whose AUC against the rest is averaged; of two, one says all."""
        present: list[int] = np.flatnonzero(self.class_prior).tolist()
        return present[1:] if len(self.learned_prior) == 2 else present

    def _auc_ceiling(self, probabilities: FloatArray, side: int) -> float:
        """The AUC ignores class shares, and its ceiling is tightest at equal ones."""
        inside, share = probabilities[:, side], self.learned_prior[side]
        brier = _balanced_brier(
            np.column_stack([1 - inside, inside]),
            np.array([1 - share, share]),
            (self.labels == side).astype(np.intp),
        )
        return auc_from_rate(self._low_end(brier, 0.5), np.full(2, 0.5))[1]

    def _low_end(self, loss: Loss, most: float) -> float:
        margin = loss.value - self.interval(loss)[0]
        return min(max(loss.value - _WIDENING * margin, 0.0), most)


def _mean(losses: Any, strata: IntArray | None = None) -> Loss:
    """The mean of the rows' losses, or the mean of their means within the strata."""
    if strata is None:
        strata = np.zeros(len(losses), np.intp)
    counts = np.bincount(strata)
    means = np.bincount(strata, losses) / np.maximum(counts, 1)
    n_strata = np.count_nonzero(counts)
    effects = (losses - means[strata]) / (n_strata * counts[strata])
    return Loss(float(means.sum() / n_strata), effects)


def _squared_errors(probabilities: FloatArray, labels: IntArray) -> FloatArray:
    is_label = labels[:, None] == np.arange(probabilities.shape[1])
    return np.asarray(((probabilities - is_label) ** 2).sum(axis=1))


def _normalised(votes: FloatArray) -> FloatArray:
    total = votes.sum(axis=1, keepdims=True)
    return np.asarray(votes / np.where(total > 0, total, 1))


def _balanced_brier(
    probabilities: FloatArray, prior: FloatArray, labels: IntArray
) -> Loss:
    return _mean(_squared_errors(_normalised(probabilities / prior), labels), labels)


def _one_minus_auc(scores: FloatArray, is_positive: Any) -> Loss:
    """By the placement values of DeLong, DeLong and Clarke-Pearson (1988).

    A row's placement is the share of the other class that it is wrongly ordered with,
    ties counting half. The placements of either class average to 1 minus the AUC.
    """
    below = stats.rankdata(scores)
    for side in (is_positive, ~is_positive):
        below[side] = (below[side] - stats.rankdata(scores[side])) / np.sum(~side)
    both = _mean(np.where(is_positive, 1 - below, below), is_positive.astype(np.intp))
    return Loss(both.value, 2 * both.effects)

"""The losses of held-out class probabilities, and their limits."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import special

from .._typing import FloatArray, IntArray
from ._bounds import (
    auc_from_rate,
    chance_rate,
    log_loss_from_rate,
    lower_bound_from_rate,
)
from ._extrapolation import Floor, LearningCurve, unseen_gain
from ._held_out import HeldOut
from ._mean_loss import Loss, mean_loss, row_weights, weighted_sum
from ._ranking import one_minus_auc, one_minus_precision, ranking_loss_by_fold

#: These measures enter as 1 minus themselves, so that lower is better in every loss.
RANKING_LOSSES = {"roc_auc": one_minus_auc, "average_precision": one_minus_precision}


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


@dataclass(frozen=True, eq=False, kw_only=True)
class HeldOutLabels(HeldOut):
    """The labels by which class probabilities are scored."""

    measures = (
        "error",
        "balanced_error",
        "roc_auc",
        "log_loss",
        "brier",
        "average_precision",
    )
    squared = "brier"
    counts = ("error", "balanced_error")

    labels: IntArray
    #: The class shares that the probabilities assume.
    learned_prior: FloatArray

    @cached_property
    def class_prior(self) -> FloatArray:
        weights = row_weights(self._folds, np.zeros_like(self.labels))
        prior: Any = np.bincount(self.labels, weights, len(self.learned_prior))
        return np.asarray(prior)

    @property
    def sides(self) -> list[int]:
        """The classes that are ranked against the rest; of two, only the second."""
        present: list[int] = np.flatnonzero(self.class_prior).tolist()
        return present[1:] if len(self.learned_prior) == 2 else present

    @property
    def n_outputs(self) -> float:
        return max(1 / float(self.class_prior @ self.class_prior) - 1, 1.0)

    def _trimmed(self) -> Self:
        return replace(self, labels=self.labels[: len(self.units)])

    def baseline(self, measure: str) -> float:
        """The loss of a model that knows only the class shares."""
        prior = self.class_prior
        if measure == "average_precision":
            return self.loss(measure, np.zeros((len(self.labels), len(prior)))).value
        return {
            "roc_auc": 0.5,
            "error": 1 - float(prior.max()),
            "balanced_error": 1 - 1 / int(np.count_nonzero(prior)),
            "log_loss": float(special.entr(prior).sum()),
            "brier": chance_rate(prior),
        }[measure]

    def loss(self, measure: str, predictions: FloatArray) -> Loss:
        """The loss of these predictions, with the decisions that suit the measure."""
        if measure in self.counts:
            balanced = measure == "balanced_error"
            votes = predictions / self.learned_prior if balanced else predictions
            return self.mistakes(votes.argmax(axis=1), balanced)
        if measure in RANKING_LOSSES:
            loss_of, labels = RANKING_LOSSES[measure], self.labels
            ends = np.bincount(self._folds).cumsum()
            folds = np.split(np.argsort(self._folds, kind="stable"), ends[:-1])
            losses = [
                ranking_loss_by_fold(loss_of, predictions[:, k], labels == k, folds)
                for k in self.sides
            ]
            return weighted_sum(losses, np.full(len(losses), 1 / len(losses)))
        if measure == "log_loss":
            given = predictions[np.arange(len(self.labels)), self.labels]
            surprises = -np.log(np.maximum(given, np.finfo(np.float64).eps))
            return mean_loss(surprises, self._folds)
        return mean_loss(self.row_losses(predictions), self._folds)

    def row_losses(self, predictions: FloatArray) -> FloatArray:
        return _squared_errors(predictions, self.labels)

    def guesses(self) -> FloatArray:
        return np.tile(self.class_prior, (len(self.labels), 1))

    def own_losses(
        self, predictions: FloatArray, decisions: IntArray, scores: FloatArray
    ) -> dict[str, Loss]:
        """The balanced error is at the better of two thresholds."""
        losses = {
            measure: self.loss(
                measure, scores if measure in RANKING_LOSSES else predictions
            )
            for measure in self.measures
        }
        losses["error"] = self.mistakes(decisions, balanced=False)
        as_predicted = self.mistakes(decisions, balanced=True)
        if as_predicted.value < losses["balanced_error"].value:
            losses["balanced_error"] = as_predicted
        return losses

    def mistakes(self, decisions: IntArray, balanced: bool) -> Loss:
        """The error, or the balanced error, of these classes as predictions."""
        strata = self.labels if balanced else None
        loss = mean_loss(decisions != self.labels, self._folds, strata)
        prior = self.class_prior[self.class_prior > 0]
        heaviest = 1 / (len(prior) * prior.min()) if balanced else 1
        return replace(loss, step=float(heaviest) / len(self.labels))

    def balanced_brier(
        self, probabilities: FloatArray, side: int | None = None
    ) -> Loss:
        """The Brier score if all classes were equally common.

        With a `side`, there are just two classes: that one, and the rest.
        """
        prior, labels = self.learned_prior, self.labels
        if side is not None:
            inside = probabilities[:, side]
            probabilities = np.column_stack([1 - inside, inside])
            prior = np.array([1 - prior[side], prior[side]])
            labels = (labels == side).astype(np.intp)
        losses = _squared_errors(_normalised(probabilities / prior), labels)
        return mean_loss(losses, self._folds, labels)

    def guide(self, measure: str, predictions: FloatArray) -> Loss:
        if measure in ("balanced_error", "roc_auc"):
            return self.balanced_brier(predictions)
        return self.loss("log_loss" if measure == "log_loss" else "brier", predictions)

    def rate_floor(
        self,
        curve: LearningCurve,
        rate: float,
        *,
        balanced: bool,
        side: int | None = None,
    ) -> Floor:
        """Where the Brier score ends, which estimates the `rate` of cross edges."""
        if not balanced:
            return self.floor("brier", curve, rate)
        strata = self.labels if side is None else (self.labels == side).astype(np.intp)
        n_classes, n_rows = len(np.unique(strata)), self.effective_size(strata)
        unseen = unseen_gain(1 - 1 / n_classes, n_rows, max(n_classes - 1, 1))
        seen = self.first(curve.n_rows)
        losses = [seen.balanced_brier(p, side) for p in curve.predictions]
        return curve.trend(seen, losses).floor(seen, rate, unseen)

    def limit(self, measure: str, curve: LearningCurve, best: FloatArray) -> float:
        if measure in ("brier", "average_precision"):
            # No bound leads from the Brier score to the precision.
            floor = self.floor(measure, curve, self.loss(measure, best).value)
            return floor.low_end(self.confidence_level)
        n_classes = int(np.count_nonzero(self.class_prior))
        if measure == "roc_auc":
            # The AUC ignores class shares, and its ceiling is tightest at equal ones.
            rates = [self._lowest_rate(curve, best, True, side) for side in self.sides]
            ceilings = [auc_from_rate(min(r, 0.5), np.full(2, 0.5))[1] for r in rates]
            own = self.floor(measure, curve, self.loss(measure, best).value)
            implied = min(
                1 - float(np.mean(ceilings)), own.low_end(self.confidence_level)
            )
        else:
            rate = self._lowest_rate(curve, best, measure == "balanced_error")
            implied = lower_bound_from_rate(rate, n_classes)
            if measure == "log_loss":
                implied = log_loss_from_rate(rate, self.class_prior)[0]
        return min(implied, self.low_end(self.loss(measure, best)))

    def _lowest_rate(
        self,
        curve: LearningCurve,
        best: FloatArray,
        balanced: bool,
        side: int | None = None,
    ) -> float:
        now = self.balanced_brier(best, side) if balanced else self.loss("brier", best)
        floor = self.rate_floor(curve, now.value, balanced=balanced, side=side)
        # Few distributions reach a bound, which leaves room for the sampling error of
        # the curve's end. The AUC's ceiling leaves too little.
        later = floor.value if side is None else floor.low_end(self.confidence_level)
        return min(later, self.low_end(now))


def _squared_errors(probabilities: FloatArray, labels: IntArray) -> FloatArray:
    is_label = labels[:, None] == np.arange(probabilities.shape[1])
    return np.asarray(((probabilities - is_label) ** 2).sum(axis=1))


def _normalised(votes: FloatArray) -> FloatArray:
    total = votes.sum(axis=1, keepdims=True)
    return np.asarray(votes / np.where(total > 0, total, 1))

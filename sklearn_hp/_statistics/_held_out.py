"""What scoring held-out predictions takes, whatever it is that they predict."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from .._typing import FloatArray, IntArray
from ._extrapolation import Floor, LearningCurve, Outlook, unseen_gain
from ._mean_loss import Loss
from ._measures import MEASURES
from ._paired import paired_margin, variance_over_units

# A share of the gain that is worth acting on.
_NEXT_TO_NOTHING = 0.5


@dataclass(frozen=True, eq=False, kw_only=True)
class HeldOut(ABC):
    """The truth about some held-out rows, by which predictions are scored."""

    #: The keys of `MEASURES` that apply. The first is the plainest.
    measures: ClassVar[tuple[str, ...]]
    #: The one that is a mean squared error.
    squared: ClassVar[str]
    #: Those that count mistakes. They jump, so their trend is that of their guide.
    counts: ClassVar[tuple[str, ...]] = ()

    #: Per row, a code shared by the rows that are not independent of it.
    units: IntArray
    confidence_level: float = 0.95
    #: Per row, its fold if the folds are scored apart and averaged; else None.
    folds: IntArray | None = None

    def by_folds(self, folds: IntArray) -> Self:
        """The same rows, scored fold by fold as `cross_val_score` does."""
        return replace(self, folds=folds)

    def first(self, n_rows: int) -> Self:
        """The first of these rows, which are a random sample of them."""
        if n_rows == len(self.units):
            return self
        folds = None if self.folds is None else self.folds[:n_rows]
        return replace(self, units=self.units[:n_rows], folds=folds)._trimmed()

    @abstractmethod
    def _trimmed(self) -> Self:
        """With the truth about only as many rows as `units` has."""

    @abstractmethod
    def baseline(self, measure: str) -> float:
        """The loss of a model that does not look at the features."""

    @abstractmethod
    def guesses(self) -> FloatArray:
        """The predictions of such a model."""

    @abstractmethod
    def loss(self, measure: str, predictions: FloatArray) -> Loss:
        """The loss of these predictions."""

    @abstractmethod
    def row_losses(self, predictions: FloatArray) -> FloatArray:
        """Per row, the squared error of its prediction."""

    @abstractmethod
    def guide(self, measure: str, predictions: FloatArray) -> Loss:
        """A smooth loss by which to choose a learner for the measure.

        The luckiest of two dozen counts of mistakes would show a gain where none is.
        """

    @abstractmethod
    def limit(self, measure: str, curve: LearningCurve, best: FloatArray) -> float:
        """The lowest loss that any number of rows could bring.

        `best` holds the best predictions known, which may beat the end of the curve.
        """

    @property
    def n_outputs(self) -> float:
        """How many numbers a model has to learn for each row, in effect."""
        return 1.0

    def outlook(
        self, measure: str, curve: LearningCurve, best: Loss, limit: float
    ) -> Outlook:
        """The curve in a measure, ending at the `best` loss, and its forecast."""
        seen = self.first(curve.n_rows)
        smooth = measured = [seen.loss(measure, p) for p in curve.predictions]
        if measure in self.counts:
            smooth = [seen.guide(measure, p) for p in curve.predictions]
        losses = [loss.value for loss in measured]
        # If the best learner is not on the curve, the curve lends it its shape.
        scale = best.value / losses[-1] if losses[-1] > 0 else 1.0
        trend = curve.trend(seen, smooth)
        return Outlook.of(
            curve.sizes,
            [*(scale * loss for loss in losses[:-1]), best.value],
            trend,
            margins=(self.margin(best), seen.margin(trend.gain)),
            span=(limit, min(2 * self.baseline(measure), MEASURES[measure].worst)),
        )

    def has_levelled_off(self, curve: LearningCurve, n_rows: float) -> bool:
        """Whether so many training rows would gain next to nothing in any measure."""
        seen = self.first(curve.n_rows)
        for measure in self.measures:
            last = seen.loss(measure, curve.predictions[-1])
            gain = last.value - seen.outlook(measure, curve, last, 0).at(n_rows)[0]
            worthwhile = MEASURES[measure].worthwhile_gain(seen.baseline(measure))
            if gain > _NEXT_TO_NOTHING * worthwhile:
                return False
        return True

    def floor(self, measure: str, curve: LearningCurve, best: float) -> Floor:
        """Where the measure's own curve ends, given the `best` loss known so far."""
        seen = self.first(curve.n_rows)
        trend = curve.trend(seen, [seen.loss(measure, p) for p in curve.predictions])
        unseen = unseen_gain(
            self.baseline(measure), self.effective_size(), self.n_outputs
        )
        return trend.floor(seen, best, unseen)

    def own_losses(
        self, predictions: FloatArray, decisions: IntArray, scores: FloatArray
    ) -> dict[str, Loss]:
        """Every loss of a user's model, which may decide and rank in its own way."""
        return {measure: self.loss(measure, predictions) for measure in self.measures}

    def has_skill(self, predictions: FloatArray) -> bool:
        """Whether these predictions clearly beat those that ignore the features."""
        gain = self.loss(self.squared, self.guesses())
        gain -= self.loss(self.squared, predictions)
        return gain.value > self.margin(gain)

    def effective_size(self, strata: IntArray | None = None) -> float:
        """Kish's (1965) number of units, if rows or else these strata count equally."""
        weights = np.ones(len(self.units))
        if strata is not None:
            weights = 1 / np.bincount(strata)[strata]
        by_unit = np.sort(np.bincount(self.units, weights / weights.sum()))
        return float(1 / (by_unit @ by_unit))

    def standard_error(self, loss: Loss) -> float:
        return float(np.sqrt(self.variance(loss)[0]))

    def margin(self, loss: Loss) -> float:
        """Half the width of Student's interval at the confidence level."""
        return paired_margin(*self.variance(loss), self.confidence_level)

    def low_end(self, loss: Loss) -> float:
        return max(loss.value - self.margin(loss), 0.0)

    def variance(self, loss: Loss) -> tuple[float, int]:
        """The cluster-robust variance of a loss, and the number of units."""
        variance, n_units = variance_over_units(loss.effects, self.units)
        # One more mistake on each side, after Agresti and Min (2005): that two models
        # seldom disagree in this sample does not show that they cannot.
        return variance + 2 * loss.step**2, n_units

    @property
    def _folds(self) -> IntArray:
        return np.zeros(len(self.units), np.intp) if self.folds is None else self.folds

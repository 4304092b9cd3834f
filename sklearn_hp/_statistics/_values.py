"""The losses of held-out predictions of a number, and their limits."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .._typing import FloatArray
from ._extrapolation import LearningCurve
from ._held_out import HeldOut
from ._mean_loss import Loss, mean_loss

# A number shows fine detail that quick learners smooth away, with any number of rows.
# It is taken to be this share of what they explain, or of what they leave if less.
_FINE_DETAIL = 0.12


@dataclass(frozen=True, eq=False, kw_only=True)
class HeldOutValues(HeldOut):
    """The numbers by which predictions, of shape (n_rows, 1), are scored."""

    measures = ("r2", "rmse", "mae")
    squared = "r2"

    values: FloatArray

    def _trimmed(self) -> Self:
        return replace(self, values=self.values[: len(self.units)])

    def guesses(self) -> FloatArray:
        return np.full((len(self.values), 1), self.values.mean())

    def baseline(self, measure: str) -> float:
        if measure == "r2":
            return float(np.ptp(self.values) > 0)
        guess = np.median(self.values) if measure == "mae" else self.values.mean()
        return self.loss(measure, np.full((len(self.values), 1), guess)).value

    def row_losses(self, predictions: FloatArray) -> FloatArray:
        return np.asarray((predictions[:, 0] - self.values) ** 2)

    def loss(self, measure: str, predictions: FloatArray) -> Loss:
        """R2 enters as 1 minus itself. The effects follow from the delta method."""
        folds = self._folds
        if measure == "mae":
            return mean_loss(np.abs(predictions[:, 0] - self.values), folds)
        sizes, squares = np.bincount(folds), self.row_losses(predictions)
        errors = np.bincount(folds, squares) / sizes
        if measure == "rmse":
            roots = np.sqrt(errors)
            slopes = np.divide(0.5, roots, out=np.zeros_like(roots), where=roots > 0)
            effects = (squares - errors[folds]) * (slopes / sizes / len(sizes))[folds]
            return Loss(float(roots.mean()), effects)

        centred = self.values - self.values.mean()
        deviations = (centred - (np.bincount(folds, centred) / sizes)[folds]) ** 2
        variances = np.bincount(folds, deviations) / sizes
        # A fold of one value has no R2, so then all the rows are scored together.
        if variances.min() <= 1e-12 * variances.max() and len(sizes) > 1:
            return self.by_folds(np.zeros_like(folds)).loss(measure, predictions)
        shares = errors / variances
        effects = (squares - shares[folds] * deviations) / (variances * sizes)[folds]
        return Loss(float(shares.mean()), effects / len(sizes))

    def guide(self, measure: str, predictions: FloatArray) -> Loss:
        return self.loss("mae" if measure == "mae" else "rmse", predictions)

    def limit(self, measure: str, curve: LearningCurve, best: FloatArray) -> float:
        """Each from its own curve: the variance does not bound the MAE from below."""
        if measure == "rmse":  # So that it agrees with the limit of R2.
            unexplained = self.limit("r2", curve, best)
            implied = unexplained**0.5 * self.baseline("rmse")
            return float(min(implied, self.low_end(self.loss(measure, best))))
        floor = self.floor(measure, curve, self.loss(measure, best).value)
        low = floor.low_end(self.confidence_level)
        return low - _FINE_DETAIL * max(min(low, self.baseline(measure) - low), 0.0)

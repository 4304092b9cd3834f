"""The skill of held-out predictions, and how far two skills differ."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._typing import FloatArray, IntArray
from ._paired import paired_margin, variance_over_units

# Set on equal candidates of 3 to 12 columns; benchmarks/selection/checks.py checks it.
_NOISE_OF_FITS, _MOST_NOISE = 120, 1.5


@dataclass(frozen=True, eq=False)
class HeldOutRows:
    """The test rows of all the folds, end to end, and what each counts for."""

    rows: IntArray
    folds: IntArray
    #: Codes shared by entries that are one row, or of one group.
    units: IntArray
    #: They sum to 1. The folds count equally, or else the strata.
    weights: FloatArray

    @classmethod
    def of(
        cls, tests: Sequence[IntArray], units: IntArray, strata: IntArray | None
    ) -> Self:
        """From each fold's test rows, and the units and strata of all the rows."""
        sizes, rows = np.array([len(test) for test in tests]), np.concatenate(tests)
        folds = np.repeat(np.arange(len(tests)), sizes)
        weights = 1 / (len(tests) * sizes[folds])
        if strata is not None:
            shares = np.bincount(strata[rows], weights)
            weights /= np.count_nonzero(shares) * shares[strata[rows]]
        return cls(rows, folds, units[rows], weights)

    def losses(self, predictions: FloatArray, truth: FloatArray) -> FloatArray:
        """Per row, its squared error, as a share of that of guessing the mean."""
        chance = self.weights @ ((truth - self.weights @ truth) ** 2).sum(axis=1)
        return np.asarray(((predictions - truth) ** 2).sum(axis=1) / chance)

    def fold_scores(self, losses: FloatArray) -> FloatArray:
        """Per fold, the skill. Their mean is the estimate of the divergence."""
        sums = np.bincount(self.folds, self.weights * losses)
        return np.asarray(1 - len(sums) * sums)

    def margin(self, first: FloatArray, second: FloatArray, level: float) -> float:
        """Half the width of the interval for the difference in skill."""
        by_rows, n_units = self._variance(first - second)
        # That no unit differs in this sample does not show that none can.
        variance = by_rows * self.inflation(first, second) + 1 / n_units**2
        scores = self.fold_scores(first - second)
        if len(scores) > 1:  # Folds that differ in kind, as in time, can vary more.
            variance = max(variance, scores.var(ddof=1) / len(scores))
        return paired_margin(variance, n_units, level)

    def inflation(self, first: FloatArray, second: FloatArray) -> float:
        """By what factor a difference varies more than its rows suggest.

        Each row is both tested on and learned from, so the folds are not independent.
        Their covariance equals the part of the rows' variance that comes from the noise
        of the fits. That part falls as 1 / n^2. It is at most the whole, and somewhat
        more since the best of several models is chosen on the same rows.
        """
        by_rows, n_units = self._variance(first - second)
        of_fits = _NOISE_OF_FITS * (self.weights @ (first + second) / 2) / n_units**2
        return 1 + min(float(of_fits) / max(by_rows, 1e-300), _MOST_NOISE)

    def _variance(self, differences: FloatArray) -> tuple[float, int]:
        effects = self.weights * (differences - self.weights @ differences)
        return variance_over_units(effects, self.units)

"""The Brier skill of held-out predictions, and how far two skills differ."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._typing import FloatArray, IntArray
from ._paired import paired_margin, variance_over_units

# Set on equal candidates of 3 to 12 columns; benchmarks/selection/checks.py checks it.
_NOISE_OF_FITS = 100


@dataclass(frozen=True, eq=False)
class HeldOutRows:
    """The test rows of all the folds, end to end, and what each counts for."""

    folds: IntArray
    #: Codes shared by entries that are one row, or of one group.
    units: IntArray
    #: They sum to 1. The folds count equally, or if balanced the classes.
    weights: FloatArray
    #: The Brier score of predicting the class shares.
    chance: float

    @classmethod
    def of(
        cls,
        tests: Sequence[IntArray],
        labels: IntArray,
        units: IntArray,
        balanced: bool,
    ) -> Self:
        """From each fold's test rows, and the labels and units of all the rows."""
        sizes, rows = np.array([len(test) for test in tests]), np.concatenate(tests)
        folds, labels = np.repeat(np.arange(len(tests)), sizes), labels[rows]
        weights = 1 / (len(tests) * sizes[folds])
        shares = np.bincount(labels, weights)
        if balanced:
            weights /= np.count_nonzero(shares) * shares[labels]
            shares = np.bincount(labels, weights)
        if np.count_nonzero(shares) < 2:
            raise ValueError(
                "The held-out rows are all of one class, so they cannot be scored. Use "
                "stratified folds, or hold out more rows."
            )
        return cls(folds, units[rows], weights, float(1 - shares @ shares))

    def best_kernel(self, fold_losses: Sequence[FloatArray]) -> FloatArray:
        """Per row, the loss over `chance`, under the kernel that is best on average."""
        losses = np.concatenate(fold_losses, axis=1)
        return np.asarray(losses[np.argmin(losses @ self.weights)] / self.chance)

    def fold_scores(self, losses: FloatArray) -> FloatArray:
        """Per fold, the skill. Their mean is the estimate of the divergence."""
        sums = np.bincount(self.folds, self.weights * losses)
        return np.asarray(1 - len(sums) * sums)

    def margin(self, first: FloatArray, second: FloatArray, level: float) -> float:
        """Half the width of the interval for the difference in skill.

        Each row is both tested on and learned from, so the folds are not independent.
        Their covariance equals the part of the rows' variance that comes from the noise
        of the fits. That part falls as 1 / n^2, and is at most the whole.
        """
        differences = first - second
        effects = self.weights * (differences - self.weights @ differences)
        by_rows, n_units = variance_over_units(effects, self.units)
        of_fits = _NOISE_OF_FITS * (self.weights @ (first + second) / 2) / n_units**2
        # That no unit differs in this sample does not show that none can.
        variance = by_rows + min(by_rows, float(of_fits)) + 1 / n_units**2
        scores = self.fold_scores(differences)
        if len(scores) > 1:  # Folds that differ in kind, as in time, can vary more.
            variance = max(variance, scores.var(ddof=1) / len(scores))
        return paired_margin(variance, n_units, level)

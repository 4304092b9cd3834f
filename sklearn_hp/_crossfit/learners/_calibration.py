"""Probabilities from any scores, by one temperature and an offset for each class.

With two classes this is Platt's scaling. It keeps the order of the rows, and so changes
only where the threshold lies and how sure the model is.
"""

import numpy as np
from scipy import optimize, special

from ..._typing import FloatArray, IntArray


def calibrated_in_folds(
    scores: FloatArray, labels: IntArray, folds: IntArray
) -> FloatArray:
    """Calibrate each fold's scores, one column per class, on the other folds.

    A class that a model never saw has the score -inf, and gets no probability.
    """
    is_possible = np.isfinite(scores)
    scores = np.where(is_possible, scores, 0.0)
    scores = scores / (scores.std() or 1)
    # Leaving out a tenth of many small folds at a time is as good, and quicker.
    parts = folds % 10
    logits = np.empty_like(scores)
    for part in np.unique(parts):
        inside = parts == part
        others = inside if inside.all() else ~inside
        slope, *offsets = _slope_and_offsets(scores[others], labels[others])
        logits[inside] = slope * scores[inside] + offsets
    return np.asarray(special.softmax(np.where(is_possible, logits, -np.inf), axis=1))


def _slope_and_offsets(scores: FloatArray, labels: IntArray) -> FloatArray:
    n_rows, n_classes = scores.shape
    observed = np.eye(n_classes)[labels]

    def loss_and_gradient(weights: FloatArray) -> tuple[float, FloatArray]:
        log_fitted = special.log_softmax(weights[0] * scores + weights[1:], axis=1)
        residuals = np.exp(log_fitted) - observed
        gradient = np.append(np.vdot(residuals, scores), residuals.sum(axis=0))
        # A weak ridge keeps the weights finite when the classes are separable.
        loss = 0.05 * weights @ weights - np.vdot(log_fitted, observed)
        return loss / n_rows, (gradient + 0.1 * weights) / n_rows

    bounds = [(0, None), *[(None, None)] * n_classes]
    start = np.append(1.0, np.zeros(n_classes))
    result = optimize.minimize(
        loss_and_gradient, start, jac=True, method="L-BFGS-B", bounds=bounds
    )
    return np.asarray(result.x)

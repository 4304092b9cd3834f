"""The interval for a difference between two figures on the same held-out rows.

Two things vary. One is which rows were sampled. Each row, or each edge, has an effect
on the difference, and these effects are added up within the independent units, which
are rows or groups. The other is what each fold's models learned or drew, and it shows
as a spread between the folds beyond what their rows explain. The folds alone would give
an interval with four degrees of freedom, and of no width whenever five coarse
differences happen to agree.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from .._typing import FloatArray, IntArray
from ._graph import unordered_pairs


def variance_over_units(effects: FloatArray, units: IntArray) -> tuple[float, int]:
    """The cluster-robust variance of a sum of centred effects, and the units in it.

    `units` gives the unit of each row, or the two units of each edge.
    """
    n_units = int(np.count_nonzero(np.bincount(units.ravel())))
    if units.ndim == 1:
        # Summed in sorted order, so that the numbering of the units has no say.
        squares = np.sort(np.bincount(units, effects) ** 2)
        return float(squares.sum()) * n_units / max(n_units - 1, 1), n_units
    # The dyadic-robust variance, which `_variance.py` explains.
    by_unit = np.bincount(units.ravel(), np.repeat(effects, 2))
    by_pair = np.bincount(unordered_pairs(*units.T)[2], effects)
    within_pairs = float(by_pair @ by_pair)
    return max(float(by_unit @ by_unit) - within_pairs, within_pairs), n_units


def paired_margin(
    variance: float,
    n_units: int,
    confidence_level: float,
    fold_differences: Sequence[float] = (),
) -> float:
    """Half the width of Student's interval, from the variance over the units."""
    degrees_of_freedom = float(max(n_units - 1, 1))
    n_folds = len(fold_differences)
    by_folds = float(np.var(fold_differences, ddof=1)) / n_folds if n_folds > 1 else 0
    if by_folds > variance:
        # Satterthwaite's rule for a sum of two estimates of variance.
        excess = by_folds - variance
        degrees_of_freedom = by_folds**2 / (
            variance**2 / degrees_of_freedom + excess**2 / (n_folds - 1)
        )
        variance = by_folds
    quantile = special.stdtrit(degrees_of_freedom, (1 + confidence_level) / 2)
    return float(quantile * np.sqrt(variance))

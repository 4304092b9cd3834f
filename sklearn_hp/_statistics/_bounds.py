"""From the rate of cross edges to the divergence and the Bayes error bounds.

For two classes these are the formulas of Yasaei Sekeh, Oselio and Hero, "A
dimension-independent discriminant between distributions" (2018). For more they are
the generalised bounds of the same authors, arXiv:1811.06419.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._typing import FloatArray


@dataclass(frozen=True, eq=False)
class Estimate:
    """A count of cross edges, and the figures that follow from it."""

    statistic: float
    nominal_edges: float
    class_prior: FloatArray

    @property
    def rate(self) -> float:
        """The share of edges that cross; not clipped."""
        return self.statistic / self.nominal_edges

    @property
    def divergence(self) -> float:
        """The Henze-Penrose divergence; not clipped, so noise can take it below 0."""
        return 1 - self.rate / chance_rate(self.class_prior)

    @property
    def clipped_divergence(self) -> float:
        """The divergence, clipped to [0, 1]."""
        return max(self.divergence, 0.0)

    @property
    def baseline_error(self) -> float:
        """The error of always predicting the largest class."""
        return baseline_error(self.class_prior)

    @property
    def bounds(self) -> tuple[float, float]:
        """The lower and the upper bound on the Bayes error."""
        return bounds_from_rate(self.rate, self.class_prior)


def chance_rate(class_prior: FloatArray) -> float:
    """The share of edges that cross when the labels have nothing to do with X."""
    return float(1 - class_prior @ class_prior)


def pair_variance(class_prior: FloatArray) -> float:
    """The variance of a chance edge's crossing that neither end explains alone."""
    agreement = float(class_prior @ class_prior)
    return agreement - 2 * float(np.sum(class_prior**3)) + agreement**2


def baseline_error(class_prior: FloatArray) -> float:
    """The error of always predicting the largest class."""
    return float(1 - class_prior.max())


def lower_bound_from_rate(rate: float, n_classes: int) -> float:
    """The lowest Bayes error at which this share of edges can cross."""
    most = (n_classes - 1) / n_classes
    return most * (1 - math.sqrt(max(1 - rate / most, 0.0)))


def bounds_from_rate(rate: float, class_prior: FloatArray) -> tuple[float, float]:
    """The lower and upper bound on the Bayes error, from the share of cross edges."""
    rate = min(max(rate, 0.0), chance_rate(class_prior))
    lower = lower_bound_from_rate(rate, int(np.count_nonzero(class_prior)))
    upper = min(rate, baseline_error(class_prior))
    return min(lower, upper), upper


def bounds_from_divergence(
    divergence: float, class_prior: ArrayLike
) -> tuple[float, float]:
    """Turn a Henze-Penrose divergence into bounds on the Bayes error.

    Parameters
    ----------
    divergence : float
        At most 1. An unclipped estimate below 0 counts as 0.
    class_prior : array-like of shape (n_classes,)
        The share of each class. The shares sum to 1.

    Returns
    -------
    lower, upper : float
        The bounds. Neither exceeds the error of always predicting the largest class.

    See Also
    --------
    BayesErrorBound : Estimate the bounds from data.

    Examples
    --------
    >>> from sklearn_hp import bounds_from_divergence
    >>> lower, upper = bounds_from_divergence(0.64, [0.5, 0.5])
    >>> print(f"{lower:.2f} {upper:.2f}")
    0.10 0.18
    """
    if not -math.inf < divergence <= 1:
        raise ValueError(f"divergence must be finite and at most 1; got {divergence}.")
    prior = np.asarray(class_prior, dtype=np.float64)
    if prior.ndim != 1 or np.count_nonzero(prior) < 2:
        raise ValueError(
            "class_prior must list the shares of at least two classes, as in "
            f"[0.3, 0.7]; got {class_prior!r}."
        )
    if not (prior.min() >= 0 and abs(prior.sum() - 1) < 1e-6):
        raise ValueError(
            f"class_prior must be non-negative and sum to 1; got {class_prior!r}. "
            "Divide class counts by their total."
        )
    prior = prior / prior.sum()
    return bounds_from_rate((1 - float(divergence)) * chance_rate(prior), prior)

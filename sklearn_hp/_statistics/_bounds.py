"""From the rate of cross edges to the divergence and the Bayes error bounds.

For two classes these are the formulas of Yasaei Sekeh, Oselio and Hero, "A
dimension-independent discriminant between distributions" (2018). For more they are
the generalised bounds of the same authors, arXiv:1811.06419. Each other measure of the
best model is a mean of another function of the true probabilities, which the rate
confines.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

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


def log_loss_from_rate(rate: float, class_prior: FloatArray) -> tuple[float, float]:
    """The least and the greatest mean entropy of posteriors that give this rate.

    These are the convex and the concave hull of the entropy against ``1 - sum(p**2)``
    (Harremoes and Topsoe, 2001). For two classes: ``2 ln(2) rate``, and the entropy of
    the lower bound.
    """
    n_classes = int(np.count_nonzero(class_prior))
    # The least entropy belongs to posteriors that are uniform on k classes.
    k = np.arange(1, n_classes + 1)
    low = float(np.interp(rate, 1 - 1 / k, np.log(k)))

    # The greatest belongs to one likeliest class and equal others, up to the point
    # from which a tangent leads to the uniform posterior.
    rest, others = lower_bound_from_rate(rate, n_classes), n_classes - 1
    if rest <= 1 / n_classes:
        high = special.entr([rest, 1 - rest]).sum() + rest * math.log(others)
    else:
        slope = others * math.log(others) / (others - 1)
        high = math.log(n_classes) - slope * (others / n_classes - rate)
    high = float(min(high, special.entr(class_prior).sum()))
    return min(low, high), high


def auc_from_rate(rate: float, class_prior: FloatArray) -> tuple[float, float]:
    """The least and the greatest that the best ROC AUC of two classes can be.

    Let c <= c' be the class shares, p the probability of the smaller class, and p' that
    of an independent row. Ranking by p is best, and it orders a positive and a negative
    row rightly with the chance E[p (1 - p') (1{p > p'} + 1{p = p'} / 2)] / (c c').
    Averaging this with its mirror image gives AUC = 1/2 + E|p - p'| / (4 c c'). Since
    |p - p'| >= (p - p')^2, and Var p = D c c' for the divergence D, that is at least
    1/2 + D/2.

    With Q the quantile function of p, E|p - p'| is twice the integral of Q(u) (2u - 1).
    This is linear in Q, while the shares fix the integral of Q at c, and the rate r
    fixes that of Q^2 at c - r/2. Take a and b > 0 such that the line a + b (2u - 1),
    clipped to [0, 1], has those two integrals, and call it Q*. At each u, Q*(u) is the
    q in [0, 1] that maximises q (2u - 1) + (a q - q^2 / 2) / b. Integrate over u: the
    second term is the same for Q and Q*, so no Q has a larger first term. The three
    cases below are a line that is clipped at both ends, at 0 alone, and not at all.
    """
    shares = class_prior[class_prior > 0]
    if len(shares) != 2:
        raise ValueError(
            f"measure='roc_auc' needs two classes; got {len(shares)}. Take the "
            "divergence of each class against the rest."
        )
    rare, common = sorted(shares.tolist())
    divergence = max(1 - rate / (2 * rare * common), 0.0)
    if 3 * rate <= 2 * rare:
        high = 1 - 3 * rate**2 / (8 * rare * common)
    elif (width := 4 * rare**2 / (3 * rare - 1.5 * rate)) <= 1:
        high = 0.5 + (1 - 2 * width / 3) / (2 * common)
    else:
        high = 0.5 + math.sqrt(divergence / (12 * rare * common))
    return 0.5 + divergence / 2, high


#: Per measure, from a rate between 0 and chance to the range of the best value.
RANGES: dict[str, Callable[[float, FloatArray], tuple[float, float]]] = {
    "error": bounds_from_rate,
    "brier": lambda rate, class_prior: (rate, rate),
    "log_loss": log_loss_from_rate,
    "roc_auc": auc_from_rate,
}


def bounds_from_divergence(
    divergence: float, class_prior: ArrayLike, *, measure: str = "error"
) -> tuple[float, float]:
    """Turn a Henze-Penrose divergence into bounds on the best that any model can do.

    Parameters
    ----------
    divergence : float
        At most 1. An unclipped estimate below 0 counts as 0.
    class_prior : array-like of shape (n_classes,)
        The share of each class. The shares sum to 1.
    measure : {"error", "brier", "log_loss", "roc_auc"}, default="error"
        The Brier score is summed over the classes, which for two is twice
        scikit-learn's default. The log loss is in nats. "roc_auc" needs two classes.

    Returns
    -------
    lower, upper : float
        The best value lies between them. Neither is worse than that of a model which
        knows only the class shares.

    See Also
    --------
    BayesErrorBound : Estimate the bounds from data.

    Examples
    --------
    >>> from sklearn_hp import bounds_from_divergence
    >>> lower, upper = bounds_from_divergence(0.64, [0.5, 0.5])
    >>> print(f"{lower:.2f} {upper:.2f}")
    0.10 0.18
    >>> lower, upper = bounds_from_divergence(0.6, [0.5, 0.5], measure="roc_auc")
    >>> print(f"{lower:.2f} {upper:.2f}")
    0.80 0.94
    """
    if not (isinstance(measure, str) and measure in RANGES):
        raise ValueError(f"measure must be one of {list(RANGES)}; got {measure!r}.")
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
    return RANGES[measure]((1 - max(float(divergence), 0)) * chance_rate(prior), prior)

"""Confidence intervals: Wilson's, for as many trials as the variance implies.

A share p of variance v is treated as seen in ``p (1 - p) / v`` independent trials. That
effective sample size, with Student's quantile for few units, is the device of Korn and
Graubard (1998) for shares in clustered surveys.
"""

import math
from numbers import Real

import numpy as np
from scipy import special

from ._bounds import chance_rate, lower_bound_from_rate
from ._graph import LabelledGraph
from ._variance import SamplingVariance


def divergence_interval(
    graph: LabelledGraph, confidence_level: float
) -> tuple[float, float]:
    """A confidence interval for the mean of the divergence estimate."""
    check_confidence_level(confidence_level)
    variance = SamplingVariance(graph)
    # Given the class counts, at most the edges of the smaller classes can cross. Those
    # are the trials; taking all edges instead would skew the interval the wrong way.
    ceiling = min(2 * variance.estimate.baseline_error, 1.0)
    low, high = _rate_interval(
        variance, variance.of_rate_beyond_chance(), ceiling, confidence_level
    )
    chance = chance_rate(variance.estimate.class_prior)
    divergence = variance.estimate.clipped_divergence
    return (
        min(max(1 - high / chance, 0.0), divergence),
        max(1 - low / chance, divergence),
    )


def bayes_error_interval(
    graph: LabelledGraph, confidence_level: float
) -> tuple[float, float]:
    """From the low end of the lower bound to the high end of the upper bound."""
    check_confidence_level(confidence_level)
    variance = SamplingVariance(graph)
    low, high = _rate_interval(variance, variance.of_rate(), 1.0, confidence_level)
    baseline_low = baseline_high = variance.estimate.baseline_error
    if not graph.balanced:
        baseline_low, baseline_high = _baseline_interval(variance, confidence_level)
    n_classes = int(np.count_nonzero(variance.estimate.class_prior))
    return (
        min(lower_bound_from_rate(low, n_classes), baseline_low),
        max(min(high, baseline_high, 1 - 1 / n_classes), variance.estimate.bounds[1]),
    )


def wilson_interval(share: float, n: float, quantile: float) -> tuple[float, float]:
    """Wilson's (1927) score interval for a share seen in ``n`` independent trials.

    Its ends are the two p that solve ``(share - p)**2 = quantile**2 p (1 - p) / n``.
    """
    pull = quantile**2 / n
    centre = (share + pull / 2) / (1 + pull)
    radius = math.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return min(max(centre - radius, 0.0), share), max(min(centre + radius, 1.0), share)


def check_confidence_level(confidence_level: object) -> None:
    """Raise unless the level is a number strictly between 0 and 1."""
    if not (isinstance(confidence_level, Real) and 0 < float(confidence_level) < 1):
        raise ValueError(
            "confidence_level must lie strictly between 0 and 1, as in 0.95; got "
            f"{confidence_level!r}."
        )


def _quantile(variance: SamplingVariance, confidence_level: float) -> float:
    """Student's quantile, which matters when there are few groups."""
    degrees_of_freedom = max(variance.n_units - 1, 1)
    return float(special.stdtrit(degrees_of_freedom, (1 + confidence_level) / 2))


def _rate_interval(
    variance: SamplingVariance, spread: float, ceiling: float, confidence_level: float
) -> tuple[float, float]:
    """An interval for a rate that has this variance and cannot pass the ceiling."""
    estimate = variance.estimate
    share = min(estimate.rate, chance_rate(estimate.class_prior)) / ceiling
    n = variance.n_independent_edges * ceiling
    if spread > 0 and share > 0:
        implied = share * (1 - share) * ceiling**2 / spread
        # Less than one cross edge's worth of evidence says nothing about the spread.
        n = implied if share * n >= 1 else min(implied, n)
    quantile = _quantile(variance, confidence_level)
    low, high = wilson_interval(share, n, quantile)
    # Wilson's interval shortens near the ceiling, which a hub of a rare class can pass.
    with_hubs = share * ceiling + quantile * math.sqrt(variance.floor)
    return low * ceiling, max(high * ceiling, with_hubs)


def _baseline_interval(
    variance: SamplingVariance, confidence_level: float
) -> tuple[float, float]:
    baseline, spread = variance.estimate.baseline_error, variance.of_baseline()
    n = baseline * (1 - baseline) / spread if spread > 1e-20 else math.inf
    # The class that looks largest may just be the luckiest of several, which Bonferroni
    # allows for. And the high end can also fail through the rate, so the baseline gets
    # a tenth of the allowance.
    n_classes = len(variance.estimate.class_prior)
    stricter = 1 - (1 - confidence_level) / (10 * n_classes)
    return (
        wilson_interval(baseline, n, _quantile(variance, confidence_level))[0],
        wilson_interval(baseline, n, _quantile(variance, stricter))[1],
    )

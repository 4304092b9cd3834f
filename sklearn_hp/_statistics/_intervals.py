"""Confidence intervals from one graph.

The model is that rows, or groups of rows, are drawn independently. Two edges then
depend on each other mainly when they share a row. With ``u_e`` the cross value of edge
e less the mean, and ``s_i`` the sum of ``u_e`` at row i, the variance of the number of
cross edges is estimated by ``sum(s_i ** 2) - sum(u_e ** 2)``: every product of two
edges that meet, counted once. The bootstrap is of no use here, since a resampled row
is joined to its own copy.
"""

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np
from scipy import special

from ._bounds import Estimate, chance_rate, lower_bound_from_rate, pair_variance
from ._counts import count_cross_edges, vertex_weights
from ._graph import FloatArray, IntArray, LabelledGraph
from ._ties import AveragedGraph, average_over_ties, unordered_pairs


@dataclass(frozen=True, eq=False)
class _Spread:
    """How the independent units, rows or groups, move the rate of cross edges."""

    estimate: Estimate
    #: Per vertex, its unit and its share of the drawn rows.
    units: IntArray
    weights: FloatArray
    #: Per unit, its first-order effect on the rate.
    effects: FloatArray
    #: What the sum of squared effects counts twice.
    overcount: float
    #: The variance that pairs of units cause even if no unit has an effect alone.
    floor: float
    #: The number of independent edges that the graph is worth if none crosses.
    n_independent_edges: float
    #: The number of units, discounted for uneven weights.
    n_effective_units: float


def divergence_interval(
    graph: LabelledGraph, confidence_level: float
) -> tuple[float, float]:
    """A confidence interval for the mean of the divergence estimate."""
    spread = _measure_spread(graph)
    prior = spread.estimate.class_prior
    chance = chance_rate(prior)
    effects = spread.effects
    if not graph.balanced:
        # The divergence is a ratio, and the class counts move its denominator too.
        on_chance = -2 * spread.weights * (prior[graph.labels] - prior @ prior)
        ratio = 1 - spread.estimate.clipped_divergence
        effects = effects - ratio * np.bincount(spread.units, on_chance)
    low, high = _rate_interval(spread, effects, _quantile(spread, confidence_level))
    return max(1 - high / chance, 0.0), 1 - low / chance


def bayes_error_interval(
    graph: LabelledGraph, confidence_level: float
) -> tuple[float, float]:
    """From the low end of the lower bound to the high end of the upper bound."""
    spread = _measure_spread(graph)
    quantile = _quantile(spread, confidence_level)
    low, high = _rate_interval(spread, spread.effects, quantile)
    baseline_low, baseline_high = _baseline_interval(graph, spread, confidence_level)
    n_classes = int(np.count_nonzero(spread.estimate.class_prior))
    return (
        min(lower_bound_from_rate(low, n_classes), baseline_low),
        min(high, baseline_high, 1 - 1 / n_classes),
    )


def wilson_interval(share: float, n: float, quantile: float) -> tuple[float, float]:
    """Wilson's score interval for a share seen in ``n`` independent trials."""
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


def _quantile(spread: _Spread, confidence_level: float) -> float:
    """Student's quantile, which matters when there are few groups."""
    check_confidence_level(confidence_level)
    degrees_of_freedom = max(spread.n_effective_units - 1, 1)
    return float(special.stdtrit(degrees_of_freedom, (1 + confidence_level) / 2))


def _rate_interval(
    spread: _Spread, effects: FloatArray, quantile: float
) -> tuple[float, float]:
    rate = min(spread.estimate.rate, chance_rate(spread.estimate.class_prior))
    variance = max(float(effects @ effects) - spread.overcount, spread.floor)
    n = spread.n_independent_edges
    if variance > 0 and rate > 0:
        implied = rate * (1 - rate) / variance
        # Less than one cross edge's worth of evidence says nothing about the spread.
        n = implied if rate * n >= 1 else min(implied, n)
    return wilson_interval(rate, n, quantile)


def _baseline_interval(
    graph: LabelledGraph, spread: _Spread, confidence_level: float
) -> tuple[float, float]:
    baseline = spread.estimate.baseline_error
    if graph.balanced:
        return baseline, baseline
    is_error = graph.labels != spread.estimate.class_prior.argmax()
    effects = np.bincount(spread.units, spread.weights * (is_error - baseline))
    variance = float(effects @ effects)
    n = float(graph.n_rows)
    if variance > 0:
        n = min(baseline * (1 - baseline) / variance, n)
    # The class that looks largest may just be the luckiest of several. And the high end
    # can also fail through the rate, so the baseline gets a tenth of the allowance.
    stricter = 1 - (1 - confidence_level) / (10 * graph.n_classes)
    return (
        wilson_interval(baseline, n, _quantile(spread, confidence_level))[0],
        wilson_interval(baseline, n, _quantile(spread, stricter))[1],
    )


def _measure_spread(graph: LabelledGraph) -> _Spread:
    estimate = count_cross_edges(graph)
    averaged = average_over_ties(graph)
    n_edges = len(graph.edges)
    mean = estimate.statistic / n_edges
    weights = vertex_weights(graph)
    weights /= weights.sum()
    units = graph.rows if graph.groups is None else graph.groups

    sums = averaged.cross_degrees - mean * averaged.degrees
    sums -= _displaced(averaged, mean)
    if graph.balanced:
        # The draws fix the class counts, so differences between classes add nothing.
        totals = np.bincount(graph.labels, sums)
        sums -= totals[graph.labels] / np.bincount(graph.labels)[graph.labels]
    overcount, squared_weights = _pair_sums(graph, averaged, units, mean)

    interaction = pair_variance(estimate.class_prior)
    interaction *= (1 - estimate.clipped_divergence) ** 2
    unit_degrees = np.bincount(units, averaged.degrees)
    unit_weights = np.bincount(units, weights)
    return _Spread(
        estimate=estimate,
        units=units,
        weights=weights,
        effects=np.bincount(units, sums) / graph.nominal_edges,
        overcount=overcount / graph.nominal_edges**2,
        floor=float(interaction * squared_weights / graph.nominal_edges**2),
        n_independent_edges=float(2 * n_edges**2 / (unit_degrees @ unit_degrees)),
        n_effective_units=float(1 / (unit_weights @ unit_weights)),
    )


def _displaced(averaged: AveragedGraph, mean: float) -> FloatArray:
    """Per vertex, the part of ``s_i`` that its set would have had without it.

    A row that joins a large set of identical rows takes part in twice as many edges as
    it adds, so half of the set's average is not its doing. Small sets tell too little
    about their average, and are left alone.
    """
    inside = averaged.first == averaged.second
    sums = averaged.n_edges * (averaged.cross_values - mean)
    by_set = np.bincount(averaged.first[inside], sums[inside], len(averaged.sizes))
    trust = np.maximum(1 - 4 / averaged.sizes, 0)
    return np.asarray(trust * by_set / averaged.sizes)[averaged.sets]


def _pair_sums(
    graph: LabelledGraph, averaged: AveragedGraph, units: IntArray, mean: float
) -> tuple[float, float]:
    """Over all pairs of units, the sums of squares of ``u_e`` and of edge counts."""
    unit_of_set = np.empty(len(averaged.sizes), np.intp)
    unit_of_set[averaged.sets] = units
    cross = averaged.cross_values

    # A set lies within one group. Without groups, a link that has a set of several
    # rows at an end is spread over many pairs of units, each with its own labels.
    spread_out = averaged.n_pairs > 1
    spread_out |= averaged.first == averaged.second
    if graph.groups is not None:
        spread_out[:] = False
    squares = averaged.n_edges[spread_out] ** 2 / averaged.n_pairs[spread_out]
    mean_square = cross[spread_out] * (1 - 2 * mean) + mean**2
    overcount, squared_weights = squares @ mean_square, squares.sum()

    whole = ~spread_out
    if whole.any():
        _, _, pair = unordered_pairs(
            unit_of_set[averaged.first[whole]], unit_of_set[averaged.second[whole]]
        )
        n_edges = averaged.n_edges[whole]
        overcount += np.sum(np.bincount(pair, n_edges * (cross[whole] - mean)) ** 2)
        if graph.groups is None:
            squared_weights += np.sum(np.bincount(pair, n_edges) ** 2)
        else:
            squared_weights += np.sum(n_edges**2 / averaged.n_pairs)
    return float(overcount), float(squared_weights)

"""The sampling variance of the rate of cross edges, from the one graph.

The model is that units, which are rows or groups, are drawn independently. Two edges
then depend on each other mainly when they share a unit. Let ``u_e`` be the cross value
of edge e minus the mean, and ``s_i`` the sum of ``u_e`` at unit i. The variance of the
count is the sum of ``E[u_e u_f]`` over all pairs of edges that meet. In ``sum(s_i**2)``
each such product occurs once, except that an edge meets itself at both ends, so the
estimate is ``sum(s_i**2) - sum(u_e**2)``. This is the dyadic-robust variance of
Fafchamps and Gubert (2007) and of Aronow, Samii and Assenova (2015).

The bootstrap is of no use here, since a resampled row is joined to its own copy. The
terms for identical rows and for the divergence are approximations of our own, whose
coverage ``benchmarks/two_sample/calibration.py`` measures.
"""

from functools import cached_property

import numpy as np

from .._typing import FloatArray, IntArray
from ._bounds import pair_variance
from ._counts import count_cross_edges, vertex_weights
from ._graph import (
    LabelledGraph,
    average_over_ties,
    is_constant_within,
    unordered_pairs,
)

# A set of identical rows needs more than this many to say anything about its average.
_SMALL_SET = 4


class SamplingVariance:
    """How the figures of a graph would vary from one sample to the next."""

    def __init__(self, graph: LabelledGraph) -> None:
        self.estimate = count_cross_edges(graph)
        self._graph = graph
        self._averaged = average_over_ties(graph)
        self._mean = self.estimate.statistic / len(graph.edges)
        self._units = graph.rows if graph.groups is None else graph.groups
        weights = vertex_weights(graph)
        #: Per vertex, its share of the drawn rows.
        self._weights = weights / weights.sum()

    @property
    def n_units(self) -> float:
        """The number of independent units: Kish's effective size, 1 / sum(w**2)."""
        return 1 / _sum_of_squares(self._units, self._weights)

    @property
    def n_independent_edges(self) -> float:
        """The number of disjoint edges that would notice a stray unit as well.

        A unit of degree d that strays, with a small chance q, turns d of the E edges,
        so the rate has the mean ``2 q`` and the variance ``q sum(d**2) / E**2``. The
        mean of n disjoint edges has the variance ``2 q / n``; equate the two.
        """
        squared_degrees = _sum_of_squares(self._units, self._averaged.degrees)
        return 2 * len(self._graph.edges) ** 2 / squared_degrees

    @cached_property
    def floor(self) -> float:
        """The graph's variance under random labels, scaled down to the rate seen.

        The estimate can fall far below this by luck: with few rows, or when no hub
        happens to be of a rare class. With class shares c, Hoeffding's decomposition
        splits an edge's agreement into ``c[a] - sum(c**2)`` for each end's class a, and
        a rest of variance `pair_variance`. The first parts add up by degree, of which
        only the surplus over the mean counts once the class counts are given. The rests
        are uncorrelated between pairs.
        """
        graph, averaged = self._graph, self._averaged
        carriers = graph.rows
        if graph.groups is not None and is_constant_within(graph.groups, graph.labels):
            carriers = graph.groups
        surplus_degrees = averaged.degrees - 2 * len(graph.edges) * self._weights
        by_hubs = _sum_of_squares(carriers, surplus_degrees)
        by_pairs = self._squares_by_pair(carriers, averaged.n_edges.astype(np.float64))
        prior = self.estimate.class_prior
        end_variance = float(prior @ (prior - prior @ prior) ** 2)
        variance = end_variance * by_hubs + pair_variance(prior) * by_pairs
        ratio = 1 - self.estimate.clipped_divergence
        return variance * (ratio / graph.nominal_edges) ** 2

    def of_rate(self) -> float:
        """The variance of the rate of cross edges."""
        return max(self._dyadic(self._effects), self.floor)

    def of_rate_beyond_chance(self) -> float:
        """The variance of ``rate - (1 - divergence) * chance``, at a fixed divergence.

        The divergence is a ratio, whose denominator moves with the class counts too.
        By the delta method, a row of class a and weight w moves ``1 - sum(c**2)`` by
        ``-2 w (c[a] - sum(c**2))``, which is added to its effect on the rate.
        """
        if self._graph.balanced:
            return self.of_rate()
        prior = self.estimate.class_prior
        ratio = 1 - self.estimate.clipped_divergence
        through_chance = 2 * ratio * (prior - prior @ prior)[self._graph.labels]
        variance = self._dyadic(self._effects + self._weights * through_chance)

        # A unit takes part in twice as many edges as it adds. So where a unit falls is
        # overrated in its effect on the rate, and in the covariance with its effect on
        # chance, which is negative. This adds the most that the two can lose together.
        overrating = max(2 * self.n_units / self.n_independent_edges - 2, 2)
        by_place = max(self._mean_product_over_edges(through_chance), 0) / self.n_units
        return max(variance + by_place / (overrating - 1), self.floor)

    def of_baseline(self) -> float:
        """The cluster-robust variance of the share outside the largest class."""
        is_error = self._graph.labels != self.estimate.class_prior.argmax()
        effects = self._weights * (is_error - self.estimate.baseline_error)
        return _sum_of_squares(self._units, effects)

    @cached_property
    def _effects(self) -> FloatArray:
        """Per vertex, ``s_i`` as a share of the nominal edges."""
        averaged, labels = self._averaged, self._graph.labels
        sums = averaged.cross_degrees - self._mean * averaged.degrees

        # In a large set of identical rows, the edges that a row takes over from others
        # can be told from those it adds: they make up half of the set's average.
        inside = averaged.first == averaged.second
        by_link = averaged.n_edges * (averaged.cross_values - self._mean)
        sizes = averaged.sizes
        by_set = np.bincount(averaged.first[inside], by_link[inside], len(sizes))
        sums -= (np.maximum(1 - _SMALL_SET / sizes, 0) * by_set / sizes)[averaged.sets]

        if self._graph.balanced:
            # The draws fix the class counts, so what a whole class shares cannot vary.
            sums -= np.bincount(labels, sums)[labels] / np.bincount(labels)[labels]
        return sums / self._graph.nominal_edges

    def _dyadic(self, effects: FloatArray) -> float:
        """Squared effects of units, less the pairs of units that they count twice."""
        averaged = self._averaged
        residuals = averaged.cross_values - self._mean
        twice = self._squares_by_pair(self._units, averaged.n_edges * residuals)
        if self._graph.groups is None:
            # The pairs of rows that share a link also differ among themselves.
            within_links = averaged.cross_values * (1 - averaged.cross_values)
            twice += float(within_links @ (averaged.n_edges**2 / averaged.n_pairs))
        nominal = self._graph.nominal_edges
        return _sum_of_squares(self._units, effects) - twice / nominal**2

    def _squares_by_pair(self, units: IntArray, by_link: FloatArray) -> float:
        """Add up a value of links for each pair of units, and sum the squares."""
        averaged = self._averaged
        unit_of_set = np.empty(len(averaged.sizes), np.intp)
        unit_of_set[averaged.sets] = units
        # A link is spread over many pairs of units if its sets span several. Sets never
        # span groups.
        spans = np.zeros(len(averaged.sizes), dtype=bool)
        spans[averaged.sets[unit_of_set[averaged.sets] != units]] = True
        is_spread = spans[averaged.first] | spans[averaged.second]
        total = float(np.sum(by_link[is_spread] ** 2 / averaged.n_pairs[is_spread]))
        if not is_spread.all():
            ends = (averaged.first[~is_spread], averaged.second[~is_spread])
            pairs = unordered_pairs(unit_of_set[ends[0]], unit_of_set[ends[1]])[2]
            total += _sum_of_squares(pairs, by_link[~is_spread])
        return total

    def _mean_product_over_edges(self, values: FloatArray) -> float:
        """The mean product of a value of vertices at the two ends of an edge."""
        weights, sets = self._averaged.pair_weights, self._averaged.sets
        by_set = np.bincount(sets, values)
        total = by_set @ (weights @ by_set) - weights.diagonal()[sets] @ values**2
        return float(total) / (2 * len(self._graph.edges))


def _sum_of_squares(units: IntArray, values: FloatArray) -> float:
    totals = np.bincount(units, values)
    return float(totals @ totals)

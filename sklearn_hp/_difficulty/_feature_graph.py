"""A graph on the features as they are given, and what follows from it."""

from dataclasses import dataclass, replace

import numpy as np

from .._data import (
    MIN_BLOCK_LIMIT,
    GraphOptions,
    NestedSubsamples,
    Sample,
    block_limit,
    rows_to_test,
)
from .._measure import Measurement, measure, neighbor_disagreement
from .._statistics import (
    Floor,
    LabelledGraph,
    bayes_error_interval,
    divergence_interval,
    graph_pvalue,
    lower_bound_from_rate,
    rotation_pvalue,
)
from .._typing import FloatArray
from ._graph_bias import unbiased_rates

#: The labellings in the test of a series, which moves the labels along time.
N_ROTATIONS = 999


@dataclass(frozen=True, eq=False)
class FeatureGraph:
    """A sample with its graph. The plain estimators and the report read it."""

    sample: Sample
    measurement: Measurement
    options: GraphOptions

    @property
    def graph(self) -> LabelledGraph:
        return self.measurement.graph

    def divergence_interval(self, confidence_level: float) -> tuple[float, float]:
        """The interval, with a low end that groups of unequal size cannot lift.

        A matching pairs large tight groups with each other. If size goes with the
        label, that looks like a divergence, which groups cut to one size do not show.
        """
        low, high = divergence_interval(self.graph, confidence_level)
        rows = rows_to_test(self.sample, self.options.seed) if low > 0 else None
        if rows is not None:
            even = measure(self.sample.take(rows), self.options).graph
            low = min(low, divergence_interval(even, confidence_level)[0])
        return low, high

    def unbiased_rates(self, max_rows: int | None = None) -> list[Floor]:
        """What `error_interval` needs. Fewer rows are quicker, and say less."""
        sample, measurement = self.sample, self.measurement
        if max_rows is not None and len(sample.labels) > max_rows:
            rng = np.random.default_rng(self.options.seed)
            subsamples = NestedSubsamples.at_random(sample, measurement.order.rows, rng)
            sample = sample.take(subsamples.first(max_rows))
            measurement = measure(sample, self.options)
        return unbiased_rates(sample, measurement, self.options)

    def error_interval(
        self, confidence_level: float, rates: list[Floor]
    ) -> tuple[float, float]:
        """An interval for the Bayes error, which allows for sampling and for bias."""
        low, high = bayes_error_interval(self.graph, confidence_level)
        rate = min(rate.low_end(confidence_level) for rate in rates)
        return min(low, lower_bound_from_rate(rate, len(self.sample.classes))), high

    def pvalue(self, is_series: bool) -> tuple[float, str]:
        """Test this graph, or another if this one admits no test. Names the method."""
        sample, graph, seed = self.sample, self.graph, self.options.seed
        rows = None if is_series else rows_to_test(sample, seed)
        if rows is not None or self.options.balanced:
            sample = sample if rows is None else sample.take(rows)
            graph = measure(sample, replace(self.options, balanced=False)).graph
        if is_series:
            return rotation_pvalue(graph, N_ROTATIONS, seed), "rotation"
        return graph_pvalue(graph, seed, "auto", None)

    def label_error_scores(self, max_block: int | None = None) -> FloatArray:
        """Per row, the weighted share of its nearest rows that are in other classes."""
        options = self.options
        if max_block is not None:
            limit = block_limit(options.max_samples, len(self.sample.labels))
            limit = max(min(limit, max_block), MIN_BLOCK_LIMIT)
            options = replace(options, max_samples=limit)
        return neighbor_disagreement(self.sample, self.measurement.metric, options)

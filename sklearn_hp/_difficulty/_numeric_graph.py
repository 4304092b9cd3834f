"""A graph on the features, and what it says about a numeric target."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._data import Sample
from .._statistics import (
    LabelledGraph,
    graph_r2_interval,
    half_squared_differences,
)
from .._typing import FloatArray

_N_SHUFFLES = 999


@dataclass(frozen=True, eq=False)
class NumericGraph:
    """The mean of its edges' values is at least about the lowest mean squared error."""

    sample: Sample
    graph: LabelledGraph

    @cached_property
    def edge_values(self) -> FloatArray:
        return half_squared_differences(self.graph, self.sample.y)

    @property
    def r2(self) -> float:
        """The share of the variance that near rows share; not clipped."""
        return self.sample.target.edge_skill(self.graph)

    def r2_interval(self, confidence_level: float) -> tuple[float, float]:
        """It covers sampling, and not the graph's bias."""
        y, units = self.sample.y, self.sample.units
        return graph_r2_interval(self.graph, y, units, self.r2, confidence_level)

    def pvalue(self, seed: int, is_series: bool) -> float:
        """How often near rows agree as well in rank, once the target is moved.

        It is rotated along the series or the groups, which keeps what they share.
        """
        rng, edges = np.random.default_rng([seed, 1]), self.graph.row_edges
        ranks, n_rows = self.sample.target.without_outliers().y, len(self.sample.y)
        order = np.arange(n_rows)
        if not is_series:
            order = np.argsort(
                rng.permutation(n_rows)[self.sample.units], kind="stable"
            )
        ranks, ends = ranks[order], np.argsort(order)[edges[:20_000]]
        shifts = np.append(0, rng.integers(n_rows, size=_N_SHUFFLES))
        sums = np.array(
            [np.square(np.diff(ranks[(ends + s) % n_rows])).sum() for s in shifts]
        )
        return float(np.mean(sums <= sums[0] * (1 + 1e-12)))

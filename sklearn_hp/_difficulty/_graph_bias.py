"""The lowest rate of cross edges that remains once a graph's bias is allowed for.

The ends of an edge are not one point, so their class probabilities differ and the edge
crosses too often. That bias shrinks with the length of the edges. Graphs on blocks of
an eighth of the rows have longer edges, which gives a second point of the rate against
the mean length, and the line through the two is followed to length 0. In many
dimensions the lengths hardly differ, the line is all noise, and the result falls to 0.

Columns of uneven scale, or strongly correlated ones, hide each other from the graph. So
the lowest of the results on the columns as given, standardized and whitened is taken.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy import sparse
from sklearn.preprocessing import StandardScaler

from .._data import GraphOptions, Sample, block_limit, order_rows
from .._measure import Measurement, measure
from .._statistics import Floor, count_cross_edges, variance_over_units
from .._typing import FloatArray, IntArray

_N_BLOCKS = 8
_MIN_BLOCK = 12
# Each dealing of the rows into blocks lessens the noise, which large samples lack.
_N_DEALINGS, _ROWS_FOR_ONE_DEALING = 4, 20_000
_MAX_LENGTHS = 20_000
# These grow as the square of a length.
_SQUARED = ("sqeuclidean", "cosine", "correlation")
# In these, a column of large values hides the others.
_BY_SCALE = ("euclidean", "sqeuclidean", "manhattan", "chebyshev", "minkowski")
_UNEVEN_COLUMNS, _UNEVEN_AXES = 1.5, 10
# With more columns than this, the result is 0 in any view.
_MAX_WHITENED = 50


_UNKNOWN = Floor(0.0, 0.0, 1)


def unbiased_rates(
    sample: Sample, measurement: Measurement, options: GraphOptions
) -> list[Floor]:
    """On the columns as given, and in each view in which they hide less."""
    if measurement.order.n_duplicates:
        # Which of several identical rows ends an edge must not follow their order.
        sample = sample.take(order_rows(sample, options.seed, by_label=True).rows)
        measurement = measure(sample, options)
    rates = [_at_length_zero(sample, measurement, options)]
    if measurement.metric.name in _BY_SCALE:
        for X in _evened_out(sample.X):
            view = replace(sample, X=X)
            rates.append(_at_length_zero(view, measure(view, options), options))
    return rates


def _evened_out(X: Any) -> Iterator[Any]:
    """X standardized if its scales are uneven, and whitened if its axes then are."""
    scaler = StandardScaler(with_mean=not sparse.issparse(X))
    scaled = scaler.set_output(transform="default").fit_transform(X)
    scales = np.sqrt(scaler.var_[scaler.var_ > 0])
    if len(scales) < 2:
        return
    if scales.max() > _UNEVEN_COLUMNS * scales.min():
        yield scaled
    if not sparse.issparse(X) and X.shape[1] <= _MAX_WHITENED:
        variances, axes = np.linalg.eigh(np.cov(scaled, rowvar=False))
        varies = variances > 1e-10 * variances.max()
        spreads = np.sqrt(variances[varies])
        if spreads.max() > _UNEVEN_AXES * spreads.min():
            yield scaled @ (axes[:, varies] / spreads)


@dataclass(frozen=True, eq=False)
class _Edges:
    """The rate and the mean length of some graphs, and each edge's part in the rate."""

    rate: float
    length: float
    effects: FloatArray
    #: Per edge, the units at its ends.
    units: IntArray

    @classmethod
    def of(cls, sample: Sample, measurements: list[Measurement]) -> Self:
        edges = np.concatenate([m.graph.row_edges for m in measurements])
        metric = measurements[0].metric
        lengths = metric.paired(sample.X, edges[:: len(edges) // _MAX_LENGTHS + 1])
        if metric.name in _SQUARED:
            lengths = np.sqrt(np.maximum(lengths, 0))
        crosses = sample.target.edge_values(edges)
        return cls(
            float(np.mean([count_cross_edges(m.graph).rate for m in measurements])),
            float(lengths.mean()),
            (crosses - crosses.mean()) / len(edges),
            sample.units[edges],
        )


def _at_length_zero(
    sample: Sample, measurement: Measurement, options: GraphOptions
) -> Floor:
    n_rows = len(sample.labels)
    graph_size = min(block_limit(options.max_samples, n_rows), measurement.n_first_draw)
    # A matching leaves out a row of an odd block.
    block = max(2 * -(-graph_size // (2 * _N_BLOCKS)), _MIN_BLOCK)
    if 2 * block > graph_size:
        return _UNKNOWN
    n_dealings = min(_N_DEALINGS, -(-_ROWS_FOR_ONE_DEALING // n_rows))
    try:
        dealings = [
            measure(sample, replace(options, max_samples=block, seed=options.seed + k))
            for k in range(1, n_dealings + 1)
        ]
    except ValueError:  # The blocks are too small for this backend, or these groups.
        return _UNKNOWN
    near, far = _Edges.of(sample, [measurement]), _Edges.of(sample, dealings)
    if near.length == 0:  # Every edge joins identical rows, and has no bias.
        reach = 0.0
    elif far.length > near.length:
        reach = near.length / (far.length - near.length)
    else:
        return _UNKNOWN
    variance, n_units = variance_over_units(
        np.concatenate([(1 + reach) * near.effects, -reach * far.effects]),
        np.concatenate([near.units, far.units]),
    )
    bias = reach * max(far.rate - near.rate, 0.0)
    return Floor(near.rate - bias, variance, n_units)

"""From a sample to its labelled graph: order, draw, build, and rejoin the labels."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._data import (
    BACKENDS,
    GraphOptions,
    RowOrder,
    Sample,
    block_limit,
    deal_blocks,
    order_rows,
    plan_draws,
)
from .._diagnose import (
    Diagnosis,
    diagnose,
    hub_findings,
    warn_of,
)
from .._graphs import Metric, Points, expected_seconds, resolve_metric
from .._statistics import LabelledGraph, class_shares, combine_codes
from .._typing import IntArray
from .._warnings import warn
from ..backends import GraphBackend
from ._tasks import build_graphs

# One graph of this size takes over 10 GB of memory, and hours beyond a few dimensions.
MAX_GRAPH_ROWS = 20_000_000
_LONG_WAIT = 120  # seconds


@dataclass(frozen=True, eq=False)
class Measurement:
    """A labelled graph, and what was settled in order to build it."""

    graph: LabelledGraph
    backend: GraphBackend
    metric: Metric
    order: RowOrder
    seed: int
    #: The first draw is made of this many of the graph's first vertices, if balanced.
    n_first_draw: int


def measure_statistic(
    sample: Sample, options: GraphOptions, are_stretches: bool = False
) -> tuple[Sample, Measurement, bool]:
    """Measure the user's rows as the paper does, but with copies as groups.

    Returns the sample with those groups, and whether more was found that a claim must
    allow for. Warns of all of it, and of a long wait.
    """
    _check_size(sample, options)
    order = order_rows(sample, options.seed, by_label=True)
    found = diagnose(sample, options.seed, order=order, are_stretches=are_stretches)
    warn_of(found.for_statistic().findings())
    sample = found.for_statistic().dependence.for_graph(sample)
    # Labels and groups have a say in the order only among identical rows.
    known = None if order.n_duplicates else order
    measurement = measure(sample, options, warns_of_wait=True, order=known)
    warn_of(hub_findings(measurement.graph))
    return sample, measurement, found.goes_beyond_copies


def measure_claim(
    sample: Sample, options: GraphOptions, found: Diagnosis | None = None
) -> Measurement:
    """Measure with no edge between rows that belong together, and say what was done."""
    found = found or diagnose(sample, options.seed)
    warn_of(found.findings())
    measurement = measure(
        found.dependence.for_graph(sample), options, warns_of_wait=True
    )
    if found.dependence.timeline is None and found.dependence.is_synthetic is None:
        warn_of(hub_findings(measurement.graph))
    return measurement


def measure(
    sample: Sample,
    options: GraphOptions,
    *,
    warns_of_wait: bool = False,
    order: RowOrder | None = None,
) -> Measurement:
    """Build the graph that the options describe on the rows of a sample."""
    _check_size(sample, options)
    n_rows = len(sample.labels)
    limit = block_limit(options.max_samples, n_rows)
    order = order or order_rows(sample, options.seed, by_label=options.balanced)
    metric = resolve_metric(options.metric, options.metric_params, sample.X, order.rows)
    if warns_of_wait:
        _warn_of_duration(sample, options, metric, min(limit, n_rows))

    labels = sample.labels[order.rows]
    groups = None if sample.groups is None else sample.groups[order.rows]
    draws = plan_draws(labels, groups, options.balanced)
    parts = list(_split(draws, n_rows, limit, groups))
    blocks = (
        points_at(sample.X, order, groups, part.positions, metric) for part in parts
    )
    results = build_graphs(blocks, len(parts), options)

    graph = _pool(sample, order, draws, parts, results, options.balanced)
    has_classes = draws is not None and sample.labels.min() < sample.labels.max()
    if has_classes and np.count_nonzero(class_shares(graph)) < 2:
        raise ValueError(
            "Only one class is left once every group is cut to the median group size. "
            "The other classes are a small part of a few large groups: split those."
        )
    n_first_draw = n_rows if draws is None else len(draws[0])
    return Measurement(
        graph, options.backend, metric, order, options.seed, n_first_draw
    )


def _check_size(sample: Sample, options: GraphOptions) -> None:
    n_rows = len(sample.labels)
    limit = block_limit(options.max_samples, n_rows)
    if min(limit, n_rows) > MAX_GRAPH_ROWS:
        raise ValueError(
            f"One graph takes at most {MAX_GRAPH_ROWS:,} rows; got "
            f"{min(limit, n_rows):,}. Set max_samples, to 1_000_000 for instance, to "
            "use every row in blocks of that size."
        )


def _warn_of_duration(
    sample: Sample, options: GraphOptions, metric: Metric, n_rows: int
) -> None:
    backend = options.backend
    if not isinstance(backend, tuple(BACKENDS.values())):
        return
    n_graphs = getattr(backend, "n_matchings", getattr(backend, "n_trees", 1))
    seconds = expected_seconds(sample.X, metric, n_rows)
    seconds *= n_graphs if isinstance(n_graphs, int) else 1  # It is checked later.
    if seconds < _LONG_WAIT:
        return
    block = n_rows // 2
    while block > 500 and expected_seconds(sample.X, metric, block) > 2:
        block //= 2
    warn(
        f"A graph on {n_rows:,} rows will take roughly {seconds / 60:.0f} minutes on "
        f"one thread. Set max_samples, to {int(float(f'{block:.1g}')):_} for instance, "
        "to use every row in smaller and quicker graphs."
    )


@dataclass(frozen=True, eq=False)
class _Part:
    """The rows of one block, by their position and by their place in all draws."""

    positions: IntArray | slice
    places: IntArray | slice


def _split(
    draws: list[IntArray] | None, n_rows: int, limit: int, groups: IntArray | None
) -> Iterator[_Part]:
    if draws is None:
        for block in deal_blocks(n_rows, limit, groups):
            yield _Part(block, block)
        return
    start = 0
    for draw in draws:
        places = np.arange(start, start + len(draw))
        start += len(draw)
        drawn_groups = None if groups is None else groups[draw]
        for block in deal_blocks(len(draw), limit, drawn_groups):
            yield _Part(draw[block], places[block])


def points_at(
    X: Any,
    order: RowOrder,
    groups: IntArray | None,
    positions: IntArray | slice,
    metric: Metric,
) -> Points:
    """The rows at these positions of the seeded order, in which `groups` is too."""
    rows = order.rows[positions]
    if groups is not None:
        groups = groups[positions]
    if metric.name == "precomputed":
        return Points._from_checked(X[np.ix_(rows, rows)], metric, groups)
    if order.tie_sets is None:
        tie_sets: IntArray = np.arange(len(rows), dtype=np.int32)
    else:
        tie_sets = order.tie_sets[positions]
    # take is several times faster than indexing, but first makes X contiguous.
    is_contiguous = isinstance(X, np.ndarray) and X.flags.c_contiguous
    block = X.take(rows, axis=0) if is_contiguous else X[rows]
    return Points._from_checked(block, metric, groups, tie_sets)


def _pool(
    sample: Sample,
    order: RowOrder,
    draws: list[IntArray] | None,
    parts: list[_Part],
    results: list[tuple[IntArray, float]],
    balanced: bool,
) -> LabelledGraph:
    """Join the graphs of the blocks, and say which vertices are interchangeable."""
    rows, tie_sets = order.rows, order.tie_sets
    if tie_sets is not None and sample.groups is not None:
        tie_sets = combine_codes(tie_sets, sample.groups[rows])
    times_drawn = row_tie_sets = None
    vertices = [part.positions for part in parts]

    if draws is not None and balanced:
        # These draws looked at the labels, so identical rows are interchangeable only
        # within a draw, and each draw gets vertices of its own.
        positions = np.concatenate(draws)
        if tie_sets is not None:
            row_tie_sets = _first_of_each(
                rows, combine_codes(tie_sets, sample.labels[rows])
            )
            draw_numbers = np.repeat(np.arange(len(draws)), [len(d) for d in draws])
            tie_sets = combine_codes(draw_numbers, tie_sets[positions])
        rows = rows[positions]
        vertices = [part.places for part in parts]
    elif draws is not None:
        times_drawn = np.bincount(np.concatenate(draws), minlength=len(rows))
    if tie_sets is not None and tie_sets.max() + 1 == len(tie_sets):
        tie_sets = None

    for (edges, _), block in zip(results, vertices, strict=True):
        if isinstance(block, slice):
            edges += block.start
        else:
            edges[:] = block[edges]
    return LabelledGraph(
        edges=np.concatenate([edges for edges, _ in results]),
        nominal_edges=sum(nominal for _, nominal in results),
        rows=rows,
        labels=sample.labels[rows],
        n_rows=len(order.rows),
        n_classes=len(sample.classes),
        tie_sets=tie_sets,
        groups=None if sample.groups is None else sample.groups[rows],
        times_drawn=times_drawn,
        balanced=balanced,
        row_tie_sets=row_tie_sets,
        n_graphs=len(parts),
    )


def _first_of_each(rows: IntArray, codes: IntArray) -> IntArray:
    """Per row of X, the first row in the seeded order that has the same code."""
    first = np.unique(codes, return_index=True)[1]
    row_tie_sets = np.empty(len(rows), np.intp)
    row_tie_sets[rows] = rows[first[codes]]
    return row_tie_sets

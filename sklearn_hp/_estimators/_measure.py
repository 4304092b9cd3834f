"""From a sample to its labelled graph: order, draw, build, and rejoin the labels."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from .._graphs._metrics import Metric, MetricLike, resolve_metric
from .._statistics import IntArray, LabelledGraph, class_shares
from ..backends._base import GraphBackend
from ..backends._builtin import resolve_backend
from ._copies import warn_of_copies
from ._draws import block_limit, deal_blocks, plan_draws
from ._ordering import RowOrder, Seed, combine_codes, draw_seed, order_rows
from ._sample import Sample
from ._tasks import Block, build_blocks, check_n_jobs

# One graph of this size takes over 10 GB of memory, and hours beyond a few dimensions.
MAX_GRAPH_ROWS = 20_000_000


@dataclass(frozen=True, eq=False)
class GraphOptions:
    """The options that the estimators, the scorer and the tests share."""

    backend: str | GraphBackend = "owm"
    metric: MetricLike = "euclidean"
    metric_params: Mapping[str, Any] | None = None
    max_samples: float | None = None
    balanced: bool = False
    n_jobs: int | None = None
    random_state: Seed = 0
    verbose: int = 0

    def __post_init__(self) -> None:
        if not isinstance(self.balanced, bool | np.bool_):
            raise ValueError(f"balanced must be True or False; got {self.balanced!r}.")
        if not (isinstance(self.verbose, Integral) and self.verbose >= 0):
            raise ValueError(
                f"verbose must be a non-negative integer; got {self.verbose!r}."
            )
        check_n_jobs(self.n_jobs)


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


def measure(
    sample: Sample, options: GraphOptions, *, check_copies: bool = True
) -> Measurement:
    """Build the graph that the options describe on the rows of a sample."""
    n_rows = len(sample.labels)
    backend = resolve_backend(options.backend)
    limit = block_limit(options.max_samples, n_rows)
    if min(limit, n_rows) > MAX_GRAPH_ROWS:
        raise ValueError(
            f"One graph takes at most {MAX_GRAPH_ROWS:,} rows; got "
            f"{min(limit, n_rows):,}. Set max_samples, to 1_000_000 for instance, to "
            "use every row in blocks of that size."
        )
    seed = draw_seed(options.random_state)
    order = order_rows(
        sample,
        seed,
        by_label=options.balanced,
        precomputed=options.metric == "precomputed",
    )
    metric = resolve_metric(options.metric, options.metric_params, sample.X, order.rows)
    if check_copies:
        warn_of_copies(sample, order)

    labels = sample.labels[order.rows]
    groups = None if sample.groups is None else sample.groups[order.rows]
    draws = plan_draws(labels, groups, options.balanced)
    parts = list(_split(draws, n_rows, limit, groups))
    blocks = (_cut(sample.X, order, groups, part, metric, backend) for part in parts)
    results = build_blocks(blocks, len(parts), options.n_jobs, options.verbose)

    graph = _pool(sample, order, draws, parts, results, options.balanced)
    if draws is not None and np.count_nonzero(class_shares(graph)) < 2:
        raise ValueError(
            "Only one class is left once every group is cut to the median group size. "
            "The other classes are a small part of a few large groups: split those."
        )
    n_first_draw = n_rows if draws is None else len(draws[0])
    return Measurement(graph, backend, metric, order, seed, n_first_draw)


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


def _cut(
    X: Any,
    order: RowOrder,
    groups: IntArray | None,
    part: _Part,
    metric: Metric,
    backend: GraphBackend,
) -> Block:
    rows = order.rows[part.positions]
    if groups is not None:
        groups = groups[part.positions]
    if metric.name == "precomputed":
        return Block(X[np.ix_(rows, rows)], groups, None, metric, backend)
    if order.ranks is None:
        ranks: IntArray = np.arange(len(rows), dtype=np.int32)
    else:
        ranks = order.ranks[part.positions]
    # take is several times faster than indexing, but first makes X contiguous.
    is_contiguous = isinstance(X, np.ndarray) and X.flags.c_contiguous
    block = X.take(rows, axis=0) if is_contiguous else X[rows]
    return Block(block, groups, ranks, metric, backend)


def _pool(
    sample: Sample,
    order: RowOrder,
    draws: list[IntArray] | None,
    parts: list[_Part],
    results: list[tuple[IntArray, float]],
    balanced: bool,
) -> LabelledGraph:
    """Join the graphs of the blocks, and say which vertices are interchangeable."""
    rows, tie_sets = order.rows, order.ranks
    if tie_sets is not None and sample.groups is not None:
        tie_sets = combine_codes(tie_sets, sample.groups[rows])
    times_drawn = twins = None
    vertices = [part.positions for part in parts]

    if draws is not None and balanced:
        # These draws looked at the labels, so identical rows are interchangeable only
        # within a draw, and each draw gets vertices of its own.
        positions = np.concatenate(draws)
        if tie_sets is not None:
            twins = _first_twins(rows, combine_codes(tie_sets, sample.labels[rows]))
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
        balanced=bool(balanced),
        twins=twins,
        n_graphs=len(parts),
    )


def _first_twins(rows: IntArray, codes: IntArray) -> IntArray:
    """Per row of X, the first row in the seeded order that has the same code."""
    first = np.unique(codes, return_index=True)[1]
    twins = np.empty(len(rows), np.intp)
    twins[rows] = rows[first[codes]]
    return twins

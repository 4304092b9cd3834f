"""A graph whose vertices carry labels: the input of every statistic.

Which of several identical rows ends an edge is arbitrary. So the edges between two
sets of identical rows are spread evenly over the pairs of rows that they could have
joined, and every statistic is taken from this averaged graph.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._legacy import RenamedAttributes
from .._typing import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class LabelledGraph(RenamedAttributes):
    """The pooled edges of one or more draws, with the labels of their ends.

    A vertex is a row of X. Only in a balanced graph can a row be several vertices,
    one for each draw that took it.
    """

    #: Shape (n_edges, 2): the vertices at the two ends.
    edges: IntArray
    #: The denominator of the cross-edge rate.
    nominal_edges: float
    #: Per vertex, its row of X.
    rows: IntArray
    #: Per vertex, its class, from 0 to ``n_classes - 1``.
    labels: IntArray
    n_rows: int
    n_classes: int
    #: Per vertex, its set of interchangeable vertices, numbered from 0 without gaps.
    #: None when every vertex stands alone.
    tie_sets: IntArray | None = None
    #: Per vertex, its group.
    groups: IntArray | None = None
    #: Per vertex, how many draws took it. None when each was taken once.
    times_drawn: IntArray | None = None
    #: Whether the draws fixed the class counts.
    balanced: bool = False
    #: Per row of X, its set of rows that a balanced draw cannot tell apart.
    row_tie_sets: IntArray | None = None
    #: The number of separate graphs, one for each block of each draw.
    n_graphs: int = 1

    @cached_property
    def row_edges(self) -> NDArray[np.intp]:
        """The edges, as row numbers of X."""
        return self.rows[self.edges].astype(np.intp)


def is_constant_within(groups: IntArray, labels: IntArray) -> bool:
    """Whether each group has a single label."""
    label_of_group = np.empty(int(groups.max()) + 1, labels.dtype)
    label_of_group[groups] = labels
    return bool(np.array_equal(label_of_group[groups], labels))


def in_order_of_appearance(groups: IntArray) -> IntArray:
    """Number the groups by their first entries, so that their names decide nothing."""
    _, first, group = np.unique(groups, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[group]


def pool_graphs(
    graphs: Sequence[LabelledGraph], rows: Sequence[IntArray], n_rows: int
) -> LabelledGraph:
    """Join graphs that were built alike on disjoint parts of X, such as folds.

    ``rows[i]`` lists the rows of X on which ``graphs[i]`` was built. The graphs must
    share one coding of classes and of groups.
    """
    edges, tie_sets, times_drawn = [], [], []
    row_tie_sets = np.arange(n_rows)
    n_vertices = n_sets = 0
    for graph, part in zip(graphs, rows, strict=True):
        size = len(graph.rows)
        sets = np.arange(size) if graph.tie_sets is None else graph.tie_sets
        edges.append(graph.edges.astype(np.intp) + n_vertices)
        tie_sets.append(sets.astype(np.intp) + n_sets)
        times_drawn.append(
            np.ones(size, np.intp) if graph.times_drawn is None else graph.times_drawn
        )
        if graph.row_tie_sets is not None:
            row_tie_sets[part] = part[graph.row_tie_sets]
        n_vertices += size
        n_sets += int(sets.max()) + 1

    groups = [graph.groups for graph in graphs if graph.groups is not None]
    return LabelledGraph(
        edges=np.concatenate(edges),
        nominal_edges=sum(graph.nominal_edges for graph in graphs),
        rows=np.concatenate(
            [part[graph.rows] for graph, part in zip(graphs, rows, strict=True)]
        ),
        labels=np.concatenate([graph.labels for graph in graphs]),
        n_rows=n_rows,
        n_classes=graphs[0].n_classes,
        tie_sets=np.concatenate(tie_sets) if n_sets < n_vertices else None,
        groups=np.concatenate(groups) if groups else None,
        times_drawn=np.concatenate(times_drawn),
        balanced=graphs[0].balanced,
        row_tie_sets=row_tie_sets if graphs[0].balanced else None,
        n_graphs=sum(graph.n_graphs for graph in graphs),
    )


def combine_codes(first: IntArray, second: IntArray) -> IntArray:
    """Codes from 0, without gaps, that are equal where both inputs are."""
    keys = first.astype(np.int64) * (int(second.max()) + 1) + second
    return np.unique(keys, return_inverse=True)[1]


# Entries of the class table that are gathered at a time.
_CHUNK = 2**20


@dataclass(frozen=True, eq=False)
class AveragedGraph:
    """Sets of interchangeable vertices, and links: all edges between two sets."""

    #: Per vertex, its set and its class.
    sets: IntArray
    labels: IntArray
    n_classes: int
    #: Per set, its number of vertices.
    sizes: IntArray
    #: Per link, its two sets, which may be the same, and its number of edges.
    first: IntArray
    second: IntArray
    n_edges: IntArray

    @cached_property
    def class_counts(self) -> Any:
        """Vertices per set and class, as a sparse array if a dense one is wasteful."""
        shape = (len(self.sizes), self.n_classes)
        if shape[0] * shape[1] <= max(4 * len(self.sets), 2**16):
            cells = self.sets * self.n_classes + self.labels
            return np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)
        ones = np.ones(len(self.sets), np.int64)
        return sparse.csr_array((ones, (self.sets, self.labels)), shape=shape)

    @cached_property
    def n_pairs(self) -> FloatArray:
        """Per link, the number of pairs of vertices that its edges could join."""
        first = self.sizes[self.first].astype(np.float64)
        second = self.sizes[self.second]
        return np.where(self.first == self.second, (first - 1) / 2, second) * first

    @cached_property
    def cross_values(self) -> FloatArray:
        """Per link, the share of those pairs whose labels differ."""
        counts = self.class_counts
        is_sparse = sparse.issparse(counts)
        width = int(np.diff(counts.indptr).max()) if is_sparse else self.n_classes
        step = _CHUNK // width + 1
        agreeing = np.empty(len(self.first))
        for start in range(0, len(agreeing), step):
            chunk = slice(start, start + step)
            products = counts[self.first[chunk]] * counts[self.second[chunk]]
            agreeing[chunk] = products @ np.ones(self.n_classes)
        inside = self.first == self.second
        agreeing[inside] = (agreeing[inside] - self.sizes[self.first[inside]]) / 2
        return 1 - agreeing / self.n_pairs

    @cached_property
    def pair_weights(self) -> Any:
        """Sparse and symmetric: expected edges between two given vertices, by set."""
        weights = self.n_edges / self.n_pairs
        weights[self.first == self.second] /= 2
        n_sets = len(self.sizes)
        upper = sparse.csr_array(
            (weights, (self.first, self.second)), shape=(n_sets, n_sets)
        )
        return upper + upper.T

    @cached_property
    def degrees(self) -> FloatArray:
        """Per vertex, its expected number of edges."""
        ends = np.bincount(self.first, self.n_edges, len(self.sizes))
        ends += np.bincount(self.second, self.n_edges, len(self.sizes))
        return np.asarray(ends / self.sizes, np.float64)[self.sets]

    @cached_property
    def cross_degrees(self) -> FloatArray:
        """Per vertex, its expected number of cross edges."""
        ends_by_class = self.pair_weights @ self.class_counts
        agreeing = np.asarray(ends_by_class[self.sets, self.labels]).ravel()
        # The product also counted each vertex as a neighbour of itself.
        agreeing = agreeing - self.pair_weights.diagonal()[self.sets]
        return np.asarray(np.clip(self.degrees - agreeing, 0, self.degrees))


def average_over_ties(graph: LabelledGraph) -> AveragedGraph:
    """Merge the interchangeable vertices of a graph, and the edges between them."""
    if graph.tie_sets is None:
        sets = np.arange(len(graph.labels))
    else:
        sets = graph.tie_sets.astype(np.intp)
    sizes = np.bincount(sets)
    first, second, link = unordered_pairs(*sets[graph.edges].T)
    return AveragedGraph(
        sets=sets,
        labels=graph.labels.astype(np.intp),
        n_classes=graph.n_classes,
        sizes=sizes,
        first=first,
        second=second,
        n_edges=np.bincount(link),
    )


def unordered_pairs(a: IntArray, b: IntArray) -> tuple[IntArray, IntArray, IntArray]:
    """The distinct pairs ``{a[i], b[i]}``, low end and high end, and each i's pair."""
    low, high = np.minimum(a, b).astype(np.int64), np.maximum(a, b)
    base = int(high.max()) + 1
    keys, pair = np.unique(low * base + high, return_inverse=True)
    first, second = np.divmod(keys, base)
    return first, second, pair

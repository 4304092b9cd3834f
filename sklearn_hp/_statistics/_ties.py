"""The graph averaged over all ways of swapping identical rows.

Which of several identical rows ends an edge is arbitrary. So the edges between two
sets of identical rows are spread evenly over the pairs of rows that they could have
joined, and every statistic is taken from this weighted graph.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ._graph import FloatArray, IntArray, LabelledGraph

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

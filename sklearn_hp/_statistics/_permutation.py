"""The null law of the cross edges of any graph, by moving its labels about.

The graph was built without the labels, so it need not be built again.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from .._typing import FloatArray, IntArray
from ._counts import count_cross_edges, vertex_weights
from ._graph import (
    AveragedGraph,
    LabelledGraph,
    average_over_ties,
    in_order_of_appearance,
    is_constant_within,
)

# The labels that are held at a time, over all labellings of a batch.
_BATCH = 2**18

#: Given a count, returns that many labellings as the rows of an array.
_Shuffler: TypeAlias = Callable[[int], IntArray]


def permutation_pvalue(graph: LabelledGraph, n_permutations: int, seed: int) -> float:
    """The share of labellings, the true one included, that cross at most as much."""
    # A stream apart from the one that ordered the rows.
    shuffle = _make_shuffler(graph, np.random.default_rng([seed, 1]))
    count = _CrossCounter(graph)
    weights = vertex_weights(graph)
    estimate = count_cross_edges(graph)
    # Sums of fractions that are equal on paper may differ in their last bits.
    ratio = (1 - estimate.divergence) * (1 + 1e-11) + 1e-14

    n_as_extreme = 0
    step = max(_BATCH // len(graph.labels), 1)
    for start in range(0, n_permutations, step):
        labellings = shuffle(min(step, n_permutations - start))
        # Moving groups of unequal size changes the class shares, and with them the
        # number of edges that cross by chance. Divergences stay comparable.
        varying = labellings[:1] if graph.groups is None else labellings
        chance = _chance_rates(varying, weights, graph.n_classes)
        rates = count(labellings) / graph.nominal_edges
        n_as_extreme += int(np.count_nonzero(rates <= ratio * chance))
    return (n_as_extreme + 1) / (n_permutations + 1)


def _make_shuffler(graph: LabelledGraph, rng: np.random.Generator) -> _Shuffler:
    """Permute rows, whole groups if each has one label, or else rows within groups.

    Labels are sorted first, so that it does not matter which of several identical rows
    came with which.
    """

    def permute(labels: IntArray, count: int) -> IntArray:
        return rng.permuted(np.tile(labels, (count, 1)), axis=1)

    if graph.groups is None:
        in_order = np.sort(graph.labels)
        return lambda count: permute(in_order, count)

    groups = in_order_of_appearance(graph.groups)
    if is_constant_within(groups, graph.labels):
        group_labels = graph.labels[np.unique(groups, return_index=True)[1]]
        return lambda count: permute(group_labels, count)[:, groups]

    labels = graph.labels[np.lexsort([graph.labels, groups])]
    place = np.argsort(np.argsort(groups, kind="stable"))
    sorted_groups = np.sort(groups)

    def permute_within_groups(count: int) -> IntArray:
        keys = sorted_groups + rng.random((count, len(groups))) / 2
        return labels[np.argsort(keys, axis=1)][:, place]

    return permute_within_groups


def _chance_rates(
    labellings: IntArray, weights: FloatArray, n_classes: int
) -> FloatArray:
    count = len(labellings)
    cells = labellings + n_classes * np.arange(count)[:, None]
    totals = np.bincount(cells.ravel(), np.tile(weights, count), count * n_classes)
    shares = totals.reshape(count, n_classes) / weights.sum()
    return np.asarray(1 - (shares**2).sum(axis=1))


class _CrossCounter:
    """Counts the cross edges of one graph under many labellings at once."""

    def __init__(self, graph: LabelledGraph) -> None:
        self._plain = graph.edges
        self._tied: AveragedGraph | None = None
        if graph.tie_sets is None:
            return
        # Only the edges at identical rows need averaging; the rest are compared.
        sets = graph.tie_sets
        is_tied = (np.bincount(sets)[sets[graph.edges]] > 1).any(axis=1)
        self._plain = graph.edges[~is_tied]
        if is_tied.any():
            is_involved = np.isin(sets, sets[graph.edges[is_tied]])
            self._vertices = np.flatnonzero(is_involved)
            part = replace(
                graph,
                edges=(np.cumsum(is_involved) - 1)[graph.edges[is_tied]],
                labels=graph.labels[is_involved],
                tie_sets=np.unique(sets[is_involved], return_inverse=True)[1],
            )
            self._tied = average_over_ties(part)

    def __call__(self, labellings: IntArray) -> FloatArray:
        by_vertex = np.ascontiguousarray(labellings.T)
        differ = by_vertex[self._plain[:, 0]] != by_vertex[self._plain[:, 1]]
        counts: FloatArray = differ.sum(axis=0, dtype=np.float64)
        if self._tied is not None:
            copies = _side_by_side(self._tied, labellings[:, self._vertices])
            cross_values = copies.cross_values.reshape(len(labellings), -1)
            counts += cross_values @ self._tied.n_edges
        return counts


def _side_by_side(graph: AveragedGraph, labellings: IntArray) -> AveragedGraph:
    """One graph made of a separate copy for each labelling."""
    count = len(labellings)
    offsets = len(graph.sizes) * np.arange(count)[:, None]
    return AveragedGraph(
        sets=(graph.sets + offsets).ravel(),
        labels=labellings.ravel(),
        n_classes=graph.n_classes,
        sizes=np.tile(graph.sizes, count),
        first=(graph.first + offsets).ravel(),
        second=(graph.second + offsets).ravel(),
        n_edges=np.tile(graph.n_edges, count),
    )

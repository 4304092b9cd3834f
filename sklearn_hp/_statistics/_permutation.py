"""The null law of the cross edges of any graph, by moving its labels about.

The graph was built without the labels, so it need not be built again.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

from .._typing import FloatArray, IntArray
from ._counts import count_cross_edges, vertex_weights
from ._graph import (
    AveragedGraph,
    LabelledGraph,
    average_over_ties,
    in_order_of_appearance,
)

# The labels that are held at a time, over all labellings of a batch.
_BATCH = 2**18

#: Given a count, returns that many labellings as the rows of an array.
Shuffler: TypeAlias = Callable[[int], IntArray]


def permutation_pvalue(graph: LabelledGraph, n_permutations: int, seed: int) -> float:
    """The share of labellings, the true one included, that cross at most as much."""
    # A stream apart from the one that ordered the rows.
    rng = np.random.default_rng([seed, 1])
    return _pvalue(
        graph, make_shuffler(graph.labels, graph.groups, rng), n_permutations
    )


def rotation_pvalue(graph: LabelledGraph, n_rotations: int, seed: int) -> float:
    """The same for rows in order of time, whose labels move along it as a whole.

    That keeps their persistence, which any shuffle would destroy.
    """
    rng = np.random.default_rng([seed, 1])
    in_time = np.empty_like(graph.labels)
    in_time[graph.rows] = graph.labels

    def rotate(count: int) -> IntArray:
        shifts = rng.integers(graph.n_rows, size=(count, 1))
        return np.asarray(in_time[(graph.rows + shifts) % graph.n_rows])

    return _pvalue(graph, rotate, n_rotations)


def _pvalue(graph: LabelledGraph, shuffle: Shuffler, n_permutations: int) -> float:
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


def make_shuffler(
    labels: IntArray, groups: IntArray | None, rng: np.random.Generator
) -> Shuffler:
    """Permute rows; or the groups that have one label, and rows within the rest.

    Labels are sorted first, so that it does not matter which of several identical rows
    came with which.
    """

    def permute(labels: IntArray, count: int) -> IntArray:
        return rng.permuted(np.tile(labels, (count, 1)), axis=1)

    if groups is None:
        in_order = np.sort(labels)
        return lambda count: permute(in_order, count)

    units = in_order_of_appearance(groups)
    moves = whole_groups(labels, units)
    group_labels = labels[np.unique(units, return_index=True)[1]][moves]
    is_moved = moves[units]
    slots = (np.cumsum(moves) - 1)[units[is_moved]]
    stays, stay_labels = units[~is_moved], labels[~is_moved]
    stay_labels = stay_labels[np.lexsort([stay_labels, stays])]
    place, sorted_groups = np.argsort(np.argsort(stays, kind="stable")), np.sort(stays)

    def shuffle(count: int) -> IntArray:
        labellings = np.empty((count, len(labels)), labels.dtype)
        labellings[:, is_moved] = permute(group_labels, count)[:, slots]
        keys = sorted_groups + rng.random((count, len(stays))) / 2
        labellings[:, ~is_moved] = stay_labels[np.argsort(keys, axis=1)][:, place]
        return labellings

    return shuffle


def whole_groups(labels: IntArray, groups: IntArray) -> NDArray[np.bool_]:
    """Per group, numbered without gaps, whether its label moves as a whole.

    Those with one label do, unless they are no more than labels drawn row by row would
    give. The labels then belong to the rows, and are permuted within each group alone.
    """
    sizes = np.bincount(groups)
    lowest, highest = (
        np.full(len(sizes), labels.max()),
        np.zeros(len(sizes), labels.dtype),
    )
    np.minimum.at(lowest, groups, labels)
    np.maximum.at(highest, groups, labels)
    is_pure: NDArray[np.bool_] = lowest == highest
    shares = np.bincount(labels) / len(labels)
    distinct, counts = np.unique(sizes, return_counts=True)
    chances = (shares ** distinct[:, None]).sum(axis=1)
    by_chance = counts @ chances + 3 * np.sqrt(
        counts @ (chances * (1 - chances)).clip(0)
    )
    # Where most rows could not move at all, staying within the groups has no power.
    is_needed = is_pure.sum() > by_chance or sizes @ is_pure > 0.6 * len(labels)
    return is_pure & is_needed


def size_goes_with_label(sizes: IntArray, labels: IntArray) -> bool:
    """Whether groups of these labels differ in size, or in its spread, beyond chance.

    Each is a Kruskal-Wallis test at the 1% level.
    """
    classes, labels = np.unique(labels, return_inverse=True)
    if len(classes) < 2:
        return False
    ranks = stats.rankdata(sizes) - (len(sizes) + 1) / 2
    for scores in (ranks, np.abs(ranks) - np.abs(ranks).mean()):
        between = np.sum(np.bincount(labels, scores) ** 2 / np.bincount(labels))
        limit = special.chdtri(len(classes) - 1, 0.01) * (scores @ scores + 1e-9)
        if (len(sizes) - 1) * between > limit:
            return True
    return False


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

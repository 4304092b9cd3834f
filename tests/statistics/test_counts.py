from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_hp._statistics import (
    LabelledGraph,
    class_overlap,
    count_cross_edges,
    pool_graphs,
    sample_difficulty,
)
from sklearn_hp._statistics._pvalue import null_moments

SETS = np.array([0, 0, 0, 1, 1, 2, 3])


def random_graph(seed, tie_sets=SETS):
    rng = np.random.default_rng(seed)
    edges = np.array([rng.choice(7, 2, replace=False) for _ in range(9)])
    labels = rng.permutation([0, 0, 0, 1, 1, 2, 2])
    return LabelledGraph(edges, 9.0, np.arange(7), labels, 7, 3, tie_sets)


def every_swap_of_identical_rows(graph):
    members = [np.flatnonzero(graph.tie_sets == s) for s in np.unique(graph.tie_sets)]
    swaps = product(*(permutations(rows) for rows in members))
    return np.array([np.concatenate(swap)[graph.edges] for swap in swaps])


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("tie_sets", [SETS, np.arange(7)])
def test_figures_are_means_over_all_swaps_of_identical_rows(seed, tie_sets):
    graph = random_graph(seed, tie_sets)
    swapped = every_swap_of_identical_rows(graph)
    edges = swapped.reshape(-1, 2)
    ends = graph.labels[edges]
    cross = ends[:, 0] != ends[:, 1]
    overlap = np.zeros((3, 3))
    np.add.at(overlap, tuple(ends.T), 1)
    overlap += overlap.T
    touching = [(edges == row).any(axis=1) for row in range(7)]

    statistic = count_cross_edges(graph).statistic
    assert statistic == pytest.approx(cross.sum() / len(swapped))
    assert_allclose(
        class_overlap(graph), overlap / overlap.sum(axis=1)[:, None], atol=1e-12
    )
    assert_allclose(
        sample_difficulty(graph),
        [cross[mask].mean() if mask.any() else np.nan for mask in touching],
        atol=1e-12,
    )


def test_many_classes_give_the_figures_of_few():
    graph = random_graph(0)
    wide = replace(graph, n_classes=20_000)
    assert count_cross_edges(wide).statistic == count_cross_edges(graph).statistic
    assert_allclose(sample_difficulty(wide), sample_difficulty(graph))


@pytest.mark.parametrize("tie_sets", [SETS, None])
def test_null_moments_equal_those_of_all_labellings(tie_sets):
    graph = random_graph(1, tie_sets)
    counts = [
        count_cross_edges(replace(graph, labels=np.array(labels))).statistic
        for labels in set(permutations(graph.labels))
    ]
    moments = null_moments(graph)
    assert moments.mean == pytest.approx(np.mean(counts))
    assert moments.variance == pytest.approx(np.var(counts))


def test_pooled_graphs_keep_their_counts_and_their_rows():
    graphs = [random_graph(2), random_graph(3, None)]
    rows = [np.arange(0, 14, 2), np.arange(1, 14, 2)]
    pooled = pool_graphs(graphs, rows, 14)
    total = sum(count_cross_edges(graph).statistic for graph in graphs)
    assert count_cross_edges(pooled).rate == pytest.approx(total / 18)
    for graph, part in zip(graphs, rows, strict=True):
        assert_allclose(sample_difficulty(pooled)[part], sample_difficulty(graph))

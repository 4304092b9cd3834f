"""A metric with its own kernel or reduction gives the graph of SciPy's distances."""

import numpy as np
import pytest
from scipy import sparse

from sklearn_hp._graphs import Points, minimum_matchings, minimum_spanning_trees
from sklearn_hp._graphs._solver import core, solver_input
from tests.graphs.families import FAMILIES, force, weight

METRICS = (
    "mahalanobis",
    "seuclidean",
    "correlation",
    "cosine",
    "manhattan",
    "chebyshev",
    "hamming",
    "jaccard",
)


def assert_as_light_as_on_the_matrix(X, metric, groups=None):
    points = Points(X, metric=metric, groups=groups)
    D = points.distances()
    D = np.where(np.minimum(D, D.T) < 1e-14, 0, np.maximum(D, D.T))
    matrix = Points(np.where(np.isinf(D), 0, D), metric="precomputed", groups=groups)
    for build in (minimum_matchings, minimum_spanning_trees):
        expected = weight(D, build(matrix, 1))
        assert weight(D, build(points, 1)) == pytest.approx(
            expected, rel=1e-8, abs=1e-12
        )
    return solver_input(points, points._tie_sets, np.empty((0, 2), int)).method


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("family", FAMILIES)
def test_hard_rows_get_an_optimal_graph(family, metric):
    rng = np.random.default_rng(0)
    X = family(rng, 251, 9)
    if metric in (
        "mahalanobis",
        "correlation",
    ):  # They need full rank, and no flat row.
        X = X + 0.01 * X.std() * rng.normal(size=X.shape)
    assert_as_light_as_on_the_matrix(X * (X > 0) if metric == "jaccard" else X, metric)


@pytest.mark.parametrize("instructions", core.INSTRUCTIONS)
@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("n_levels", [2, 3])
def test_tied_and_identical_rows_get_one_without_the_host(
    monkeypatch, n_levels, metric, instructions
):
    force(monkeypatch, "tiles", instructions)
    X = np.random.default_rng(0).integers(n_levels, size=(230, 70)).astype(float)
    X[:20], X[20:23] = X[40:60], 0 if metric != "correlation" else X[0]
    groups = np.arange(len(X)) // 2  # Identical rows fall into different groups.
    assert assert_as_light_as_on_the_matrix(X, metric, groups) != "host_tiles"


@pytest.mark.parametrize("metric", ["seuclidean", "hamming", "jaccard"])
def test_sparse_rows_get_one_too(metric):
    X = sparse.csr_array(
        np.random.default_rng(0).random((200, 300)) < 0.02, dtype=float
    )
    assert assert_as_light_as_on_the_matrix(X, metric) != "host_tiles"

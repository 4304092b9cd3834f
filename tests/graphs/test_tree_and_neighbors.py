import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from sklearn_hp._graphs._exact import minimum_spanning_trees, nearest_neighbor_edges
from sklearn_hp.backends import Points
from tests.graphs.families import (
    FAMILIES,
    distance_matrix,
    forbid,
    force,
    reference_tree_lengths,
)

METHODS = ["kd_tree", "dense_tiles", "host_tiles"]


def assert_minimum_tree(edges, D):
    adjacency = sparse.coo_matrix((np.ones(len(edges)), edges.T), shape=D.shape)
    assert connected_components(adjacency)[0] == 1
    lengths = np.sort(D[edges[:, 0], edges[:, 1]])
    np.testing.assert_allclose(lengths, reference_tree_lengths(D), rtol=1e-9)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean", "manhattan"])
@pytest.mark.parametrize("method", METHODS)
def test_tree_equals_prim(monkeypatch, method, metric, family):
    force(monkeypatch, method)
    rng = np.random.default_rng(0)
    for n in [2, 3, *rng.integers(4, 60, size=12), 450]:
        X = family(rng, n, rng.choice([1, 2, 3, 5, 20]))
        edges = minimum_spanning_trees(Points(X, metric=metric), 1)
        assert_minimum_tree(edges, distance_matrix(X, metric))


@pytest.mark.parametrize("family", FAMILIES)
def test_tree_of_sparse_rows_equals_prim(family):
    rng = np.random.default_rng(1)
    X = family(rng, 1100, 20) * (rng.random((1100, 20)) < 0.4)
    edges = minimum_spanning_trees(Points(sparse.csr_array(X)), 1)
    assert_minimum_tree(edges, distance_matrix(X))


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("group_size", [1, 7])
def test_each_successive_tree_is_minimal(monkeypatch, group_size, method, family):
    force(monkeypatch, method)
    X = family(np.random.default_rng(2), 250, 3)
    groups = np.arange(250) // group_size
    D = distance_matrix(X, groups=groups)
    for edges in np.split(minimum_spanning_trees(Points(X, groups=groups), 3), 3):
        assert_minimum_tree(edges, D)
        forbid(D, edges)


def test_a_star_leaves_no_second_tree():
    X = np.vstack([np.zeros(8), np.eye(8)])
    with pytest.raises(ValueError, match=r"n_trees=2 .* ran out after 1"):
        minimum_spanning_trees(Points(X), 2)


@pytest.mark.parametrize("d", [2, 16])
@pytest.mark.parametrize("build", [minimum_spanning_trees, nearest_neighbor_edges])
def test_identical_rows_of_different_groups_form_no_hub(build, d):
    points = Points(np.zeros((1000, d)), groups=np.arange(1000) // 2)
    assert np.bincount(build(points, 1).ravel()).max() <= 20


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("k", "group_size"), [(1, 1), (6, 4)])
def test_edges_are_those_to_nearest_rows(monkeypatch, k, group_size, method, family):
    force(monkeypatch, method)
    X = family(np.random.default_rng(3), 400, 5)
    groups = np.arange(400) // group_size
    edges = nearest_neighbor_edges(Points(X, groups=groups), k)
    assert len(np.unique(np.sort(edges), axis=0)) == len(edges)

    D = distance_matrix(X, groups=groups)
    nearest = np.sort(D)[:, :k]
    joined = np.full_like(D, np.inf)
    u, v = edges.T
    joined[u, v] = joined[v, u] = D[u, v]
    np.testing.assert_allclose(np.sort(joined)[:, :k], nearest, rtol=1e-9)
    assert (D[u, v] <= np.maximum(nearest[u, -1], nearest[v, -1]) * (1 + 1e-9)).all()


def test_more_neighbours_than_rows_are_refused():
    with pytest.raises(ValueError, match="n_neighbors=5 is more than the 5 rows allow"):
        nearest_neighbor_edges(Points(np.eye(5)), 5)

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from sklearn.metrics.pairwise import cosine_distances

from sklearn_hp._graphs._exact import minimum_matchings
from sklearn_hp._graphs._solver import core
from sklearn_hp.backends import Points
from tests.graphs.families import (
    FAMILIES,
    distance_matrix,
    forbid,
    force,
    reference_matching,
    weight,
)

METHODS = ["kd_tree", "dense_tiles", "host_tiles"]


def assert_optimal(edges, D):
    assert len(edges) == len(D) // 2
    assert len(np.unique(edges)) == edges.size
    expected = weight(D, reference_matching(D))
    assert weight(D, edges) == pytest.approx(expected, rel=1e-9, abs=1e-13)


def as_set(edges):
    return set(map(frozenset, edges.tolist()))


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean", "manhattan"])
@pytest.mark.parametrize("method", METHODS)
def test_weight_equals_rustworkx(monkeypatch, method, metric, family):
    force(monkeypatch, method)
    rng = np.random.default_rng(0)
    for _ in range(40):
        X = family(rng, rng.integers(2, 48), rng.choice([1, 2, 3, 5, 20]))
        edges = minimum_matchings(Points(X, metric=metric), 1)
        assert_optimal(edges, distance_matrix(X, metric))


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
@pytest.mark.parametrize("container", [np.asarray, sparse.csr_array])
def test_sparse_rows_and_cosine_distance_with_zero_rows(container, metric, family):
    rng = np.random.default_rng(1)
    for _ in range(10):
        X = family(rng, rng.integers(2, 40), 9)
        X *= rng.random(X.shape) < rng.choice([0.2, 1])
        D = cosine_distances(X) if metric == "cosine" else distance_matrix(X)
        np.fill_diagonal(D, np.inf)
        assert_optimal(minimum_matchings(Points(container(X), metric=metric), 1), D)


def test_precomputed_distances_need_not_be_a_metric():
    rng = np.random.default_rng(2)
    for _ in range(200):
        n = rng.integers(2, 40)
        D = np.triu(rng.integers(rng.choice([2, 5, 1000]), size=(n, n)) ** 3, 1)
        D = (D + D.T).astype(float)
        edges = minimum_matchings(Points(D, metric="precomputed"), 1)
        np.fill_diagonal(D, np.inf)
        assert_optimal(edges, D)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("method", METHODS)
def test_each_successive_matching_is_optimal_across_groups(monkeypatch, method, family):
    force(monkeypatch, method)
    rng = np.random.default_rng(3)
    for n_groups in (None, None, 2, 3, 5, 12):
        n = rng.integers(14, 44)
        X = family(rng, n, 3)
        groups = None if n_groups is None else np.arange(n) * n_groups // n
        D = distance_matrix(X, groups=groups)
        for edges in np.split(minimum_matchings(Points(X, groups=groups), 3), 3):
            assert_optimal(edges, D)
            forbid(D, edges)


def test_matchings_are_refused_only_when_none_is_left():
    rng = np.random.default_rng(4)
    n_refused = 0
    for _ in range(60):
        n = rng.integers(2, 11)
        groups = rng.integers(rng.choice([3, 100]), size=n)
        X = rng.normal(size=(n, 2))
        D, points = distance_matrix(X, groups=groups), Points(X, groups=groups)
        n_matchings = 1
        while len(reference_matching(D)) == n // 2:
            edges = minimum_matchings(points, n_matchings)[-(n // 2) :]
            assert_optimal(edges, D)
            forbid(D, edges)
            n_matchings += 1
        with pytest.raises(ValueError, match=r"n_matchings=|admit no graph"):
            minimum_matchings(points, n_matchings)
        n_refused += n_matchings > 1
    assert n_refused > 30


@pytest.mark.parametrize("far", [1e9, 1e15, 1e100])
@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean"])
@pytest.mark.parametrize("d", [2, 12])
def test_far_outliers_do_not_blur_the_other_pairs(d, metric, far):
    X = np.random.default_rng(5).normal(size=(60, d))
    outliers = far * np.outer([1, 1.5, -1], np.ones(d))
    edges = minimum_matchings(Points(np.vstack([X, outliers]), metric=metric), 1)
    expected = reference_matching(distance_matrix(X, metric))
    assert as_set(edges) == as_set(expected) | {frozenset([60, 61])}


def test_a_range_too_wide_to_square_is_refused():
    X = np.nan_to_num([[0.5], [1.0], [2.0], [4.0], [np.inf]])
    with pytest.raises(ValueError, match=r"value of size 1\.8e\+308"):
        minimum_matchings(Points(X), 1)


@pytest.mark.parametrize("scale", [1e-300, 1e-9, 1e9, 1e300])
@pytest.mark.parametrize("container", [np.asarray, sparse.csr_array])
def test_ties_fall_the_same_way_in_any_unit_and_container(container, scale):
    X = np.random.default_rng(6).integers(3, size=(301, 6)).astype(float)
    expected = as_set(minimum_matchings(Points(X), 1))
    assert as_set(minimum_matchings(Points(container(X * scale)), 1)) == expected


@pytest.mark.parametrize("instructions", core.INSTRUCTIONS)
@pytest.mark.parametrize("family", FAMILIES)
def test_every_instruction_set_agrees_with_the_kd_tree(
    monkeypatch, family, instructions
):
    X = family(np.random.default_rng(7), 701, 11)
    D = distance_matrix(X)
    force(monkeypatch, "kd_tree")
    expected = weight(D, minimum_matchings(Points(X), 1))
    force(monkeypatch, "dense_tiles", instructions)
    assert weight(D, minimum_matchings(Points(X), 1)) == pytest.approx(expected, 1e-9)


@pytest.mark.parametrize("d", [2, 16])
@pytest.mark.parametrize("family", FAMILIES)
def test_threads_do_not_change_the_matching(family, d):
    points = Points(family(np.random.default_rng(8), 2001, d))
    expected = minimum_matchings(points, 1)
    points._n_threads = 3
    np.testing.assert_array_equal(minimum_matchings(points, 1), expected)


def test_a_long_line_pairs_its_neighbours():
    """Large enough to be solved region by region, with deeply nested blossoms."""
    x = np.random.default_rng(9).random(40_000)
    edges = minimum_matchings(Points(x[:, None]), 1)
    assert as_set(edges) == as_set(np.argsort(x).reshape(-1, 2))


def auctioned(points, capsys):
    """The matching, which must have started from an auction."""
    points._verbose = 1
    edges = minimum_matchings(points, 1)
    assert "auction" in capsys.readouterr().out
    return edges


@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean"])
def test_two_shifted_groups_are_matched_as_scipy_assigns_them(capsys, metric):
    groups = np.arange(601) % 2
    X = np.random.default_rng(10).normal(size=(601, 2)) + 4 * groups[:, None]
    D = distance_matrix(X, metric)
    across = D[::2, 1::2]
    edges = auctioned(Points(X, metric=metric, groups=groups), capsys)
    expected = across[linear_sum_assignment(across)].sum()
    assert weight(D, edges) == pytest.approx(expected, rel=1e-9)


def test_a_repeated_row_does_not_switch_the_auction_off(capsys):
    groups = np.arange(600) % 2
    X = np.random.default_rng(12).normal(size=(600, 2)) + 4 * groups[:, None]
    X[1] = X[0]
    D = distance_matrix(X)
    across = D[::2, 1::2]
    edges = auctioned(Points(X, groups=groups), capsys)
    expected = across[linear_sum_assignment(across)].sum()
    assert weight(D, edges) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("spread", [0, 1e-9, 0.1])
@pytest.mark.parametrize("far", [0, 1e7])
@pytest.mark.parametrize("d", [2, 20])
def test_an_auction_leaves_the_optimum_as_it_is(monkeypatch, capsys, d, far, spread):
    rng = np.random.default_rng(11)
    groups = np.arange(405) // 27
    X = rng.normal(size=(15, d))[groups] + spread * rng.normal(size=(405, d))
    X[groups == 3] += far
    D = distance_matrix(X, groups=groups)
    edges = auctioned(Points(X, groups=groups), capsys)
    force(monkeypatch, "host_tiles")
    expected = minimum_matchings(Points(X, groups=groups), 1)
    assert weight(D, edges) == pytest.approx(weight(D, expected), rel=1e-9)


@pytest.mark.parametrize("n_matchings", [1, 2])
@pytest.mark.parametrize("d", [2, 5])
def test_an_auction_of_many_small_groups_leaves_the_optimum_as_it_is(
    monkeypatch, capsys, d, n_matchings
):
    rng = np.random.default_rng(13)
    groups = np.arange(2001) // 18
    X = rng.normal(size=(112, d))[groups] + 1e-3 * rng.normal(size=(2001, d))
    X[1::3] = X[::3]
    D = distance_matrix(X, groups=groups)
    points = Points(X, groups=groups)
    points._verbose = 1
    edges = minimum_matchings(points, n_matchings)
    assert "auction" in capsys.readouterr().out
    assert len(as_set(edges)) == 1000 * n_matchings
    force(monkeypatch, "host_tiles")
    expected = minimum_matchings(Points(X, groups=groups), 1)
    assert weight(D, edges[:1000]) == pytest.approx(weight(D, expected), rel=1e-9)
    assert np.isfinite(weight(D, edges))


def test_slightly_shifted_groups_get_an_auction(capsys):
    groups = np.arange(3000) % 2
    X = np.random.default_rng(14).normal(size=(3000, 2)) + 0.5 * groups[:, None]
    D = distance_matrix(X)
    across = D[::2, 1::2]
    edges = auctioned(Points(X, groups=groups), capsys)
    expected = across[linear_sum_assignment(across)].sum()
    assert weight(D, edges) == pytest.approx(expected, rel=1e-9)

"""Inputs on which a graph estimator is apt to give a wrong number without a word."""

import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.datasets import load_wine
from sklearn.metrics import pairwise_distances

from sklearn_hp import BayesErrorBound, HPDivergenceEstimator

BACKENDS = ["owm", "fr", "knn"]


def noise_bits(n_rows=120, n_columns=5):
    rng = np.random.default_rng(0)
    return rng.integers(0, 2, (n_rows, n_columns)), np.sort(rng.integers(0, 2, n_rows))


def with_int64_indices(X):
    X = sparse.csr_array(X)
    X.indices, X.indptr = X.indices.astype(np.int64), X.indptr.astype(np.int64)
    return X


@pytest.mark.parametrize(("backend", "count"), [("owm", 0), ("fr", 1)])
def test_zero_distances_are_edges_like_any_other(backend, count):
    y = np.repeat([0, 1], 10)
    assert HPDivergenceEstimator(backend).fit(y[:, None], y).statistic_ == count


@pytest.mark.parametrize("backend", BACKENDS)
def test_noise_bits_sorted_by_class_do_not_diverge(backend):
    X, y = noise_bits(400)
    assert abs(HPDivergenceEstimator(backend).fit(X, y).score(X, y)) < 0.05


def test_sorted_classes_do_not_break_ties_in_a_precomputed_matrix():
    y = np.repeat([0, 1], 100)
    bound = BayesErrorBound(metric="precomputed").fit(np.zeros((200, 200)), y)
    assert bound.upper_bound_ > 0.38


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("grouped", [False, True])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"balanced": True},
        {"max_samples": 50},
        {"balanced": True, "max_samples": 50},
    ],
)
@pytest.mark.slow
def test_nothing_depends_on_row_order(backend, grouped, options):
    X, y = noise_bits()
    y[:85] = 0
    rng = np.random.default_rng(1)
    groups = rng.integers(0, 12, len(y))
    shuffle = rng.permutation(len(y))
    first, second = (
        BayesErrorBound(backend, **options).fit(
            X[rows], y[rows], groups=groups[rows] if grouped else None
        )
        for rows in (slice(None), shuffle)
    )
    assert first.statistic_ == second.statistic_
    assert first.divergence_ == second.divergence_
    assert first.confidence_interval() == pytest.approx(second.confidence_interval())
    assert_allclose(first.class_overlap_, second.class_overlap_)
    assert_allclose(first.sample_difficulty_[shuffle], second.sample_difficulty_)
    assert_array_equal(first.predict(X), second.predict(X))


def test_the_graph_is_blind_to_the_labels():
    X, y = noise_bits()
    other = np.random.default_rng(0).permutation(y)
    estimator = BayesErrorBound(max_samples=50)
    assert_array_equal(estimator.fit(X, y).edges_, estimator.fit(X, other).edges_)


def test_the_seed_alone_decides_between_ties():
    X, y = noise_bits(n_columns=9)
    edges = [BayesErrorBound(random_state=seed).fit(X, y).edges_ for seed in (1, 1, 2)]
    assert_array_equal(edges[0], edges[1])
    assert not np.array_equal(edges[0], edges[2])


@pytest.mark.parametrize(("backend", "count"), [("owm", 25), ("fr", 45)])
@pytest.mark.parametrize(("factor", "offset"), [(1e9, 0), (1e-9, 0), (1, 1e7)])
def test_units_and_origin_do_not_matter(backend, count, factor, offset):
    X, y = load_wine(return_X_y=True)
    X = X * factor + offset
    estimator = HPDivergenceEstimator(backend).fit(X, y)
    assert estimator.statistic_ == count
    assert_array_equal(estimator.predict(X), y)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        np.float32,
        np.bool_,
        np.asfortranarray,
        pd.DataFrame,
        pl.DataFrame,
        sparse.coo_matrix,
        with_int64_indices,
    ],
)
def test_containers_do_not_matter_even_with_ties(backend, convert):
    X, y = noise_bits(n_columns=8)
    expected = HPDivergenceEstimator(backend).fit(X, y)
    estimator = HPDivergenceEstimator(backend).fit(convert(X), y)
    assert estimator.statistic_ == expected.statistic_
    assert_array_equal(estimator.predict(convert(X)), expected.predict(X))


@pytest.mark.parametrize(
    "convert",
    [
        lambda y: np.array(["no", "yes"])[y],
        lambda y: y.astype(bool),
        lambda y: y + 1.0,
        lambda y: (2 * y - 1).tolist(),
        lambda y: y.astype(object),
        lambda y: [["a", 7][label] for label in y],
        lambda y: pd.Series(y).map({0: "b", 1: "a"}).astype("category"),
        lambda y: pd.Series(y, dtype="Int64"),
        lambda y: pl.Series(y).cast(pl.String),
    ],
)
def test_label_types_do_not_matter(convert):
    X, y = noise_bits()
    estimator = HPDivergenceEstimator().fit(X, convert(y))
    assert estimator.statistic_ == HPDivergenceEstimator().fit(X, y).statistic_
    assert set(estimator.classes_) == set(convert(y))


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "cosine", "canberra"])
def test_a_metric_gives_the_result_of_its_matrix(backend, metric):
    X, y = np.random.default_rng(0).normal(size=(61, 4)), np.arange(61) % 3
    named = BayesErrorBound(backend, metric=metric).fit(X, y)
    given = BayesErrorBound(backend, metric="precomputed")
    given.fit(pairwise_distances(X, metric=metric), y)
    assert named.statistic_ == given.statistic_
    queries = X + 0.3
    assert_array_equal(
        named.predict(queries),
        given.predict(pairwise_distances(queries, X, metric=metric)),
    )


def test_a_callable_metric_gets_its_parameters():
    def power(a, b, p):
        return np.sum(np.abs(a - b) ** p)

    X, y = np.random.default_rng(0).normal(size=(30, 4)), np.arange(30) % 2
    called = BayesErrorBound(metric=power, metric_params={"p": 1}).fit(X, y)
    named = BayesErrorBound(metric="manhattan").fit(X, y)
    assert set(map(frozenset, called.edges_)) == set(map(frozenset, named.edges_))


def test_nan_euclidean_takes_gaps():
    X, y = load_wine(return_X_y=True)
    X[::5, 0] = np.nan
    matrix = pairwise_distances(X, metric="nan_euclidean")
    expected = BayesErrorBound(metric="precomputed").fit(matrix, y).statistic_
    assert BayesErrorBound(metric="nan_euclidean").fit(X, y).statistic_ == expected


@pytest.mark.parametrize("backend", ["owm", "fr"])
def test_alternating_labels_give_no_bound_above_a_half(backend):
    X, y = np.arange(100.0)[:, None], np.arange(100) % 2
    bound = BayesErrorBound(backend).fit(X, y)
    assert (bound.lower_bound_, bound.upper_bound_, bound.divergence_) == (0.5, 0.5, 0)
    assert bound.score(X, y) < 0.02


def test_far_clusters_of_odd_size_are_matched_perfectly():
    y = np.repeat(np.arange(4), 31)
    X = np.random.default_rng(0).normal(size=(124, 2)) + 1e4 * y[:, None]
    estimator = HPDivergenceEstimator().fit(X, y)
    assert_array_equal(np.sort(estimator.edges_, axis=None), np.arange(124))
    assert estimator.statistic_ == 2


def test_memory_is_linear_in_the_rows():
    X, y = np.random.default_rng(0).normal(size=(20_000, 2)), np.arange(20_000) % 2
    tracemalloc.start()
    BayesErrorBound().fit(X, y).confidence_interval()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2_000 * len(X)


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "manhattan"])
def test_a_sparse_matrix_is_never_made_dense(metric):
    rng = np.random.default_rng(0)
    entries = (np.repeat(np.arange(400), 5), rng.integers(0, 50, 2000) * 4000)
    X = sparse.csr_array((rng.random(2000), entries), shape=(400, 200_000))
    tracemalloc.start()
    BayesErrorBound(metric=metric).fit(X, np.arange(400) % 2).predict(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.1 * 8 * 400 * 200_000


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "precomputed"])
def test_the_users_arrays_are_left_as_they_were(metric):
    X, y = noise_bits()
    X = pairwise_distances(X) if metric == "precomputed" else X + 1.0
    arrays = [X, y, np.arange(len(y)) // 2]
    before = [array.copy() for array in arrays]
    BayesErrorBound(metric=metric).fit(X, y, groups=arrays[2]).predict(X)
    for array, copy in zip(arrays, before, strict=True):
        assert_array_equal(array, copy)
        assert array.flags.writeable


def test_an_untidy_sparse_matrix_is_left_untidy():
    X = sparse.csr_matrix(([1.0, 0, 2, 3, 4], [1, 0, 1, 1, 0], [0, 2, 4, 5, 5]))
    BayesErrorBound().fit(X, [0, 0, 1, 1])
    assert_array_equal(X.data, [1, 0, 2, 3, 4])
    assert_array_equal(X.indices, [1, 0, 1, 1, 0])

"""Blocks, groups and balanced error."""

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist

from sklearn_hp import BayesErrorBound, HPDivergenceEstimator
from sklearn_hp._data._draws import MAX_DRAWS, deal_blocks
from sklearn_hp.backends import OWMBackend

BACKENDS = ["owm", "fr", "knn"]


def shifted(counts, shift, seed=0):
    y = np.repeat(np.arange(len(counts)), counts)
    return np.random.default_rng(seed).normal(size=(len(y), 2)) + shift * y[:, None], y


def components(estimator):
    return [sorted(rows) for rows in nx.connected_components(estimator.to_networkx())]


@pytest.mark.parametrize("limit", [4, 5, 8, 33])
@pytest.mark.parametrize("grouped", [False, True])
def test_blocks_hold_every_row_once_and_are_about_equal(limit, grouped):
    for n_rows in range(2, 100):
        rows = np.arange(n_rows)
        groups = rows // 3 if grouped else None
        blocks = [rows[block] for block in deal_blocks(n_rows, limit, groups)]
        sizes = [len(block) for block in blocks]
        assert_array_equal(np.sort(np.concatenate(blocks)), rows)
        assert len(blocks) == np.ceil(n_rows / limit)
        assert max(max(sizes) - 2, 2) <= min(sizes) <= max(sizes) <= limit


@pytest.mark.parametrize("max_samples", [60, 0.25])
def test_blocks_pool_the_graphs_of_their_rows(max_samples):
    X, y = shifted([120, 80], 1)
    bound = BayesErrorBound("fr", max_samples=max_samples).fit(X, y)
    blocks = components(bound)
    alone = [BayesErrorBound("fr").fit(X[rows], y[rows]).statistic_ for rows in blocks]
    assert [len(rows) for rows in blocks] == [50] * 4
    assert bound.statistic_ == sum(alone)
    assert bound.upper_bound_ == pytest.approx(sum(alone) / 200)


def test_matched_blocks_leave_no_row_single():
    bound = BayesErrorBound(max_samples=40).fit(*shifted([55, 55], 1))
    assert_array_equal(np.sort(bound.edges_, axis=None), np.arange(110))


def test_a_limit_above_the_rows_changes_nothing():
    X, y = shifted([30, 30], 1)
    limited = BayesErrorBound(max_samples=1000).fit(X, y)
    assert_array_equal(limited.edges_, BayesErrorBound().fit(X, y).edges_)


def test_blocks_of_a_precomputed_matrix_join_near_rows():
    X, y = shifted([60, 60], 50)
    bound = BayesErrorBound("fr", metric="precomputed", max_samples=40)
    assert bound.fit(cdist(X, X), y).statistic_ == 3


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("options", [{}, {"max_samples": 50}, {"balanced": True}])
def test_no_edge_joins_two_rows_of_a_group(backend, options):
    X, y = shifted([30, 20], 1)
    rng = np.random.default_rng(0)
    groups = np.repeat(np.arange(50), rng.integers(1, 6, 50))
    X = X[groups] + 0.01 * rng.normal(size=(len(groups), 2))
    names = np.char.add("subject ", groups.astype(str))
    bound = BayesErrorBound(backend, **options).fit(X, y[groups], groups=names)
    assert np.all(groups[bound.edges_[:, 0]] != groups[bound.edges_[:, 1]])
    numbered = BayesErrorBound(backend, **options).fit(X, y[groups], groups=groups)
    assert numbered.statistic_ == bound.statistic_


@pytest.mark.parametrize("backend", BACKENDS)
def test_groups_undo_repeated_rows(backend):
    X, y = shifted([500, 500], 1)
    rows = np.repeat(np.arange(1000), 3)
    repeated = BayesErrorBound(backend).fit(X[rows], y[rows], groups=rows)
    expected = BayesErrorBound(backend).fit(X, y).upper_bound_
    assert repeated.upper_bound_ == pytest.approx(expected, abs=0.025)


@pytest.mark.parametrize("backend", BACKENDS)
def test_groups_of_unequal_size_do_not_force_cross_edges(backend):
    X, y = shifted([50, 50], 50)
    groups = np.repeat([0, 1, 2, 3], [40, 10, 40, 10])
    bound = BayesErrorBound(backend).fit(X, y, groups=groups)
    assert bound.upper_bound_ <= 0.025
    assert len(np.unique(bound.edges_)) == 100


def test_class_shares_are_those_of_the_drawn_rows():
    X, y = shifted([80, 20], 50)
    groups = np.repeat([0, 1, 2, 3], [40, 40, 10, 10])
    estimator = HPDivergenceEstimator().fit(X, y, groups=groups)
    assert_allclose(estimator.class_prior_, [0.5, 0.5])


def test_a_class_that_the_draws_miss_is_not_passed_over():
    groups = np.r_[np.arange(100), np.full(5000, 100)]
    X = np.arange(5100.0)[:, None]
    with pytest.raises(ValueError, match="Only one class is left"):
        BayesErrorBound().fit(X, np.arange(5100) == 5099, groups=groups)


def test_groups_of_one_row_change_nothing():
    X, y = shifted([40, 41], 1)
    grouped = BayesErrorBound().fit(X, y, groups=np.arange(81))
    plain = BayesErrorBound().fit(X, y)
    assert grouped.statistic_ == plain.statistic_
    assert grouped.confidence_interval() == pytest.approx(plain.confidence_interval())


def test_balanced_draws_hold_equal_counts_and_use_every_row():
    X, y = shifted([120, 30, 60], 1)
    bound = BayesErrorBound(balanced=True).fit(X, y)
    assert_array_equal(np.bincount(y[bound.edges_].ravel()), [120, 120, 120])
    assert len(np.unique(bound.edges_)) == len(y)
    assert bound.baseline_error_ == pytest.approx(2 / 3)
    assert bound.score(X, y) == pytest.approx(1 - bound.upper_bound_)


def test_balanced_draws_stop_at_their_cap():
    bound = BayesErrorBound(balanced=True).fit(*shifted([1000, 2], 1))
    assert len(bound.edges_) == 2 * MAX_DRAWS


def test_balanced_upper_bound_tends_to_the_balanced_limit():
    samples = [shifted([1900, 100], 1.8, seed) for seed in range(12)]
    bounds = [BayesErrorBound(balanced=True).fit(X, y) for X, y in samples]
    assert np.mean([b.upper_bound_ for b in bounds]) == pytest.approx(0.147, abs=0.02)


def test_balanced_identical_rows_are_averaged_within_a_draw():
    X, y = np.zeros((200, 1)), np.repeat([0, 1], [180, 20])
    bound = BayesErrorBound(balanced=True).fit(X, y)
    assert bound.score(X, y) == pytest.approx(1 - 20 / 39)


def test_balanced_predictions_do_not_favour_the_large_class():
    X, y = shifted([1900, 100], 0)
    queries, _ = shifted([1000], 0, seed=1)
    share = BayesErrorBound(balanced=True).fit(X, y).predict(queries).mean()
    assert share == pytest.approx(0.5, abs=0.1)


def test_blocks_of_very_many_rows_are_cut_without_overflow():
    blocks = deal_blocks(3_000_000, 1_000, None)
    assert [block.start for block in blocks] == list(range(0, 3_000_000, 1_000))


class Abandoned(OWMBackend):
    def build_graph(self, points):
        raise InterruptedError


@pytest.mark.parametrize(
    ("shape", "options", "n_notices"),
    [
        ((10_000, 2), {"metric": lambda a, b: 0.0}, 1),
        ((10_000, 2), {"metric": lambda a, b: 0.0, "max_samples": 500}, 0),
        ((400_000, 14), {}, 1),
        ((400_000, 2), {}, 0),
    ],
)
def test_a_long_wait_is_announced_before_the_graph(recwarn, shape, options, n_notices):
    X = np.random.default_rng(0).random(shape)
    with pytest.raises(InterruptedError):
        HPDivergenceEstimator(Abandoned(), **options).fit(X, np.arange(len(X)) % 2)
    notices = [w for w in recwarn if "minutes" in str(w.message)]
    assert len(notices) == n_notices
    assert all("Set max_samples" in str(notice.message) for notice in notices)

"""Label error scores, the neighbours behind them, and the tight interval."""

import numpy as np
import pytest
from scipy import sparse, stats
from scipy.spatial.distance import cdist
from sklearn.datasets import load_digits
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import average_precision_score

from sklearn_hp import BayesErrorBound, BayesErrorBoundCV, HPDivergenceEstimator

RNG = np.random.default_rng(0)
X, y, GROUPS = (
    RNG.normal(size=(150, 8)),
    RNG.integers(3, size=150),
    RNG.permutation(150) // 3,
)


def slow_scores(distances, y):
    nearest = np.argsort(distances, axis=1)[:, :64]
    return np.average(y[nearest] != y[:, None], axis=1, weights=1 / np.arange(1, 65))


@pytest.mark.parametrize("groups", [None, GROUPS])
@pytest.mark.parametrize(
    ("rows", "metric"),
    [
        (X, "euclidean"),
        (sparse.csr_array(X), "cosine"),
        (X, "chebyshev"),
        (X, "precomputed"),
    ],
)
def test_scores_are_the_weighted_disagreement_of_the_nearest_rows(rows, metric, groups):
    distances = cdist(X, X, metric.replace("precomputed", "euclidean"))
    rows = distances.copy() if metric == "precomputed" else rows
    units = np.arange(150) if groups is None else groups
    distances[units[:, None] == units] = np.inf
    fitted = HPDivergenceEstimator(metric=metric).fit(rows, y, groups=groups)
    np.testing.assert_allclose(fitted.label_error_scores_, slow_scores(distances, y))


def test_the_search_in_one_pass_over_many_rows_is_exact():
    rng = np.random.default_rng(1)
    rows = rng.standard_t(3, (7700, 12)) + 1000 * rng.integers(2, size=(7700, 1))
    labels = rng.integers(2, size=7700)
    distances = cdist(rows[:400], rows)
    np.fill_diagonal(distances, np.inf)
    differs = labels[np.argsort(distances)[:, :64]] != labels[:400, None]
    expected = np.average(differs, axis=1, weights=1 / np.arange(1, 65))
    found = BayesErrorBound("knn").fit(rows, labels).label_error_scores_
    np.testing.assert_allclose(found[:400], expected)


def test_scores_ignore_the_order_of_identical_rows():
    rows, order = X[:, :2].round(), RNG.permutation(150)
    scores = BayesErrorBound().fit(rows, y).label_error_scores_
    shuffled = BayesErrorBound().fit(rows[order], y[order]).label_error_scores_
    np.testing.assert_allclose(shuffled, scores[order])


@pytest.mark.parametrize(
    "estimator",
    [BayesErrorBound(), BayesErrorBoundCV(LinearDiscriminantAnalysis("lsqr", 0.2))],
)
def test_flipped_digits_come_first(estimator):
    rows, labels = load_digits(return_X_y=True)
    is_flipped = np.random.default_rng(0).random(len(labels)) < 0.05
    scores = estimator.fit(rows, (labels + 3 * is_flipped) % 10).label_error_scores_
    assert average_precision_score(is_flipped, scores) > 0.85


def test_the_tight_interval_ends_at_the_wilson_limit_of_the_error():
    labels = np.arange(600) % 2
    rows = np.random.default_rng(0).normal(size=(600, 2)) + np.outer(labels, [2, 0])
    bound = BayesErrorBoundCV(LinearDiscriminantAnalysis()).fit(rows, labels)
    n_wrong = np.count_nonzero(bound.cv_probabilities_.argmax(axis=1) != labels)
    wilson = stats.binomtest(n_wrong, 600).proportion_ci(method="wilson")
    low, high = bound.confidence_interval(tight=True)
    assert (low, high) == pytest.approx((bound.confidence_interval()[0], wilson.high))
    assert low < stats.norm.cdf(-1) < high < bound.confidence_interval()[1]

import numpy as np
import pytest
from scipy import stats

from sklearn_hp import BayesErrorBound, HPDivergenceEstimator
from sklearn_hp._statistics import wilson_interval


@pytest.mark.parametrize(("k", "n"), [(0, 10), (3, 10), (10, 10), (41, 500)])
def test_wilsons_interval_is_scipys(k, n):
    expected = stats.binomtest(k, n).proportion_ci(method="wilson")
    assert wilson_interval(k / n, n, stats.norm.ppf(0.975)) == pytest.approx(expected)


def test_the_pairs_of_a_matching_are_binomial_trials():
    rng = np.random.default_rng(0)
    y = np.arange(2000) % 2
    bound = BayesErrorBound().fit(rng.normal(size=(2000, 2)) + y[:, None], y)
    rate = stats.binomtest(int(bound.statistic_), 1000).proportion_ci(method="wilson")
    low, high = bound.confidence_interval()
    assert low <= (1 - np.sqrt(1 - 2 * rate.low)) / 2 + 1e-4
    assert high == pytest.approx(rate.high, abs=1e-4)


def shifted_in_one_column(n_columns):
    """The Bayes error is 0.159."""
    y = np.arange(2000) % 2
    X = np.random.default_rng(0).normal(size=(2000, n_columns))
    X[:, 0] += 2 * y
    return X, y


def test_the_low_end_stays_near_the_truth_in_two_dimensions():
    low, _ = BayesErrorBound().fit(*shifted_in_one_column(2)).confidence_interval()
    assert 0.07 < low < 0.159


@pytest.mark.parametrize(
    "hide",
    [lambda X: X, lambda X: X[:, :2] * [1, 1e4], lambda X: X[:, :2] + 1e4 * X[:, [1]]],
)
def test_the_low_end_holds_where_the_lower_bound_does_not(hide):
    X, y = shifted_in_one_column(60)
    bound = BayesErrorBound().fit(hide(X), y)
    assert bound.confidence_interval()[0] < 0.159 < bound.lower_bound_


@pytest.mark.parametrize("backend", ["owm", "fr", "knn"])
@pytest.mark.parametrize("kind", ["apart", "noise", "bits", "groups"])
@pytest.mark.slow
def test_small_samples_get_nested_intervals_around_the_estimate(backend, kind):
    rng = np.random.default_rng(0)
    for n_rows in range(4, 30):
        y = np.arange(n_rows) % (2 + n_rows % 2)
        X = rng.normal(size=(n_rows, 2)) + (kind == "apart") * 50 * y[:, None]
        X = X > 0 if kind == "bits" else X
        groups = np.arange(n_rows) // 2 if kind == "groups" else None
        estimator = HPDivergenceEstimator(backend).fit(X, y, groups=groups)
        bound = BayesErrorBound(backend).fit(X, y, groups=groups)
        for fitted, lower, upper in [
            (estimator, estimator.divergence_, estimator.divergence_),
            (bound, bound.lower_bound_, bound.upper_bound_),
        ]:
            low, high = fitted.confidence_interval(0.8)
            lowest, highest = fitted.confidence_interval(0.99)
            assert 0 <= lowest <= low <= lower <= upper <= high <= highest <= 1
            assert high - low > 0.01


def test_repeating_rows_within_groups_adds_no_certainty():
    rng = np.random.default_rng(0)
    y = rng.integers(2, size=400)
    X, rows = rng.normal(size=(400, 2)) + y[:, None], np.repeat(np.arange(400), 4)
    once = HPDivergenceEstimator().fit(X, y).confidence_interval()
    repeated = HPDivergenceEstimator().fit(X[rows], y[rows], groups=rows)
    assert np.ptp(repeated.confidence_interval()) > 0.8 * np.ptp(once)

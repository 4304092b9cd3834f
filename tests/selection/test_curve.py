import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.datasets import load_wine
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

from sklearn_hp import BayesErrorBound, BayesErrorBoundCV, bound_curve

X, y = load_wine(return_X_y=True)


def subsamples(**options):
    """The row numbers that reach each fit."""
    seen = []
    spy = FunctionTransformer(lambda X: seen.append(X[:, 0].astype(int)) or X[:, 1:])
    numbered = np.column_stack([np.arange(len(y)), X])
    curve = bound_curve(make_pipeline(spy, BayesErrorBound()), numbered, y, **options)
    return curve, seen


def test_subsamples_are_stratified_nested_and_without_replacement():
    curve, seen = subsamples(sample_sizes=[30, 90], n_repeats=3)
    assert [len(set(rows)) for rows in seen] == [30] * 3 + [90] * 3
    assert all(set(seen[k]) < set(seen[k + 3]) for k in range(3))
    assert set(seen[0]) != set(seen[1])
    for rows, upper in zip(seen, curve.upper_bounds.ravel(), strict=True):
        share = len(rows) / len(y)
        assert abs(np.bincount(y[rows]) - share * np.bincount(y)).max() < 1.5
        assert upper == BayesErrorBound().fit(X[rows], y[rows]).upper_bound_


def test_groups_are_drawn_whole():
    groups = np.arange(len(y)) // 2
    _, seen = subsamples(sample_sizes=[0.3], groups=groups)
    assert [set(np.bincount(groups[rows])) for rows in seen] == [{0, 2}] * 5


@pytest.mark.parametrize(
    "bound",
    [
        make_pipeline(StandardScaler(), BayesErrorBound()),
        BayesErrorBoundCV(GaussianNB()),
    ],
)
def test_the_curve_ends_at_the_fit_on_all_rows(bound):
    curve = bound_curve(bound, X, y, n_repeats=2)
    fitted = make_pipeline(bound).fit(X, y)[-1]
    fitted = fitted[-1] if hasattr(fitted, "steps") else fitted
    assert curve.sample_sizes[-1] == len(y)
    assert set(curve.lower_bounds[-1]) == {fitted.lower_bound_}


def test_row_order_does_not_change_the_curve():
    order = np.random.default_rng(0).permutation(len(y))
    expected = bound_curve(BayesErrorBound(), X, y)
    curve = bound_curve(BayesErrorBound(), X[order], y[order])
    np.testing.assert_array_equal(curve.upper_bounds, expected.upper_bounds)


def test_a_precomputed_matrix_is_cut_both_ways():
    curve = bound_curve(BayesErrorBound(metric="precomputed"), cdist(X, X), y)
    assert curve.upper_bounds[-1, 0] == pytest.approx(25 / 89)
    assert 0.2 < curve.upper_bounds[0].mean() < 0.5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"estimator": GaussianNB()}, "must be a BayesErrorBound"),
        ({"sample_sizes": [500]}, "up to 178"),
        ({"sample_sizes": [0.5, 50]}, "shares in"),
        ({"sample_sizes": [4]}, "two rows of each class"),
        ({"n_repeats": 0}, "n_repeats"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        bound_curve(**{"estimator": BayesErrorBound(), "X": X, "y": y} | options)

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse
from sklearn.exceptions import NotFittedError
from sklearn.metrics import pairwise_distances

from sklearn_hp import BayesErrorBound
from sklearn_hp._measure import _measurement

X = np.random.default_rng(0).normal(size=(12, 3))
Y = np.arange(12) % 2
D = pairwise_distances(X)


def changed(array, value):
    array = array.astype(float)
    array.flat[1] = value
    return array


@pytest.mark.parametrize(
    ("features", "target", "message"),
    [
        (changed(X, np.nan), Y, "NaN"),
        (changed(X, np.inf), Y, "infinity"),
        (sparse.csr_array(changed(X, np.nan)), Y, "NaN"),
        (np.ma.masked_less(X, 0), Y, "masked"),
        (X[:, 0], Y, "2D"),
        (X[:0], Y[:0], "0 sample"),
        (pd.DataFrame({"age": Y, "city": list("ab") * 6}), Y, r"text.*\['city'\]"),
        (pl.DataFrame({"age": Y, "city": list("ab") * 6}), Y, r"text.*\['city'\]"),
        (np.full((12, 2), "a"), Y, "text"),
        (pd.DataFrame({"day": pd.date_range("2020", periods=12)}), Y, "datetime"),
        (X, X[:, 0], "continuous"),
        (X, X[:, 0].astype(object), "continuous"),
        (X, changed(Y, np.nan), "y contains NaN"),
        (X, changed(Y, np.inf), "y contains infinity"),
        (X, ["a", "b", None] * 4, "missing"),
        (X, ["a", "b", np.nan] * 4, "missing"),
        (X, pd.array(["a", "b", None] * 4, dtype="string"), "missing"),
        (X, np.zeros(12), "one class"),
        (X, Y[:-1], "X has 12 rows and y has length 11"),
        (X, np.c_[Y, Y], "1d array"),
        (X, None, "requires y"),
    ],
)
def test_bad_data_is_refused_by_its_cause(features, target, message):
    with pytest.raises(ValueError, match=message):
        BayesErrorBound().fit(features, target)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (X, "square"),
        (changed(D, 99), "symmetric"),
        (-D, "Negative"),
        (changed(D, np.nan), "NaN"),
        (np.exp(-D), "diagonal"),
        (sparse.csr_array(D), "dense"),
    ],
)
def test_a_bad_precomputed_matrix_is_refused(matrix, message):
    with pytest.raises(ValueError, match=message):
        BayesErrorBound(metric="precomputed").fit(matrix, Y)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"metric": "euclidian"}, "metric='euclidian'"),
        ({"metric": 2}, "metric must be"),
        ({"metric": lambda a, b: np.nan}, "returned NaN"),
        ({"metric_params": {"p": 3}}, "takes no metric_params"),
        ({"metric": "minkowski", "metric_params": {"q": 3}}, "metric_params"),
        ({"metric_params": 3}, "dict"),
        ({"max_samples": 1}, "max_samples"),
        ({"max_samples": 1.5}, "max_samples"),
        ({"max_samples": "all"}, "max_samples"),
        ({"balanced": "yes"}, "balanced"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"verbose": -1}, "verbose"),
        ({"random_state": "seed"}, "random_state"),
    ],
)
def test_a_bad_option_is_refused_by_its_name(options, message):
    with pytest.raises(ValueError, match=message):
        BayesErrorBound(**options).fit(X, Y)


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        (np.zeros(12), "one group"),
        (np.arange(11), "groups has length 11"),
        (changed(np.arange(12), np.nan), "groups contains NaN"),
    ],
)
def test_bad_groups_are_refused(groups, message):
    with pytest.raises(ValueError, match=message):
        BayesErrorBound().fit(X, Y, groups=groups)


def test_a_metric_that_is_undefined_on_a_row_is_named():
    with pytest.raises(ValueError, match="'correlation' returned NaN"):
        BayesErrorBound(metric="correlation").fit(np.r_[X[1:], np.ones((1, 3))], Y)


@pytest.mark.parametrize("level", [0, 1, 95, np.nan, "high"])
def test_a_confidence_level_is_a_share(level):
    with pytest.raises(ValueError, match="confidence_level"):
        BayesErrorBound().fit(X, Y).confidence_interval(level)


def test_an_unfitted_estimator_says_so():
    bound = BayesErrorBound()
    for call in (bound.confidence_interval, bound.to_networkx, lambda: bound.edges_):
        with pytest.raises(NotFittedError):
            call()


def test_too_many_classes_are_refused():
    with pytest.raises(ValueError, match="1,000,001 classes, and the limit is"):
        BayesErrorBound().fit(np.zeros((1_000_001, 1)), np.arange(1_000_001))


def test_very_many_classes_get_bounds_but_no_square_table():
    y = np.repeat(np.arange(30_000), 2)
    bound = BayesErrorBound().fit((y + np.arange(60_000) % 2 / 10)[:, None], y)
    assert bound.upper_bound_ == 0
    assert bound.confidence_interval()[1] < 0.001
    with pytest.raises(ValueError, match=r"at most 25,000 classes.*y\[edges_\]"):
        _ = bound.class_overlap_


def test_a_target_that_looks_like_an_id_warns():
    with pytest.warns(UserWarning, match="30 classes in 30 rows"):
        BayesErrorBound().fit(np.arange(30)[:, None], np.arange(30))


def test_too_many_rows_are_refused_before_they_are_read():
    endless = np.broadcast_to(0.0, (2_000_000_001, 1))
    with pytest.raises(ValueError, match="limit is 2,000,000,000"):
        BayesErrorBound().fit(endless, Y)


def test_too_large_a_graph_points_to_blocks(monkeypatch):
    monkeypatch.setattr(_measurement, "MAX_GRAPH_ROWS", 10)
    with pytest.raises(ValueError, match=r"at most 10 rows; got 12\. Set max_samples"):
        BayesErrorBound().fit(X, Y)
    assert len(BayesErrorBound(max_samples=10).fit(X, Y).edges_) == 6

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse
from sklearn import config_context
from sklearn.datasets import load_wine
from sklearn.exceptions import FitFailedWarning
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from sklearn_hp import BayesErrorBound, BayesErrorBoundCV, DifficultyCheck
from sklearn_hp.backends import OWMBackend
from sklearn_hp.exceptions import DifficultyError

X, y = load_wine(return_X_y=True)
FIGURES = ("divergence_", "lower_bound_", "upper_bound_", "baseline_error_")


@parametrize_with_checks([DifficultyCheck()])
def test_estimator_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize(
    "bound", [BayesErrorBound("fr", balanced=True), BayesErrorBoundCV(GaussianNB())]
)
def test_figures_are_those_of_the_bound(bound):
    check = DifficultyCheck(bound).fit(X, y)
    assert not hasattr(bound, "divergence_")
    bound.fit(X, y)
    assert [getattr(check, n) for n in FIGURES] == [getattr(bound, n) for n in FIGURES]


@pytest.mark.parametrize(
    "rows",
    [
        X.astype(np.float32),
        sparse.coo_matrix(X),
        pd.DataFrame(X, index=np.arange(178) * 3).add_prefix("c"),
        pl.DataFrame(X),
    ],
    ids=lambda rows: type(rows).__name__,
)
def test_the_very_input_is_passed_on(rows):
    assert DifficultyCheck().fit_transform(rows, y) is rows


def test_names_and_set_output_pass_through_a_pipeline():
    frame = load_wine(as_frame=True).data.set_axis(np.arange(178) + 5)
    steps = make_pipeline(DifficultyCheck(), StandardScaler(), DifficultyCheck())
    output = steps.set_output(transform="pandas").fit_transform(frame, y)
    expected = StandardScaler().set_output(transform="pandas").fit_transform(frame)
    pd.testing.assert_frame_equal(output, expected)
    assert steps.get_feature_names_out().tolist() == frame.columns.tolist()


def test_no_training_rows_are_kept():
    assert len(pickle.dumps(DifficultyCheck().fit(X, y))) < 500


def test_gaps_can_be_filled_for_the_check_alone():
    gappy = np.where(np.random.default_rng(0).random(X.shape) < 0.05, np.nan, X)
    bound = make_pipeline(SimpleImputer(), StandardScaler(), BayesErrorBound())
    check = DifficultyCheck(bound)
    assert check.fit_transform(gappy, y) is gappy
    assert check.upper_bound_ == bound.fit(gappy, y)[-1].upper_bound_


@pytest.mark.slow
def test_only_the_low_end_of_the_interval_stops_a_fit():
    labels = np.arange(1000) % 2
    rows = np.random.default_rng(0).normal(size=(1000, 1)) + labels[:, None]
    bound = BayesErrorBound().fit(rows, labels)
    low = bound.confidence_interval()[0]
    assert 0.05 < low < bound.lower_bound_
    DifficultyCheck(max_error=low).fit(rows, labels)
    with pytest.raises(DifficultyError, match=r"exceeds max_error=0\.05"):
        DifficultyCheck(max_error=0.05).fit(rows, labels)


def test_uneven_scales_do_not_stop_a_fit_that_a_forest_would_pass():
    assert DifficultyCheck(max_error=0.05).fit(X, y).lower_bound_ > 0.1


@pytest.mark.slow
def test_learners_overrule_a_graph_that_would_refuse():
    labels = np.arange(400) % 2
    rows = np.random.default_rng(0).random((400, 2)) + np.outer(labels, [0, 2])
    blind = BayesErrorBound(metric="seuclidean", metric_params={"V": [1, 1e12]})
    assert blind.fit(rows, labels).confidence_interval(0.99)[0] > 0.1
    assert DifficultyCheck(blind, max_error=0.1).fit(rows, labels).lower_bound_ > 0.3


@pytest.mark.parametrize("backend", ["owm", "fr", "knn", OWMBackend(n_matchings=3)])
@pytest.mark.parametrize("size", [2, 3, 5])
def test_tiny_separable_classes_do_not_stop_a_fit(size, backend):
    labels = np.repeat(np.arange(60), size)
    rows = 100 * labels[:, None] + np.random.default_rng(0).normal(size=(60 * size, 2))
    check = DifficultyCheck(BayesErrorBound(backend), max_error=0.001).fit(rows, labels)
    assert check.baseline_error_ == pytest.approx(59 / 60)


@pytest.mark.slow
def test_a_search_skips_the_fit_of_a_hopeless_candidate():
    fitted_on = []

    class Costly(LogisticRegression):
        def fit(self, X, y):
            fitted_on.append(X.shape[1])
            return super().fit(X, y)

    check = DifficultyCheck(max_error=0.1)
    pipeline = Pipeline([("prepare", None), ("check", check), ("model", Costly())])
    labels = np.arange(800) % 2
    rows = np.random.default_rng(0).normal(size=(800, 2)) + np.outer(labels, [0, 6])
    noise = FunctionTransformer(lambda X: X[:, :1])
    search = GridSearchCV(pipeline, {"prepare": [noise, StandardScaler()]}, cv=2)
    with (
        pytest.warns(UserWarning, match="non-finite"),
        pytest.warns(FitFailedWarning, match="DifficultyError"),
    ):
        search.fit(rows, labels)
    assert search.best_index_ == 1
    assert set(fitted_on) == {2}


def test_groups_are_routed_to_the_check():
    twice = np.repeat(np.arange(len(y)), 2)
    model = make_pipeline(DifficultyCheck(), GaussianNB())
    with config_context(enable_metadata_routing=True):
        model.fit(X[twice], y[twice], groups=twice)
    expected = BayesErrorBound().fit(X[twice], y[twice], groups=twice)
    assert model[0].upper_bound_ == expected.upper_bound_ > 0.2


@pytest.mark.parametrize(
    "options", [{"max_error": 5}, {"max_error": True}, {"bound": GaussianNB()}]
)
def test_bad_options_are_named(options):
    with pytest.raises(ValueError, match=f"{next(iter(options))} must be"):
        DifficultyCheck(**options).fit(X, y)

"""ScreenedSearchCV with scorers, pipelines and steps that are out of the ordinary."""

import importlib
import weakref

import numpy as np
import pytest
import sklearn
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.exceptions import FitFailedWarning
from sklearn.model_selection import (
    GridSearchCV,
)
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import (
    StandardScaler,
)
from sklearn.svm import SVC

from sklearn_hp import (
    ScreenedSearchCV,
)
from tests.selection.searches import (
    PIPELINE,
    SCALERS,
    X,
    assert_agrees_with_grid_search,
    y,
)


def test_a_scorer_that_gives_no_number_is_reported():
    with pytest.warns(UserWarning, match="test scores are non-finite"):
        ScreenedSearchCV(PIPELINE, SCALERS, scoring=lambda *_: np.nan).fit(X, y)
    with pytest.raises(ValueError, match="must return a number"):
        ScreenedSearchCV(PIPELINE, SCALERS, scoring=lambda *_: None).fit(X, y)


class Contrary(Pipeline):
    def predict(self, X):
        return 2 - super().predict(X)


def test_a_pipeline_that_predicts_in_its_own_way_is_scored_whole():
    search = assert_agrees_with_grid_search(
        Contrary(PIPELINE.steps), SCALERS, X, y, scoring="accuracy"
    )
    assert search.best_score_ < 0.5


def test_a_kernel_that_the_grid_makes_precomputed_is_cut_both_ways():
    model = Pipeline([("model", SVC())])
    grid = {"model__kernel": ["precomputed"], "model__C": [0.1, 1]}
    scaled = StandardScaler().fit_transform(X)
    assert (
        assert_agrees_with_grid_search(model, grid, scaled @ scaled.T, y).best_score_
        > 0.9
    )


class Shifting(TransformerMixin, BaseEstimator):
    def fit(self, X, y=None):
        return self

    def transform(self, X, shift=None):
        return X if shift is None else X + shift[:, None]

    def fit_transform(self, X, y=None, shift=None):
        return self.transform(X, shift)


def test_metadata_reaches_the_transform_of_a_step():
    with sklearn.config_context(enable_metadata_routing=True):
        step = Shifting().set_transform_request(shift=True)
        model = Pipeline([("shift", step), ("scale", None), ("model", GaussianNB())])
        params = {"shift": y / 10}
        assert_agrees_with_grid_search(model, SCALERS, X, y, params, scoring="accuracy")


def test_a_sampler_fails_in_scikit_learns_own_pipeline():
    imblearn = pytest.importorskip("imblearn", exc_type=ImportError)
    grid = {"scale": [imblearn.over_sampling.SMOTE(random_state=0), None]}
    with pytest.warns(UserWarning, match="non-finite"), pytest.warns(FitFailedWarning):
        assert ScreenedSearchCV(PIPELINE, grid).fit(X, y).best_params_ == {
            "scale": None
        }


@pytest.mark.skipif(not hasattr(GridSearchCV, "set_callbacks"), reason="too old")
def test_callbacks_are_called_as_in_a_grid_search():
    class Recorder(importlib.import_module("sklearn.callback").FitCallback):
        def __init__(self):
            self.tasks = []

        def setup(self, estimator, context): ...

        def teardown(self, estimator, context): ...

        def on_fit_task_begin(self, estimator, context):
            self.tasks.append(context.task_name)

        def on_fit_task_end(self, estimator, context): ...

    ours, theirs = Recorder(), Recorder()
    ScreenedSearchCV(PIPELINE, SCALERS, cv=2).set_callbacks(ours).fit(X, y)
    GridSearchCV(PIPELINE, SCALERS, cv=2).set_callbacks(theirs).fit(X, y)
    assert ours.tasks == theirs.tasks != []


class Heavy(TransformerMixin, BaseEstimator):
    alive = weakref.WeakSet()  # noqa: RUF012
    most = 0

    def __init__(self, number=0):
        self.number = number

    def fit(self, X, y=None):
        self.ballast_ = np.zeros(2**17)
        self.alive.add(self)
        Heavy.most = max(Heavy.most, len(self.alive))
        return self

    def transform(self, X):
        return X


@pytest.mark.parametrize("return_train_score", [False, True])
def test_large_fitted_steps_are_not_kept_beyond_the_working_memory(return_train_score):
    Heavy.most, model = 0, Pipeline([("heavy", Heavy()), ("model", SVC())])
    grid = {"heavy__number": range(8), "model__C": [1, 2]}
    with sklearn.config_context(working_memory=3):
        ScreenedSearchCV(model, grid, cv=2, return_train_score=return_train_score).fit(
            X, y
        )
    assert Heavy.most <= 3

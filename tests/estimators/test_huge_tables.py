"""The stages of a huge table, at a hundredth of their sizes."""

import numpy as np
import pytest
from scipy import stats
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.dummy import DummyClassifier
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import TimeSeriesSplit

from sklearn_hp import BayesErrorBoundCV, check_headroom
from sklearn_hp._crossfit import _stages, check_learner_rows
from sklearn_hp._data import Dependence


@pytest.fixture(autouse=True)
def small_stages(monkeypatch):
    monkeypatch.setattr(_stages, "_LEAST_SIZE", 800)
    monkeypatch.setattr(_stages, "_FIRST_SIZE", 1600)
    monkeypatch.setattr(_stages, "_MIN_OF_A_CLASS", 50)


def shifted(n_rows, distance, share=0.5):
    rng = np.random.default_rng(0)
    y = (rng.random(n_rows) < share).astype(int)
    return rng.normal(size=(n_rows, 2)) + np.outer(y, [distance, 0]), y


def stages_of(X, y, cv=5, groups=None):
    plan = check_learner_rows(X, y, groups, True).plan(cv, 0, Dependence(groups))
    return list(_stages.rising_stages(plan, seed=0))


@pytest.mark.parametrize("group_size", [1, 7])
def test_every_stage_holds_out_each_row_once_and_parts_no_group(group_size):
    groups = np.arange(20_000) // group_size
    stages = stages_of(*shifted(20_000, 1), groups=groups if group_size > 1 else None)
    sizes = [_stages.mean_size(stage.plan.folds) for stage in stages]
    assert sizes == pytest.approx([1600, 6400, 16_000], rel=0.01)
    for stage in stages:
        held_out = np.concatenate([fold.test for fold in stage.plan.folds])
        assert sorted(held_out) == list(range(20_000))
        for fold in stage.plan.folds:
            assert not set(groups[fold.train]) & set(groups[fold.test])


def test_a_stage_of_a_series_learns_from_the_latest_rows():
    first = stages_of(*shifted(20_000, 1), cv=TimeSeriesSplit(4))[0]
    for fold in first.plan.folds:
        start = fold.test.min()
        assert sorted(fold.train) == list(range(start - 1600, start))


def test_a_rare_class_keeps_enough_rows():
    X, y = shifted(20_000, 1, share=0.01)
    for fold in stages_of(X, y)[0].plan.folds:
        assert y[fold.train].sum() >= 49


def test_a_curve_that_has_levelled_off_ends_the_stages():
    X, y = shifted(6000, 8)
    rng = np.random.default_rng(1)
    price = 30 * X[:, 0] + rng.normal(size=len(y))
    headroom = check_headroom(LinearRegression(), X, price)
    assert "fitted on 1,600 rows" in headroom.notes[-1]
    assert headroom.best["rmse"] == pytest.approx(1, abs=0.05)
    assert headroom.next_step() == "features"


class NeedsRows(ClassifierMixin, BaseEstimator):
    """Reads the label from a column for a share of the rows that grows with theirs."""

    def fit(self, X, y):
        self.classes_, self.share_ = np.unique(y), len(y) / 3200
        return self

    def predict_proba(self, X):
        is_known = stats.norm.cdf(X[:, 0]) < self.share_
        second = np.where(is_known, np.floor(X[:, 1] * 1e6) % 2, 0.5)
        return np.column_stack([1 - second, second])


@pytest.mark.slow
def test_a_curve_that_still_falls_gets_all_the_rows():
    X = np.random.default_rng(2).normal(size=(4000, 2))
    y = np.floor(X[:, 1] * 1e6).astype(int) % 2
    headroom = check_headroom(DummyClassifier(), X, y, estimators=NeedsRows())
    assert headroom.best["error"] < 0.01
    assert headroom.notes == ()


@pytest.mark.slow
def test_a_bound_from_a_part_of_the_rows_predicts_all_of_them():
    X, y = shifted(10_000, 2)
    bound = BayesErrorBoundCV().fit(X, y)
    assert np.isfinite(bound.cv_probabilities_).all()
    assert bound.lower_bound_ < stats.norm.cdf(-1) < bound.upper_bound_
    assert bound.cv_error_ == pytest.approx(stats.norm.cdf(-1), abs=0.015)

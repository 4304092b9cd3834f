"""A number as the target gets the answers that classes get."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.spatial import KDTree
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import KFold, cross_val_predict, cross_validate
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from benchmarks.difficulty._numeric_problems import PROBLEMS
from sklearn_hp import (
    BayesErrorBound,
    BayesErrorBoundCV,
    DifficultyReport,
    HeadroomDisplay,
    HPDivergenceEstimator,
    MetaLearningScorer,
    assess,
    check_headroom,
)
from sklearn_hp.backends import KNNBackend
from sklearn_hp.exceptions import DependentRowsWarning, DuplicateRowsWarning

PROBLEM, CV = PROBLEMS["Two curves"], KFold(3, shuffle=True, random_state=0)
X, y = PROBLEM.draw(400, np.random.default_rng(0))
# The two terms have the variances 2 and 0.98, and the noise has 1.
BEST_R2 = 2.98 / 3.98


@pytest.fixture(scope="module")
def headroom():
    return check_headroom(LinearRegression(), X, y, cv=CV)


def test_the_users_figures_are_those_of_cross_validation(headroom):
    scoring = ["r2", "neg_root_mean_squared_error", "neg_mean_absolute_error"]
    found = cross_validate(LinearRegression(), X, y, cv=CV, scoring=scoring)
    r2, rmse, mae = (found[f"test_{name}"].mean() for name in scoring)
    assert headroom.model == pytest.approx({"r2": r2, "rmse": -rmse, "mae": -mae})


def test_the_best_and_the_limit_enclose_the_truth(headroom):
    assert headroom.best["r2"] == pytest.approx(BEST_R2, abs=0.09)
    assert BEST_R2 < headroom.limit["r2"] < 0.95
    assert headroom.limit["rmse"] < 1
    assert headroom.limit["mae"] < (2 / np.pi) ** 0.5
    assert (headroom.next_step(), headroom.judge(None, 0.99)) == (
        "model",
        "out of reach",
    )
    value, low, high = headroom.forecast(1_600, "rmse")
    assert low <= value <= min(high, headroom.best["rmse"])
    assert HeadroomDisplay.from_result(headroom).ax_.get_ylabel().startswith("R\u00b2")


def test_the_better_model_is_better_on_new_rows(headroom):
    model = pickle.loads(pickle.dumps(headroom)).best_estimator().fit(X, y)
    assert model.score(*PROBLEM.draw(5_000, np.random.default_rng(1))) > BEST_R2 - 0.08


@pytest.mark.slow
def test_predictions_near_a_billion_give_the_same_figures(headroom):
    predictions = cross_val_predict(LinearRegression(), X, y, cv=CV)
    shifted = check_headroom(predictions + 1e9, X, y + 1e9, cv=CV)
    assert shifted.model == pytest.approx(headroom.model, rel=1e-5)
    assert shifted.best == pytest.approx(headroom.best, rel=0.02)


@pytest.mark.slow
def test_counts_with_many_zeros_are_numbers_to_a_regressor():
    problem = PROBLEMS["Counts with many zeros"]
    X, y = problem.draw(300, np.random.default_rng(0))
    found = check_headroom(problem.true_family(), X, y, cv=CV)
    assert not found.has_room()
    assert found.limit["r2"] > problem.r2_of(problem.true_family())


def test_repeated_measurements_of_noise_have_nothing_to_learn():
    rng, subject = np.random.default_rng(0), np.repeat(np.arange(100), 3)
    X = rng.normal(size=(100, 6))[subject] + 0.01 * rng.normal(size=(300, 6))
    with pytest.warns((DependentRowsWarning, DuplicateRowsWarning)):
        found = check_headroom(
            KNeighborsRegressor(1), X, rng.normal(size=100)[subject], cv=3
        )
    assert found.best["r2"] < 0.15


def test_the_scorer_on_nearest_neighbours_is_the_delta_test():
    nearest = KDTree(X).query(X, 2)[1][:, 1]
    pairs = np.unique(np.sort(np.c_[np.arange(len(y)), nearest]), axis=0)
    expected = 1 - np.mean(np.diff(y[pairs]) ** 2) / 2 / y.var(ddof=1)
    scorer = MetaLearningScorer(KNNBackend(n_neighbors=1))
    assert scorer(LinearRegression().fit(X, y), X, y) == pytest.approx(expected)


@pytest.mark.parametrize("backend", ["owm", "fr", "knn"])
def test_every_graph_approaches_the_best_r2(backend):
    X, y = PROBLEM.draw(6_000, np.random.default_rng(0))
    score = MetaLearningScorer(backend)(StandardScaler().fit(X), X, y)
    assert score == pytest.approx(BEST_R2, abs=0.04)


def test_the_scorer_takes_whole_numbers_as_the_estimator_does():
    whole, scaler = np.round(y), StandardScaler().fit(X)
    as_number = MetaLearningScorer(task="regression")(scaler, X, whole)
    regressor = make_pipeline(StandardScaler(), LinearRegression()).fit(X, whole)
    assert MetaLearningScorer()(regressor, X, whole) == as_number > 0.55
    assert MetaLearningScorer()(scaler, X, whole) < 0.4


def test_the_report_is_in_the_targets_units_and_opens_again():
    table = pd.DataFrame(X, columns=["size", "age"]).assign(
        junk=np.cos(np.arange(400) ** 2)
    )
    price = 1_000 * y
    price[7] += 20_000
    report = assess(table.assign(price=price), "price")
    assert (report.task, report.hardest_rows[0].index) == ("regression", 7)
    assert [column.name for column in report.signal[:2]] == ["size", "age"]
    assert f"Baseline RMSE {price.std():,.0f}" in " ".join(str(report).split())
    assert str(DifficultyReport.from_json(report.to_json())) == str(report)
    assert "furthest off" in report.to_html()


def test_whole_numbers_stay_classes_unless_the_task_says_otherwise():
    stars = np.clip(np.round(y), -1, 3).astype(int)
    assert len(assess(X, stars, quick=True).classes) == 5
    report = assess(X, stars, quick=True, task="regression")
    assert report.task == "regression"
    assert "task" in report.task_reason


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: check_headroom(LinearRegression(), X, X), "several targets"),
        (lambda: check_headroom(LinearRegression(), X, 0 * y + 0.5), "constant"),
        (lambda: check_headroom(LinearRegression(), X, y, task="ranking"), "task must"),
        (lambda: check_headroom(LogisticRegression(), X, y), "regression target"),
        (lambda: assess(X, X), "several targets"),
        (lambda: assess(X, 0 * y + 0.5), "constant"),
        (lambda: MetaLearningScorer(measure="neg_upper_bound")(None, X, y), "numeric"),
        (lambda: BayesErrorBound().fit(X, y), "check_headroom"),
        (lambda: BayesErrorBoundCV().fit(X, y), "check_headroom"),
        (lambda: HPDivergenceEstimator().fit(X, y), "check_headroom"),
    ],
)
def test_what_cannot_be_answered_is_refused_by_name(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()

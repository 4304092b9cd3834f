"""The learning curve: its limit, its forecast, the next step and the better model."""

import math
import pickle

import numpy as np
import pytest
from scipy import stats
from sklearn.base import clone
from sklearn.datasets import load_digits, make_circles
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import balanced_accuracy_score
from sklearn.model_selection import TimeSeriesSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.svm import SVC

from sklearn_hp import BayesErrorBoundCV, check_headroom
from sklearn_hp._crossfit import is_plain
from sklearn_hp._statistics import LearningCurve, Loss
from sklearn_hp._statistics._extrapolation import Outlook, Trend

DIGITS, NAMES = load_digits(return_X_y=True)
ORDER = np.random.default_rng(0).permutation(len(NAMES))
FEW, MANY, UNSEEN = ORDER[:200], ORDER[:800], ORDER[800:]


@pytest.fixture(scope="module")
def digits():
    return check_headroom(SVC(C=10), DIGITS[FEW], NAMES[FEW], cv=4)


def test_what_more_rows_reach_was_foretold_and_not_ruled_out(digits):
    reached = 1 - SVC(C=10).fit(DIGITS[MANY], NAMES[MANY]).score(
        DIGITS[UNSEEN], NAMES[UNSEEN]
    )
    value, low, high = digits.forecast(800)
    assert digits.limit["error"] <= low <= reached <= high
    assert abs(value - reached) < digits.best["error"] - reached
    assert digits.judge("error", reached) == "possible"
    assert "ore rows will help" in " ".join(str(digits).split())


@pytest.mark.parametrize("measure", ["error", "log_loss", "average_precision"])
def test_rows_needed_undoes_the_forecast(digits, measure):
    rows, fewest, most = digits.rows_needed(measure, digits.forecast(600, measure)[0])
    assert fewest <= rows <= most
    assert rows == pytest.approx(600, abs=1)


def test_a_problem_that_is_learned_needs_features():
    y = np.arange(1500) % 2
    X = np.random.default_rng(0).normal(size=(1500, 1)) + 2 * y[:, None]
    found = check_headroom(LogisticRegression(), X, y, cv=2)
    assert found.next_step() == "features"
    assert "better features or labels are needed" in " ".join(str(found).split())
    assert 0.06 < found.limit["error"] < stats.norm.cdf(-1)
    assert found.rows_needed("error", 0.05) == (math.inf,) * 3


@pytest.mark.parametrize("exponent", [0.5, 0.7, 1])
def test_an_exact_power_law_is_recovered(exponent):
    class Exact:
        def variance(self, loss):
            return 0.0, 100

    sizes = np.array([100.0, 200, 400, 800])
    curve = LearningCurve(sizes, list(0.1 + 3 * sizes**-exponent))
    trend = curve.trend(Exact(), [Loss(v, np.zeros(1)) for v in curve.predictions])
    assert trend.exponent == pytest.approx(exponent)
    assert trend.last.value - trend.gain.value == pytest.approx(0.1)


def test_the_lower_bound_allows_for_more_rows():
    forest = ExtraTreesClassifier(30, random_state=0)
    bound = BayesErrorBoundCV(forest).fit(DIGITS[FEW], NAMES[FEW])
    more = clone(forest).fit(DIGITS[MANY], NAMES[MANY])
    assert bound.lower_bound_ < 1 - more.score(DIGITS[UNSEEN], NAMES[UNSEEN])
    np.testing.assert_allclose(
        bound.predict_proba(DIGITS[:9]), bound.best_estimator_.predict_proba(DIGITS[:9])
    )


@pytest.mark.parametrize("by_time", [False, True])
@pytest.mark.slow
def test_the_curve_never_learns_from_a_held_out_group_or_the_future(by_time):
    fits = []

    class Spy(LogisticRegression):
        def fit(self, X, y):
            self.seen_ = X[:, 0].copy()
            return super().fit(X[:, 1:], y)

        def predict_proba(self, X):
            fits.append((self.seen_, X[:, 0]))
            return super().predict_proba(X[:, 1:])

    rng, place = np.random.default_rng(0), np.arange(300)
    y = rng.integers(2, size=300)
    X = np.column_stack([place, rng.normal(size=300) + 9 * y])
    options = {"cv": TimeSeriesSplit(3)} if by_time else {"groups": place // 5}
    check_headroom(SVC(), X, y, estimators=Spy(), **options)
    assert min(len(train) for train, _ in fits) < 40
    for train, test in fits:
        assert (
            train.max() < test.min()
            if by_time
            else not set(train // 5) & set(test // 5)
        )


def test_the_better_model_can_be_fitted_on_sorted_rows():
    X, y = make_circles(600, noise=0.15, factor=0.5, shuffle=False, random_state=0)
    own = make_pipeline(FunctionTransformer(lambda rows: rows), LogisticRegression())
    found = check_headroom(own, X[::2], y[::2], cv=2)
    assert found.next_step() == "model"
    for measure in ("error", "balanced_error"):
        model = found.best_estimator(measure).fit(X[::2], y[::2])
        assert balanced_accuracy_score(y[1::2], model.predict(X[1::2])) > 0.88
    assert pickle.loads(pickle.dumps(found)).best == found.best


def test_a_plain_model_is_preferred_among_equals():
    y = np.arange(100) % 2
    X = np.random.default_rng(0).normal(size=(100, 2)) + 30 * y[:, None]
    found = check_headroom(np.full(100, 0.5), X, y, cv=2)
    assert is_plain(found.best_estimator())
    assert found.best_estimator().fit(X, y).score(X, y) == 1


def test_a_rival_of_the_users_can_win():
    X = np.random.default_rng(0).normal(size=(120, 6))
    y = X.prod(axis=1) > 0
    product = FunctionTransformer(
        lambda rows: np.sign(rows.prod(axis=1, keepdims=True))
    )
    rival = make_pipeline(product, LogisticRegression())
    found = check_headroom(SVC(), X, y, estimators={"parity": rival}, cv=2)
    assert found.best["error"] == 0
    assert found.best_estimator().fit(X[:60], y[:60]).score(X[60:], y[60:]) == 1


def test_a_curve_that_has_all_but_reached_zero_can_be_followed_both_ways():
    last, gain = Loss(1e-9, np.zeros(9)), Loss(0.01, np.zeros(9))
    outlook = Outlook.of(
        np.array([100, 200, 400]),
        [0.02, 0.01, 1e-9],
        Trend(last, gain, 0.5),
        margins=(0.001, 0.001),
        span=(0, 1),
    )
    assert [outlook.at(n)[0] for n in (200, 1e6)] == pytest.approx([0.01, 0])
    assert outlook.at(1)[0] >= 0.02


def test_a_loss_that_the_curve_has_not_reached_needs_about_as_many_rows_or_more():
    forest = ExtraTreesClassifier(30, random_state=0)
    headroom = check_headroom(forest, DIGITS[FEW], NAMES[FEW])
    n_train, best = 0.8 * headroom.n_samples, headroom.best["error"]
    rows, fewest, _ = headroom.rows_needed("error", best / 2)
    assert n_train / 2 < fewest <= rows
    value, low, high = headroom.forecast(n_train / 8)
    assert best < low < value < high

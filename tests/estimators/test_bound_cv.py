"""BayesErrorBoundCV against known answers and against scikit-learn's own tools."""

import numpy as np
import pandas as pd
import pytest
from joblib import parallel_config
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse, stats
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.compose import make_column_transformer
from sklearn.datasets import load_wine
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.dummy import DummyClassifier
from sklearn.exceptions import FitFailedWarning
from sklearn.linear_model import LinearRegression, LogisticRegression, RidgeClassifier
from sklearn.model_selection import KFold, StratifiedKFold, cross_val_predict
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.tree import ExtraTreeClassifier
from sklearn.utils.estimator_checks import parametrize_with_checks

from sklearn_hp import BayesErrorBound, BayesErrorBoundCV

LDA = LinearDiscriminantAnalysis()


def shifted(n_samples=1000, n_noise=20, share=0.5, seed=0):
    """Two unit Gaussians 2 apart: the balanced Bayes error is Phi(-1)."""
    rng = np.random.default_rng(seed)
    y = (rng.random(n_samples) < share).astype(int)
    X = rng.normal(size=(n_samples, 1 + n_noise))
    X[:, 0] += 2 * y
    return X, y


BAYES_ERROR = stats.norm.cdf(-1)


class Broken(ClassifierMixin, BaseEstimator):
    def fit(self, X, y):
        raise RuntimeError("out of order")


class Unsure(GaussianNB):
    def predict_proba(self, X):
        return super().predict_proba(X) * np.nan


@pytest.mark.filterwarnings("ignore::sklearn_hp.exceptions.MissingClassWarning")
@parametrize_with_checks([BayesErrorBoundCV(cv=2)])
@pytest.mark.slow
def test_estimator_checks(estimator, check):
    check(estimator)


def test_bounds_hold_among_noise_features_where_the_plain_ones_fail():
    X, y = shifted(n_noise=40)
    bound = BayesErrorBoundCV(LDA).fit(X, y)
    low, high = bound.confidence_interval()
    assert low < bound.lower_bound_ < BAYES_ERROR < bound.upper_bound_ < high
    assert BayesErrorBound().fit(X, y).lower_bound_ > BAYES_ERROR


def test_results_are_those_of_cross_val_predict():
    X, y = load_wine(return_X_y=True)
    cv = StratifiedKFold(4, shuffle=True, random_state=0)
    learners = {"neighbours": KNeighborsClassifier(), "lda": LDA, "nb": GaussianNB()}
    bound = BayesErrorBoundCV(learners, cv=cv).fit(X, y)
    held_out = np.array(
        [
            cross_val_predict(learner, X, y, cv=cv, method="predict_proba")
            for learner in learners.values()
        ]
    )
    brier = ((held_out - np.eye(3)[y]) ** 2).sum(axis=2).mean(axis=1)
    error = (held_out.argmax(axis=2) != y).mean(axis=1)
    assert_array_equal(bound.cv_results_["name"], list(learners))
    assert_allclose(bound.cv_results_["brier_score"], brier)
    assert_allclose(bound.cv_results_["error"], error)
    assert bound.best_index_ == brier.argmin()
    assert bound.cv_error_ == pytest.approx(error[brier.argmin()])


def test_the_figures_follow_from_three_matchings_within_each_fold():
    X, y = shifted(400)
    splits = list(StratifiedKFold(4).split(X, y))
    bound = BayesErrorBoundCV(LogisticRegression(), cv=splits).fit(X, y)
    fold_of = np.empty(400)
    for number, (_, test) in enumerate(splits):
        fold_of[test] = number
    first, second = bound.edges_.T
    assert_array_equal(fold_of[first], fold_of[second])
    assert_array_equal(np.bincount(bound.edges_.ravel()), np.full(400, 3))
    rate = np.mean(y[first] != y[second])
    assert bound.upper_bound_ == pytest.approx(rate)
    assert 0 < bound.lower_bound_ < (1 - np.sqrt(1 - 2 * rate)) / 2
    assert bound.divergence_ == pytest.approx(1 - rate / (2 * y.var()))


def test_the_lower_bound_never_exceeds_the_error_reached():
    # Three rows of each class to a fold force a third of the edges to cross.
    y = np.arange(30) % 2
    X = 100 * y[:, None] + np.random.default_rng(0).normal(size=(30, 2))
    bound = BayesErrorBoundCV(LDA).fit(X, y)
    assert bound.upper_bound_ > 0.3
    assert bound.lower_bound_ == bound.cv_error_ == bound.confidence_interval()[0] == 0


def test_a_learner_that_memorises_finds_nothing_in_noise():
    X, _ = shifted()
    bound = BayesErrorBoundCV(ExtraTreeClassifier()).fit(X, np.arange(1000) % 2)
    assert bound.divergence_ < 0.03


def test_equal_probabilities_are_ties_and_not_copies():
    X, y = shifted(500, share=0.3)
    bound = BayesErrorBoundCV(DummyClassifier()).fit(X, y)
    assert bound.divergence_ == bound.n_duplicates_ == 0
    assert bound.upper_bound_ == pytest.approx(y.mean())


def test_balanced_bounds_the_mean_of_the_class_errors():
    X, y = shifted(3000, n_noise=3, share=0.1)
    bound = BayesErrorBoundCV(LDA, balanced=True).fit(X, y)
    assert bound.baseline_error_ == 0.5
    assert bound.lower_bound_ < BAYES_ERROR < bound.upper_bound_
    assert bound.cv_error_ == pytest.approx(BAYES_ERROR, abs=0.03)
    assert_array_equal(bound.predict([[0.7, 0, 0, 0], [1.3, 0, 0, 0]]), [0, 1])


def test_predict_uses_the_chosen_learner_refitted_on_all_rows():
    X, y = shifted(300)
    names = np.array(["no", "yes"])[y]
    bound = BayesErrorBoundCV([DummyClassifier(), LDA]).fit(X, names)
    refitted = LinearDiscriminantAnalysis().fit(X, names)
    new, _ = shifted(seed=1)
    assert_allclose(bound.best_estimator_.coef_, refitted.coef_)
    assert_array_equal(bound.predict(new), refitted.predict(new))


def test_score_is_that_of_a_graph_on_the_chosen_learners_output():
    bound = BayesErrorBoundCV(LDA, backend="fr").fit(*shifted(300))
    X, y = shifted(200, seed=1)
    output = bound.best_estimator_.predict_proba(X)
    expected = BayesErrorBound("fr").fit(output, y).score(output, y)
    assert bound.score(X, y) == pytest.approx(expected)


def test_neither_row_order_nor_workers_change_the_result():
    X, y = shifted(300)
    X = X.round()[:, :3]
    order = np.argsort(y)
    learners = [ExtraTreeClassifier(max_depth=3), KNeighborsClassifier()]
    first = BayesErrorBoundCV(learners).fit(X, y)
    with parallel_config("threading"):
        second = BayesErrorBoundCV(learners, n_jobs=2).fit(X[order], y[order])
    assert first.statistic_ == pytest.approx(second.statistic_)
    assert_allclose(first.cv_results_["error"], second.cv_results_["error"])
    other_seed = BayesErrorBoundCV(learners, random_state=1).fit(X, y)
    assert first.statistic_ != pytest.approx(other_seed.statistic_)


@pytest.mark.parametrize(
    "candidate",
    [PCA(1), RidgeClassifier(), make_pipeline(PCA(2), LogisticRegression())],
    ids=["transformer", "decision function", "pipeline"],
)
def test_any_kind_of_candidate_gives_bounds(candidate):
    bound = BayesErrorBoundCV(candidate).fit(*shifted(n_noise=5))
    assert bound.lower_bound_ < BAYES_ERROR < bound.upper_bound_


def test_a_pipeline_can_pick_columns_by_name():
    X, y = shifted(n_noise=1)
    frame = pd.DataFrame(X, columns=["signal", "noise"])
    learners = {
        name: make_pipeline(make_column_transformer(("passthrough", [name])), LDA)
        for name in ("noise", "signal")
    }
    bound = BayesErrorBoundCV(learners).fit(frame, y)
    assert bound.cv_results_["name"][bound.best_index_] == "signal"
    assert np.mean(bound.predict(frame) != y) == pytest.approx(BAYES_ERROR, abs=0.03)


def test_sparse_input_gives_the_dense_result():
    X, y = shifted(200)
    bound = BayesErrorBoundCV(KNeighborsClassifier())
    dense = bound.fit(X, y).statistic_
    assert bound.fit(sparse.csr_array(X), y).statistic_ == pytest.approx(dense)


@pytest.mark.parametrize(
    ("learner", "reason"), [(Broken(), "out of order"), (Unsure(), "NaN")]
)
def test_a_learner_that_fails_is_skipped_with_a_warning(learner, reason):
    X, y = shifted(100)
    with pytest.warns(FitFailedWarning, match=f"bad .*{reason}"):
        bound = BayesErrorBoundCV([("bad", learner), ("good", LDA)]).fit(X, y)
    assert np.isnan(bound.cv_results_["error"][0])
    assert bound.statistic_ == BayesErrorBoundCV(LDA).fit(X, y).statistic_


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"estimators": Broken()}, "Every candidate failed.*out of order"),
        ({"estimators": []}, "non-empty"),
        ({"estimators": "lda"}, "got 'lda'"),
        ({"estimators": [LogisticRegression]}, "instance"),
        ({"estimators": [LinearRegression()]}, "classifier or transformer"),
        ({"backend": "tree"}, "backend"),
        ({"max_samples": 1}, "max_samples"),
        ({"balanced": "yes"}, "balanced"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        BayesErrorBoundCV(**options).fit(*shifted(100))


def test_max_samples_is_a_share_of_all_the_rows():
    bound = BayesErrorBoundCV(LDA, backend="fr", cv=KFold(5), max_samples=0.1)
    assert len(bound.fit(*shifted(400)).edges_) == 10 * 39


def test_the_default_backend_takes_nested_parameters():
    bound = BayesErrorBoundCV(LDA, cv=KFold(5)).set_params(backend__n_matchings=2)
    assert len(bound.fit(*shifted(400)).edges_) == 400

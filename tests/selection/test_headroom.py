"""check_headroom, against scikit-learn's metrics and problems of known truth."""

import pickle

import joblib
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.compose import make_column_transformer
from sklearn.datasets import make_circles
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import (
    KFold,
    TimeSeriesSplit,
    cross_val_predict,
)
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder
from sklearn.svm import LinearSVC

from sklearn_hp import BayesErrorBoundCV, check_headroom

RNG = np.random.default_rng(0)
y = (RNG.random(240) < 0.3).astype(int)
X = RNG.normal(size=(240, 3)) + np.outer(y, [1.5, 0, 0])
FOLDS = KFold(2, shuffle=True, random_state=0)
HELD_OUT = cross_val_predict(
    LogisticRegression(), X, y, cv=FOLDS, method="predict_proba"
)


@pytest.fixture(scope="module")
def result():
    return check_headroom(LogisticRegression(), X, y, cv=FOLDS)


@pytest.fixture(scope="module")
def raw():
    """A table whose text alone gives the label, with categories and gaps beside it."""
    rng, labels = np.random.default_rng(0), np.arange(80) % 2
    words = np.array([["cold", "wet", "grey", "dark"], ["warm", "dry", "fair", "calm"]])
    table = pd.DataFrame(
        {
            "size": np.where(rng.random(80) < 0.2, np.nan, rng.normal(size=80)),
            "town": rng.choice(["Ayr", "Ely", "Rye"], 80),
            "note": [" ".join(rng.choice(words[k], 6)) + " today" for k in labels],
        }
    )
    encoder = make_column_transformer(
        (SimpleImputer(), ["size"]),
        (OneHotEncoder(), ["town"]),
        (TfidfVectorizer(), "note"),
    )
    return make_pipeline(encoder, LogisticRegression()), table, labels


def test_the_true_family_has_no_room_and_the_limits_hold(result):
    assert not result.to_frame()["has_room"].any()
    assert result.baseline["error"] == pytest.approx(y.mean())
    assert result.limit["roc_auc"] > stats.norm.cdf(1.5 / 2**0.5)
    assert result.limit["balanced_error"] < stats.norm.cdf(-0.75)
    assert str(pickle.loads(pickle.dumps(result))) == str(result)


def test_targets_are_judged(result):
    assert result.judge("error", result.model["error"]) == "reached"
    assert result.judge("roc_auc", result.limit["roc_auc"]) == "possible"
    assert result.judge("error", 0.001) == "out of reach"
    with pytest.raises(ValueError, match="from 0 to 1; got 90"):
        result.judge("roc_auc", 90)


def test_probabilities_stand_for_their_model(result):
    with joblib.parallel_config(backend="threading"):
        given = check_headroom(HELD_OUT[:, 1], X, y, cv=FOLDS, n_jobs=2)
    pd.testing.assert_frame_equal(given.to_frame(), result.to_frame(), atol=1e-4)


def test_a_linear_model_has_room_on_circles(capsys):
    circles = make_circles(90, noise=0.1, factor=0.4, random_state=0)
    found = check_headroom(LinearSVC(), *circles, cv=2, verbose=1)
    assert found.to_frame()["has_room"].all()
    assert "A better model is there to be had" in str(found)
    assert "fold 2 of 2" in capsys.readouterr().out


def test_forward_only_folds_judge_the_later_rows():
    folds = TimeSeriesSplit(2, test_size=100)
    found = check_headroom(LogisticRegression(), X, y, cv=folds)
    wrong = [
        LogisticRegression().fit(X[a], y[a]).predict(X[b]) != y[b]
        for a, b in folds.split(X)
    ]
    assert (found.n_samples, found.model["error"]) == (
        200,
        pytest.approx(np.mean(wrong)),
    )


def test_groups_keep_a_subject_from_predicting_itself():
    groups = RNG.permutation(90) // 3
    rows = X[groups, 1:] + 0.001 * RNG.normal(size=(90, 2))
    found = check_headroom(
        KNeighborsClassifier(1), rows, groups % 2, groups=groups, cv=2
    )
    assert found.best["error"] > 0.2


def test_a_pipeline_gets_its_raw_table_and_the_defaults_encode_it(raw):
    model, table, labels = raw
    expected = cross_val_predict(model, table, labels, cv=FOLDS, method="predict_proba")
    own = BayesErrorBoundCV(model, cv=FOLDS).fit(table, labels)
    np.testing.assert_allclose(own.cv_probabilities_, expected, atol=1e-6)
    assert check_headroom(model, table, labels, cv=2).best["error"] == 0
    default = BayesErrorBoundCV(cv=2).fit(table, labels)
    for bound in (own, default, default.best_estimator_):
        np.testing.assert_array_equal(bound.predict(table), labels)
    assert default.score(table, labels) == 1


def test_a_list_of_texts_reaches_a_vectorizer(raw):
    texts, labels = raw[1]["note"].tolist(), raw[2]
    model = make_pipeline(TfidfVectorizer(), LogisticRegression())
    bound = BayesErrorBoundCV(model).fit(texts, labels)
    assert bound.cv_error_ == 0
    assert bound.predict(["cold and wet"]).tolist() == [0]


@pytest.mark.parametrize(
    ("estimator", "cv", "message"),
    [
        (TfidfVectorizer(), 2, "must be an instance of a scikit-learn classifier"),
        (HELD_OUT[1:], 2, r"must have the shape \(240, 2\)"),
        (2 * HELD_OUT, 2, "sum to 1"),
    ],
)
def test_bad_input_is_refused_by_its_cause(estimator, cv, message):
    with pytest.raises(ValueError, match=message):
        check_headroom(estimator, X, y, cv=cv)

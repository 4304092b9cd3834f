"""The user's model is treated as cross_val_score treats it."""

from unittest import mock

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import sklearn
from scipy import sparse
from sklearn.calibration import CalibratedClassifierCV
from sklearn.dummy import DummyClassifier
from sklearn.ensemble import RandomForestClassifier
from sklearn.frozen import FrozenEstimator
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import (
    GridSearchCV,
    GroupKFold,
    KFold,
    LeaveOneGroupOut,
    RepeatedStratifiedKFold,
    ShuffleSplit,
    StratifiedKFold,
    TimeSeriesSplit,
    cross_val_predict,
    cross_val_score,
)
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.svm import SVC, LinearSVC

from sklearn_hp import check_headroom
from sklearn_hp._crossfit.learners import CLASS_PRIOR, Family

RNG = np.random.default_rng(0)
GROUPS = np.repeat([2001, 2002, 2003, 2004], 40)
Y = (RNG.random(160) < np.repeat([0.2, 0.4, 0.6, 0.8], 40)).astype(int)
X = RNG.normal(size=(160, 3)) + np.outer(Y, [1.5, 0, 0])
SCORINGS = {
    "error": ("accuracy", lambda score: 1 - score),
    "roc_auc": ("roc_auc", float),
    "average_precision": ("average_precision", float),
    "log_loss": ("neg_log_loss", abs),
    "brier": ("neg_brier_score", lambda score: -2 * score),
}


@pytest.fixture(autouse=True)
def quick_rivals():
    """These tests are about the user's model, so two rivals do."""
    learners = {CLASS_PRIOR: DummyClassifier(), "logistic": LogisticRegression()}
    families = [Family(learners, is_default=True)]
    with mock.patch(
        "sklearn_hp._crossfit.learners._kits.default_classifiers", return_value=families
    ):
        yield


class LaterYears:
    """A splitter that reads the values of `groups`."""

    def split(self, X, y, groups):
        for year in (2003, 2004):
            yield np.flatnonzero(groups < year), np.flatnonzero(groups == year)

    def get_n_splits(self, *args, **kwargs):
        return 2


def only_for(kind):
    def check(rows):
        assert type(rows) is kind
        is_text = getattr(rows, "dtype", np.dtype(float)).kind == "U"
        assert is_text == (kind is np.ndarray)
        return rows.toarray() if sparse.issparse(rows) else np.array(rows, dtype=float)

    return make_pipeline(FunctionTransformer(check), LogisticRegression())


SEARCH = GridSearchCV(make_pipeline(GaussianNB()), {"gaussiannb": [LinearSVC()]}, cv=2)
CASES = {
    "default folds": (LogisticRegression(), X, None, None),
    "unequal groups": (GaussianNB(), X, LeaveOneGroupOut(), GROUPS),
    "values of groups": (GaussianNB(), X, LaterYears(), GROUPS),
    "forward": (GaussianNB(), X, TimeSeriesSplit(3), None),
    "overlapping": (
        GaussianNB(),
        X,
        ShuffleSplit(4, test_size=0.3, random_state=0),
        None,
    ),
    "repeated": (
        GaussianNB(),
        X,
        RepeatedStratifiedKFold(n_repeats=2, random_state=0),
        None,
    ),
    "groups parted": (
        GaussianNB(),
        X,
        KFold(3, shuffle=True, random_state=0),
        np.arange(160) // 2,
    ),
    "decision function": (LinearSVC(), X, StratifiedKFold(3), None),
    "search won by one": (SEARCH, X, StratifiedKFold(3), None),
    "kernel": (SVC(kernel="precomputed"), X @ X.T, StratifiedKFold(3), None),
    "matrix": (only_for(sparse.csr_matrix), sparse.csr_matrix(X), None, None),
    "digit strings": (only_for(np.ndarray), X.round(2).astype(str), None, None),
    "list": (only_for(list), X.tolist(), None, None),
    "pandas": (only_for(pd.DataFrame), pd.DataFrame(X), None, None),
    "polars": (only_for(pl.DataFrame), pl.DataFrame(X), None, None),
}


@pytest.mark.filterwarnings("ignore:The groups parameter is ignored")
@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_the_figures_are_those_of_cross_val_score(case):
    model, rows, cv, groups = CASES[case]
    found = check_headroom(model, rows, Y, cv=cv, groups=groups)
    has_probabilities = hasattr(model, "predict_proba") and model is not SEARCH
    for measure, (scoring, convert) in list(SCORINGS.items())[
        : 5 if has_probabilities else 3
    ]:
        scores = cross_val_score(model, rows, Y, cv=cv, groups=groups, scoring=scoring)
        assert found.model[measure] == pytest.approx(convert(scores.mean()))
    assert any("leak" in note for note in found.notes) == (case == "groups parted")


def test_an_inner_search_gets_the_groups():
    search = GridSearchCV(
        KNeighborsClassifier(), {"n_neighbors": [1, 9]}, cv=GroupKFold(2)
    )
    with sklearn.config_context(enable_metadata_routing=True):
        scores = cross_val_score(
            search, X, Y, cv=GroupKFold(4), params={"groups": GROUPS}
        )
    found = check_headroom(search, X, Y, cv=GroupKFold(4), groups=GROUPS)
    assert found.model["error"] == pytest.approx(1 - scores.mean())


@pytest.mark.filterwarnings("ignore:The least populated class")
def test_a_model_without_probabilities_takes_a_class_of_three_rows():
    labels, cv = np.where(np.arange(160) % 60 == 0, 2, Y), StratifiedKFold(3)
    expected = 1 - cross_val_score(LinearSVC(), X, labels, cv=cv).mean()
    assert check_headroom(LinearSVC(), X, labels, cv=cv).model[
        "error"
    ] == pytest.approx(expected)


LEVELS = np.array(["low", "mid", "high"])


@pytest.mark.parametrize("container", [pd.DataFrame, pa.table, pl.DataFrame])
def test_columns_of_probabilities_are_matched_by_their_names(container):
    labels, cv = LEVELS[np.digitize(X[:, 0] + X[:, 1] / 2, [0, 1.5])], KFold(2)
    held_out = cross_val_predict(GaussianNB(), X, labels, cv=cv, method="predict_proba")
    by_name = dict(zip(np.sort(LEVELS), held_out.T, strict=True))
    frame = container({f"p_{level}": by_name[level] for level in LEVELS})
    found = check_headroom(frame, X, labels, cv=cv)
    for measure, scoring in (("roc_auc", "roc_auc_ovr"), ("error", "accuracy")):
        score = cross_val_score(GaussianNB(), X, labels, cv=cv, scoring=scoring).mean()
        assert found.model[measure] == pytest.approx(SCORINGS[measure][1](score))
    with pytest.raises(ValueError, match="cannot be matched"):
        check_headroom(
            pd.DataFrame(np.asarray(frame), columns=[*"abc"]), X, labels, cv=cv
        )


def test_one_column_named_for_the_first_class_is_that_class():
    labels, cv = np.array(["churn", "stay"])[Y], StratifiedKFold(2)
    held_out = cross_val_predict(GaussianNB(), X, labels, cv=cv, method="predict_proba")
    found = check_headroom(pd.DataFrame({"churn": held_out[:, 0]}), X, labels, cv=cv)
    assert found.model == pytest.approx(
        check_headroom(held_out, X, labels, cv=cv).model
    )


def test_a_frozen_model_that_has_seen_the_rows_has_no_say():
    forest = RandomForestClassifier(20, random_state=0).fit(X, Y)
    found = check_headroom(CalibratedClassifierCV(FrozenEstimator(forest)), X, Y)
    assert found.model["error"] < 0.05 < 0.12 < found.best["error"]
    assert found.limit == pytest.approx(
        check_headroom(DummyClassifier(), X, Y).limit, abs=0.02
    )
    assert "fitted beforehand" in found.notes[0]


@pytest.mark.slow
def test_coin_flips_seldom_leave_room():
    n_with_room = 0
    for seed in range(12):
        rng = np.random.default_rng(seed)
        rows, labels = rng.normal(size=(150, 6)), rng.integers(2, size=150)
        n_with_room += check_headroom(LogisticRegression(), rows, labels).has_room()
    assert n_with_room <= 2


def test_a_gain_that_a_threshold_gives_is_named_as_that():
    rng = np.random.default_rng(0)
    labels = rng.random(1500) < 0.15
    rows = rng.normal(size=(1500, 2)) + labels[:, None]
    found = check_headroom(LogisticRegression(class_weight="balanced"), rows, labels)
    assert "Only the threshold differs" in str(found)
    assert "A better model" not in str(found)


def test_thousands_of_classes_are_refused_before_any_fit():
    with pytest.raises(ValueError, match="4,000 classes"):
        check_headroom(
            SVC(kernel="no such"), np.ones((20_000, 1)), np.arange(20_000) % 4000
        )

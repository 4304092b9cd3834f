import numpy as np
import pytest
from sklearn.compose import make_column_transformer
from sklearn.datasets import load_wine
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.exceptions import FitFailedWarning
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.model_selection import KFold, StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.random_projection import GaussianRandomProjection
from sklearn.svm import SVC

from benchmarks.selection_checks import KINDS, columns, differences_found
from sklearn_hp import BayesErrorBound, compare_preprocessing

X, y = load_wine(return_X_y=True)
CANDIDATES = {
    "raw": "passthrough",
    "scaled": StandardScaler(),
    "LDA": LinearDiscriminantAnalysis(),
}


def test_scores_are_those_of_cross_validation_on_the_same_folds():
    cv = StratifiedKFold(4, shuffle=True, random_state=0)
    result = compare_preprocessing(CANDIDATES, X, y, cv=cv)
    assert result.names == ("LDA", "scaled", "raw")
    for name, scores in zip(result.names, result.fold_scores, strict=True):
        pipeline = make_pipeline(CANDIDATES[name], BayesErrorBound())
        np.testing.assert_allclose(scores, cross_val_score(pipeline, X, y, cv=cv))
    low, high = result.intervals.T
    assert ((low <= result.differences) & (result.differences <= high)).all()
    assert result.is_worse[[0, 2]].tolist() == [False, True]


def test_a_supervised_step_finds_nothing_in_noise():
    rng = np.random.default_rng(0)
    noise, labels = rng.normal(size=(400, 200)), rng.integers(2, size=400)
    result = compare_preprocessing({"LDA": LinearDiscriminantAnalysis()}, noise, labels)
    assert result.scores[0] == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize("kind", KINDS)
def test_equal_candidates_are_seldom_told_apart(kind):
    assert differences_found(kind, 100, 50, np.random.default_rng(0)) <= 0.14


def test_unequal_candidates_are_told_apart():
    rng = np.random.default_rng(0)
    assert differences_found(KINDS[0], 500, 10, rng, handicap=1) >= 0.9


def test_groups_keep_repeated_noise_from_scoring():
    rng = np.random.default_rng(0)
    subject = np.repeat(np.arange(400), 4)
    rows = rng.normal(size=(400, 5))[subject] + 0.01 * rng.normal(size=(1600, 5))
    labels = rng.integers(2, size=400)[subject]
    result = compare_preprocessing({"raw": None}, rows, labels, groups=subject)
    assert result.scores[0] == pytest.approx(0.5, abs=0.07)
    with pytest.raises(ValueError, match="group on both sides"):
        compare_preprocessing({"raw": None}, rows, labels, groups=subject, cv=KFold(3))


def test_neither_row_order_nor_workers_change_the_result():
    candidates = CANDIDATES | {"random": GaussianRandomProjection(3)}
    expected = compare_preprocessing(candidates, X, y)
    order = np.random.default_rng(0).permutation(len(y))
    result = compare_preprocessing(candidates, X[order], y[order], n_jobs=2)
    assert result.names == expected.names
    np.testing.assert_allclose(result.intervals, expected.intervals)


def test_failed_candidates_are_reported_beside_the_rest():
    candidates = {"too wide": PCA(99), "no step": SVC(), "scaled": StandardScaler()}
    with pytest.warns(FitFailedWarning, match="2 of the 3"):
        result = compare_preprocessing(candidates, X, y)
    frame = result.to_frame()
    assert frame.index.tolist() == ["scaled", "too wide", "no step"]
    assert frame["score"].isna().tolist() == [False, True, True]
    assert "n_components=99" in frame.loc["too wide", "error"]
    assert "failed: TypeError: SVC has no transform" in str(result).splitlines()[-1]
    with pytest.raises(ValueError, match="Every candidate failed"):
        compare_preprocessing({"too wide": PCA(99)}, X, y)


def test_frames_and_texts_reach_the_candidates_as_they_are():
    frame = load_wine(as_frame=True).data
    by_name = make_column_transformer(("passthrough", ["alcohol", "flavanoids"]))
    result = compare_preprocessing({"two": by_name}, frame, y)
    assert result.scores == compare_preprocessing({"two": columns([0, 6])}, X, y).scores

    texts = [f"{'ab'[i % 2] * 3} word{i}" for i in range(60)]
    result = compare_preprocessing(
        {"words": TfidfVectorizer()}, texts, np.arange(60) % 2, metric="cosine"
    )
    assert result.scores[0] == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"candidates": [StandardScaler()]}, "must name"),
        ({"candidates": [("a", None), ("a", None)]}, "distinct names"),
        ({"cv": 1}, "at least 2 folds"),
        ({"cv": KFold(5)}, "only one class"),
        ({"metric": "precomputed"}, "precomputed"),
        ({"metric": "nearness"}, "nearness"),
        ({"confidence_level": 95}, "confidence_level"),
        ({"y": y[1:]}, "inconsistent"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        compare_preprocessing(**{"candidates": CANDIDATES, "X": X, "y": y} | options)

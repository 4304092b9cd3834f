import tracemalloc

import numpy as np
import pytest
from scipy import sparse
from scipy.signal import lfilter
from scipy.special import expit
from sklearn.compose import make_column_transformer
from sklearn.datasets import load_wine, make_classification
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.exceptions import FitFailedWarning
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.model_selection import (
    KFold,
    StratifiedKFold,
    TimeSeriesSplit,
    cross_val_score,
)
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler, TargetEncoder
from sklearn.random_projection import GaussianRandomProjection
from sklearn.svm import SVC

from benchmarks.selection.checks import KINDS, columns, differences_found
from sklearn_hp import BayesErrorBound, compare_preprocessing

X, y = load_wine(return_X_y=True)
CANDIDATES = {
    "raw": "passthrough",
    "scaled": StandardScaler(),
    "LDA": LinearDiscriminantAnalysis(),
}


def test_scores_are_those_of_cross_validation_on_the_same_folds():
    cv = StratifiedKFold(4, shuffle=True, random_state=0)
    result = compare_preprocessing(CANDIDATES, X, y, cv=cv, backend="owm")
    assert result.names == ("LDA", "scaled", "raw")
    for name, scores in zip(result.names, result.fold_scores, strict=True):
        pipeline = make_pipeline(CANDIDATES[name], BayesErrorBound())
        np.testing.assert_allclose(scores, cross_val_score(pipeline, X, y, cv=cv))
    low, high = result.intervals.T
    assert ((low <= result.differences) & (result.differences <= high)).all()
    assert result.is_worse[[0, 2]].tolist() == [False, True]


@pytest.mark.parametrize(("method", "chance"), [("graph", 0.5), ("kernel", 0)])
def test_a_supervised_step_finds_nothing_in_noise(method, chance):
    rng = np.random.default_rng(0)
    noise, labels = rng.normal(size=(400, 200)), rng.integers(2, size=400)
    candidates = {"LDA": LinearDiscriminantAnalysis()}
    result = compare_preprocessing(candidates, noise, labels, method=method)
    assert result.scores[0] == pytest.approx(chance, abs=0.12)


@pytest.mark.parametrize(
    ("method", "kind"), [*(("graph", kind) for kind in KINDS[:-1]), ("kernel", "faint")]
)
@pytest.mark.slow
def test_equal_candidates_are_seldom_told_apart(method, kind):
    assert differences_found(method, kind, 100, 15, np.random.default_rng(0)) <= 0.2


def test_unequal_candidates_are_told_apart():
    rng = np.random.default_rng(0)
    assert differences_found("graph", KINDS[0], 500, 10, rng, handicap=1) >= 0.9


def test_groups_keep_repeated_noise_from_scoring():
    rng = np.random.default_rng(0)
    subject = np.repeat(np.arange(400), 4)
    rows = rng.normal(size=(400, 5))[subject] + 0.01 * rng.normal(size=(1600, 5))
    labels = rng.integers(2, size=400)[subject]
    options = {"groups": subject, "method": "graph"}
    result = compare_preprocessing({"raw": None}, rows, labels, **options)
    assert result.scores[0] == pytest.approx(0.5, abs=0.07)
    cv = KFold(3, shuffle=True, random_state=0)
    mended = compare_preprocessing({"raw": None}, rows, labels, cv=cv, **options)
    assert mended.scores[0] == pytest.approx(0.5, abs=0.09)


@pytest.mark.slow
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
    expected = compare_preprocessing({"two": columns([0, 6])}, X, y)
    assert result.scores == pytest.approx(expected.scores)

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
        ({"cv": KFold(5), "method": "graph"}, "only one class"),
        ({"measure": "accuracy"}, "measure must be one of"),
        ({"measure": "error", "backend": "fr"}, "makes no predictions"),
        ({"measure": "error", "balanced": True}, "balanced_error"),
        ({"task": "regression", "balanced": True}, "is for classes"),
        ({"metric": "precomputed"}, "precomputed"),
        ({"metric": "nearness"}, "nearness"),
        ({"confidence_level": 95}, "confidence_level"),
        ({"y": y[1:]}, "inconsistent"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        compare_preprocessing(**{"candidates": CANDIDATES, "X": X, "y": y} | options)


@pytest.mark.parametrize(("share", "balanced"), [(0.5, False), (0.1, True)])
def test_kernel_score_approaches_the_divergence(share, balanced):
    rng = np.random.default_rng(0)
    y = rng.random(6000) < share
    X = rng.normal(size=(6000, 1)) + 2 * y[:, None]
    # The skill of the true posterior for equal classes, on these very rows.
    errors = 2 * (expit(2 * X[:, 0] - 2) - y) ** 2
    divergence = 1 - errors[y].mean() - errors[~y].mean()
    result = compare_preprocessing({"": None}, X, y, method="kernel", balanced=balanced)
    assert result.scores[0] == pytest.approx(divergence, abs=0.015)


def test_kernel_method_keeps_sparse_rows_sparse():
    rng = np.random.default_rng(0)
    y = np.arange(600) % 2
    columns = np.column_stack([y, rng.integers(2, 200_000, size=(600, 3))]).ravel()
    X = sparse.csr_array((np.ones(2400), (np.arange(2400) // 4, columns)))
    tracemalloc.start()
    result = compare_preprocessing({"": None}, X, y, method="kernel", cv=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.scores[0] > 0.9
    assert peak < 40e6  # Dense, X would take 960 MB.


def test_kernel_method_is_not_fooled_by_slow_series_in_time_order():
    rng = np.random.default_rng(0)
    series = lfilter([1], [1, -0.99], rng.normal(size=(3000, 9)), axis=0)
    y = series[:, 8] > 0
    X = np.column_stack([series[:, :8], y + rng.normal(size=3000)])
    candidates = {
        "junk": FunctionTransformer(lambda X: X[:, :8]),
        "signal": FunctionTransformer(lambda X: X[:, 8:]),
    }
    cv = TimeSeriesSplit(5)
    result = compare_preprocessing(candidates, X, y, cv=cv, method="kernel")
    assert result.best_name == "signal"
    assert result.scores[1] < 0.05


def test_kernel_method_keeps_groups_apart_and_ignores_row_order():
    rng = np.random.default_rng(0)
    groups = np.repeat(np.arange(120), 4)
    X = rng.normal(size=(120, 8))[groups] + 0.01 * rng.normal(size=(480, 8))
    y = rng.integers(2, size=120)[groups]

    def score(rows, **options):
        return compare_preprocessing(
            {"": None}, X[rows], y[rows], method="kernel", **options
        ).scores[0]

    rows = rng.permutation(480)
    assert score(rows, groups=rows) > 0.5 > 0.05 > score(rows, groups=groups[rows])
    assert score(rows, groups=groups[rows]) == score(slice(None), groups=groups)


@pytest.mark.parametrize("method", ["graph", "kernel"])
def test_target_encoder_is_seeded_and_does_not_leak(method):
    rng = np.random.default_rng(0)
    X, y = rng.integers(150, size=(300, 2)), rng.integers(2, size=300)
    candidates = {"target": TargetEncoder()}
    first, second = (
        compare_preprocessing(candidates, X, y, method=method) for _ in range(2)
    )
    np.testing.assert_array_equal(first.fold_scores, second.fold_scores)
    # Encoded with their own labels, the training rows would give about -0.5.
    chance = 0.5 if method == "graph" else 0
    assert first.scores[0] == pytest.approx(chance, abs=0.1)


def test_a_sampler_is_judged_by_the_kernel_and_refused_by_the_graph():
    imblearn = pytest.importorskip("imblearn", exc_type=ImportError)
    X, y = make_classification(400, weights=[0.9], class_sep=0.5, random_state=0)
    candidates = {"none": None, "under": imblearn.under_sampling.RandomUnderSampler()}
    result = compare_preprocessing(candidates, X, y, method="kernel")
    assert result.is_worse.tolist() == [False, True]
    assert result.best_name == "none"
    with pytest.warns(FitFailedWarning, match="only the training rows.*'kernel'"):
        compare_preprocessing(candidates, X, y, method="graph")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "brier"}, "method must be"),
        ({"method": "kernel", "metric": "cosine"}, "cannot use metric"),
        ({"method": "kernel", "backend": "fr"}, "cannot use backend"),
        ({"method": "kernel", "cv": [(range(9, 99), range(9))]}, "all of one class"),
    ],
)
def test_options_that_do_not_suit_the_method_are_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        compare_preprocessing({"": None}, *load_wine(return_X_y=True), **options)

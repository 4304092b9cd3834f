import tracemalloc

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import brentq
from scipy.signal import lfilter
from scipy.spatial.distance import pdist
from scipy.special import expit
from sklearn.compose import make_column_transformer
from sklearn.datasets import load_wine, make_classification
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.exceptions import FitFailedWarning
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.kernel_ridge import KernelRidge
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


@pytest.mark.parametrize(
    ("method", "kind"), [*(("graph", kind) for kind in KINDS), ("kernel", KINDS[0])]
)
def test_equal_candidates_are_seldom_told_apart(method, kind):
    assert differences_found(method, kind, 100, 30, np.random.default_rng(0)) <= 0.14


def test_unequal_candidates_are_told_apart():
    rng = np.random.default_rng(0)
    assert differences_found("graph", KINDS[0], 500, 10, rng, handicap=1) >= 0.9


def test_groups_keep_repeated_noise_from_scoring():
    rng = np.random.default_rng(0)
    subject = np.repeat(np.arange(400), 4)
    rows = rng.normal(size=(400, 5))[subject] + 0.01 * rng.normal(size=(1600, 5))
    labels = rng.integers(2, size=400)[subject]
    result = compare_preprocessing({"raw": None}, rows, labels, groups=subject)
    assert result.scores[0] == pytest.approx(0.5, abs=0.07)
    cv = KFold(3, shuffle=True, random_state=0)
    mended = compare_preprocessing({"raw": None}, rows, labels, groups=subject, cv=cv)
    assert mended.scores[0] == pytest.approx(0.5, abs=0.09)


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


def slow_kernel_score(X, y, cv):
    """Exact kernel ridge regression, which the landmarks equal on so few rows."""
    by_kernel = []
    for gamma, ridge in [(0.2, 0.03), (1, 0.3), (4, 0.3)]:
        losses = []
        for train, test in cv.split(X, y):
            squares = pdist(X[train], "sqeuclidean")
            onehot = np.eye(y.max() + 1)[y]
            prior, scale = (
                onehot[train].mean(axis=0),
                np.median(squares[squares > 0]) / 2,
            )
            model = KernelRidge(alpha=ridge, kernel="rbf", gamma=gamma / scale)
            raw = model.fit(X[train], onehot[train] - prior).predict(X[test]) + prior
            cuts = [
                brentq(lambda t, p=p: (p - t).clip(0).sum() - 1, -2, 2) for p in raw
            ]
            errors = (raw - np.array(cuts)[:, None]).clip(0) - onehot[test]
            losses.append((errors**2).sum(axis=1).mean())
        by_kernel.append(np.mean(losses))
    shares = np.mean([np.bincount(y[t]) / len(t) for _, t in cv.split(X, y)], axis=0)
    chance = 1 - shares @ shares
    return 1 - min(by_kernel) / chance


@pytest.mark.parametrize("container", [np.asarray, sparse.csr_array, lambda X: X + 1e7])
def test_kernel_score_is_the_brier_skill_of_kernel_ridge_regression(container):
    X, y = load_wine(return_X_y=True)
    X, cv = (X / X.std(axis=0)) * (np.median(X, axis=0) < X), StratifiedKFold(2)
    result = compare_preprocessing({"": None}, container(X), y, cv=cv, method="kernel")
    assert result.scores[0] == pytest.approx(slow_kernel_score(X, y, cv), abs=1e-6)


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
        compare_preprocessing(candidates, X, y)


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

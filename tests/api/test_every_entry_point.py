"""Each kind of container, label, metric and wrapper, through each tool."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.calibration import CalibratedClassifierCV
from sklearn.datasets import load_iris, make_classification
from sklearn.decomposition import PCA
from sklearn.ensemble import BaggingClassifier, HistGradientBoostingClassifier
from sklearn.frozen import FrozenEstimator
from sklearn.linear_model import LogisticRegression
from sklearn.metrics.pairwise import cosine_similarity, nan_euclidean_distances
from sklearn.model_selection import GridSearchCV, ValidationCurveDisplay
from sklearn.multiclass import OneVsRestClassifier
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler, TargetEncoder, normalize
from sklearn.svm import LinearSVC

import sklearn_hp as hp
from sklearn_hp.backends import Points
from sklearn_hp.exceptions import DuplicateRowsWarning

polars, pyarrow = pytest.importorskip("polars"), pytest.importorskip("pyarrow")
imblearn = pytest.importorskip("imblearn")

X, y = (part[::3] for part in load_iris(return_X_y=True))
X = X + np.random.default_rng(0).normal(size=X.shape) / 100
GROUPS = np.arange(50) % 25
SCALED = {"raw": None, "scaled": StandardScaler(with_mean=False)}


def fitted(estimator, X, y, groups):
    estimator.fit(X, y, groups=groups)
    names = estimator.predict(X)
    is_first = names == estimator.classes_[0]
    return [
        estimator.statistic_,
        estimator.score(X, y),
        *estimator.label_error_scores_,
        *is_first,
    ]


TOOLS = {
    "divergence": lambda *data: fitted(hp.HPDivergenceEstimator(), *data),
    "bound": lambda *data: fitted(hp.BayesErrorBound("fr"), *data),
    "cross-fitted": lambda *data: fitted(
        hp.BayesErrorBoundCV(LogisticRegression(), cv=2), *data
    ),
    "test": lambda X, y, g: (
        hp.k_sample_test(X, y, groups=g, n_permutations=9).statistic
    ),
    "features": lambda X, y, g: hp.hp_classif(X, y, groups=g),
    "check": lambda X, y, g: hp.DifficultyCheck().fit(X, y, groups=g).upper_bound_,
    "scorer": lambda X, y, g: hp.MetaLearningScorer()(
        hp.DifficultyCheck().fit(X, y), X, y, groups=g
    ),
    "ranking": lambda X, y, g: (
        hp.compare_preprocessing(SCALED, X, y, groups=g, cv=2).scores
    ),
    "kernel": lambda X, y, g: (
        hp.compare_preprocessing(SCALED, X, y, groups=g, cv=2, method="kernel").scores
    ),
    "curve": lambda X, y, g: (
        hp.bound_curve(hp.BayesErrorBound(), X, y, groups=g, n_repeats=1).upper_bounds
    ),
    "report": lambda X, y, g: hp.assess(X, y, groups=g, quick=True).graph.statistic,
    "graph display": lambda X, y, g: (
        hp.GraphDisplay.from_estimator(
            hp.BayesErrorBound(), X, y, groups=g, ax=axes()
        ).edges
    ),
}
CONTAINERS = {
    "list": np.ndarray.tolist,
    "objects": lambda X: X.astype(object),
    "sparse": sparse.csc_matrix,
    "pandas": lambda X: pd.DataFrame(X, columns=[*"abcd"], index=range(len(X), 0, -1)),
    "nullable": lambda X: pd.DataFrame(X, columns=[*"abcd"], dtype="Float64"),
    "polars": lambda X: polars.DataFrame(X, schema=[*"abcd"]),
    "arrow": lambda X: pyarrow.table(dict(zip("abcd", X.T, strict=True))),
}
LABELS = {
    "list": list,
    "objects": lambda texts: texts.astype(object),
    "bytes": lambda texts: texts.astype(bytes),
    "category": lambda texts: pd.Series(texts, dtype="category"),
    "polars": lambda texts: polars.Series(texts.tolist()),
    "arrow": lambda texts: pyarrow.chunked_array([texts.tolist()]),
}
if hasattr(np.dtypes, "StringDType"):
    LABELS["StringDType"] = lambda texts: texts.astype(np.dtypes.StringDType())


def axes():
    return pytest.importorskip("matplotlib.figure").Figure().add_subplot()


@pytest.mark.parametrize("tool", TOOLS)
@pytest.mark.slow
def test_the_container_and_the_type_of_the_labels_change_nothing(tool):
    expected = TOOLS[tool](X, y, GROUPS)
    for name, convert in CONTAINERS.items():
        found = TOOLS[tool](convert(X), y, GROUPS)
        np.testing.assert_allclose(found, expected, atol=1e-3, err_msg=name)
    for name, convert in LABELS.items():
        texts = (
            np.array([f"a rather long name, no. {k:02}" for k in v])
            for v in (y, GROUPS)
        )
        found = TOOLS[tool](X, *map(convert, texts))
        np.testing.assert_allclose(found, expected, atol=1e-3, err_msg=name)


@pytest.mark.parametrize("container", CONTAINERS)
def test_two_samples_come_in_any_container(container):
    first, second = X[::2], X[1::2]
    given = CONTAINERS[container](first), CONTAINERS[container](second)
    for test in (hp.two_sample_test, hp.compare_samples):
        expected = test(first, second, n_permutations=99).pvalue
        assert test(*given, n_permutations=99).pvalue == expected


@pytest.mark.parametrize(
    "metric",
    [
        "euclidean",
        "sqeuclidean",
        "nan_euclidean",
        "manhattan",
        "chebyshev",
        "minkowski",
        "seuclidean",
        "mahalanobis",
    ],
)
@pytest.mark.parametrize("backend", ["owm", "fr", "knn"])
def test_a_large_offset_changes_no_graph(backend, metric):
    moved = X + np.array([1.7e9, 0, -3e7, 0])
    expected = hp.BayesErrorBound(backend, metric=metric).fit(X, y)
    found = hp.BayesErrorBound(backend, metric=metric).fit(moved, y)
    assert {*map(frozenset, found.edges_)} == {*map(frozenset, expected.edges_)}
    np.testing.assert_array_equal(
        found.predict(moved + 0.01), expected.predict(X + 0.01)
    )


def test_distances_with_gaps_are_scikit_learns():
    gappy = np.where(np.arange(200).reshape(50, 4) % 7 == 0, np.nan, X)
    found = Points(
        gappy + 1e8 * (np.arange(50) % 2)[:, None], metric="nan_euclidean"
    ).distances()
    expected = nan_euclidean_distances(gappy[1::2]) + np.diag([np.inf] * 25)
    np.testing.assert_allclose(found[1::2, 1::2], expected, rtol=1e-5)


def test_distances_in_single_precision_are_taken():
    rows = (
        np.random.default_rng(0).normal(size=(50, 300)).astype(np.float32) + y[:, None]
    )
    distances = 1 - cosine_similarity(rows.astype(np.float32))
    assert distances.min() < 0
    found = hp.BayesErrorBound(metric="precomputed").fit(distances, y)
    assert (
        found.statistic_ == hp.BayesErrorBound(metric="cosine").fit(rows, y).statistic_
    )
    np.testing.assert_array_equal(found.predict(distances), y)


def test_mahalanobis_on_more_columns_than_rows_is_refused_at_once():
    with pytest.raises(ValueError, match="more rows than columns"):
        hp.BayesErrorBound(metric="mahalanobis").fit(np.eye(50, 200_000), y)


@pytest.mark.parametrize("backend", ["fr", "knn"])
def test_an_empty_row_among_unit_rows_is_named_as_a_hub(backend):
    rng, labels = np.random.default_rng(0), np.arange(200) % 2
    counts = rng.poisson(0.05, (200, 400)) * (np.arange(400) % 2 == labels[:, None])
    counts[17] = 0
    counts = sparse.csr_array(counts)
    with pytest.warns(UserWarning, match="Row 17 of X is a hub.*'owm'"):
        hp.BayesErrorBound(backend).fit(normalize(counts), labels)
    report = hp.assess(
        normalize(counts), labels, backend=backend, scale=False, quick=True
    )
    assert "hub" in [finding.code for finding in report.findings]
    with warnings.catch_warnings(action="error"):
        assert hp.BayesErrorBound().fit(normalize(counts), labels).upper_bound_ < 0.02


@pytest.mark.parametrize(
    "tool",
    ["divergence", "test", "features", "check", "scorer", "ranking", "kernel", "curve"],
)
def test_copies_are_announced_at_the_callers_line(tool):
    with pytest.warns(DuplicateRowsWarning) as caught:
        TOOLS[tool](np.vstack([X, X]), np.tile(y, 2), None)
    assert {warning.filename for warning in caught} == {__file__}


@pytest.mark.parametrize(
    "bound", [hp.BayesErrorBound(), hp.BayesErrorBoundCV(GaussianNB())]
)
@pytest.mark.parametrize("container", [np.asarray, np.float32, sparse.csr_matrix])
def test_rows_that_smote_added_are_announced(bound, container):
    rows, labels = make_classification(400, weights=[0.9], random_state=0)
    rows, labels = imblearn.over_sampling.SMOTE(random_state=0).fit_resample(
        container(rows), labels
    )
    if sparse.issparse(rows) and isinstance(bound, hp.BayesErrorBoundCV):
        bound = hp.BayesErrorBoundCV(LinearSVC())
    with pytest.warns(DuplicateRowsWarning, match="SMOTE"):
        bound.fit(rows, labels)


def test_rows_that_lie_in_line_by_nature_are_not():
    rng, labels = np.random.default_rng(0), np.arange(400) // 200
    on_a_grid, on_a_line = (
        rng.integers(30, size=(400, 2)),
        rng.random((400, 1)) * [1, 2.54],
    )
    with warnings.catch_warnings(action="error"):
        for rows in (on_a_grid, on_a_line):
            assert hp.BayesErrorBound().fit(rows, labels).upper_bound_ > 0.4


def test_a_sampler_works_in_every_tool_that_takes_a_pipeline():
    sampler = imblearn.under_sampling.RandomUnderSampler(random_state=0)
    pipeline = imblearn.pipeline.make_pipeline(sampler, hp.BayesErrorBound())
    rows, labels = X[8:], y[8:]
    expected = (
        hp.BayesErrorBound().fit(*sampler.fit_resample(rows, labels)).upper_bound_
    )
    assert hp.DifficultyCheck(pipeline).fit(rows, labels).upper_bound_ == expected
    assert hp.bound_curve(pipeline, rows, labels).upper_bounds[-1, 0] == expected
    candidates = {"raw": None, "sampled": sampler}
    assert not hp.compare_preprocessing(
        candidates, rows, labels, method="kernel", cv=2
    ).errors
    with pytest.warns(match="changes only the training rows"):
        hp.compare_preprocessing(candidates, rows, labels, cv=2, method="graph")


@pytest.mark.parametrize(
    "model",
    [
        imblearn.pipeline.make_pipeline(
            imblearn.over_sampling.RandomOverSampler(), GaussianNB()
        ),
        GridSearchCV(GaussianNB(), {"var_smoothing": [1e-9, 1]}, cv=2),
        CalibratedClassifierCV(GaussianNB(), cv=2),
        BaggingClassifier(GaussianNB(), n_estimators=2),
        OneVsRestClassifier(GaussianNB()),
        FrozenEstimator(GaussianNB().fit(X, y)),
        make_pipeline(FrozenEstimator(PCA(2).fit(X)), GaussianNB()),
    ],
    ids=lambda model: type(model).__name__,
)
def test_a_wrapped_model_is_one_model_to_every_tool(model):
    bound = hp.BayesErrorBoundCV(model, cv=2).fit(X, y)
    assert bound.cv_error_ < 0.3
    assert hp.check_headroom(model, X, y, cv=2).model["error"] == pytest.approx(
        bound.cv_error_
    )
    assert hp.MetaLearningScorer()(bound.best_estimator_, X, y) > 0.8


@pytest.mark.parametrize("method", ["graph", "kernel"])
def test_frozen_and_unseeded_candidates_give_one_result(method):
    frozen = FrozenEstimator(PCA(2).fit(X))
    found = hp.compare_preprocessing({"frozen": frozen}, X, y, cv=2, method=method)
    expected = hp.compare_preprocessing(
        {"raw": None}, frozen.transform(X), y, cv=[*folds()], method=method
    )
    again = hp.compare_preprocessing(
        {"frozen": frozen}, X, y, cv=[*folds()], method=method
    )
    assert not found.errors
    assert again.scores == pytest.approx(expected.scores)
    encoded = {"encoded": TargetEncoder(cv=3)}, X.round(), y
    first, second = (
        hp.compare_preprocessing(*encoded, cv=2, method=method) for _ in range(2)
    )
    assert first.scores == second.scores


def folds():
    is_even = np.arange(50) % 2 == 0
    yield from (
        (np.flatnonzero(side), np.flatnonzero(~side)) for side in (is_even, ~is_even)
    )


def test_a_check_that_only_reports_lets_gaps_through():
    gappy = np.where(np.eye(50, 4), np.nan, X)
    model = make_pipeline(
        hp.DifficultyCheck(), HistGradientBoostingClassifier(max_iter=2)
    )
    assert len(model.fit(gappy, y).predict(gappy)) == 50
    filled = np.where(np.isnan(gappy), np.nanmean(gappy, axis=0), gappy)
    assert model[0].upper_bound_ == hp.BayesErrorBound().fit(filled, y).upper_bound_


def test_a_check_that_only_reports_lets_categories_through():
    frame = pd.DataFrame(X, columns=[*"abcd"]).assign(
        kind=pd.Categorical(["u", "v"] * 25)
    )
    check = hp.DifficultyCheck()
    assert check.fit_transform(frame, y) is frame
    assert (
        check.upper_bound_
        == hp.BayesErrorBound().fit(pd.get_dummies(frame), y).upper_bound_
    )


def test_default_learners_predict_rows_with_gaps_that_fit_never_saw():
    bound = hp.BayesErrorBoundCV(cv=2).fit(X, y)
    gappy = np.where(np.eye(50, 4), np.nan, X)
    filled = np.where(np.isnan(gappy), X.mean(axis=0), gappy)
    np.testing.assert_array_equal(bound.predict(gappy), bound.predict(filled))


def test_the_scorer_names_the_axis_of_scikit_learns_displays():
    display = ValidationCurveDisplay.from_estimator(
        make_pipeline(PCA(), GaussianNB()),
        X,
        y,
        param_name="pca__n_components",
        param_range=[1, 2],
        scoring=hp.MetaLearningScorer(measure="divergence"),
        cv=2,
        ax=axes(),
    )
    assert display.ax_.get_ylabel() == "Divergence"


@pytest.mark.parametrize(
    "method",
    [
        hp.HPDivergenceEstimator().fit,
        hp.BayesErrorBound().score,
        hp.BayesErrorBoundCV().fit,
        hp.DifficultyCheck().fit,
    ],
)
def test_weights_are_refused_with_the_reason(method):
    with pytest.raises(TypeError, match="there is no weighted statistic"):
        method(X, y, sample_weight=np.ones(50))


def test_a_row_that_every_draw_takes_is_no_hub():
    rows, numbers = np.random.default_rng(0).normal(size=(400, 2)), np.arange(400)
    with warnings.catch_warnings(action="error"):
        balanced = hp.BayesErrorBound(balanced=True).fit(rows, numbers < 2)
        grouped = hp.BayesErrorBound().fit(rows, numbers % 2, groups=numbers.clip(0, 5))
    assert min(np.bincount(b.edges_.ravel()).max() for b in (balanced, grouped)) > 50

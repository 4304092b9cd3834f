"""The estimators among scikit-learn's checks, searches, pipelines and routing."""

import pickle

import numpy as np
import pytest
import sklearn
from numpy.testing import assert_array_equal
from sklearn.datasets import load_iris, load_wine
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import pairwise_distances
from sklearn.model_selection import GridSearchCV, GroupKFold, KFold, cross_val_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from sklearn_hp import BayesErrorBound, HPDivergenceEstimator, MetaLearningScorer
from sklearn_hp.exceptions import MissingClassWarning


@pytest.mark.filterwarnings("ignore::sklearn_hp.exceptions.DuplicateRowsWarning")
@parametrize_with_checks(
    [
        estimator(backend)
        for estimator in (HPDivergenceEstimator, BayesErrorBound)
        for backend in ("owm", "fr", "knn")
    ]
    + [BayesErrorBound(balanced=True, max_samples=50)]
)
def test_estimator_checks(estimator, check):
    check(estimator)


def test_folds_of_class_sorted_iris_are_stratified():
    X, y = load_iris(return_X_y=True)
    assert cross_val_score(HPDivergenceEstimator(), X, y, cv=5).min() > 0.6


def test_a_search_prefers_scaled_wine():
    search = GridSearchCV(
        Pipeline([("scale", None), ("bound", BayesErrorBound())]),
        {"scale": [None, StandardScaler()]},
        error_score="raise",
    )
    assert search.fit(*load_wine(return_X_y=True)).best_index_ == 1


def test_a_supervised_step_does_not_leak_into_the_score():
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(300, 200)), np.arange(300) % 2
    pipeline = make_pipeline(LinearDiscriminantAnalysis(), BayesErrorBound())
    assert pipeline.fit(X, y).score(X, y) > 0.8
    assert cross_val_score(pipeline, X, y).mean() == pytest.approx(0.5, abs=0.1)


def test_score_depends_on_the_scored_rows_alone():
    X, y = load_wine(return_X_y=True)
    bound = BayesErrorBound().fit(X[::2], y[::2])
    assert bound.score(X, y) == pytest.approx(1 - 25 / 89)
    assert len(bound.sample_difficulty_) == 89


def test_a_fold_of_one_class_names_the_right_splitter():
    X, y = load_iris(return_X_y=True)
    with pytest.raises(ValueError, match=r"one class.*StratifiedKFold"):
        cross_val_score(BayesErrorBound(), X, y, cv=KFold(5), error_score="raise")


def test_a_fold_without_some_class_warns():
    X, y = load_iris(return_X_y=True)
    with pytest.warns(MissingClassWarning, match=r"\[2\]"):
        assert BayesErrorBound().fit(X, y).score(X[:100], y[:100]) == 1


@pytest.mark.parametrize(("n_folds", "message"), [(5, "square"), (2, "symmetric")])
def test_a_precomputed_matrix_cannot_be_cross_validated(n_folds, message):
    X, y = load_iris(return_X_y=True)
    bound = BayesErrorBound(metric="precomputed")
    with pytest.raises(ValueError, match=f"{message}.*cross-validated"):
        cross_val_score(
            bound, pairwise_distances(X), y, cv=n_folds, error_score="raise"
        )


def test_reordered_columns_are_refused():
    X, y = load_wine(return_X_y=True, as_frame=True)
    bound = BayesErrorBound().fit(X, y)
    assert_array_equal(bound.feature_names_in_, X.columns)
    with pytest.raises(ValueError, match="same order"):
        bound.score(X.iloc[:, ::-1], y)


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "cosine"])
def test_predict_is_the_nearest_neighbor_rule(metric):
    X, y = load_wine(return_X_y=True)
    rule = KNeighborsClassifier(1, metric=metric).fit(X[::2], y[::2])
    bound = BayesErrorBound(metric=metric).fit(X[::2], y[::2])
    assert_array_equal(bound.predict(X[1::2]), rule.predict(X[1::2]))


def test_identical_training_rows_vote():
    bound = BayesErrorBound().fit([[0], [0], [0], [5], [5], [5]], list("abbbaa"))
    assert_array_equal(bound.predict([[1], [4]]), ["b", "a"])


def test_a_pickle_keeps_the_figures_that_are_computed_on_demand():
    bound = BayesErrorBound().fit(*load_wine(return_X_y=True))
    restored = pickle.loads(pickle.dumps(bound))
    assert restored.confidence_interval() == bound.confidence_interval()
    assert_array_equal(restored.class_overlap_, bound.class_overlap_)


def test_a_second_fit_forgets_the_first():
    bound = BayesErrorBound().fit(*load_wine(return_X_y=True))
    assert len(bound.sample_difficulty_) == 178
    assert len(bound.fit(*load_iris(return_X_y=True)).sample_difficulty_) == 150


def test_networkx_export_has_rows_labels_and_lengths():
    X, y = load_wine(return_X_y=True)
    graph = BayesErrorBound("fr").fit(X, y).to_networkx()
    assert_array_equal([label for _, label in graph.nodes(data="label")], y)
    assert graph.size("cross") == 45
    assert graph.size("count") == 177
    assert graph.size("weight") == pytest.approx(2558.455630)


@pytest.fixture
def repeated_subjects():
    rng = np.random.default_rng(0)
    groups = np.repeat(np.arange(150), 4)
    X = rng.normal(size=(150, 5))[groups] + 0.05 * rng.normal(size=(600, 5))
    return X, rng.integers(0, 2, 150)[groups], groups


@pytest.mark.parametrize("in_pipeline", [False, True])
@pytest.mark.parametrize("scoring", [None, MetaLearningScorer()])
def test_routing_takes_groups_to_the_graph(repeated_subjects, in_pipeline, scoring):
    is_old = tuple(map(int, sklearn.__version__.split(".")[:2])) < (1, 8)
    if in_pipeline and scoring is None and is_old:
        pytest.skip("a pipeline's default scoring drops groups before scikit-learn 1.8")
    X, y, groups = repeated_subjects
    model = BayesErrorBound()
    model = make_pipeline(StandardScaler(), model) if in_pipeline else model
    options = {"cv": GroupKFold(3), "scoring": scoring, "error_score": "raise"}
    with sklearn.config_context(enable_metadata_routing=True):
        routed = cross_val_score(model, X, y, params={"groups": groups}, **options)
    unrouted = cross_val_score(model, X, y, groups=groups, **options)
    assert routed.mean() == pytest.approx(0.5, abs=0.12)
    assert unrouted.mean() == pytest.approx(0.5, abs=0.12)


def test_a_pipeline_scores_with_routing_on():
    X, y = load_wine(return_X_y=True)
    pipeline = make_pipeline(StandardScaler(), BayesErrorBound())
    with sklearn.config_context(enable_metadata_routing=True):
        assert pipeline.fit(X, y).score(X, y) == pytest.approx(1 - 5 / 89)

"""ScreenedSearchCV gives GridSearchCV's figures for the candidates that it runs."""

import pickle
import warnings
from collections import Counter

import joblib
import numpy as np
import pandas as pd
import pytest
import sklearn
from scipy import sparse, stats
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.compose import make_column_transformer
from sklearn.datasets import load_diabetes, make_classification
from sklearn.decomposition import PCA
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.exceptions import FitFailedWarning
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.feature_selection import SelectKBest, SelectPercentile
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression, Ridge, RidgeClassifier
from sklearn.metrics import f1_score, get_scorer, make_scorer
from sklearn.model_selection import (
    GridSearchCV,
    GroupKFold,
    KFold,
    ParameterGrid,
    RandomizedSearchCV,
    TimeSeriesSplit,
    cross_val_score,
)
from sklearn.naive_bayes import GaussianNB, MultinomialNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import (
    FunctionTransformer,
    MinMaxScaler,
    Normalizer,
    OneHotEncoder,
    StandardScaler,
)
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier
from sklearn.utils.estimator_checks import check_estimator

from sklearn_hp import (
    MetaLearningScorer,
    ScreenedSearchCV,
    ScreeningDisplay,
)
from sklearn_hp._selection._surrogate import Surrogate
from tests.selection.searches import (
    GRID,
    PIPELINE,
    SCALERS,
    X,
    assert_agrees_with_grid_search,
    y,
)


def test_a_fraction_of_the_candidates_finds_the_best_score():
    search = assert_agrees_with_grid_search(PIPELINE, GRID, X, y)
    full = GridSearchCV(PIPELINE, GRID, cv=3).fit(X, y)
    assert search.best_score_ == pytest.approx(full.best_score_, abs=0.006)
    assert len(search.cv_results_["params"]) <= 22

    results = pd.DataFrame(search.screening_results_)
    assert len(results) == 12
    assert results.n_settings.sum() == len(search.cv_results_["params"])
    dropped = results.stage == "screen"
    assert dropped.sum() == 4
    assert (results.n_settings[dropped] == 0).all()
    assert results.stage[results.best_test_score.idxmax()] == "final"
    assert results.best_test_score.max() == search.best_score_
    assert pickle.loads(pickle.dumps(search)).score(X, y) == search.score(X, y)


def test_a_model_with_no_settings_ranks_the_preprocessings_itself():
    grid, cv = (
        {k: v for k, v in GRID.items() if k != "model__C"},
        KFold(shuffle=True, random_state=0),
    )
    search = assert_agrees_with_grid_search(PIPELINE, grid, X, y, cv=cv)
    full = GridSearchCV(PIPELINE, grid, cv=cv).fit(X, y).cv_results_
    first = full[
        f"split{np.argmax([len(train) for train, _ in cv.split(X)])}_test_score"
    ]
    np.testing.assert_allclose(search.screening_results_["screen_score"], first)
    assert len(search.cv_results_["params"]) == 3
    assert search.best_score_ >= full["mean_test_score"].max() - 0.02


@pytest.mark.parametrize("settings", [{}, {"model__max_depth": [3, 5]}])
@pytest.mark.slow
def test_a_column_that_only_trees_see_is_not_screened_out(settings):
    X = np.random.default_rng(0).normal(size=(300, 40))
    y = (np.abs(X[:, 0]) > 0.7) & (X[:, 1] > -0.6)
    tree = DecisionTreeClassifier(random_state=0)
    model = Pipeline([("select", SelectKBest()), ("model", tree)])
    grid = {"select__k": [1, 2, 3, 4, 6, 8, 10, 15, 20, 25, 30, 40]} | settings
    assert ScreenedSearchCV(model, grid).fit(X, y).best_score_ > 0.93


def test_scalers_that_a_tree_cannot_tell_apart_are_tried_once():
    model = Pipeline(
        [("scale", None), ("model", DecisionTreeClassifier(random_state=0))]
    )
    search = assert_agrees_with_grid_search(model, SCALERS, X, y)
    assert search.screening_results_["n_settings"].tolist() == [1, 1, 0, 0]
    scores = search.screening_results_["screen_score"]
    assert scores[0] == scores[2] == scores[3]


DISTRIBUTIONS = SCALERS | {
    "reduce": [SelectPercentile()],
    "reduce__percentile": stats.uniform(10, 90),
    "model__C": stats.loguniform(1e-3, 100),
}


def test_drawn_candidates_are_those_of_a_randomized_search():
    search = assert_agrees_with_grid_search(PIPELINE, DISTRIBUTIONS, X, y, n_iter=50)
    full = RandomizedSearchCV(PIPELINE, DISTRIBUTIONS, n_iter=50, cv=3, random_state=0)
    assert search.best_params_ in full.fit(X, y).cv_results_["params"]
    assert search.best_score_ >= full.best_score_ - 0.03
    assert np.isfinite(search.screening_results_["screen_score"]).sum() == 20
    assert len(ScreeningDisplay.from_estimator(search).ax_.get_yticks()) == 20


@pytest.mark.parametrize("n_tried", [12, 300])
def test_the_surrogate_proposes_new_candidates_near_the_optimum(n_tried):
    values = np.random.default_rng(0).random(1_000)
    surrogate = Surrogate([{"x": value} for value in values])
    scores = {k: -abs(values[k] - 0.7) for k in range(n_tried)}
    proposed = surrogate.propose(scores, 4)
    assert len(set(proposed) - set(scores)) == 4
    assert values[proposed[0]] == pytest.approx(0.7, abs=0.2)


def test_a_bare_model_meets_every_draw():
    space = {"C": stats.loguniform(1, 100)}
    search = assert_agrees_with_grid_search(SVC(), space, X, y, n_iter=4)
    assert len(search.cv_results_["params"]) == 4
    assert search.param_grid is space


@pytest.mark.parametrize("backend", ["owm", "fr"])
def test_a_scorer_as_the_screen_gives_its_cross_validated_score(backend):
    scorer = MetaLearningScorer(backend)
    search = ScreenedSearchCV(PIPELINE, SCALERS, screen=scorer, n_keep=2).fit(X, y)
    expected = GridSearchCV(PIPELINE, SCALERS, scoring=scorer).fit(X, y).cv_results_
    results = search.screening_results_
    np.testing.assert_allclose(results["screen_score"], expected["mean_test_score"])
    assert results["stage"].tolist() == ["screen", "screen", "final", "final"]


@pytest.mark.parametrize(
    ("estimator", "grid", "options"),
    [
        (SVC(), {"C": [0.1, 1, 10]}, {}),
        (PIPELINE, {"model__C": [0.1, 1, 10]}, {}),
        (PIPELINE, {}, {}),
        (PIPELINE, SCALERS | {"model__C": [0.1, 1]}, {"n_keep": 4}),
        (PIPELINE, {"steps": [PIPELINE.steps, [("model", GaussianNB())]]}, {}),
    ],
)
def test_with_nothing_to_screen_it_is_a_grid_search(estimator, grid, options):
    search = assert_agrees_with_grid_search(estimator, grid, X, y, **options)
    assert len(search.cv_results_["params"]) == len(ParameterGrid(grid))
    assert set(search.screening_results_["stage"]) == {"final"}


def last_best(results):
    return len(results["params"]) - 1


def two_scores(estimator, X, y):
    return {"steps": len(estimator.steps), "right": estimator.score(X, y)}


@pytest.mark.parametrize(
    "options",
    [
        {"scoring": "f1_macro", "return_train_score": True},
        {"scoring": make_scorer(f1_score, average="micro"), "refit": False},
        {"scoring": ["accuracy", "f1_macro"], "refit": "f1_macro"},
        {"scoring": ["accuracy", "f1_macro"], "refit": False},
        {"scoring": {"a": "accuracy", "b": MetaLearningScorer()}, "refit": "a"},
        {"scoring": two_scores, "refit": "right", "return_train_score": True},
        {"refit": last_best},
        {"cv": TimeSeriesSplit(2)},
    ],
)
@pytest.mark.slow
def test_scoring_and_refitting_work_as_in_a_grid_search(options):
    rows = np.random.default_rng(0).permutation(len(y))
    grid = SCALERS | {"model__C": [0.1, 1]}
    assert_agrees_with_grid_search(PIPELINE, grid, X[rows], y[rows], **options)


def test_the_users_scoring_decides_the_race():
    def worst(estimator, X, y):
        return -estimator.score(X, y)

    assert ScreenedSearchCV(PIPELINE, GRID, scoring=worst).fit(X, y).best_score_ > -0.45


def test_each_kind_of_model_in_a_list_of_grids_is_tuned():
    grids = [
        SCALERS | {"model": [SVC()], "model__C": [0.1, 1, 10]},
        SCALERS | {"model": [KNeighborsClassifier()], "model__n_neighbors": [1, 9]},
        {"reduce": [PCA(2), PCA(4)], "model": [GaussianNB(), RidgeClassifier()]},
    ]
    search = assert_agrees_with_grid_search(PIPELINE, grids, X, y, n_keep=1)
    kinds = Counter(type(p["model"]).__name__ for p in search.cv_results_["params"])
    assert list(kinds.values()) == [3, 2, 1, 1]
    assert len(search.screening_results_["params"]) == 6


def test_steps_inside_a_nested_last_step_are_preprocessing():
    nested = Pipeline([("first", None), ("rest", PIPELINE)])
    grid = {"rest__scale": SCALERS["scale"], "rest__model__C": [0.1, 1]}
    search = assert_agrees_with_grid_search(
        nested, grid, X, y, n_keep=1, scoring=two_scores, refit="right"
    )
    assert len(search.cv_results_["params"]) == 2


def test_column_transformer_on_a_frame_with_missing_values():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(np.where(rng.random(X.shape) < 0.1, np.nan, X)).add_prefix("x")
    frame["town"] = rng.choice(["Ayr", "Ely", None], len(y))
    frame.index = rng.permutation(len(y))
    columns = make_column_transformer(
        (OneHotEncoder(), ["town"]), remainder=make_pipeline(SimpleImputer(), None)
    )
    model = Pipeline([("columns", columns), ("model", SVC())])
    grid = {
        "columns__remainder__nonetype": ["passthrough", StandardScaler()],
        "columns__remainder__simpleimputer__strategy": ["mean", "median"],
    }
    labels = pd.Series(np.array(["a", "b", "c"])[y], index=frame.index)
    search = assert_agrees_with_grid_search(model, grid, frame, labels, n_keep=1)
    assert search.best_score_ > 0.9
    assert search.feature_names_in_.tolist() == list(frame)


def test_text_pipeline_in_which_only_pairs_of_words_tell():
    rng = np.random.default_rng(0)
    labels = rng.integers(2, size=90)
    texts = [f"w{rng.integers(9)} " + ("red fox", "fox red")[k] for k in labels]
    model = Pipeline([("words", TfidfVectorizer()), ("model", MultinomialNB())])
    grid = {"words__ngram_range": [(1, 1), (1, 2)], "model__alpha": [0.1, 1]}
    search = assert_agrees_with_grid_search(model, grid, texts, labels, n_keep=1)
    assert search.best_params_["words__ngram_range"] == (1, 2)


def test_each_sampler_meets_the_model():
    imblearn = pytest.importorskip("imblearn", exc_type=ImportError)
    X, y = make_classification(300, weights=[0.9], class_sep=0.6, random_state=0)
    steps = [("scale", None), ("sample", None), ("model", SVC())]
    samplers = [
        None,
        imblearn.over_sampling.SMOTE(random_state=0),
        imblearn.under_sampling.RandomUnderSampler(random_state=0),
    ]
    search = assert_agrees_with_grid_search(
        imblearn.pipeline.Pipeline(steps),
        SCALERS | {"sample": samplers},
        X,
        y,
        scoring="balanced_accuracy",
        n_keep=1,
        return_train_score=True,
    )
    assert len(search.cv_results_["params"]) == 3
    assert search.best_params_["sample"] is not None


def test_a_preprocessing_that_the_screen_cannot_read_is_kept():
    labels = np.arange(120) % 2
    rows = np.random.default_rng(0).normal(size=(120, 2))
    rows[labels == 1, 0] = np.nan
    model = Pipeline(
        [("scale", None), ("model", HistGradientBoostingClassifier(max_iter=3))]
    )
    second_column = make_column_transformer(("passthrough", [1]))
    grid = {"scale": [second_column, None]}
    search = assert_agrees_with_grid_search(
        model, grid, rows, labels, n_keep=1, screen=MetaLearningScorer()
    )
    assert search.best_params_ == {"scale": None}
    assert "NaN" in search.screening_results_["screen_error"][1]


@pytest.mark.parametrize("screen", ["kernel", MetaLearningScorer()])
@pytest.mark.slow
def test_a_regressor_is_screened_too_even_on_whole_numbers(screen):
    model = Pipeline([("scale", None), ("reduce", None), ("model", Ridge())])
    grid = SCALERS | {"reduce": [None, PCA(1), PCA(5)], "model__alpha": [0.1, 1, 10]}
    X, y = load_diabetes(return_X_y=True)
    search = assert_agrees_with_grid_search(model, grid, X, y, screen=screen)
    assert np.isfinite(search.screening_results_["screen_score"]).all()
    assert "screen" in search.screening_results_["stage"]
    best = GridSearchCV(model, grid, cv=3).fit(X, y).best_score_
    assert search.best_score_ == pytest.approx(best, abs=0.01)


@pytest.mark.parametrize("n_keep", [1, "auto"])
@pytest.mark.filterwarnings("ignore:One or more of the test scores")
def test_a_favourite_that_the_model_refuses_gives_way(n_keep):
    model = Pipeline([("scale", None), ("model", MultinomialNB())])
    grid = {"scale": [StandardScaler(), None, PCA(99)], "model__alpha": [0.1, 1]}
    with pytest.warns(FitFailedWarning, match="Negative values"):
        search = assert_agrees_with_grid_search(model, grid, X, y, n_keep=n_keep)
    assert search.best_params_["scale"] is None
    with pytest.raises(ValueError, match="Negative values"):
        search.set_params(error_score="raise").fit(X, y)


def test_it_is_an_error_if_every_fit_fails():
    with pytest.raises(ValueError, match=r"(?s)All the \d+ fits failed.*'C' parameter"):
        ScreenedSearchCV(PIPELINE, SCALERS | {"model__C": [-1]}).fit(X, y)


@pytest.mark.parametrize("routing", [False, True])
def test_groups_and_weights_reach_their_consumers(routing):
    rng = np.random.default_rng(0)
    groups, weights = rng.integers(20, size=len(y)), rng.exponential(size=len(y)) ** 3
    with sklearn.config_context(enable_metadata_routing=routing):
        scaler, model = StandardScaler(), RidgeClassifier(alpha=100)
        params = {"scale__sample_weight": weights, "model__sample_weight": weights}
        scoring = None
        if routing:
            scaler.set_fit_request(sample_weight=True)
            model.set_fit_request(sample_weight=True).set_score_request(
                sample_weight=True
            )
            params = {"sample_weight": weights}
            # Before scikit-learn 1.8, a pipeline's own score cannot ask for them.
            scoring = get_scorer("accuracy").set_score_request(sample_weight=True)
        assert_agrees_with_grid_search(
            Pipeline([("scale", scaler), ("reduce", None), ("model", model)]),
            {"reduce": [None, PCA(2)], "model__alpha": [1, 100]},
            X,
            y,
            params | {"groups": groups},
            cv=GroupKFold(3),
            scoring=scoring,
        )


def test_it_works_nested_in_cross_validation_with_routed_groups():
    search = ScreenedSearchCV(PIPELINE, SCALERS, cv=GroupKFold(3), n_keep=1)
    params = {"groups": np.arange(len(y)) % 12}
    with sklearn.config_context(enable_metadata_routing=True):
        scores = cross_val_score(search, X, y, cv=GroupKFold(3), params=params)
    assert scores.mean() > 0.95


class Counting(TransformerMixin, BaseEstimator):
    fits = Counter()  # noqa: RUF012

    def __init__(self, width=1):
        self.width = width

    def fit(self, X, y=None):
        self.fits[self.width] += 1
        return self

    def transform(self, X):
        return X[:, : self.width]


@pytest.mark.parametrize(("memory", "most"), [(1024, 3), (0, 15)])
def test_a_preprocessing_is_fitted_once_for_each_fold_if_memory_allows(memory, most):
    Counting.fits.clear()
    model = Pipeline([("cut", Counting()), ("model", SVC())])
    grid = {"cut__width": range(1, 13), "model__C": np.logspace(-2, 3, 9)}
    with sklearn.config_context(working_memory=memory):
        ScreenedSearchCV(model, grid, cv=3, refit=False).fit(X, y)
    assert len(Counting.fits) == 12
    assert min(Counting.fits.values()) == 3 <= max(Counting.fits.values()) <= most


def test_a_model_that_overwrites_its_input_does_not_spoil_the_next():
    model = make_pipeline(MinMaxScaler(copy=False), RidgeClassifier())
    grid = {"model": [model, GaussianNB()], "scale": [None, Normalizer(copy=False)]}
    assert_agrees_with_grid_search(PIPELINE, grid, X.copy(), y, refit=False)


def test_sparse_rows_and_a_lambda_are_taken():
    grid = {"scale": [FunctionTransformer(lambda X: X.sqrt()), Normalizer()]}
    assert_agrees_with_grid_search(PIPELINE, grid, sparse.coo_array(X).tocsr(), y)


@pytest.mark.slow
def test_workers_and_a_dask_cluster_give_the_same_results():
    distributed = pytest.importorskip("distributed")
    search = ScreenedSearchCV(PIPELINE, GRID, cv=3)
    expected = search.fit(X, y).cv_results_["mean_test_score"]
    search.set_params(n_jobs=2)
    options = {"n_workers": 2, "processes": False, "dashboard_address": None}
    with (
        distributed.LocalCluster(**options) as cluster,
        distributed.Client(cluster),
        distributed.get_task_stream() as stream,
        joblib.parallel_config("dask"),
    ):
        on_dask = search.fit(X, y).cv_results_["mean_test_score"]
    assert stream.data
    np.testing.assert_array_equal(on_dask, expected)
    np.testing.assert_array_equal(
        search.fit(X, y).cv_results_["mean_test_score"], expected
    )


def test_verbose_names_the_stages(capsys):
    ScreenedSearchCV(PIPELINE, GRID, cv=2, verbose=1).fit(X, y)
    out = capsys.readouterr().out
    assert out.index("screening 12") < out.index("race: 5") < out.index("final")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"screen": "owm"}, "screen must be"),
        ({"screen": MetaLearningScorer(measure=["divergence"])}, "single measure"),
        ({"n_keep": 0}, "n_keep must be"),
        ({"n_iter": 0}, "n_iter must be"),
        ({"n_keep": 0.5}, "n_keep must be"),
        ({"error_score": "skip"}, "error_score must be"),
        ({"scoring": ["accuracy", "f1_macro"]}, "refit must be one of"),
        ({"param_grid": {"model__c": [1]}}, "Invalid parameter 'c'"),
        ({"param_grid": {"scaler": [None]}}, "Invalid parameter 'scaler'"),
        ({"cv": iter([])}, "no splits"),
    ],
)
def test_bad_options_name_their_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        ScreenedSearchCV(**{"estimator": PIPELINE, "param_grid": GRID} | options).fit(
            X, y
        )


@pytest.mark.parametrize(
    ("estimator", "grid"),
    [
        (LogisticRegression(), {"fit_intercept": [True, False]}),
        (
            Pipeline([("best", SelectKBest(k=1)), ("model", GaussianNB())]),
            {"best__k": [1, "all"]},
        ),
    ],
)
@pytest.mark.slow
def test_it_passes_every_check_that_a_grid_search_passes(estimator, grid):
    def failures(kind):
        search = kind(estimator, grid, cv=2, error_score="raise")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            results = check_estimator(search, on_fail=None)
        return {
            r["check_name"]: r["exception"] for r in results if r["status"] == "failed"
        }

    ours = failures(ScreenedSearchCV)
    assert not ours or ours.keys() <= failures(GridSearchCV).keys(), ours


@pytest.mark.parametrize(("name", "n_tried"), [("X_val", 2), ("sample_weight", 4)])
def test_only_metadata_that_the_pipeline_transforms_forces_a_full_search(name, n_tried):
    with sklearn.config_context(enable_metadata_routing=True):
        model = GaussianNB().set_fit_request(sample_weight=True)
        steps = [
            ("scale", None),
            ("model", model.set_score_request(sample_weight=False)),
        ]
        search = ScreenedSearchCV(
            Pipeline(steps, transform_input=[name]),
            {"scale": [*map(FunctionTransformer, (abs, np.cbrt, np.sqrt, np.log1p))]},
            scoring=get_scorer("accuracy").set_score_request(sample_weight=False),
            n_keep=1,
            cv=2,
        ).fit(X, y, sample_weight=np.ones(len(y)))
    assert len(search.cv_results_["params"]) == n_tried

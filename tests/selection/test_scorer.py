import pickle

import numpy as np
import pytest
from imblearn.over_sampling import RandomOverSampler
from imblearn.pipeline import make_pipeline as make_sampling_pipeline
from numpy.testing import assert_array_equal
from sklearn.base import clone
from sklearn.datasets import load_wine
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.dummy import DummyClassifier
from sklearn.ensemble import BaggingClassifier
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.frozen import FrozenEstimator
from sklearn.model_selection import GridSearchCV, cross_val_score, cross_validate
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler, scale

from sklearn_hp import BayesErrorBound, MetaLearningScorer
from sklearn_hp.exceptions import DuplicateRowsWarning, MissingClassWarning

X, y = load_wine(return_X_y=True)
# Of the 89 pairs, 25 cross in the raw features and 5 in the scaled ones.
RAW, SCALED = pytest.approx(1 - 25 / 89), pytest.approx(1 - 5 / 89)


def scaling_pipeline():
    return make_pipeline(StandardScaler(), DummyClassifier())


@pytest.mark.parametrize(
    "estimator",
    [
        scaling_pipeline(),
        StandardScaler(),
        make_pipeline(StandardScaler()),
        make_pipeline(StandardScaler(), "passthrough"),
        make_pipeline("passthrough", StandardScaler(), None, DummyClassifier()),
        make_pipeline("passthrough", scaling_pipeline()),
        make_pipeline(make_pipeline(StandardScaler()), DummyClassifier()),
        make_pipeline(StandardScaler(), LinearDiscriminantAnalysis()),
        make_sampling_pipeline(
            StandardScaler(), RandomOverSampler(random_state=0), DummyClassifier()
        ),
        GridSearchCV(scaling_pipeline(), {"dummyclassifier__strategy": ["prior"]}),
        FrozenEstimator(scaling_pipeline().fit(X, y)),
    ],
)
def test_the_features_that_reach_the_predictor_are_measured(estimator):
    assert MetaLearningScorer()(clone(estimator).fit(X, y), X, y) == SCALED


def test_a_bare_predictor_sees_the_raw_features():
    assert MetaLearningScorer()(LinearDiscriminantAnalysis().fit(X, y), X, y) == RAW


def test_after_step_names_the_last_step_to_apply():
    inner = Pipeline(
        [("scale", StandardScaler()), ("lda", LinearDiscriminantAnalysis())]
    )
    pipeline = Pipeline([("skip", "passthrough"), ("inner", inner)]).fit(X, y)
    projected = pipeline.transform(X)
    after_lda = BayesErrorBound().fit(projected, y).score(projected, y)
    expected = {
        "skip": RAW,
        "scale": SCALED,
        "inner__scale": SCALED,
        "inner": after_lda,
    }
    for name, score in expected.items():
        assert MetaLearningScorer(after_step=name)(pipeline, X, y) == score


def test_a_wrapper_that_hides_a_pipeline_is_refused():
    bagging = BaggingClassifier(scaling_pipeline(), n_estimators=2).fit(X, y)
    with pytest.raises(ValueError, match="BaggingClassifier hides a Pipeline"):
        MetaLearningScorer()(bagging, X, y)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"backend": "fr", "metric": "cosine"},
        {"balanced": True},
        {"max_samples": 50},
    ],
)
def test_measures_are_the_estimators_figures(options):
    bound = BayesErrorBound(**options).fit(scale(X), y)
    expected = {
        "edge_agreement": bound.score(scale(X), y),
        "divergence": bound.divergence_,
        "neg_upper_bound": -bound.upper_bound_,
        "neg_lower_bound": -bound.lower_bound_,
    }
    scorer = MetaLearningScorer(measure=list(expected), **options)
    assert scorer(scaling_pipeline().fit(X, y), X, y) == pytest.approx(expected)


def test_ranking_measures_are_not_clipped():
    line, labels = np.arange(20.0)[:, None], np.arange(20) % 2
    scorer = MetaLearningScorer(measure="divergence")
    assert scorer(DummyClassifier().fit(line, labels), line, labels) == -1


def test_several_metrics_at_once():
    alone = cross_val_score(scaling_pipeline(), X, y, scoring=MetaLearningScorer())
    for scoring in (
        {"edge_agreement": MetaLearningScorer(), "accuracy": "accuracy"},
        MetaLearningScorer(measure=["edge_agreement", "divergence"]),
    ):
        scores = cross_validate(scaling_pipeline(), X, y, scoring=scoring)
        assert_array_equal(scores["test_edge_agreement"], alone)


@pytest.mark.filterwarnings("ignore:The scoring.*does not support sample_weight")
def test_a_weighted_search_scores_without_the_weights():
    search = GridSearchCV(
        DummyClassifier(),
        {"strategy": ["prior"]},
        scoring={"graph": MetaLearningScorer(), "accuracy": "accuracy"},
        refit="graph",
        error_score="raise",
    )
    unweighted = search.fit(X, y).best_score_
    assert search.fit(X, y, sample_weight=y + 1).best_score_ == unweighted


@pytest.mark.slow
def test_worker_processes_give_the_same_scores():
    scorer = pickle.loads(pickle.dumps(MetaLearningScorer("fr")))
    here, there = (
        cross_val_score(scaling_pipeline(), X, y, scoring=scorer, n_jobs=n_jobs)
        for n_jobs in (1, 2)
    )
    assert_array_equal(here, there)
    assert repr(scorer) == "MetaLearningScorer(backend='fr')"


def test_text_is_scored_after_its_vectorizer():
    texts = ["red wine", "red wine glass", "cold beer", "cold beer can"] * 2
    labels = [0, 0, 1, 1] * 2
    assert MetaLearningScorer()(TfidfVectorizer().fit(texts), texts, labels) == 1


def test_copies_warn_but_rotated_ties_do_not(recwarn):
    bits = np.random.default_rng(0).integers(0, 2, (100, 6))
    assert MetaLearningScorer()(PCA().fit(bits), bits, bits[:, 0]) > 0.8
    assert not recwarn
    with pytest.warns(DuplicateRowsWarning):
        MetaLearningScorer()(StandardScaler().fit(X), np.r_[X, X], np.r_[y, y])


def test_a_fold_without_some_class_warns():
    with pytest.warns(MissingClassWarning, match=r"\[2\]"):
        MetaLearningScorer()(scaling_pipeline().fit(X, y), X[y < 2], y[y < 2])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"measure": "accuracy"}, "measure must be one of"),
        ({"measure": []}, "measure must be one of"),
        ({"metric": "precomputed"}, "precomputed"),
        ({"backend": "tree"}, "backend must be"),
        ({"after_step": "pca"}, r"after_step='pca'.*standardscaler"),
        ({"after_step": "dummyclassifier"}, "no transform"),
    ],
)
def test_a_bad_option_is_refused_by_its_name(options, message):
    with pytest.raises(ValueError, match=message):
        MetaLearningScorer(**options)(scaling_pipeline().fit(X, y), X, y)

"""Record what a release stores, which every later one must open.

Run `python -m tests.api.release` once, on the release itself.
"""

import json
import lzma
import pickle
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
import sklearn
from scipy import optimize, sparse, stats
from sklearn.datasets import load_iris
from sklearn.decomposition import PCA
from sklearn.feature_selection import SelectKBest
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import sklearn_hp as hp
from sklearn_hp import backends, exceptions
from tests.api.release_tables import encoder_tables

FOLDER = Path(__file__).parent
X, y = (part[50:] for part in load_iris(return_X_y=True))
GROUPS = np.arange(len(y)) // 2
CANDIDATES = {"raw": None, "scaled": StandardScaler(), "line": PCA(1)}


def learner_tables():
    """Small, large and wide tables, which between them call up every learner."""
    rng = np.random.RandomState(0)
    labels = np.arange(6100) % 2
    large = rng.normal(size=(6100, 2)) + 8 * labels[:, None]
    wide = sparse.csr_array(rng.binomial(1, 0.02 + 0.05 * labels[:120], (201, 120)).T)
    return {"small": (X, y), "large": (large, labels), "wide": (wide, labels[:120])}


def objects():
    """One object of each public kind, by a name that says what it needs to load."""
    three = backends.OWMBackend(n_matchings=3)
    fitted = hp.BayesErrorBound().fit(X, y)
    behaviour(fitted)  # Whatever is computed on demand is then in the pickle too.
    curve = hp.bound_curve(hp.BayesErrorBound(), X, y, n_repeats=2)
    ranking = hp.compare_preprocessing(CANDIDATES, X, y)
    report = hp.assess(np.column_stack([np.arange(len(y)), X]), y)
    names = [getattr(m, n) for m in (hp, backends, exceptions) for n in m.__all__]
    tree = hp.HPDivergenceEstimator(backends.FRBackend(), metric="mahalanobis")
    checked = make_pipeline(hp.DifficultyCheck(), hp.BayesErrorBound("knn"))
    return {
        "public names": [name for name in names if callable(name)],
        "divergence": tree.fit(X, y),
        "balanced": hp.BayesErrorBound(three, balanced=True).fit(X[9:].round(), y[9:]),
        "blocks": hp.BayesErrorBound(max_samples=40).fit(X, y, groups=GROUPS),
        "check": checked.fit(X, y),
        "selector": SelectKBest(hp.hp_classif, k=2).fit(X, y),
        "partial": SelectKBest(partial(hp.hp_classif, backend="owm"), k=2).fit(X, y),
        "scorer": hp.MetaLearningScorer(backends.KNNBackend(n_neighbors=2)),
        "points": backends.Points(X[:8], metric="seuclidean", groups=GROUPS[:8]),
        "test": hp.k_sample_test(X, y),
        "law": hp.crossmatch_null(9, 11),
        "curve": curve,
        "ranking": ranking,
        "report": report,
        "records": [
            report.graph,
            report.cross_fit,
            report.sketch,
            *report.findings,
            *report.columns,
            *report.confused_classes,
            *report.hardest_rows,
        ],
        "displays": [
            hp.GraphDisplay(X[:, :2], y, fitted.edges_),
            hp.ClassOverlapDisplay(fitted.class_overlap_),
            hp.ComparisonDisplay(ranking.names, ranking.scores, ranking.intervals),
            hp.BoundCurveDisplay(*list(vars(curve).values())[:3]),
        ],
        "encoder": hp.TableEncoder().fit(X),
        "scikit-learn: headroom": hp.check_headroom(GaussianNB(), X, y, cv=2),
        "samples": hp.compare_samples(X[y == 1], X[y == 2]),
        "scikit-learn: search": hp.ScreenedSearchCV(
            make_pipeline(PCA(), GaussianNB()), {"pca__n_components": [1, 2]}
        ).fit(X, y),
        "error": exceptions.DifficultyError("too hard"),
        "scikit-learn: used": fitted,
        "scikit-learn: default": hp.BayesErrorBoundCV(cv=3).fit(X, y, groups=GROUPS),
        "scikit-learn: own": hp.BayesErrorBoundCV(PCA(2), balanced=True).fit(X, y),
    }


def query_tables():
    """The tables that stored objects are asked about. Encoders get unseen rows."""
    return learner_tables() | encoder_tables(seed=1)


def objects_on_tables():
    """Encoders, and what holds one, each with the name of its table."""
    tables = encoder_tables(seed=0)
    frame, y = tables["mixed"]
    told = hp.TableEncoder(
        drop="size",
        keep=["id", "store_id"],
        categorical="zip",
        text="title",
        scale=False,
        sparse_output=True,
    )
    model = make_pipeline(hp.TableEncoder(), LogisticRegression())
    report = hp.assess(frame, y, time="time")
    later = encoder_tables(seed=1)["mixed"][0][["size", "town", "review"]]
    drift = hp.compare_samples(frame[later.columns], later)
    return {
        **{
            f"encoder of {k}": (hp.TableEncoder().fit(t[0]), k)
            for k, t in tables.items()
        },
        "encoder with options": (told.fit(frame), "mixed"),
        "scikit-learn: model behind an encoder": (model.fit(frame, y), "mixed"),
        "scikit-learn: bound on a frame": (
            hp.BayesErrorBoundCV(cv=2).fit(frame, y),
            "mixed",
        ),
        "report on a frame": (report, "mixed"),
        "records of a report": ([report.cross_fit, *report.signal], "mixed"),
        "samples of a frame": (drift, "mixed"),
    }


def objects_of_headroom():
    """What `check_headroom` gives, and what else takes a measure or a number."""
    rng = np.random.RandomState(1)
    rows = rng.uniform(-1, 1, (400, 4))
    values = np.exp(3 * rows[:, 0] * (rows[:, 1] > 0) + 0.3 * rng.normal(size=400))
    of_classes = hp.check_headroom(GaussianNB(), rows, rows[:, :2].prod(axis=1) > 0)
    of_numbers = hp.check_headroom(Ridge(), rows, values)
    balanced = of_classes.best_estimator("balanced_error")
    search = hp.ScreenedSearchCV(
        make_pipeline(PCA(), Ridge()),
        {"ridge__alpha": stats.loguniform(0.1, 9)},
        n_iter=9,
    )
    return {
        "scikit-learn: headroom with segments": of_classes,
        "scikit-learn: headroom of a number": of_numbers,
        "scikit-learn: best classifier": balanced.fit(rows, values > 1),
        "scikit-learn: best regressor": of_numbers.best_estimator().fit(rows, values),
        "scikit-learn: drawn search": search.fit(rows, values),
        "report on a number": hp.assess(rows, values),
        "ranking in a measure": hp.compare_preprocessing(
            CANDIDATES, X, y, measure="error"
        ),
    }


def with_learners(table):
    """A fitted BayesErrorBoundCV whose blend holds every learner."""

    # No table gives each learner a weight, so the blend is handed equal ones, and wins.
    def minimize(function, start, *args, original=optimize.minimize, **options):
        if function.__qualname__.startswith("blend_weights"):
            return mock.Mock(x=start)
        return original(function, start, *args, **options)

    with (
        mock.patch("scipy.optimize.minimize", minimize),
        mock.patch("sklearn_hp._crossfit._cross_fit._eliminated", return_value=[]),
        mock.patch("numpy.nanargmin", lambda scores: len(scores) - 1),
    ):
        bound = hp.BayesErrorBoundCV(cv=2).fit(*table)
    assert len(bound.best_estimator_.estimators) == len(bound.cv_results_["name"]) - 1
    return bound


def behaviour(item, table=(X, y)):
    """What a user can ask of an object, as nested lists, dicts, text and numbers."""
    X, y = table
    last = item[-1] if hasattr(item, "steps") else item
    if isinstance(item, list):
        return [behaviour(part) for part in item]
    if hasattr(item, "__qualname__"):
        return item.__qualname__
    if isinstance(last, LogisticRegression):
        return item.predict_proba(X[:40])
    if hasattr(last, "best_estimator_") and hasattr(X, "columns"):
        return [item.predict(X), item.best_estimator_.predict_proba(X[:40])]
    if hasattr(last, "statistic_"):
        figures = {k: v for k, v in vars(last).items() if isinstance(v, float)}
        return {
            **figures,
            "score": item.score(X[::3], y[::3]),
            "predict": item.predict(X[:100]),
            "interval": last.confidence_interval(),
            "overlap": last.class_overlap_,
            "difficulty": last.sample_difficulty_[:100],
            "edges": last.edges_[:100],
        }
    if isinstance(item, SelectKBest):
        return [item.transform(X[:3]), item.score_func(X, y)]
    if isinstance(item, hp.MetaLearningScorer):
        return item(StandardScaler().fit(X), X, y)
    if isinstance(item, backends.Points):
        return [item.distances(), backends.OWMBackend().build_graph(item)]
    if isinstance(item, hp.DifficultyReport):
        return item.to_dict()
    if type(item).__name__ == "Headroom" and item.segments:
        return item.to_frame().to_dict("list") | {
            "forecast": item.forecast(2000),
            "step": item.next_step(),
            "segments": [(s.rule, s.rows, s.gain_interval) for s in item.segments],
        }
    if type(item).__name__ in ("Headroom", "SampleComparison"):
        return item.to_frame().to_dict("list")
    if type(item).__name__ == "TableEncoder":
        is_numeric = isinstance(X, np.ndarray) and X.dtype != object
        features = item.transform(X[:3] if is_numeric else X)
        features = features.toarray() if sparse.issparse(features) else features
        return [features[:60], item.get_feature_names_out()]
    if type(item).__name__ == "ScreenedSearchCV":
        return [item.predict(X), item.best_score_, item.screening_results_["stage"]]
    if hasattr(item, "predict"):
        return item.predict(X / 8)
    if isinstance(item, Exception):
        return repr(item)
    if hasattr(item, "cdf"):
        return [item.cdf(range(10)), item.mean(), item.ppf(0.3)]
    return {name: getattr(item, name) for name in vars(item)}


def plain(value):
    """Arrays and tuples as lists, at every depth."""
    return json.loads(json.dumps(value, default=lambda array: array.tolist()))


def record():
    tables = query_tables()
    stored = {name: (item, "small") for name, item in objects().items()}
    stored |= {name: (item, "small") for name, item in objects_of_headroom().items()}
    stored |= objects_on_tables()
    for name, table in learner_tables().items():
        stored[f"scikit-learn: learners, {name}"] = with_learners(table), name
    # Pickled before they are asked anything, so that nothing is cached.
    pickles = {
        name: (pickle.dumps(item), table, plain(behaviour(item, tables[table])))
        for name, (item, table) in stored.items()
    }
    path = FOLDER / f"{hp.__version__}-sklearn-{sklearn.__version__}.pickle.xz"
    path.write_bytes(lzma.compress(pickle.dumps(pickles)))


if __name__ == "__main__":
    record()

"""The cases of the selection benchmark, and the slow searches, kept on disk."""

import time
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from sklearn.base import clone
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.experimental import enable_halving_search_cv  # noqa: F401
from sklearn.feature_selection import SelectPercentile
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import (
    GridSearchCV,
    HalvingGridSearchCV,
    ParameterGrid,
    StratifiedKFold,
)
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import (
    MinMaxScaler,
    Normalizer,
    QuantileTransformer,
    RobustScaler,
    StandardScaler,
)
from sklearn.svm import SVC

from benchmarks.harness import datasets
from benchmarks.harness.stored import stored

# Every table of `datasets` with at least 350 rows, in alphabetical order.
TABLES = (
    *("adult", "anneal", "balance scale", "breast cancer", "car", "cmc", "credit a"),
    *("dermatology", "digits", "eucalyptus", "hypothyroid", "kr vs kp", "letter"),
    *("mammography", "page blocks", "pima", "red wine", "segment", "splice"),
    *("tic-tac-toe", "vehicle", "vote", "waveform5000", "wisconsin"),
)
HELD_OUT = TABLES[2::3]
N_FOLDS = 3
MAX_TEST_ROWS = 2_000
PREPROCESSINGS = {
    "scale": [
        "passthrough",
        StandardScaler(),
        MinMaxScaler(),
        RobustScaler(),
        QuantileTransformer(n_quantiles=50, random_state=0),
        Normalizer(),
    ],
    "reduce": [
        "passthrough",
        PCA(0.9),
        SelectPercentile(percentile=50),
        LinearDiscriminantAnalysis(),
    ],
}


@dataclass(frozen=True)
class Model:
    """A classifier, its eight settings, of which one is its default, and its data."""

    classifier: object
    grid: dict
    tables: tuple = TABLES
    max_rows: int = 400


SVM_GRID = {"C": [0.1, 1.0, 10.0, 100.0], "gamma": ["scale", 0.02]}
MODELS = {
    "SVM": Model(SVC(), SVM_GRID),
    "k-NN": Model(
        KNeighborsClassifier(),
        {"n_neighbors": [2, 5, 11, 25], "weights": ["uniform", "distance"]},
    ),
    "Logistic": Model(
        LogisticRegression(), {"C": [0.003, 0.03, 0.1, 0.3, 1.0, 3.0, 30.0, 300.0]}
    ),
    "Boosting": Model(
        HistGradientBoostingClassifier(max_iter=50, random_state=0),
        {"learning_rate": [0.03, 0.1, 0.2, 0.4], "max_depth": [3, None]},
        ("adult", "credit a", "kr vs kp", "pima", "vehicle", "waveform5000"),
    ),
    "Large SVM": Model(
        SVC(),
        SVM_GRID,
        ("adult", "hypothyroid", "kr vs kp", "letter", "page blocks", "waveform5000"),
        max_rows=3_000,
    ),
}
DEAR_MODELS = ("Boosting", "Large SVM")
load = cache(datasets.load)


@dataclass(frozen=True)
class Case:
    """One model on one split of one table.

    A candidate is a pair of indices, into `preprocessings` and into `settings`.
    """

    table: str
    split: int
    model: str

    @cached_property
    def data(self) -> tuple:
        """X and y for the search, and X and y for the test."""
        X, y = load(self.table)
        y = np.unique(y, return_inverse=True)[1]
        rows = np.random.default_rng(self.split).permutation(len(y))
        n_train = min(MODELS[self.model].max_rows, 2 * len(y) // 3)
        train, test = rows[:n_train], rows[n_train:][:MAX_TEST_ROWS]
        return X[train], y[train], X[test], y[test]

    @property
    def pipeline(self) -> Pipeline:
        steps = [(name, "passthrough") for name in PREPROCESSINGS]
        return Pipeline([*steps, ("model", clone(MODELS[self.model].classifier))])

    @property
    def model_grid(self) -> dict:
        return {f"model__{k}": v for k, v in MODELS[self.model].grid.items()}

    @property
    def grid(self) -> dict:
        return PREPROCESSINGS | self.model_grid

    @property
    def preprocessings(self) -> list[dict]:
        return list(ParameterGrid(PREPROCESSINGS))

    @property
    def settings(self) -> list[dict]:
        return list(ParameterGrid(self.model_grid))

    @property
    def cv(self) -> StratifiedKFold:
        return StratifiedKFold(N_FOLDS, shuffle=True, random_state=self.split)

    def candidate(self, params: dict) -> tuple[int, int]:
        """The candidate that has these parameters."""

        def position(options):
            wanted = repr({name: params[name] for name in options[0]})
            return [repr(option) for option in options].index(wanted)

        return position(self.preprocessings), position(self.settings)

    def full_search(self) -> dict:
        """GridSearchCV's choice, and every fit's accuracy and CPU time."""

        def run():
            start = time.process_time()
            search = GridSearchCV(
                self.pipeline,
                self.grid,
                scoring=_accuracy_and_clock,
                cv=self.cv,
                refit=False,
            )
            results = search.fit(*self.data[:2]).cv_results_
            seconds = time.process_time() - start
            scores, clock = (
                np.column_stack(
                    [results[f"split{i}_test_{name}"] for i in range(N_FOLDS)]
                )
                for name in ("accuracy", "clock")
            )
            # The fits run in turn, so each took the time since the one before it.
            clock = np.fmax.accumulate(np.append(start, clock))
            shape = (len(self.preprocessings), len(self.settings), N_FOLDS)
            # GridSearchCV varies its parameters in alphabetical order: model first.
            scores, fit_seconds = (
                values.reshape(shape[1], shape[0], -1).swapaxes(0, 1)
                for values in (scores, np.diff(clock))
            )
            best = results["params"][np.argmin(results["rank_test_accuracy"])]
            return {
                "choice": self.candidate(best),
                "seconds": seconds,
                "scores": scores,
                "fit_seconds": fit_seconds,
            }

        return self._stored("full", run)

    def halving_search(self) -> dict:
        """HalvingGridSearchCV's choice and CPU time."""

        def run():
            search = HalvingGridSearchCV(
                self.pipeline,
                self.grid,
                cv=self.cv,
                refit=False,
                return_train_score=False,
                random_state=0,
            )
            try:
                return self.run(search)
            except ValueError:  # Every fit can fail on its first dozen rows.
                return self.run(search.set_params(min_resources=40))

        return self._stored("halving", run)

    def run(self, search) -> dict:
        """A search's choice and CPU time."""
        X, y = self.data[:2]
        start = time.process_time()
        search.fit(X, y)
        seconds = time.process_time() - start
        return {"choice": self.candidate(search.best_params_), "seconds": seconds}

    def test_accuracy(self, preprocessing: int, setting: int) -> float:
        """In per cent, on rows that no search saw."""

        def run():
            params = self.preprocessings[preprocessing] | self.settings[setting]
            pipeline = self.pipeline.set_params(**clone(params, safe=False))
            return 100 * pipeline.fit(*self.data[:2]).score(*self.data[2:])

        return self._stored(f"test-{preprocessing}-{setting}", run)

    def _stored(self, name: str, compute):
        return stored(f"{self.table}-{self.split}-{self.model}/{name}", compute)


def cases(tables=TABLES, models=tuple(MODELS), splits=(0, 1)) -> list[Case]:
    return [
        Case(table, split, model)
        for split in splits
        for table in tables
        for model in models
        if table in MODELS[model].tables
    ]


def _accuracy_and_clock(estimator, X, y) -> dict:
    return {"accuracy": estimator.score(X, y), "clock": time.process_time()}

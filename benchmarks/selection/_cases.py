"""The cases of the selection benchmark, and the full searches, kept on disk."""

import time
from dataclasses import dataclass
from functools import cache, cached_property

import joblib
import numpy as np
from sklearn.base import clone
from sklearn.model_selection import (
    GridSearchCV,
    KFold,
    RandomizedSearchCV,
    StratifiedKFold,
)
from sklearn.pipeline import Pipeline

from benchmarks.harness import datasets, texts
from benchmarks.harness.stored import stored
from benchmarks.selection._spaces import DRAWN, MODELS, NUMBERS, TEXTS

KINDS = ("grid", "no settings", "distributions")
N_DRAWS = 60
MAX_TEST_ROWS = 2_000


@cache
def load(table: str) -> tuple[np.ndarray, np.ndarray]:
    if table in TEXTS:
        X, y = texts.load(table, np.random.default_rng(0))
        return np.array(X, dtype=object), y
    X, y = datasets.load(table)
    if table in NUMBERS:
        return X, (y - y.mean()) / y.std()
    return X, np.unique(y, return_inverse=True)[1]


@dataclass(frozen=True)
class Case:
    """One kind of search, for one model, on one split of one table."""

    table: str
    split: int
    model: str
    kind: str

    @cached_property
    def data(self) -> tuple:
        """X and y for the search, and X and y for the test."""
        X, y = load(self.table)
        rows = np.random.default_rng(self.split).permutation(len(y))
        n_train = min(MODELS[self.model].max_rows, 2 * len(y) // 3)
        train, test = rows[:n_train], rows[n_train:][:MAX_TEST_ROWS]
        return X[train], y[train], X[test], y[test]

    @property
    def preprocessings(self) -> dict:
        return DRAWN if self.n_iter else MODELS[self.model].preprocessings

    @property
    def pipeline(self) -> Pipeline:
        steps = [(name, "passthrough") for name in MODELS[self.model].preprocessings]
        return Pipeline([*steps, ("model", MODELS[self.model].make())])

    @property
    def space(self) -> dict:
        model = MODELS[self.model]
        settings = (model.settings, {}, model.distributions)[KINDS.index(self.kind)]
        return self.preprocessings | {f"model__{k}": v for k, v in settings.items()}

    @property
    def n_iter(self) -> int | None:
        return N_DRAWS if self.kind == "distributions" else None

    @property
    def cv(self):
        splitter = KFold if self.table in NUMBERS else StratifiedKFold
        n_folds = 3 if self.kind == "grid" else 5
        return splitter(n_folds, shuffle=True, random_state=self.split)

    def full_search(self) -> dict:
        """The choice and the CPU time, and each candidate's mean score and time."""

        def run():
            options = {"scoring": _score_and_clock, "cv": self.cv, "refit": False}
            search = GridSearchCV(self.pipeline, self.space, **options)
            if self.n_iter:
                search = RandomizedSearchCV(
                    self.pipeline, self.space, n_iter=N_DRAWS, random_state=0, **options
                )
            start = time.process_time()
            results = search.fit(*self.data[:2]).cv_results_
            seconds = time.process_time() - start
            # The fits run in turn, so each took the time since the one before it.
            clock = results[f"split{search.n_splits_ - 1}_test_clock"]
            return {
                "choice": results["params"][np.argmin(results["rank_test_score"])],
                "seconds": seconds,
                "candidates": results["params"],
                "scores": results["mean_test_score"],
                "times": np.diff(np.fmax.accumulate(np.append(start, clock))),
            }

        return self.stored("full", run)

    def run(self, search) -> dict:
        """A search's choice and CPU time."""
        X, y = self.data[:2]
        start = time.process_time()
        search.fit(X, y)
        return {"choice": search.best_params_, "seconds": time.process_time() - start}

    def model_with(self, params: dict) -> Pipeline:
        return self.pipeline.set_params(**clone(params, safe=False))

    def test_score(self, params: dict) -> float:
        """The accuracy or the R², in points, on rows that no search saw."""

        def run():
            model = self.model_with(params).fit(*self.data[:2])
            return 100 * model.score(*self.data[2:])

        return self.stored(joblib.hash(clone(params, safe=False)), run)

    def stored(self, name: str, compute):
        folder = f"{self.table}-{self.split}-{self.model}-{self.kind}"
        return stored(f"selection/{folder}/{name}", compute)


def cases(models, kinds=KINDS, n_splits=1) -> list[Case]:
    return [
        Case(table, split, model, kind)
        for split in range(n_splits)
        for kind in kinds
        for model in models
        for table in MODELS[model].tables
        if kind != "distributions" or MODELS[model].distributions
    ]


def _score_and_clock(estimator, X, y) -> dict:
    return {"score": estimator.score(X, y), "clock": time.process_time()}

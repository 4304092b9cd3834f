"""Problems with a numeric target whose best R² is known. Every third is set aside."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer


def normal(mean, rng):
    return mean + rng.normal(size=len(mean))


@dataclass(frozen=True)
class Problem:
    """The mean of y is the sum of some terms of X, which is standard normal."""

    n_columns: int
    terms: Callable
    observe: Callable = normal

    def draw(self, n_rows: int, rng) -> tuple[np.ndarray, np.ndarray]:
        X = rng.normal(size=(n_rows, self.n_columns))
        return X, self.observe(self.features(X).sum(axis=1), rng)

    def features(self, X):
        return np.column_stack(self.terms(X.T)).astype(float)

    def true_family(self):
        return make_pipeline(FunctionTransformer(self.features), LinearRegression())

    def r2_of(self, model) -> float:
        """With very many rows. That of the true family is the best possible."""
        X, y = self.draw(200_000, np.random.default_rng(0))
        return model.fit(X, y).score(X, y)


PROBLEMS = {
    "Linear": Problem(30, lambda x: 0.3 * x),
    "Two curves": Problem(2, lambda x: [2 * np.sin(2 * x[0]), 0.7 * x[1] ** 2]),
    "Steps": Problem(12, lambda x: [2 * (x[0] > 0.5), 3 * (x[1] > 0) * (x[2] < 0.3)]),
    "Friedman's": Problem(
        10, lambda x: [2 * np.sin(x[0] * x[1]), x[2] ** 2 / 2, x[3], x[4] / 2]
    ),
    "Faint": Problem(8, lambda x: [0.3 * x[0], 0.3 * np.abs(x[1])]),
    "A ridge": Problem(10, lambda x: [2 * np.tanh(x[:6].sum(axis=0))]),
    "Heavy tails": Problem(
        6,
        lambda x: [x[0], 2 * np.abs(x[1]), x[2] * x[3]],
        lambda mean, rng: mean + rng.standard_t(4, len(mean)),
    ),
    "Prices": Problem(
        8,
        lambda x: [1e5 * np.exp(0.5 * x[0] + 0.3 * x[1] + 0.4 * (x[2] > 0))],
        lambda mean, rng: mean * rng.lognormal(-0.045, 0.3, len(mean)),
    ),
    "Counts with many zeros": Problem(
        6,
        lambda x: [(x[0] > 0) * np.exp(0.7 + 0.5 * x[1])],
        lambda mean, rng: rng.poisson(mean),
    ),
    "Few of many": Problem(60, lambda x: [x[0], 2 * np.maximum(x[1], 0), np.cos(x[2])]),
    "Near 1e9": Problem(4, lambda x: [1e9 + x[0], x[1] * x[2]]),
    "Uneven noise": Problem(
        5,
        lambda x: [np.hypot(x[0], x[1]) * 2, x[2] / 2],
        lambda mean, rng: mean + rng.normal(0, 0.3 + np.abs(mean) / 4),
    ),
}
SET_ASIDE = list(PROBLEMS)[2::3]

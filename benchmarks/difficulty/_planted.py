"""Tables in which one region follows a rule of its own, and another is noise.

Elsewhere the target is linear in `a` and `b`, so a linear model fails only there.
Every third problem is set aside.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit
from sklearn.compose import make_column_selector, make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, OneHotEncoder, StandardScaler


def table(n_rows: int, rng) -> pd.DataFrame:
    frame = pd.DataFrame(rng.normal(size=(n_rows, 6)), columns=list("abcuvw"))
    return frame.assign(
        tenure=rng.integers(72, size=n_rows),
        income=np.where(rng.random(n_rows) < 0.15, np.nan, rng.lognormal(size=n_rows)),
        plan=rng.choice(["monthly", "yearly", "trial"], n_rows, p=[0.45, 0.4, 0.15]),
        region=rng.choice(list("ABCDEFGHIJKL"), n_rows),
        day=pd.Timestamp("2024-01-01")
        + pd.to_timedelta(rng.integers(700, size=n_rows), "D"),
    )


@dataclass(frozen=True)
class Planted:
    """The two regions, as expressions of pandas. They have no row in common."""

    fixable: str
    noisy: str
    is_numeric: bool = False

    def regions(self, X) -> tuple[np.ndarray, np.ndarray]:
        fixable, noisy = (
            X.eval(rule, engine="python") for rule in (self.fixable, self.noisy)
        )
        return fixable.to_numpy(), noisy.to_numpy()

    def features(self, X) -> np.ndarray:
        fixable, noisy = self.regions(X)
        plain = ~(fixable | noisy)
        return np.column_stack(
            [plain * X["a"], plain * X["b"], fixable * (X["c"] - X["a"])]
        )

    def draw(self, n_rows: int, rng) -> tuple[pd.DataFrame, np.ndarray]:
        X = table(n_rows, rng)
        signal, noisy = self.features(X).sum(axis=1), self.regions(X)[1]
        if self.is_numeric:
            return X, signal + rng.normal(0, np.where(noisy, 1.5, 0.4))
        return X, (rng.random(n_rows) < expit(5 * signal)).astype(int)

    def linear_model(self):
        numbers = make_pipeline(SimpleImputer(), StandardScaler())
        columns = make_column_transformer(
            (numbers, make_column_selector(dtype_include="number")),
            (OneHotEncoder(), ["plan", "region"]),
        )
        return make_pipeline(columns, self._last_step())

    def true_family(self):
        return make_pipeline(FunctionTransformer(self.features), self._last_step())

    def _last_step(self):
        if self.is_numeric:
            return LinearRegression()
        # Larger features weaken the penalty, whose name differs between versions.
        enlarge = FunctionTransformer(lambda X: 10 * X)
        return make_pipeline(enlarge, LogisticRegression(max_iter=500))


PLANTED = [
    Planted("u > 0.9", "u < -1"),
    Planted("u > 0 and v > 0.3", "u < -0.2 and w > 0.3"),
    Planted("plan == 'trial'", "plan == 'monthly' and tenure < 24"),
    Planted("plan == 'monthly' and tenure < 26", "plan == 'trial'"),
    Planted("region in ['B', 'H']", "region in ['C', 'K']"),
    Planted("income != income", "income > 2.5"),
    Planted("day.dt.day_of_week == 6", "day.dt.day_of_week < 5 and u > 0.8"),
    Planted("tenure >= 60", "tenure < 40 and plan == 'yearly' and v > -0.3"),
    Planted("-0.25 < u < 0.2", "u > 0.3 and v < -0.2"),
    Planted("u > 0.9", "u < 0.5 and plan == 'trial'", is_numeric=True),
    Planted("plan == 'monthly' and v > 0.4", "plan == 'yearly' and tenure < 30", True),
    Planted("region in ['A', 'F']", "region in ['D', 'E', 'L'] and w > -0.3", True),
]
SET_ASIDE = PLANTED[2::3]

"""Large real tables, samples of them, and what plain models reach with many rows.

Repeated rows are removed first, and a numeric target is cut at its median. Every third
table by name is set aside, and reported apart.
"""

from functools import cache

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.ensemble import ExtraTreesClassifier, HistGradientBoostingClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import KFold
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from benchmarks.harness import datasets
from benchmarks.harness.stored import stored

TABLES = sorted(
    [
        *datasets.LARGE,
        *("adult", "hypothyroid", "kr vs kp", "letter", "mammography"),
        *("page blocks", "splice", "waveform5000"),
    ]
)
SET_ASIDE = TABLES[1::3]
N_TRAINING, N_TEST = 16_000, 5_000
MIN_TEST = 800
WITNESSES = {
    "logistic": make_pipeline(StandardScaler(), LogisticRegression()),
    "extra trees": ExtraTreesClassifier(random_state=0),
    # Without the penalty, boosting diverges on classes of a few rows.
    "boosting": HistGradientBoostingClassifier(
        l2_regularization=1, early_stopping=False, random_state=0
    ),
    "network": make_pipeline(
        StandardScaler(),
        MLPClassifier((128,), learning_rate_init=0.01, max_iter=30, random_state=0),
    ),
}


@cache
def table(name: str) -> tuple[np.ndarray, np.ndarray]:
    """The distinct rows, and their classes as codes."""
    X, y = datasets.load(name)
    if name in datasets.NUMERIC_TARGETS:
        y = y > np.median(y)
    y = np.unique(y, return_inverse=True)[1]
    is_first = ~pd.DataFrame(np.column_stack([X, y])).duplicated().to_numpy()
    return X[is_first], y[is_first]


def sample(name: str, n_rows: int, seed: int) -> tuple[np.ndarray, np.ndarray] | None:
    """The rows of a sample and others to test on, or None if the table is too small.

    Under one seed, a larger sample holds the smaller ones.
    """
    order = np.random.default_rng([seed, *name.encode()]).permutation(
        len(table(name)[1])
    )
    others = order[max(n_rows, 4_000 if len(order) >= 4_000 + MIN_TEST else 1_000) :]
    return (order[:n_rows], others[-N_TEST:]) if len(others) >= MIN_TEST else None


def witnesses(name: str) -> dict[str, dict]:
    """Per model, its test error and its AUC for each class against the rest."""
    return stored(f"witnesses/{name}", lambda: _witnesses(*table(name)))


def _witnesses(X, y) -> dict[str, dict]:
    # A small table is cross-validated, until enough of its rows have been tested.
    rng, splits = np.random.default_rng(0), []
    for train, test in KFold(4, shuffle=True, random_state=0).split(X):
        if sum(len(tested) for _, tested in splits) < 0.8 * N_TEST:
            splits.append(
                (rng.permutation(train)[:N_TRAINING], rng.permutation(test)[:N_TEST])
            )
    truth = np.concatenate([y[test] for _, test in splits])
    results = {}
    for name, model in WITNESSES.items():
        parts = []
        for train, test in splits:
            fitted = clone(model).fit(X[train], y[train])
            parts.append(np.zeros((len(test), y.max() + 1)))
            parts[-1][:, fitted.classes_] = fitted.predict_proba(X[test])
        p = np.vstack(parts)
        results[name] = {
            "error": float(np.mean(p.argmax(axis=1) != truth)),
            "auc": {k: roc_auc_score(truth == k, p[:, k]) for k in np.unique(truth)},
        }
    return results

"""Tables whose rows belong together, and independent ones that might be taken for such.

A dependent table has eight standard normal columns. Its label is the sign of a ninth
that is left out, plus `signal` times the first.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import lfilter


@dataclass(frozen=True)
class Rows:
    X: object
    y: np.ndarray
    #: The true groups, and the rows that they leave usable.
    groups: np.ndarray
    usable: np.ndarray | slice


def _label(values, signal):
    return values[:, 8] + signal * values[:, 0] > 0


def _shuffled(rng, X, y, groups, usable=None) -> Rows:
    order = rng.permutation(len(y))
    X = X.iloc[order].reset_index(drop=True) if hasattr(X, "iloc") else X[order]
    usable = slice(None) if usable is None else usable[order]
    return Rows(X, y[order], groups[order], usable)


def _frame(values, **more):
    return pd.DataFrame(values[:, :8]).add_prefix("x").assign(**more)


def repeated(rng, signal, *, times=4, jitter=0.0, named=False, n_rows=1600):
    values = rng.normal(size=(n_rows // times, 9))
    groups = np.repeat(np.arange(len(values)), times)
    X = values[groups, :8] + jitter * rng.normal(size=(len(groups), 8))
    X = _frame(X, patient_id=groups) if named else X
    return _shuffled(rng, X, _label(values, signal)[groups], groups)


def drawn(rng, signal):
    """Draws with replacement from rows that share all columns but two."""
    values = rng.normal(size=(600, 9))
    values[:, 2:8] = rng.normal(size=(40, 6))[rng.integers(40, size=600)]
    groups = rng.integers(600, size=1500)
    return _shuffled(rng, values[groups, :8], _label(values, signal)[groups], groups)


def oversampled(rng, signal):
    """The smaller class is filled up as by SMOTE."""
    values = rng.normal(size=(1000, 9))
    score = values[:, 8] + signal * values[:, 0]
    y = score > np.quantile(score, 0.8)
    few = values[y, :8]
    nearest = np.argsort(((few[:, None] - few) ** 2).sum(axis=2), axis=1)[:, 1:6]
    start = rng.integers(len(few), size=600)
    end = nearest[start, rng.integers(5, size=600)]
    made = few[start] + rng.random((600, 1)) * (few[end] - few[start])
    X, y = np.vstack([values[:, :8], made]), np.append(y, np.ones(600, bool))
    return _shuffled(rng, X, y, np.arange(1600), np.arange(1600) < 1000)


def _autoregressive(rng, shape, memory):
    noise = rng.normal(size=(shape[0] + 200, *shape[1:])) * (1 - memory**2) ** 0.5
    return lfilter([1], [1, -memory], noise, axis=0)[200:]


def series(rng, signal, *, dated=False, memory=0.95, n_rows=3000):
    values = _autoregressive(rng, (n_rows, 9), memory)
    blocks, place = np.divmod(np.arange(n_rows), n_rows // 10)
    y, usable = _label(values, signal), place < 0.085 * n_rows
    if not dated:
        return Rows(values[:, :8], y, blocks, usable)
    X = _frame(values, day=pd.date_range("2010-01-01", periods=n_rows))
    return _shuffled(rng, X, y, blocks, usable)


def panel(rng, signal, *, named=False, n_sensors=30, n_days=100):
    values = _autoregressive(rng, (n_days, n_sensors, 9), 0.95).reshape(-1, 9)
    day, sensor = np.divmod(np.arange(len(values)), n_sensors)
    X = _frame(values, day=pd.Timestamp("2024-01-01") + pd.to_timedelta(day, "D"))
    X = X.assign(sensor=[f"s{k}" for k in sensor]) if named else X
    return _shuffled(rng, X, _label(values, signal), sensor)


DEPENDENT = {
    "Doubled": lambda rng, signal: repeated(rng, signal, times=2),
    "Drawn with replacement": drawn,
    "Four near copies": lambda rng, signal: repeated(rng, signal, jitter=0.1),
    "Four loose copies": lambda rng, signal: repeated(rng, signal, jitter=0.3),
    "Visits with an ID": lambda rng, signal: repeated(
        rng, signal, jitter=0.4, named=True
    ),
    "SMOTE": oversampled,
    "A series in order": series,
    "A shuffled series with dates": lambda rng, signal: series(rng, signal, dated=True),
    "A panel": panel,
    "A panel with names": lambda rng, signal: panel(rng, signal, named=True),
}


def independent(rng, kind: str):
    """Rows of one to twenty columns, whose first bears on the label more or less."""
    n_rows, n_columns = int(10 ** rng.uniform(2, 3.5)), int(20 ** rng.random()) + 1
    X = rng.normal(size=(n_rows, n_columns))
    X += rng.random() * 2 * rng.normal(size=(n_rows, 1))
    score = X[:, 0] / X[:, 0].std()
    if kind == "discrete":
        X = np.floor(X * 10 ** rng.uniform(-0.5, 0.7, n_columns))
    elif kind == "clustered":
        cluster = rng.integers(rng.integers(2, 16), size=n_rows)
        X = X * 10 ** rng.uniform(-2, 0) + 3 * rng.normal(size=(16, n_columns))[cluster]
        score = rng.normal(size=16)[cluster]
    y = score + 10 ** rng.uniform(-1.5, 0.7) * rng.normal(size=n_rows) > np.median(
        score
    )
    if kind == "sorted":
        keys = [[y], [X[:, 0]], [X[:, 0], y]][rng.integers(3)]
        X, y = (part[np.lexsort(keys)] for part in (X, y))
    return X * 10 ** rng.uniform(-1, 1, n_columns), y

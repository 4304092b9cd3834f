"""Is DependentRowsWarning raised on slow series and on nothing else, and at what cost?

    python -m benchmarks.difficulty.time_order [--runs 200]

A series has 3,000 rows of nine independent autoregressive columns. The label is the
sign of the ninth, which is left out.
"""

import argparse
import timeit
import warnings
from functools import partial

import numpy as np
from scipy import signal
from sklearn.naive_bayes import GaussianNB

from benchmarks.harness.markdown import print_table
from sklearn_hp import BayesErrorBound, BayesErrorBoundCV, assess
from sklearn_hp._diagnose._dependence import order_biases_graph
from sklearn_hp.exceptions import DependentRowsWarning

N_ROWS = 3_000


def series(rng, memory):
    noise = rng.normal(size=(N_ROWS + 1_000, 9))
    values = signal.lfilter([1], [1, -memory], noise, axis=0)[1_000:]
    return values[:, :8], values[:, 8] > 0


def independent(rng, sort_by):
    """From one to ten correlated columns on uneven scales, which bear on the label."""
    n_rows, n_columns = rng.integers(100, N_ROWS), rng.integers(1, 11)
    X = rng.normal(size=(n_rows, n_columns)) + rng.random() * 3 * rng.normal(
        size=(n_rows, 1)
    )
    y = X[:, 0] + rng.random() * rng.normal(size=n_rows) > 0
    X *= 10 ** rng.uniform(-1, 1, n_columns)
    order = np.argsort(
        {"nothing": rng.random(n_rows), "class": y, "a column": X[:, 0]}[sort_by],
        kind="stable",
    )
    return X[order], y[order]


def warns(estimator, X, y) -> bool:
    with warnings.catch_warnings(record=True, action="always") as caught:
        estimator.fit(X, y)
    return any(warning.category is DependentRowsWarning for warning in caught)


def print_warnings(n_runs):
    tables = {f"AR({a})": partial(series, memory=a) for a in (0.95, 0.99, 0.999)} | {
        f"Independent, sorted by {key}": partial(independent, sort_by=key)
        for key in ("nothing", "class", "a column")
    }
    estimators = {
        "`BayesErrorBound`": BayesErrorBound(),
        "`BayesErrorBoundCV`": BayesErrorBoundCV(GaussianNB()),
    }
    rows = []
    for name, draw in tables.items():
        data = [draw(np.random.default_rng(run)) for run in range(n_runs)]
        data = [(X, y) for X, y in data if 20 <= y.sum() <= len(y) - 20]
        shares = {
            k: np.mean([warns(e, *d) for d in data]) for k, e in estimators.items()
        }
        rows.append({"Warns on": name} | {k: f"{v:.1%}" for k, v in shares.items()})
    print_table(rows)


def print_remedy(n_runs):
    rows = []
    for label in ("the ninth series", "the first feature"):
        for time in (None, np.arange(N_ROWS)):
            reports = []
            for run in range(n_runs):
                X, y = series(np.random.default_rng(run), 0.99)
                y = y if "ninth" in label else X[:, 0] > 0
                reports.append(assess(X, y, time=time, quick=True))
            rejected = np.mean([r.graph.pvalue <= 0.05 for r in reports])
            rows.append(
                {
                    "Sign of": label,
                    "`time`": "not given" if time is None else "given",
                    "Upper bound": np.mean([r.upper_bound for r in reports]),
                    "Baseline": np.mean([r.baseline_error for r in reports]),
                    "p-value at most 0.05": f"{rejected:.0%}",
                }
            )
    print_table(rows)


def print_cost():
    """Rows sorted by class pass the first of the check's steps, so they cost most."""
    for n_rows in (200, 3_000, 50_000):
        X, y = (
            np.random.default_rng(0).normal(size=(n_rows, 8)),
            np.arange(n_rows) < n_rows / 2,
        )
        bound = BayesErrorBound()
        fit = min(timeit.repeat(partial(bound.fit, X, y), number=1, repeat=5))
        check = partial(order_biases_graph, bound._rule.sample, bound._graph)
        share = min(timeit.repeat(check, number=1, repeat=5)) / fit
        print(f"{n_rows:,} rows: the check takes {share:.1%} of a fit")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=200)
    n_runs = parser.parse_args().runs
    print_warnings(n_runs)
    print_remedy(n_runs // 10)
    print_cost()


if __name__ == "__main__":
    main()

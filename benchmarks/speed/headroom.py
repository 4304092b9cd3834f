"""Time check_headroom, with its curve and its segments, beside a forest.

    python -m benchmarks.speed.headroom [--parts tables million workers]
        [--sizes 1500 4000 16000]

The user's model is naive Bayes, which takes no time. The peer is five-fold
cross-validation of a default random forest. Both run on one thread, on the tables of
the witness benchmark that are set aside, and on adult and letter.
"""

import argparse
import multiprocessing
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from joblib import Parallel, delayed
from sklearn.datasets import make_classification
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import cross_val_score
from sklearn.naive_bayes import GaussianNB

from benchmarks.difficulty import _witnesses
from benchmarks.harness.markdown import print_table
from benchmarks.harness.timing import as_time, seconds
from benchmarks.speed._work import own_peak_megabytes
from sklearn_hp import check_headroom

TABLES = sorted({*_witnesses.SET_ASIDE, "adult", "letter"})


def call(X, y, n_jobs=None) -> None:
    # Real data has constant columns and tiny classes, of which every call would warn.
    with warnings.catch_warnings(action="ignore"):
        check_headroom(GaussianNB(), X, y, n_jobs=n_jobs)


def sample(name: str, n_rows: int) -> tuple[np.ndarray, np.ndarray]:
    X, y = _witnesses.table(name)
    rows = np.random.default_rng(0).permutation(len(y))[:n_rows]
    return X[rows], y[rows]


def tables(n_rows: int) -> dict:
    forest, times, ratios = RandomForestClassifier(random_state=0), [], {}
    for name in TABLES:
        X, y = sample(name, n_rows)
        if len(y) == n_rows:
            times.append(seconds(call, X, y))
            with warnings.catch_warnings(action="ignore"):
                ratios[name] = times[-1] / seconds(cross_val_score, forest, X, y)
    return {
        "Rows": f"{n_rows:,}",
        "Median time": as_time(np.median(times)),
        "Median, over the forest's": f"{np.median(list(ratios.values())):.2f}",
    } | {name: f"{ratios[name]:.1f}" if name in ratios else "" for name in TABLES}


def million() -> list[dict]:
    results = []
    for n_rows in (100_000, 1_000_000):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            results.append((n_rows, *process.submit(_time_and_peak, n_rows).result()))
    return [
        {
            "Rows": f"{n_rows:,} x 20",
            "Time": as_time(taken),
            "Multiple": f"{taken / results[0][1]:.2f}",
            "Peak memory": f"{peak:,.0f} MB",
        }
        for n_rows, taken, peak in results
    ]


def _time_and_peak(n_rows: int) -> tuple[float, float]:
    X, y = make_classification(n_rows, 20, n_informative=8, flip_y=0.1, random_state=0)
    return seconds(call, X, y), own_peak_megabytes()


def workers(name: str) -> dict:
    X, y = sample(name, 16_000)
    call(X[:500], y[:500], n_jobs=2)  # Starts the workers.
    parallel = Parallel(2, max_nbytes=None)  # As the call's, so that it keeps them.
    runs = [
        (
            seconds(call, X, y),
            seconds(call, X, y, 2),
            seconds(parallel, [delayed(call)(X, y)] * 2),
        )
        for _ in range(3)
    ]
    one, two, both = np.median(runs, axis=0)
    return {
        "16,000 rows": name,
        "Gain of `n_jobs=2`": f"{one / two:.2f}",
        "Gain of two separate calls": f"{2 * one / both:.2f}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parts = ("tables", "million", "workers")
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--sizes", type=int, nargs="+", default=[1_500, 4_000, 16_000])
    arguments = parser.parse_args()
    if "tables" in arguments.parts:
        print_table([tables(n_rows) for n_rows in arguments.sizes])
    if "million" in arguments.parts:
        print_table(million())
    if "workers" in arguments.parts:
        print_table([workers(name) for name in ("adult", "letter")])


if __name__ == "__main__":
    main()

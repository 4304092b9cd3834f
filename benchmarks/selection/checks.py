"""Check the claims made for the selection tools, on data with known answers.

    python -m benchmarks.selection.checks [--runs 1000] [--methods graph kernel]

The exit status is 1 if a target is missed.
"""

import argparse
import sys
from itertools import product

import numpy as np
from sklearn.datasets import load_digits
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.feature_selection import mutual_info_classif
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from benchmarks.harness.datasets import flip
from benchmarks.harness.markdown import print_table
from benchmarks.harness.timing import as_time, seconds
from sklearn_hp import (
    BayesErrorBound,
    DifficultyCheck,
    compare_preprocessing,
    hp_classif,
)
from sklearn_hp.backends import OWMBackend
from sklearn_hp.exceptions import DifficultyError

MAX_FALSE_DIFFERENCES = 0.06
MIN_FLIPS_FOUND = 0.8
KINDS = (
    "separate columns",
    "shared columns",
    "supervised",
    "discrete",
    "grouped",
    "faint",
)


def columns(indices):
    return FunctionTransformer(lambda X: X[:, indices])


def differences_found(method, kind, n_rows, n_runs, rng, handicap=0.0) -> float:
    """How often one of two candidates is called worse.

    They see different columns of one distribution, so they are equally good unless the
    second has its class means brought closer by the share `handicap`.
    """
    first, second = (
        ([0, 1, 2], [0, 1, 5]) if kind == KINDS[1] else ([0, 1, 2], [3, 4, 5])
    )
    width, shift = (12, 0.25) if kind == "faint" else (3, 1.0)
    if kind == "faint":
        first, second = np.arange(2 * width).reshape(2, -1)
    candidates = {"first": columns(first), "second": columns(second)}
    if kind == "supervised":
        lda = LinearDiscriminantAnalysis()
        candidates = {name: make_pipeline(c, lda) for name, c in candidates.items()}
    n_found = 0
    for run in range(n_runs):
        y = rng.integers(2, size=n_rows)
        shifts = shift * np.repeat([1, 1 - handicap], width)
        X = rng.normal(size=(n_rows, 2 * width)) + np.outer(y, shifts)
        groups = None
        if kind == "discrete":
            X = X.round()
        elif kind == "grouped":
            groups = np.repeat(np.arange(n_rows), 3)
            X, y = X[groups] + 0.3 * rng.normal(size=(len(groups), 6)), y[groups]
        result = compare_preprocessing(
            candidates, X, y, groups=groups, method=method, random_state=run
        )
        n_found += result.is_worse.any()
    return n_found / n_runs


def refusals(n_runs, rng) -> float:
    """How often the check refuses 1,000 rows whose Bayes error is its `max_error`.

    The classes lie apart but for flipped labels, which is where the bound has no slack.
    """
    n_refused = 0
    for _ in range(n_runs):
        side = rng.integers(2, size=1_000)
        X = rng.normal(size=(1_000, 2)) + 10 * side[:, None]
        try:
            DifficultyCheck(max_error=0.1).fit(X, side ^ (rng.random(1_000) < 0.1))
        except DifficultyError:
            n_refused += 1
    return n_refused / n_runs


def flips_found(rng) -> float:
    """The share of the 40 hardest digits that are among 40 with flipped labels."""
    X, y = load_digits(return_X_y=True)
    noisy = flip(y, 40 / len(y), rng)
    difficulty = (
        BayesErrorBound(OWMBackend(n_matchings=5)).fit(X, noisy).sample_difficulty_
    )
    hardest = np.argsort(-difficulty, kind="stable")[:40]
    return float(np.mean(noisy[hardest] != y[hardest]))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=1_000)
    parser.add_argument("--methods", nargs="+", default=["graph", "kernel"])
    arguments = parser.parse_args()
    n_runs = arguments.runs
    rng = np.random.default_rng(0)

    rows, is_met = [], True
    for method, kind in product(arguments.methods, KINDS):
        row = {"Method": method, "Candidates": kind}
        for n_rows in (100, 500):
            share = differences_found(method, kind, n_rows, n_runs, rng)
            is_met &= share <= MAX_FALSE_DIFFERENCES
            row[f"Equal, N = {n_rows}"] = f"{share:.1%}"
        power = differences_found(method, kind, 500, n_runs // 5, rng, handicap=0.5)
        rows.append(row | {"Unequal, N = 500": f"{power:.0%}"})
    print_table(rows)

    print(f"DifficultyCheck refuses at its own max_error: {refusals(n_runs, rng):.1%}")
    found = [flips_found(rng) for _ in range(20)]
    print(f"Flipped among the 40 hardest: {np.mean(found):.0%}, least {min(found):.0%}")
    X, y = rng.normal(size=(10_000, 1_000)), rng.integers(2, size=10_000)
    ours, theirs = seconds(hp_classif, X, y), seconds(mutual_info_classif, X, y)
    print(f"hp_classif {as_time(ours)}, mutual_info_classif {as_time(theirs)}")
    return int(not (is_met and min(found) >= MIN_FLIPS_FOUND and ours <= theirs))


if __name__ == "__main__":
    sys.exit(main())

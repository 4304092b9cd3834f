"""Do the bounds follow the error that flipping labels must add to real data?

    python -m benchmarks.difficulty.flips [--runs 3] [--data NAME ...]

Each label moves, with probability f, to one of the K - 1 other classes. Whatever the
Bayes error e was, it becomes f + e (1 - f K / (K - 1)). Nobody knows e for real data,
so the table puts the `cv_error_` of the true labels in its place; f itself is a floor
that needs no estimate. The exit status is 1 if a mean bound fails to rise with f, or
the upper one falls below the expected error.
"""

import argparse
import sys

import numpy as np

from benchmarks.harness import datasets
from benchmarks.harness.datasets import flip
from benchmarks.harness.markdown import print_table
from sklearn_hp import BayesErrorBoundCV

SHARES = (0.05, 0.1, 0.2, 0.3)
DATA = ("breast cancer", "digits", "pima", "vote")


def figures(X: np.ndarray, labels: np.ndarray) -> tuple[float, float, float]:
    bound = BayesErrorBoundCV().fit(X, labels)
    return bound.lower_bound_, bound.upper_bound_, bound.cv_error_


def main() -> int:
    available = datasets.available()
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--data", nargs="+", choices=available)
    arguments = parser.parse_args()

    rows, is_met = [], True
    for name in arguments.data or [name for name in DATA if name in available]:
        X, y = datasets.load(name)
        classes, labels = np.unique(y, return_inverse=True)
        rng = np.random.default_rng(0)
        clean, before = figures(X, labels), (-1, -1)
        for share in (0, *SHARES):
            runs = [clean]
            if share:
                flipped = (flip(labels, share, rng) for _ in range(arguments.runs))
                runs = [figures(X, noisy) for noisy in flipped]
            expected = share + clean[2] * (1 - share / (1 - 1 / len(classes)))
            lower, upper, cv_error = np.mean(runs, axis=0)
            n_inside = sum(low <= expected <= high for low, high, _ in runs)
            is_met &= lower > before[0] and upper > before[1] and upper >= expected
            before = lower, upper
            rows.append(
                {
                    "Data": name,
                    "Flipped": f"{share:.0%}",
                    "Expected error": expected if share else "",
                    "Mean bounds": f"{lower:.3f} to {upper:.3f}",
                    "Mean `cv_error_`": cv_error,
                    "Inside": f"{n_inside} of {len(runs)}" if share else "",
                }
            )
    print_table(rows)
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())

"""How long does BayesErrorBoundCV take beside cross-validating a random forest?

    python -m benchmarks.accuracy_time [--sizes 1000 50000] [--problems NAME ...]

Both get five folds and one thread, and the figures are CPU time. The exit status is 1
if a ratio misses its target.
"""

import argparse
import sys
import time

import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import cross_val_score
from threadpoolctl import threadpool_limits

from benchmarks.markdown import print_table
from benchmarks.problems import DEVELOPMENT
from sklearn_hp import BayesErrorBoundCV

MAX_RATIO = 5
N_FEATURES = 20


def cpu_seconds(function, *args) -> float:
    start = time.process_time()
    function(*args)
    return time.process_time() - start


def main() -> int:
    problems = {
        problem.name: problem
        for problem in DEVELOPMENT
        if problem.sample(10, seed=0)[0].shape[1] == N_FEATURES
    }
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sizes", type=int, nargs="+", default=[1_000, 50_000])
    parser.add_argument("--problems", nargs="+", choices=problems, default=problems)
    arguments = parser.parse_args()

    ratios = []
    forest = RandomForestClassifier(random_state=0)
    for size in arguments.sizes:
        rows = []
        for name in arguments.problems:
            X, y = problems[name].sample(size, seed=0)
            with threadpool_limits(1):
                ours = cpu_seconds(BayesErrorBoundCV().fit, X, y)
                theirs = cpu_seconds(cross_val_score, forest, X, y)
            ratios.append(ours / theirs)
            rows.append(
                {
                    "Rows": f"{size:,}",
                    "Problem": name,
                    "`BayesErrorBoundCV`": f"{ours:.1f} s",
                    "Forest": f"{theirs:.1f} s",
                    "Ratio": f"{ratios[-1]:.1f}",
                }
            )
        print_table(rows)
    return int(np.max(ratios) > MAX_RATIO)


if __name__ == "__main__":
    sys.exit(main())

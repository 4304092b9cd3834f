"""How near do the estimators come to a known divergence and Bayes error?

    python -m benchmarks.accuracy [--runs 20] [--sizes 1000 200] [--sets SET ...]
                                  [--first-seed 0] [--save FILE]

With --save, each run is appended to FILE and runs already there are not repeated, so
start a new file after changing the code. The exit status is 1 if a figure at 1,000 rows
misses its target.
"""

import argparse
import json
import sys
import warnings
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.markdown import print_table
from benchmarks.problems import DEVELOPMENT, FAINT, HELD_OUT, PURE_NOISE, truth
from sklearn_hp import BayesErrorBound, BayesErrorBoundCV
from sklearn_hp.exceptions import DuplicateRowsWarning, MissingClassWarning

TARGET_SIZE = 1_000
MAX_RMSE_RATIO = 0.2
MIN_INSIDE = 0.90
MIN_BELOW_HIGH_END = 0.97
MAX_NOISE_DIVERGENCE = 0.03

SETS = {"development": DEVELOPMENT, "held-out": HELD_OUT, "faint": FAINT}
METHODS = {
    "CV": BayesErrorBoundCV(),
    "OWM": BayesErrorBound("owm"),
    "FR": BayesErrorBound("fr"),
    "k-NN": BayesErrorBound("knn"),
}


def run(problem, n_samples: int, seed: int) -> list[dict]:
    """Fit every method on one sample."""
    X, y = problem.sample(n_samples, seed)
    return [
        {
            "problem": problem.name,
            "size": n_samples,
            "seed": seed,
            "method": method,
            "divergence": bound.fit(X, y).divergence_,
            "lower": bound.lower_bound_,
            "upper": bound.upper_bound_,
            "high": bound.confidence_interval()[1],
            "cv_error": getattr(bound, "cv_error_", None),
        }
        for method, bound in METHODS.items()
    ]


def collect(problems, sizes, seeds, path: Path | None) -> pd.DataFrame:
    """One row per problem, size, seed and method."""
    saved = {}
    if path is not None and path.exists():
        for records in map(json.loads, path.read_text().splitlines()):
            saved[tuple(records[0][k] for k in ("problem", "size", "seed"))] = records
    rows = []
    for size, seed, problem in product(sizes, seeds, problems):
        records = saved.get((problem.name, size, seed))
        if records is None:
            records = run(problem, size, seed)
            if path is not None:
                with path.open("a") as file:
                    print(json.dumps(records), file=file)
        rows += [record | vars(truth(problem)) | _kind(problem) for record in records]
    return pd.DataFrame(rows)


def _kind(problem) -> dict:
    name = next(name for name, problems in SETS.items() if problem in problems)
    return {"set": name, "gaussian": problem.gaussian}


def by_problem(runs: pd.DataFrame) -> pd.DataFrame:
    """Average the runs of each problem and method."""
    error = runs["bayes_error"]
    squared = {
        "rmse": (runs["divergence"] - runs["true_divergence"]) ** 2,
        "cv_error_rmse": (runs["cv_error"] - error) ** 2,
        "midpoint_rmse": ((runs["lower"] + runs["upper"]) / 2 - error) ** 2,
    }
    means = (
        runs.assign(
            inside=error.between(runs["lower"], runs["upper"]),
            lower_too_high=runs["lower"] > error,
            below_high=error <= runs["high"],
            **squared,
        )
        .groupby(["method", "set", "gaussian", "problem"], sort=False)
        .mean()
    )
    means[list(squared)] = np.sqrt(means[list(squared)])
    return means.reset_index(["set", "gaussian"])


def print_summary(means: pd.DataFrame) -> None:
    subsets = {
        "All": means,
        "Development": means[means["set"] == "development"],
        "Held out": means[means["set"] == "held-out"],
        "Gaussian mixtures": means[means["gaussian"]],
        "Other kinds": means[~means["gaussian"]],
    }
    figures = {
        f"{name} ({len(subset.loc['CV'])})": subset.groupby("method").mean(True)
        for name, subset in subsets.items()
        if len(subset)
    }
    print_table(
        [
            {"Problems": name}
            | {f"RMSE, {m}": mean.at[m, "rmse"] for m in METHODS}
            | {"CV / OWM": mean.at["CV", "rmse"] / mean.at["OWM", "rmse"]}
            | {f"Inside, {m}": f"{mean.at[m, 'inside']:.1%}" for m in METHODS}
            | {"RMSE of `cv_error_`": mean.at["CV", "cv_error_rmse"]}
            | {"RMSE of the midpoint": mean.at["CV", "midpoint_rmse"]}
            for name, mean in figures.items()
        ]
    )


def print_problems(means: pd.DataFrame) -> None:
    print_table(
        [
            {
                "Problem": name,
                "Bayes error": row["bayes_error"],
                "Mean bounds": f"{row['lower']:.3f} to {row['upper']:.3f}",
                "Mean `cv_error_`": row["cv_error"],
                "Inside": f"{row['inside']:.0%}",
                "Lower too high": f"{row['lower_too_high']:.0%}",
                "Below high end": f"{row['below_high']:.0%}",
                "Divergence": row["true_divergence"],
            }
            | {f"RMSE, {m}": means.at[(m, name), "rmse"] for m in METHODS}
            for name, row in means.loc["CV"].iterrows()
        ]
    )


def check_targets(means: pd.DataFrame) -> list[tuple[str, float, bool]]:
    """Each target that the chosen sets bear on, its figure and whether it is met."""
    ours, plain = means.loc["CV"], means.loc["OWM"]
    below = ours["below_high"].mean()
    checks = [("Below the interval's high end", below, below >= MIN_BELOW_HIGH_END)]
    has_signal = ours["set"] != "faint"
    if has_signal.any():
        ratio = ours["rmse"][has_signal].mean() / plain["rmse"][has_signal].mean()
        inside = ours["inside"][has_signal].mean()
        checks.append(("Divergence RMSE over OWM's", ratio, ratio <= MAX_RMSE_RATIO))
        checks.append(("Inside the bounds", inside, inside >= MIN_INSIDE))
    for name in ours.index.intersection([problem.name for problem in PURE_NOISE]):
        found = ours.at[name, "divergence"]
        checks.append((f"Mean divergence, {name}", found, found < MAX_NOISE_DIVERGENCE))
    return checks


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--sizes", type=int, nargs="+", default=[TARGET_SIZE, 200])
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--save", type=Path)
    arguments = parser.parse_args()
    # One problem repeats its rows on purpose, and 5% of 200 rows is a very small class.
    warnings.simplefilter("ignore", MissingClassWarning)
    warnings.simplefilter("ignore", DuplicateRowsWarning)

    problems = [problem for name in arguments.sets for problem in SETS[name]]
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.runs)
    runs = collect(problems, arguments.sizes, seeds, arguments.save)
    is_met = True
    for size in arguments.sizes:
        print(f"## {size:,} rows, {arguments.runs} runs of each problem\n")
        means = by_problem(runs[runs["size"] == size])
        if (means["set"] != "faint").any():
            print_summary(means[means["set"] != "faint"])
        for name in arguments.sets:
            print_problems(means[means["set"] == name])
        for name, figure, holds in check_targets(means):
            is_missed = size == TARGET_SIZE and not holds
            print(f"- {name}: {figure:.3f}{' (target missed)' if is_missed else ''}")
            is_met &= not is_missed
        print()
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())

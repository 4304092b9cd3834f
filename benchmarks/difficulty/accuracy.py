"""How near do the estimators come to a known divergence and Bayes error?

    python -m benchmarks.difficulty.accuracy [--runs 20] [--sizes 1000 200]
        [--sets SET ...] [--first-seed 0] [--save FILE]

With --save, each run is appended to FILE and runs already there are not repeated, so
start a new file after changing the code. The rival is the error of a default random
forest in five-fold cross-validation.
"""

import argparse
import json
import warnings
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import cross_val_score

from benchmarks.difficulty._problems import DEVELOPMENT, FAINT, HELD_OUT, truth
from benchmarks.harness.markdown import print_table
from sklearn_hp import BayesErrorBound, BayesErrorBoundCV
from sklearn_hp.exceptions import DuplicateRowsWarning, MissingClassWarning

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
    forest = cross_val_score(RandomForestClassifier(random_state=0), X, y).mean()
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
            "forest_error": 1 - forest,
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
    return {"set": name}


def by_problem(runs: pd.DataFrame) -> pd.DataFrame:
    """Average the runs of each problem and method."""
    error = runs["bayes_error"]
    squared = {
        "rmse": (runs["divergence"] - runs["true_divergence"]) ** 2,
        "cv_error_rmse": (runs["cv_error"] - error) ** 2,
        "forest_rmse": (runs["forest_error"] - error) ** 2,
        "midpoint_rmse": ((runs["lower"] + runs["upper"]) / 2 - error) ** 2,
    }
    means = (
        runs.assign(
            inside=error.between(runs["lower"], runs["upper"]),
            lower_too_high=runs["lower"] > error,
            below_high=error <= runs["high"],
            **squared,
        )
        .groupby(["method", "set", "problem"], sort=False)
        .mean()
    )
    means[list(squared)] = np.sqrt(means[list(squared)])
    return means.reset_index("set")


def print_summary(means: pd.DataFrame) -> None:
    subsets = dict(tuple(means.groupby("set", sort=False)))
    figures = {
        f"{name} ({len(subset.loc['CV'])})": subset.groupby("method").mean(True)
        for name, subset in subsets.items()
    }
    print_table(
        [
            {"Problems": name}
            | {f"RMSE, {m}": mean.at[m, "rmse"] for m in METHODS}
            | {"CV / OWM": mean.at["CV", "rmse"] / mean.at["OWM", "rmse"]}
            | {f"Inside, {m}": f"{mean.at[m, 'inside']:.1%}" for m in METHODS}
            | {"RMSE of `cv_error_`": mean.at["CV", "cv_error_rmse"]}
            | {"RMSE of the forest's error": mean.at["CV", "forest_rmse"]}
            | {"Below high end": f"{mean.at['CV', 'below_high']:.1%}"}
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
                "Mean `divergence_`": row["divergence"],
            }
            | {f"RMSE, {m}": means.at[(m, name), "rmse"] for m in METHODS}
            for name, row in means.loc["CV"].iterrows()
        ]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--sizes", type=int, nargs="+", default=[1_000, 200])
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
    for size in arguments.sizes:
        print(f"## {size:,} rows, {arguments.runs} runs of each problem\n")
        means = by_problem(runs[runs["size"] == size])
        print_summary(means)
        for name in arguments.sets:
            print_problems(means[means["set"] == name])


if __name__ == "__main__":
    main()

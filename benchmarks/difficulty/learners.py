"""What does each default learner add to the blend, and what does it cost?

    python -m benchmarks.difficulty.learners [--sizes 800 3200]

Every learner is fitted on a sample of each table and predicts 2,000 other rows. It adds
what the blend's Brier score loses without it, as a share of the class prior's score.
The real tables and the simulated problems are those of development.
"""

import argparse
import time
import warnings

import numpy as np
import pandas as pd

from benchmarks.difficulty import _witnesses
from benchmarks.difficulty._problems import DEVELOPMENT
from benchmarks.harness.markdown import print_table
from sklearn_hp._crossfit import check_learner_rows
from sklearn_hp._crossfit._cross_fit import _training_size
from sklearn_hp._crossfit._tasks import predict_in_folds
from sklearn_hp._crossfit.learners import blend, blend_weights, kit_for
from sklearn_hp._data import Dependence

N_TEST = 2_000


def samples(n_train: int):
    """The kind of each sample, its name, and its rows in random order."""
    for name in _witnesses.TABLES:
        X, y = _witnesses.table(name)
        rows = np.random.default_rng(0).permutation(len(y))[: n_train + N_TEST]
        if name not in _witnesses.SET_ASIDE and len(rows) >= n_train + N_TEST / 2:
            yield "real", name, X[rows], y[rows]
    for problem in DEVELOPMENT:
        X, y = problem.sample(n_train + N_TEST, 0)
        rows = np.random.default_rng(0).permutation(len(y))
        yield "simulated", problem.name, X[rows], y[rows]


def fit_all(X, y, n_train: int) -> tuple[dict, dict, np.ndarray]:
    """Per learner its probabilities and its seconds, and the held-out labels."""
    rows = check_learner_rows(X, y, None, needs_numbers=True)
    split = np.split(np.arange(len(y)), [n_train])
    plan, target = rows.plan([split], 0, Dependence(None)), rows.given.target
    probabilities, seconds = {}, {}
    for family in kit_for(target).default_families(
        _training_size(rows, plan), target, seed=0
    ):
        for name in family.learners:
            start = time.process_time()
            (found,) = predict_in_folds([family.only([name])], rows, plan.folds, 1)[
                name
            ]
            if not isinstance(found, str):
                probabilities[name], seconds[name] = found, time.process_time() - start
    return probabilities, seconds, target.labels[plan.folds[0].test]


def score_of_blend(members: list[np.ndarray], labels: np.ndarray) -> float:
    stack = np.array(members)
    truth = np.eye(stack.shape[2])[labels]
    errors = blend(stack, blend_weights(stack, labels)) - truth
    return float(np.mean(errors**2) / truth.var(axis=0).mean())


def run(n_train: int) -> pd.DataFrame:
    records = []
    for kind, table, X, y in samples(n_train):
        probabilities, seconds, labels = fit_all(X, y, n_train)
        whole = score_of_blend(list(probabilities.values()), labels)
        for name in probabilities:
            others = [p for other, p in probabilities.items() if other != name]
            adds = score_of_blend(others, labels) - whole
            records.append((name, kind, table, adds, seconds[name]))
    return pd.DataFrame(records, columns=["name", "kind", "table", "adds", "seconds"])


def most(runs: pd.DataFrame) -> str:
    if runs.empty:
        return ""
    best = runs.loc[runs["adds"].idxmax()]
    return f"{runs['adds'].mean():.2%}; {best['adds']:.1%} on {best['table']}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sizes", type=int, nargs="+", default=[800, 3_200])
    warnings.simplefilter("ignore")
    for n_train in parser.parse_args().sizes:
        print_table(
            [
                {f"{n_train:,} rows": name, "Seconds": runs["seconds"].mean()}
                | {
                    f"Adds, {kind}: mean; most": most(runs[runs["kind"] == kind])
                    for kind in ("real", "simulated")
                }
                for name, runs in run(n_train).groupby("name", sort=False)
            ]
        )


if __name__ == "__main__":
    main()

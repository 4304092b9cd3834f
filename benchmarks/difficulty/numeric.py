"""Do the limits and verdicts hold for a numeric target, and is the best model good?

    python -m benchmarks.difficulty.numeric [--parts known real]
        [--sets development set-aside] [--runs 2]

The known problems have 1,000 rows. Of the real tables, samples of 250 and of 1,000 rows
meet the witnesses, four plain models that are trained on up to 16,000. The rival is the
better of default boosting and extra trees, on the same rows and folds.
"""

import argparse
import warnings
from itertools import product

import numpy as np
import pandas as pd
from sklearn.compose import TransformedTargetRegressor
from sklearn.ensemble import ExtraTreesRegressor, HistGradientBoostingRegressor
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import KFold, cross_val_score
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_limits

from benchmarks.difficulty import _numeric_problems, _witnesses
from benchmarks.difficulty._numeric_problems import PROBLEMS
from benchmarks.difficulty._sharing import learners_fitted_once
from benchmarks.harness import datasets
from benchmarks.harness.markdown import print_table
from benchmarks.harness.stored import stored
from sklearn_hp import check_headroom

SETS = ("development", "set-aside")
SET_ASIDE = (*_numeric_problems.SET_ASIDE, *datasets.NUMERIC_TARGETS[1::3])
CV = KFold(shuffle=True, random_state=0)
RIVALS = (
    HistGradientBoostingRegressor(random_state=0),
    ExtraTreesRegressor(random_state=0),
)
NETWORK = TransformedTargetRegressor(
    make_pipeline(
        StandardScaler(),
        MLPRegressor(
            hidden_layer_sizes=(128,),
            learning_rate_init=0.003,
            max_iter=30,
            random_state=0,
        ),
    ),
    transformer=StandardScaler(),
)


def against_rivals(key: str, headroom, X, y) -> float:
    """The best learner's squared error, as a share of the better rival's."""

    def run():
        return max(cross_val_score(rival, X, y, cv=CV).mean() for rival in RIVALS)

    return (1 - headroom.best["r2"]) / (1 - stored(f"numeric/{key}", run))


def known(name: str, seed: int) -> dict:
    problem = PROBLEMS[name]
    X, y = problem.draw(1_000, np.random.default_rng([seed, *name.encode()]))
    with learners_fitted_once():
        plain = check_headroom(LinearRegression(), X, y, cv=CV)
        true = check_headroom(problem.true_family(), X, y, cv=CV)
    truth = problem.r2_of(problem.true_family())
    has_gap = truth - problem.r2_of(LinearRegression()) >= 0.05
    return {
        "Name": name,
        "Rows": len(y),
        "Limit beaten": plain.limit["r2"] < truth,
        "Limit's excess": plain.limit["r2"] - truth,
        "Error / rival's": against_rivals(f"{name}-{seed}", plain, X, y),
        "Room, true family": true.has_room(),
        "Room, 0.05 to be had": float(plain.has_room()) if has_gap else np.nan,
    }


def witness(name: str) -> float:
    X, y = datasets.load(name)
    rows = np.random.default_rng(0).permutation(len(y))
    test, train = np.split(rows, [min(len(y) // 3, _witnesses.N_TEST)])
    train = train[: _witnesses.N_TRAINING]
    models = (*RIVALS, LinearRegression(), NETWORK)
    return max(m.fit(X[train], y[train]).score(X[test], y[test]) for m in models)


def real(name: str, n_rows: int, seed: int) -> dict:
    X, y = datasets.load(name)
    rows = np.random.default_rng([seed, *name.encode()]).permutation(len(y))[:n_rows]
    X, y = X[rows], y[rows]
    headroom = check_headroom(LinearRegression(), X, y, cv=CV)
    reached = stored(f"numeric/{name}", lambda: witness(name))
    return {
        "Name": name,
        "Rows": n_rows,
        "Limit beaten": headroom.limit["r2"] < reached,
        "Limit's excess": headroom.limit["r2"] - reached,
        "Error / rival's": against_rivals(f"{name}-{n_rows}-{seed}", headroom, X, y),
    }


def report(results: list[dict]) -> None:
    runs = pd.DataFrame(results)
    runs["Set"] = np.take(SETS, runs["Name"].isin(SET_ASIDE).to_numpy(int))
    for keys in (["Name", "Rows"], ["Set", "Rows"], ["Rows"]):
        groups = runs.groupby(keys, sort=False)
        means = groups.mean(numeric_only=True).assign(Runs=groups.size())
        print_table(means.reset_index().to_dict("records"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--parts", nargs="+", default=["known", "real"])
    parser.add_argument("--sets", nargs="+", choices=SETS, default=SETS)
    parser.add_argument("--runs", type=int, default=2)
    arguments = parser.parse_args()
    seeds = range(arguments.runs)

    def chosen(names):
        return [name for name in names if SETS[name in SET_ASIDE] in arguments.sets]

    with warnings.catch_warnings(action="ignore"), threadpool_limits(1):
        if "known" in arguments.parts:
            report([known(*case) for case in product(chosen(PROBLEMS), seeds)])
        if "real" in arguments.parts:
            tables = chosen(datasets.NUMERIC_TARGETS)
            report([real(*case) for case in product(tables, (250, 1_000), seeds)])


if __name__ == "__main__":
    main()

"""Do the segments find the rows that a better model mends, and those that none does?

    python -m benchmarks.difficulty.segments [--parts planted real]
        [--sets development set-aside] [--runs 1]

On planted tables of 3,000 rows, the figure is the overlap (Jaccard) of a region with
all the segments of its kind. The rival is the worst leaf of a tree on the model's loss.
On real tables, each fixable segment of a logistic regression is checked on other rows,
against `best_estimator`.
"""

import argparse
import time
import warnings
from itertools import product
from unittest import mock

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.tree import DecisionTreeRegressor
from threadpoolctl import threadpool_limits

from benchmarks.difficulty import _witnesses
from benchmarks.difficulty._planted import PLANTED, SET_ASIDE
from benchmarks.difficulty._sharing import learners_fitted_once
from benchmarks.harness.markdown import print_table
from sklearn_hp import check_headroom
from sklearn_hp._difficulty import _check_headroom

SETS = ("development", "set-aside")
TABLES = ("adult", "banana", "churn", "cpu_act", "fried", "houses", "magic", "puma8NH")


def overlap(found: np.ndarray, region: np.ndarray) -> float:
    return (found & region).sum() / (found | region).sum()


def rows_of(headroom, kind: str) -> np.ndarray:
    masks = [segment.rows for segment in headroom.segments if segment.kind == kind]
    return np.any([np.zeros(headroom.n_samples, bool), *masks], axis=0)


def worst_leaf(problem, X, y) -> np.ndarray:
    model = problem.linear_model()
    if problem.is_numeric:
        predictions = cross_val_predict(model, X, y)
    else:
        predictions = cross_val_predict(model, X, y, method="predict_proba")[:, 1]
    numbers = pd.get_dummies(X.assign(day=X["day"].dt.day_of_week))
    tree = DecisionTreeRegressor(max_depth=3, min_samples_leaf=100, random_state=0)
    losses = tree.fit(numbers, (predictions - y) ** 2).predict(numbers)
    return losses == losses.max()


def planted(problem, seed: int) -> dict:
    X, y = problem.draw(3_000, np.random.default_rng([seed, PLANTED.index(problem)]))
    find, seconds = _check_headroom.find_segments, []

    def timed(*arguments):
        start = time.process_time()
        segments = find(*arguments)
        seconds.append(time.process_time() - start)
        return segments

    with learners_fitted_once():
        start = time.process_time()
        with mock.patch.object(_check_headroom, "find_segments", timed):
            headroom = check_headroom(problem.linear_model(), X, y)
        share = seconds[0] / (time.process_time() - start - seconds[0])
        true = check_headroom(problem.true_family(), X, y)
    (fixable, noisy), leaf = problem.regions(X), worst_leaf(problem, X, y)
    return {
        "Problem": f"{problem.fixable}; {problem.noisy}",
        "Set": SETS[problem in SET_ASIDE],
        "Fixable": overlap(rows_of(headroom, "fixable"), fixable),
        "Noisy": overlap(rows_of(headroom, "noisy"), noisy),
        "Tree, fixable": overlap(leaf, fixable),
        "Tree, noisy": overlap(leaf, noisy),
        "Fixable for the true family": rows_of(true, "fixable").any(),
        "Added time": share,
    }


def real(name: str) -> list[dict]:
    X_all, y_all = _witnesses.table(name)
    rows = np.random.default_rng(0).permutation(len(y_all))
    X, y, seen, unseen = X_all[rows], y_all[rows], slice(2_000), slice(2_000, 8_000)
    model = make_pipeline(StandardScaler(), LogisticRegression())
    headroom = check_headroom(model, X[seen], y[seen])
    own, best = (
        clone(m).fit(X[seen], y[seen]).predict(X[unseen]) != y[unseen]
        for m in (model, headroom.best_estimator())
    )
    table, found = pd.DataFrame(X[unseen]).add_prefix("x"), []
    for segment in (s for s in headroom.segments if s.kind == "fixable"):
        inside = table.eval(segment.rule).to_numpy()
        found.append(
            {
                "Table": name,
                "Rule": segment.rule,
                "Gain": segment.model - segment.best,
                "On other rows": own[inside].mean() - best[inside].mean(),
            }
        )
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--parts", nargs="+", default=["planted", "real"])
    parser.add_argument("--sets", nargs="+", choices=SETS, default=SETS)
    parser.add_argument("--runs", type=int, default=1)
    arguments = parser.parse_args()
    with warnings.catch_warnings(action="ignore"), threadpool_limits(1):
        if "planted" in arguments.parts:
            problems = [p for p in PLANTED if SETS[p in SET_ASIDE] in arguments.sets]
            cases = product(problems, range(arguments.runs))
            runs = pd.DataFrame([planted(*case) for case in cases])
            for key in ("Problem", "Set"):
                means = runs.groupby(key, sort=False).mean(numeric_only=True)
                print_table(means.reset_index().to_dict("records"))
        if "real" in arguments.parts:
            found = [segment for name in TABLES for segment in real(name)]
            print_table(found)
            n_gains = sum(segment["On other rows"] > 0 for segment in found)
            print(f"{n_gains} of {len(found)} fixable segments gain on other rows.")


if __name__ == "__main__":
    main()

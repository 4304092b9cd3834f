"""The power and the level of compare_samples, beside other two-sample tests.

    python -m benchmarks.two_sample.power [--runs 200] [--null-runs 1000]
        [--parts power level cost]

A test rejects at 5%, and every permutation test takes 499 permutations. The rivals'
p-values are kept on disk. Times are CPU time on one thread.
"""

import argparse
import time
import tracemalloc
from functools import partial

import numpy as np
import pandas as pd
from sklearn.neighbors import NearestNeighbors
from threadpoolctl import threadpool_limits

from benchmarks.harness.markdown import print_table
from benchmarks.harness.stored import stored
from benchmarks.two_sample._problems import DEVELOPMENT, HELD_OUT, NULLS
from benchmarks.two_sample._rivals import N_PERMUTATIONS, rival_pvalues
from sklearn_hp import compare_samples, two_sample_test

OURS = "`compare_samples`"


def draw(problem, run):
    return problem(np.random.default_rng([run, *problem.__name__.encode()]))


def title(problem):
    return problem.__name__.replace("_", " ").capitalize()


def rival_power(problem, n_runs) -> dict:
    def compute():
        return [rival_pvalues(*draw(problem, run), run) for run in range(n_runs)]

    pvalues = pd.DataFrame(stored(f"power/{problem.__name__}-{n_runs}", compute))
    return (100 * (pvalues <= 0.05).mean()).to_dict()


def power(problem, n_runs) -> dict:
    test = partial(compare_samples, n_permutations=N_PERMUTATIONS)
    pvalues = [test(*draw(problem, r), random_state=r).pvalue for r in range(n_runs)]
    return {OURS: 100 * np.mean(np.less_equal(pvalues, 0.05))} | rival_power(
        problem, n_runs
    )


def print_power(n_runs):
    parts = {
        name: pd.DataFrame({title(p): power(p, n_runs) for p in problems}).T
        for name, problems in (("development", DEVELOPMENT), ("held out", HELD_OUT))
    }
    parts["all"] = pd.concat(parts.values())
    means = pd.DataFrame({f"Mean, {name}": t.mean() for name, t in parts.items()}).T
    table = pd.concat([parts["all"], means])
    table["Lead over the best rival"] = table[OURS] - table.drop(columns=OURS).max(
        axis=1
    )
    rows = table.round().astype(int).rename_axis("Power, %").reset_index()
    print_table(rows.to_dict("records"))


def print_level(n_runs):
    rows = []
    for problem in NULLS:
        rejections = []
        for run in range(n_runs):
            X1, X2, *groups = draw(problem, run)
            options = {"n_permutations": 99, "random_state": run}
            options |= {"groups": groups[0]} if groups else {}
            result = compare_samples(X1, X2, **options)
            rejections.append(
                {
                    "Rejected": result.pvalue <= 0.05,
                    "Named a column": bool(result.drifted_columns),
                    "Interval above 0": result.divergence_interval[0] > 0,
                }
            )
            if groups:
                pvalue = two_sample_test(X1, X2, **options).pvalue
                rejections[-1]["`two_sample_test`"] = pvalue <= 0.05
        shares = pd.DataFrame(rejections).mean().map("{:.1%}".format).to_dict()
        rows.append({"No difference": title(problem)} | shares)
    print_table(pd.DataFrame(rows).fillna("").to_dict("records"))

    bystanders = 0
    for run in range(n_runs):
        X1, X2 = np.random.default_rng(run).normal(size=(2, 200, 10))
        X2[:, 0] += 1
        result = compare_samples(X1, X2, n_permutations=99, random_state=run)
        bystanders += bool(set(result.drifted_columns) - {"x0"})
    print(
        f"One column of ten shifts, and another is named: {bystanders / n_runs:.1%}\n"
    )


def print_cost():
    def seconds(work):
        start = time.process_time()
        work()
        return time.process_time() - start

    X = np.random.default_rng(0).normal(size=(20_000, 64))
    search = NearestNeighbors(n_neighbors=10, algorithm="brute")
    ours = min(seconds(lambda: compare_samples(X[::2], X[1::2])) for _ in range(3))
    theirs = min(seconds(lambda: search.fit(X).kneighbors()) for _ in range(3))
    print(
        f"20,000 x 64: {ours:.1f} s, {ours / theirs:.2f} times a search for 10 "
        "neighbours"
    )
    for n_rows in (100_000, 1_000_000):
        X1, X2 = np.random.default_rng(0).normal(size=(2, n_rows // 2, 4))
        tracemalloc.start()
        taken = seconds(partial(compare_samples, X1, X2))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"{n_rows:,} x 4: {taken:.0f} s, {peak / n_rows:,.0f} bytes a row")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--null-runs", type=int, default=1_000)
    parts = ("power", "level", "cost")
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    arguments = parser.parse_args()
    with threadpool_limits(1):
        if "power" in arguments.parts:
            print_power(arguments.runs)
        if "level" in arguments.parts:
            print_level(arguments.null_runs)
        if "cost" in arguments.parts:
            print_cost()


if __name__ == "__main__":
    main()

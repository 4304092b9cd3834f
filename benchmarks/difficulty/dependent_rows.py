"""Is the diagnosis right about rows that belong together, and about those that do not?

    python -m benchmarks.difficulty.dependent_rows [--runs 20]
        [--parts noise signal independent real cost]

Three claims are judged: the error of a cross-fit of extra trees, which learn any leak
by heart; the upper bound of `assess(quick=True)`; and 1 minus the scorer's score. With
noise labels none should lie over 0.05 below chance. With a real signal each should be
what the true groups give.
"""

import argparse
import timeit
import warnings
from functools import partial

import numpy as np
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import scale

from benchmarks.difficulty._dependent import DEPENDENT, independent
from benchmarks.harness import datasets
from benchmarks.harness.markdown import print_table
from sklearn_hp import (
    BayesErrorBound,
    BayesErrorBoundCV,
    MetaLearningScorer,
    TableEncoder,
    assess,
)
from sklearn_hp._crossfit import check_learner_rows
from sklearn_hp._data import check_sample, order_rows
from sklearn_hp._diagnose import diagnose


def claims(X, y, groups=None) -> np.ndarray:
    """Per claim, the figure and what it would be by chance."""
    is_named = hasattr(X, "columns") and groups is not None
    X = X.drop(columns=["patient_id", "sensor"], errors="ignore") if is_named else X
    trees = ExtraTreesClassifier(15, min_samples_leaf=2, random_state=0)
    bound = BayesErrorBoundCV(make_pipeline(TableEncoder(), trees), backend="fr")
    bound.fit(X, y, groups=groups)
    report = assess(X, y, groups=groups, quick=True)
    scorer = MetaLearningScorer(measure=["edge_agreement", "divergence"])
    scores = scorer(TableEncoder().fit(X), X, y, groups=groups)
    rate = 1 - scores["edge_agreement"]
    # The scorer may leave rows out, which changes the class shares.
    chance = rate / (1 - scores["divergence"]) if rate else 2 * y.var()
    return np.array(
        [
            (bound.cv_error_, bound.baseline_error_),
            (report.upper_bound, min(report.baseline_error, chance)),
            (rate, chance),
        ]
    )


def with_true_groups(rows) -> np.ndarray:
    return claims(rows.X[rows.usable], rows.y[rows.usable], rows.groups[rows.usable])


def print_noise(n_runs: int) -> None:
    table = []
    for name, draw in DEPENDENT.items():
        samples = [draw(np.random.default_rng(run), 0) for run in range(n_runs)]
        figures = np.array([claims(rows.X, rows.y) for rows in samples])
        holds = (figures[..., 0] >= figures[..., 1] - 0.05).all(axis=1)
        rows = samples[0]
        ignored = claims(rows.X, rows.y, np.arange(len(rows.y)))[2, 0]
        table.append(
            {
                "Noise labels on": name,
                "All claims at chance": f"{holds.sum()} of {n_runs}",
                "Cross rate": figures[:, 2, 0].mean(),
                "Without the diagnosis": ignored,
            }
        )
    print_table(table)


def print_signal(n_runs: int) -> None:
    table = []
    for name, draw in DEPENDENT.items():
        samples = [draw(np.random.default_rng(run), 2) for run in range(n_runs)]
        found = np.mean([claims(rows.X, rows.y)[:, 0] for rows in samples], axis=0)
        true = np.mean([with_true_groups(rows)[:, 0] for rows in samples], axis=0)
        names = "Cross-fitted error", "Upper bound", "Cross rate"
        cells = (f"{a:.3f} ({b:.3f})" for a, b in zip(found, true, strict=True))
        table.append(
            {"Signal (by true groups)": name} | dict(zip(names, cells, strict=True))
        )
    print_table(table)


def actions(X, y) -> list[str]:
    facts = diagnose(check_sample(X, y), seed=0).facts
    return [fact.found for fact in facts if fact.action]


def print_independent(n_runs: int) -> None:
    table = []
    for kind in ("continuous", "discrete", "clustered", "sorted"):
        samples = (
            independent(np.random.default_rng(run), kind) for run in range(n_runs)
        )
        changed = [bool(actions(X, y)) for X, y in samples if 0 < y.mean() < 1]
        table.append(
            {"Independent rows": kind, "Changed": f"{sum(changed)} of {len(changed)}"}
        )
    print_table(table)


def print_real_tables() -> None:
    found = {}
    for name in [*datasets.available(), *datasets.LARGE]:
        X, y = datasets.load(name)
        found[name] = actions(
            X, y > np.median(y) if name in datasets.NUMERIC_TARGETS else y
        )
    print_table([{"Table": k, "Reason": " ".join(v)} for k, v in found.items() if v])
    print(
        f"The other {sum(not v for v in found.values())} tables are left as they are."
    )


def print_real_samples() -> None:
    """Random rows of a table, as it comes and standardized. Copies are left out."""
    found, n_samples = [], 0
    for name in [*datasets.FILES, *datasets.LARGE]:
        table, y = datasets.load_table(name)
        y = y > np.median(y) if name in datasets.NUMERIC_TARGETS else y
        numbers, rng = scale(datasets.load(name)[0]), np.random.default_rng(0)
        distinct = rng.permutation(np.flatnonzero(~table.duplicated()))
        for n_rows in sorted({min(n, len(distinct)) for n in (300, 600, 1_200, 3_000)}):
            rows = distinct[:n_rows]
            for form, X in (("raw", table.iloc[rows]), ("standardized", numbers[rows])):
                facts = check_learner_rows(X, y[rows], None, True).diagnose(0).facts
                n_samples += 1
                found += [
                    {"Table": name, "Rows": n_rows, "Form": form, "Reason": fact.found}
                    for fact in facts
                    if fact.action
                ]
    print_table(found)
    print(f"{len(found)} actions were taken in {n_samples} samples.")


def print_cost() -> None:
    for shape in ((10_000, 2), (10_000, 8), (10_000, 64), (200_000, 2)):
        X = np.random.default_rng(0).normal(size=shape)
        y = X[:, 0] + np.random.default_rng(1).normal(size=len(X)) > 0
        sample = check_sample(X, y)
        check = partial(diagnose, sample, 0, order=order_rows(sample, 0))
        whole, part = (
            min(timeit.repeat(call, number=1, repeat=3))
            for call in (partial(BayesErrorBound().fit, X, y), check)
        )
        print(
            f"{shape[0]:,} x {shape[1]}: the diagnosis adds {part / (whole - part):.1%}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--parts", nargs="+")
    arguments = parser.parse_args()
    parts = {
        "noise": partial(print_noise, arguments.runs),
        "signal": partial(print_signal, arguments.runs // 4),
        "independent": partial(print_independent, 25 * arguments.runs),
        "real": print_real_tables,
        "samples": print_real_samples,
        "cost": print_cost,
    }
    warnings.simplefilter("ignore")
    for name in arguments.parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()

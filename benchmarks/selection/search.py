"""Does ScreenedSearchCV find as good a pipeline as a full search, and how much sooner?

    python -m benchmarks.selection.search [--tables development set-aside]
        [--models SVM Forest ...] [--kinds grid ...] [--rivals] [--splits 1]

It needs LightGBM, and for --rivals Optuna. A grid has 24 preprocessings, or 12 of text,
by 8 settings, on three folds. Grids without settings, and 60 draws from distributions,
have five. A loss is the accuracy or R² of the full search's choice minus that of
another, in points, on rows that no search saw. A time is CPU time on one thread, as a
share of the full search's. The full searches are kept on disk.
"""

import argparse
import warnings

import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.harness.markdown import print_table
from benchmarks.selection import _rivals
from benchmarks.selection._cases import KINDS, cases
from benchmarks.selection._spaces import DEAR_MODELS, MODELS, NUMBERS, SET_ASIDE
from sklearn_hp import ScreenedSearchCV

OURS = "`ScreenedSearchCV`"
PARTS = ("development", "set-aside")


def run(case, with_rivals: bool) -> list[dict]:
    search = ScreenedSearchCV(
        case.pipeline, case.space, n_iter=case.n_iter, cv=case.cv, refit=False
    )
    full, outcomes = case.full_search(), {OURS: case.run(search)}
    if with_rivals:
        outcomes |= _rivals.outcomes(case, outcomes[OURS]["seconds"])
    return [
        {
            "search": name,
            "table": case.table,
            "model": case.model,
            "kind": case.kind,
            "loss": case.test_score(full["choice"]) - case.test_score(found["choice"]),
            "time": found["seconds"] / full["seconds"],
        }
        for name, found in outcomes.items()
    ]


def cell(runs) -> str:
    return f"{runs['loss'].mean():.2f}, {runs['time'].mean():.2f}" if len(runs) else ""


def print_results(title, results) -> None:
    print_table(
        [
            {f"{title}: loss, time": name, "Cases": len(runs), "All": cell(runs)}
            | {kind: cell(runs[runs["kind"] == kind]) for kind in KINDS}
            | {"Standard error": f"{runs['loss'].sem():.2f}"}
            | {"Over 3 points": int((runs["loss"] > 3).sum())}
            for name, runs in results.groupby("search", sort=False)
        ]
    )
    ours = results[results["search"] == OURS].groupby("model", sort=False)
    print_table([{model: cell(runs) for model, runs in ours}])


def report(results) -> None:
    for is_numeric, of_task in results.groupby(results["table"].isin(NUMBERS)):
        task = "Numbers" if is_numeric else "Classes"
        parts = of_task.groupby(of_task["table"].isin(SET_ASIDE))
        for is_set_aside, part in parts:
            print_results(f"{task}, {PARTS[is_set_aside]}", part)
        if len(parts) > 1:
            print_results(task, of_task)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    cheap = [model for model in MODELS if model not in DEAR_MODELS]
    parser.add_argument("--tables", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--models", nargs="+", choices=MODELS, default=cheap)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=KINDS)
    parser.add_argument("--rivals", action="store_true")
    parser.add_argument("--splits", type=int, default=1)
    arguments = parser.parse_args()
    chosen = [
        case
        for case in cases(arguments.models, arguments.kinds, arguments.splits)
        if PARTS[case.table in SET_ASIDE] in arguments.tables
    ]
    # Real data has constant columns and tiny classes, of which every fit would warn.
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        report(
            pd.DataFrame([r for case in chosen for r in run(case, arguments.rivals)])
        )


if __name__ == "__main__":
    main()

"""Does ScreenedSearchCV find as good a pipeline as GridSearchCV, and how much sooner?

    python -m benchmarks.selection.search [--quick] [--tables development held-out]

Each case searches 24 preprocessings by 8 settings on three folds. A loss is the
accuracy of GridSearchCV's choice minus that of another, in points, on rows that no
search saw. A time is CPU time on one thread, as a share of GridSearchCV's. The slow
searches are kept on disk; --quick takes four tables, one split and the cheap models.
"""

import argparse
import warnings
from functools import cache

import numpy as np
import pandas as pd
from sklearn.base import clone
from threadpoolctl import threadpool_limits

from benchmarks.harness.markdown import print_table
from benchmarks.selection._cases import (
    DEAR_MODELS,
    HELD_OUT,
    MODELS,
    TABLES,
    Case,
    cases,
)
from sklearn_hp import ScreenedSearchCV, compare_preprocessing

OURS, RIVAL = "`ScreenedSearchCV`", "Two stages"
QUICK_TABLES = ("breast cancer", "credit a", "pima", "segment")


def best_among(case, tried) -> dict:
    """The choice and the time of a search that runs these of the full one's fits."""
    full = case.full_search()
    means = np.where(tried, np.nan_to_num(full["scores"].mean(axis=2), nan=-1), -2)
    setting, preprocessing = np.unravel_index(means.T.argmax(), means.T.shape)
    seconds = full["fit_seconds"].sum(axis=2)[tried].sum()
    return {"choice": (int(preprocessing), int(setting)), "seconds": seconds}


def tuned(case, preprocessings) -> np.ndarray:
    tried = np.zeros((len(case.preprocessings), len(case.settings)), bool)
    tried[preprocessings] = True
    return tried


def two_stages(case) -> dict:
    """The default setting on every preprocessing, then all on the best three."""
    defaults = case.pipeline.get_params()
    default = case.settings.index({name: defaults[name] for name in case.settings[0]})
    means = case.full_search()["scores"][:, default].mean(axis=1)
    tried = tuned(case, np.argsort(-means, kind="stable")[:3])
    tried[:, default] = True
    return best_among(case, tried)


@cache
def kernel_ranking(case):
    steps = case.pipeline[:-1]
    candidates = {
        str(number): clone(steps).set_params(**params)
        for number, params in enumerate(case.preprocessings)
    }
    return compare_preprocessing(candidates, *case.data[:2], method="kernel")


def run(case) -> list[dict]:
    search = ScreenedSearchCV(case.pipeline, case.grid, cv=case.cv, refit=False)
    names = [repr(list(params.values())) for params in case.preprocessings]
    standard = names.index("['passthrough', StandardScaler()]")
    # The ranking needs no model, so the cases that share their rows share it.
    model = "Large SVM" if case.model == "Large SVM" else "SVM"
    ranking = kernel_ranking(Case(case.table, case.split, model))
    full = case.full_search()
    outcomes = {
        OURS: case.run(search),
        "`HalvingGridSearchCV`": case.halving_search(),
        RIVAL: two_stages(case),
        "Always standardize": best_among(case, tuned(case, standard)),
        "The kernel's first pick": best_among(
            case, tuned(case, int(ranking.best_name))
        ),
    }
    tuned_scores = np.nan_to_num(full["scores"].mean(axis=2)).max(axis=1)
    is_costly = (tuned_scores < tuned_scores.max() - 0.03) & (tuned_scores > 0)
    is_costly = is_costly[[int(name) for name in ranking.names]]
    return [
        {
            "search": name,
            "model": case.model,
            "is held out": case.table in HELD_OUT,
            "loss": case.test_accuracy(*full["choice"])
            - case.test_accuracy(*outcome["choice"]),
            "seconds": outcome["seconds"],
            "full seconds": full["seconds"],
            "costly": is_costly.sum(),
            "called": (is_costly & ranking.is_worse).sum(),
        }
        for name, outcome in outcomes.items()
    ]


def cell(runs) -> str:
    time = (runs["seconds"] / runs["full seconds"]).mean()
    return f"{runs['loss'].mean():.2f}, {time:.2f}"


def print_results(title, results) -> None:
    print_table(
        [
            {f"{title}: loss, time": name, "All": cell(runs)}
            | {model: cell(part) for model, part in runs.groupby("model", sort=False)}
            | {"Standard error": f"{runs['loss'].sem():.2f}"}
            for name, runs in results.groupby("search", sort=False)
        ]
    )
    ours = results[results["search"] == OURS]
    print(
        f"{len(ours)} cases. The kernel calls "
        f"{ours['called'].sum() / ours['costly'].sum():.0%} "
        "of the preprocessings worse that cost the tuned model over three points.\n"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true")
    parts = ("development", "held-out")
    parser.add_argument("--tables", nargs="+", choices=parts, default=parts)
    arguments = parser.parse_args()
    chosen = cases([t for t in TABLES if parts[t in HELD_OUT] in arguments.tables])
    if arguments.quick:
        chosen = cases(QUICK_TABLES, [m for m in MODELS if m not in DEAR_MODELS], [0])
    # Real data has constant columns and tiny classes, of which every fit would warn.
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        results = pd.DataFrame([record for case in chosen for record in run(case)])
    for is_held_out, part in results.groupby("is held out"):
        print_results(parts[is_held_out].capitalize(), part)
    if results["is held out"].nunique() > 1:
        print_results("All tables", results)


if __name__ == "__main__":
    main()

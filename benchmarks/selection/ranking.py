"""Does compare_preprocessing rank as the models that follow it would?

    python -m benchmarks.selection.ranking

On texts, its scores of twelve representations are compared with a linear SVM's test
accuracy. On tables, a model is tuned on its first pick of 24 preprocessings. The loss
is against the full search, in points of accuracy on rows that neither saw.
"""

import warnings
from functools import cache

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.model_selection import ParameterGrid
from threadpoolctl import threadpool_limits

from benchmarks.harness.markdown import print_table
from benchmarks.selection._cases import Case, cases
from benchmarks.selection._rivals import best_among
from benchmarks.selection._spaces import SET_ASIDE
from sklearn_hp import compare_preprocessing


@cache
def scores_of(case: Case) -> np.ndarray:
    """Per preprocessing of the grid, its score."""
    grid = ParameterGrid(case.preprocessings)
    candidates = {f"{k:02}": case.model_with(p)[:-1] for k, p in enumerate(grid)}
    ranking = compare_preprocessing(candidates, *case.data[:2])
    return ranking.scores[np.argsort(ranking.names)]


def loss_of(case: Case, preprocessing: dict) -> float:
    full, wanted = case.full_search(), repr(list(preprocessing.values()))
    has_it = [repr([c[k] for k in preprocessing]) == wanted for c in full["candidates"]]
    choice = best_among(case, np.flatnonzero(has_it))["choice"]
    return case.test_score(full["choice"]) - case.test_score(choice)


def on_table(case: Case) -> dict:
    grid = ParameterGrid(case.preprocessings)
    # The ranking needs no model, so the cases that share their rows share it.
    scores = scores_of(Case(case.table, case.split, "SVM", "grid"))
    standard = {"scale": case.preprocessings["scale"][1], "reduce": "passthrough"}
    return {
        "Set aside": case.table in SET_ASIDE,
        "First pick": loss_of(case, grid[int(np.nanargmax(scores))]),
        "Always standardize": loss_of(case, standard),
    }


def on_text(case: Case) -> dict:
    accuracies = [case.test_score(p) for p in ParameterGrid(case.preprocessings)]
    return {
        "Texts": case.table,
        "Set aside": case.table in SET_ASIDE,
        "Rank correlation": stats.spearmanr(scores_of(case), accuracies)[0],
    }


def main() -> None:
    # Real data has constant columns and tiny classes, of which every fit would warn.
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        print_table([on_text(case) for case in cases(["Text"], ["grid"])])
        models = ["SVM", "k-NN", "Logistic", "Forest", "LightGBM"]
        losses = pd.DataFrame(map(on_table, cases(models, ["grid"])))
    means = losses.groupby("Set aside").mean().reset_index().to_dict("records")
    print_table([*means, losses.mean().to_dict() | {"Set aside": "all"}])


if __name__ == "__main__":
    main()

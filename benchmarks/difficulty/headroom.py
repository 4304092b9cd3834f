"""Are the tight interval, the AUC ceiling and has_room right where the truth is known?

    python -m benchmarks.difficulty.headroom [--runs 5]
        [--sets development held-out fresh labels]

Each run draws 1,000 rows. A model of the true family is a logistic regression on the
true log probabilities. The other models count as short if their error on 20,000 new
rows is three points above the Bayes error. The set "labels" flips labels in real
tables.
"""

import argparse
import warnings
from functools import cache

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import average_precision_score, roc_auc_score
from sklearn.model_selection import StratifiedKFold, cross_val_predict
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.tree import DecisionTreeClassifier
from threadpoolctl import threadpool_limits

from benchmarks.difficulty import _problems as problems
from benchmarks.difficulty._sharing import learners_fitted_once
from benchmarks.harness import datasets
from benchmarks.harness.datasets import flip
from benchmarks.harness.markdown import print_table
from benchmarks.harness.stored import stored
from sklearn_hp import BayesErrorBound, BayesErrorBoundCV, check_headroom

N_ROWS = 1_000
SETS = {
    "development": problems.DEVELOPMENT,
    "held-out": problems.HELD_OUT,
    "fresh": problems.FRESH,
}
MODELS = (
    make_pipeline(StandardScaler(), LogisticRegression()),
    GaussianNB(),
    DecisionTreeClassifier(max_depth=3, random_state=0),
    make_pipeline(StandardScaler(), KNeighborsClassifier()),
)
TABLES = (
    *("breast cancer", "digits", "adult", "car", "credit a", "hypothyroid"),
    *("kr vs kp", "pima", "segment", "vehicle"),
)
FOLDS = StratifiedKFold(shuffle=True, random_state=0)


def draw(problem, n_rows, seed):
    rng = np.random.default_rng([seed, 5, *problem.name.encode()])
    X, posterior = problem.draw(rng, n_rows)
    y = (rng.random((n_rows, 1)) > posterior.cumsum(axis=1)[:, :-1]).sum(axis=1)
    return X, y, posterior


@cache
def best_auc(problem) -> float:
    _, y, posterior = draw(problem, 400_000, seed=10**6)
    return np.mean([roc_auc_score(y == k, p) for k, p in enumerate(posterior.T)])


def run(problem, seed) -> dict:
    X, y, posterior = draw(problem, N_ROWS, seed)
    X_new, _, new_posterior = draw(problem, 20_000, seed + 10**3)
    logits = np.log(posterior.clip(1e-9))
    oracle = cross_val_predict(
        LogisticRegression(C=100), logits, y, cv=FOLDS, method="predict_proba"
    )
    with learners_fitted_once():
        bound = BayesErrorBoundCV().fit(X, y)
        true_family = check_headroom(oracle, X, y)
        results = [check_headroom(model, X, y) for model in MODELS]
    rooms = []
    for model, result in zip(MODELS, results, strict=True):
        predicted = clone(model).fit(X, y).predict(X_new)
        right = new_posterior[np.arange(len(X_new)), predicted]
        if np.mean(new_posterior.max(axis=1) - right) >= 0.03:
            rooms.append([result.has_room(m) for m in ("error", "brier")])
    plain_low = BayesErrorBound().fit(X, y).confidence_interval()[0]
    low, high = bound.confidence_interval(tight=True)
    # The ceiling beside a plain model, which knows nothing of the truth.
    excess = results[0].limit["roc_auc"] - best_auc(problem)
    return {
        "problem": problem.name,
        "covers": low <= problems.truth(problem).bayes_error <= high,
        "plain holds": plain_low <= problems.truth(problem).bayes_error,
        "width": high - low,
        "wide": np.ptp(bound.confidence_interval()),
        "excess": excess,
        "false room": true_family.has_room("error"),
        "n short": len(rooms),
        "room": sum(error for error, _ in rooms),
        "brier room": sum(brier for _, brier in rooms),
    }


def summary(name, runs) -> dict:
    n_short = max(runs["n short"].sum(), 1)
    return {
        "Problems": name,
        "Runs": len(runs),
        "Tight interval holds": f"{runs['covers'].mean():.0%}",
        "Its width": runs["width"].mean(),
        "Default width": runs["wide"].mean(),
        "Plain low end holds": f"{runs['plain holds'].mean():.0%}",
        "AUC ceiling holds": f"{(runs['excess'] >= 0).mean():.0%}",
        "Its excess": runs["excess"].mean(),
        "Room, true family": f"{runs['false room'].mean():.0%}",
        "Room, short model": f"{runs['room'].sum() / n_short:.0%}",
        "The same by Brier score": f"{runs['brier room'].sum() / n_short:.0%}",
    }


def precisions(name, seed) -> dict:
    """Average precision at finding flipped labels: 5% in even runs, 10% in odd."""
    X, y = datasets.load(name)
    rng = np.random.default_rng(seed)
    rows = rng.permutation(len(y))[:1_500]
    X, labels = X[rows], np.unique(y[rows], return_inverse=True)[1]
    noisy = flip(labels, (0.05, 0.1)[seed % 2], rng)
    boosting = HistGradientBoostingClassifier(random_state=0)

    def rival():
        held_out = cross_val_predict(
            boosting, X, noisy, cv=FOLDS, method="predict_proba"
        )
        return 1 - held_out[np.arange(len(noisy)), noisy]

    scaled = StandardScaler().fit_transform(X)
    scores = {
        "`BayesErrorBoundCV`": BayesErrorBoundCV().fit(X, noisy).label_error_scores_,
        "`BayesErrorBound`": BayesErrorBound().fit(scaled, noisy).label_error_scores_,
        "Boosting (cleanlab's score)": stored(f"labels/{name}-{seed}", rival),
    }
    return {k: average_precision_score(noisy != labels, s) for k, s in scores.items()}


def print_label_errors() -> None:
    names = [name for name in TABLES if name in datasets.available()]
    table = pd.DataFrame(
        {
            name: pd.DataFrame(precisions(name, s) for s in range(2)).mean()
            for name in names
        }
    ).T
    table.loc["Mean"] = table.mean()
    print_table(table.rename_axis("Table").reset_index().to_dict("records"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--sets", nargs="+", choices=[*SETS, "labels"])
    arguments = parser.parse_args()
    # Real data has constant columns and tiny classes, of which every fit would warn.
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        for name in arguments.sets or [*SETS, "labels"]:
            if name == "labels":
                print_label_errors()
                continue
            runs = pd.DataFrame(
                run(p, s) for p in SETS[name] for s in range(arguments.runs)
            )
            rows = [summary(*part) for part in runs.groupby("problem", sort=False)]
            print_table([*rows, summary(f"All {name}", runs)])


if __name__ == "__main__":
    main()

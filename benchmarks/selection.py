"""Does the ranking of preprocessings agree with that of tuned classifiers?

    python -m benchmarks.selection [--data NAME ...]

For each data set and classifier, the full search cross-validates every preprocessing
with every setting of the classifier. compare_preprocessing ranks the same
preprocessings, on other folds, with no classifier. Times are CPU time on one thread.
"""

import argparse
import time
import warnings

import numpy as np
import pandas as pd
from scipy.stats import spearmanr
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.feature_selection import SelectPercentile
from sklearn.model_selection import GridSearchCV, StratifiedKFold
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import (
    MinMaxScaler,
    Normalizer,
    QuantileTransformer,
    StandardScaler,
)
from sklearn.svm import SVC
from threadpoolctl import threadpool_limits

from benchmarks import datasets
from benchmarks.markdown import print_table
from sklearn_hp import compare_preprocessing

MAX_ROWS = 1_500
DATA = (
    *("wine", "breast cancer", "digits", "sonar", "pima", "wisconsin", "glass"),
    *("ecoli", "vote", "hypothyroid", "adult", "letter"),
)
PREPROCESSINGS = {
    "raw": "passthrough",
    "standard": StandardScaler(),
    "min-max": MinMaxScaler(),
    "quantiles": QuantileTransformer(n_quantiles=100, random_state=0),
    "unit rows": Normalizer(),
    "PCA": make_pipeline(StandardScaler(), PCA(5, random_state=0)),
    "best half": make_pipeline(StandardScaler(), SelectPercentile(percentile=50)),
    "LDA": LinearDiscriminantAnalysis(),
}
CLASSIFIERS = {
    "SVM": (SVC(), {"C": [0.3, 3, 30], "gamma": ["scale", 0.01, 0.1]}),
    "k-NN": (
        KNeighborsClassifier(),
        {"n_neighbors": [1, 3, 7, 15, 31], "weights": ["uniform", "distance"]},
    ),
    "Boosting": (
        HistGradientBoostingClassifier(max_iter=50, random_state=0),
        {"learning_rate": [0.1, 0.3], "max_depth": [2, 4]},
    ),
}


def tuned_accuracy(preprocessing, classifier, grid, X, y) -> float:
    """In per cent."""
    search = GridSearchCV(
        Pipeline([("prepare", preprocessing), ("model", classifier)]),
        {f"model__{name}": values for name, values in grid.items()},
        cv=StratifiedKFold(shuffle=True, random_state=1),
        refit=False,
        error_score="raise",
    )
    return 100 * search.fit(X, y).best_score_


def run(name: str) -> list[dict]:
    X, y = datasets.load(name)
    rows = np.random.default_rng(0).permutation(len(y))[:MAX_ROWS]
    X, y = X[rows], y[rows]
    start = time.process_time()
    ranking = compare_preprocessing(PREPROCESSINGS, X, y)
    ranking_time = time.process_time() - start

    records = []
    for model, (classifier, grid) in CLASSIFIERS.items():
        start = time.process_time()
        accuracy = {
            step: tuned_accuracy(PREPROCESSINGS[step], classifier, grid, X, y)
            for step in ranking.names
        }
        best = max(accuracy.values())
        records.append(
            {
                "data": f"{name}, {len(y):,} x {X.shape[1]}",
                "model": model,
                "pick": ranking.best_name,
                "time": ranking_time / (time.process_time() - start),
                "correlation": spearmanr(ranking.scores, list(accuracy.values()))[0],
                "loss": best - accuracy[ranking.best_name],
                "standard": best - accuracy["standard"],
                "random": best - np.mean(list(accuracy.values())),
            }
        )
    return records


def print_results(results: pd.DataFrame) -> None:
    print_table(
        [
            {
                "Classifier": model,
                "Rank correlation": f"{runs['correlation'].median():.2f}",
                "Loss": f"{runs['loss'].median():.2f}",
                "Worst loss": f"{runs['loss'].max():.1f}",
                "Loss of always standardizing": f"{runs['standard'].median():.2f}",
                "Loss of a random pick": f"{runs['random'].median():.2f}",
                "Share of the search's time": f"{runs['time'].median():.1%}",
            }
            for model, runs in [*results.groupby("model", sort=False), ("All", results)]
        ]
    )
    print_table(
        [
            {"Data": data, "Pick": runs["pick"].iloc[0]}
            | {
                run.model: f"{run.correlation:.2f}, {run.loss:.1f}, {run.time:.1%}"
                for run in runs.itertuples()
            }
            for data, runs in results.groupby("data", sort=False)
        ]
    )


def main() -> None:
    available = datasets.available()
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", nargs="+", choices=available)
    names = parser.parse_args().data or [name for name in DATA if name in available]
    # Real data has constant columns and tiny classes, of which every fit would warn.
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        records = [record for name in names for record in run(name)]
    print_results(pd.DataFrame(records))


if __name__ == "__main__":
    main()

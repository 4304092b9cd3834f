"""The demo: each question that the package answers, on scikit-learn's own data."""

import numpy as np
from sklearn import datasets
from sklearn.decomposition import PCA
from sklearn.model_selection import GridSearchCV
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import MinMaxScaler, Normalizer, StandardScaler
from sklearn.svm import SVC

from .. import (
    BayesErrorBound,
    MetaLearningScorer,
    ScreenedSearchCV,
    assess,
    check_headroom,
    compare_samples,
)
from .._layout import table_lines

_DATA_SETS = {
    "iris": datasets.load_iris,
    "wine": datasets.load_wine,
    "breast cancer": datasets.load_breast_cancer,
    "digits": datasets.load_digits,
}


def run_demo() -> None:
    """Print the demo."""
    for show in (
        _print_bounds,
        _print_search,
        _print_screened_search,
        _print_headroom,
        _print_wrong_labels,
        _print_drift,
        _print_report,
    ):
        show()
        print(flush=True)


def _print_bounds() -> None:
    print("How hard is each problem, on its raw features?")
    print("OWM is the optimal matching, FR the minimum spanning tree. The best")
    print("possible error lies in the last column's interval.\n")
    rows = [["data set", "rows", "graph", "cross edges", "divergence", "95% interval"]]
    for name, load in _DATA_SETS.items():
        X, y = load(return_X_y=True)
        for backend in ("owm", "fr"):
            bound = BayesErrorBound(backend).fit(X, y)
            rows.append(
                [
                    name,
                    str(len(y)),
                    backend.upper(),
                    f"{bound.statistic_:g}",
                    f"{bound.divergence_:.3f}",
                    "{:.3f} to {:.3f}".format(*bound.confidence_interval()),
                ]
            )
    print(*table_lines(rows, "<><>>>"), sep="\n")


def _print_search() -> None:
    candidates = {
        "none": "passthrough",
        "Normalizer": Normalizer(),
        "MinMaxScaler": MinMaxScaler(),
        "StandardScaler": StandardScaler(),
        "StandardScaler, PCA(2)": make_pipeline(StandardScaler(), PCA(2)),
    }
    search = GridSearchCV(
        Pipeline([("prepare", "passthrough"), ("svm", SVC())]),
        {"prepare": list(candidates.values())},
        scoring={"graph": MetaLearningScorer(), "svm": "accuracy"},
        refit="graph",
        error_score="raise",
    ).fit(*datasets.load_wine(return_X_y=True))

    print("Which preprocessing helps on wine? A grid search picks by the share of")
    print("held-out edges within a class. An SVM's accuracy is there to compare.\n")
    rows = [["preprocessing", "edge agreement", "SVM accuracy"]]
    results = search.cv_results_
    for name, agreement, accuracy in zip(
        candidates, results["mean_test_graph"], results["mean_test_svm"], strict=True
    ):
        rows.append([name, f"{agreement:.3f}", f"{accuracy:.3f}"])
    print(*table_lines(rows, "<>>"), sep="\n")
    print(f"\nBest preprocessing: {list(candidates)[search.best_index_]}")


def _print_screened_search() -> None:
    search = ScreenedSearchCV(
        Pipeline([("scale", None), ("reduce", None), ("svm", SVC())]),
        {
            "scale": [None, Normalizer(), MinMaxScaler(), StandardScaler()],
            "reduce": [None, PCA(2), PCA(5), PCA(10)],
            "svm__C": [0.01, 0.1, 1, 10, 100],
        },
    ).fit(*datasets.load_wine(return_X_y=True))
    n_run = len(search.cv_results_["params"])
    print(f"Which whole pipeline is best? ScreenedSearchCV ran {n_run} of 80, and")
    print(f"reached an accuracy of {search.best_score_:.3f} with")
    print(search.best_params_)


def _print_headroom() -> None:
    print("Is naive Bayes near the ceiling on breast cancer? check_headroom says:\n")
    print(check_headroom(GaussianNB(), *datasets.load_breast_cancer(return_X_y=True)))


def _print_wrong_labels() -> None:
    X, y = datasets.load_digits(return_X_y=True)
    flipped = [20, 300, 1000]
    y[flipped] = (y[flipped] + 1) % 10
    scores = BayesErrorBound().fit(X, y).label_error_scores_
    ranks = [1 + int(np.sum(scores > scores[row])) for row in flipped]
    print(f"Which labels are wrong? We flipped the digits in rows {flipped}.")
    print(f"Of all {len(y):,} rows, label_error_scores_ ranks them {ranks}.")


def _print_drift() -> None:
    wine = datasets.load_wine()
    before, after = (
        dict(zip(wine.feature_names, wine.data[first::2].T, strict=True))
        for first in (0, 1)
    )
    after["magnesium"] = after["magnesium"] + 15
    print("Did the data change? We added 15 to the magnesium of half the wines.")
    print("compare_samples says:\n")
    print(compare_samples(before, after))


def _print_report() -> None:
    iris = datasets.load_iris()
    table = {
        "id": range(1, len(iris.target) + 1),
        **dict(zip(iris.feature_names, iris.data.T, strict=True)),
        "species": iris.target_names[iris.target],
    }
    print("The report on a table: iris, with its rows numbered as in many files.")
    print("For a file of your own, run 'sklearn-hp assess FILE'.\n")
    print(assess(table, "species"))

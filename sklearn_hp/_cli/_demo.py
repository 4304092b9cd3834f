"""The demo: bounds on scikit-learn's bundled data sets, a search and a report."""

from sklearn import datasets
from sklearn.decomposition import PCA
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import MinMaxScaler, Normalizer, StandardScaler
from sklearn.svm import SVC

from .. import BayesErrorBound, MetaLearningScorer, assess

_DATA_SETS = {
    "iris": datasets.load_iris,
    "wine": datasets.load_wine,
    "breast cancer": datasets.load_breast_cancer,
    "digits": datasets.load_digits,
}


def run_demo() -> None:
    """Print the demo."""
    _print_bounds()
    print()
    _print_search()
    print()
    _print_report()


def _print_bounds() -> None:
    print("How hard is each problem, on its raw features?")
    print("OWM is the optimal matching, FR the minimum spanning tree.\n")
    print(
        "data set        rows  graph  cross edges  divergence     Bayes error  baseline"
    )
    for name, load in _DATA_SETS.items():
        X, y = load(return_X_y=True)
        for backend in ("owm", "fr"):
            bound = BayesErrorBound(backend).fit(X, y)
            print(
                f"{name:<14}{len(y):>6}  {backend.upper():<5}{bound.statistic_:>13g}"
                f"{bound.divergence_:>12.3f}  {bound.lower_bound_:.3f} to "
                f"{bound.upper_bound_:.3f}{bound.baseline_error_:>10.3f}"
            )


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
    print("preprocessing           edge agreement  SVM accuracy")
    results = search.cv_results_
    for name, agreement, accuracy in zip(
        candidates, results["mean_test_graph"], results["mean_test_svm"], strict=True
    ):
        print(f"{name:<24}{agreement:>14.3f}{accuracy:>14.3f}")
    print(f"\nBest preprocessing: {list(candidates)[search.best_index_]}")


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

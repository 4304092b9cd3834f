"""Counts and weights from LEMON on the complete graph, and from a dense Prim."""

import numpy as np
import pytest
from sklearn import datasets
from sklearn.preprocessing import scale

from sklearn_hp import BayesErrorBound, HPDivergenceEstimator


def load(name, request):
    if not name.endswith(".csv"):
        return getattr(datasets, f"load_{name}")(return_X_y=True)
    table = np.loadtxt(request.getfixturevalue("data_dir") / name, str, delimiter=",")
    return table[:, :-1].astype(float), table[:, -1]


@pytest.mark.parametrize(
    ("name", "scaled", "matching", "tree"),
    [
        ("wine", False, (25, 1344.869516), (45, 2558.455630)),
        ("wine", True, (5, 183.454193), (11, 342.812860)),
        ("breast_cancer", False, (27, 9985.295330), (49, 19673.113224)),
        ("breast_cancer", True, (15, 741.728153), (28, 1393.852091)),
        ("iris", False, (4, 22.562202), (8, 43.523780)),
        ("sonar.csv", False, (15, 77.274962), (48, 151.350926)),
        ("sonar.csv", True, (17, 600.240216), (33, 1140.014919)),
        ("pima-indians-diabetes.csv", False, (124, 6283.235629), (252, 11904.939915)),
        ("pima-indians-diabetes.csv", True, (114, 446.397601), (233, 845.066829)),
    ],
)
def test_counts_and_weights_on_real_data(name, scaled, matching, tree, request):
    X, y = load(name, request)
    X = scale(X) if scaled else X
    for backend, (count, weight) in (("owm", matching), ("fr", tree)):
        estimator = HPDivergenceEstimator(backend).fit(X, y)
        first, second = estimator.edges_.T
        assert estimator.statistic_ == count
        total = np.linalg.norm(X[first] - X[second], axis=1).sum()
        assert total == pytest.approx(weight, abs=1e-6)


def test_divergence_has_the_published_form_for_odd_n():
    X, y = datasets.load_breast_cancer(return_X_y=True)
    matching = HPDivergenceEstimator("owm").fit(X, y)
    tree = HPDivergenceEstimator("fr").fit(X, y)
    assert matching.divergence_ == pytest.approx(1 - 569 * 27 / (212 * 357))
    assert tree.divergence_ == pytest.approx(1 - 569 * 49 / (2 * 212 * 357))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("backend", ["owm", "fr"])
def test_mammography_gives_one_bound_in_any_row_order(backend, request):
    X, y = load("mammography.csv", request)
    minority_first = np.argsort(y, kind="stable")[::-1]
    bound = BayesErrorBound(backend).fit(X, y)
    other = BayesErrorBound(backend).fit(X[minority_first], y[minority_first])
    assert other.statistic_ == bound.statistic_
    assert other.upper_bound_ == bound.upper_bound_

import numpy as np
import pytest
from scipy import sparse
from sklearn.feature_selection import SelectKBest, SequentialFeatureSelector, f_classif

from benchmarks.selection.checks import flips_found
from sklearn_hp import BayesErrorBound, HPDivergenceEstimator, hp_classif


def mixed_columns(n_classes):
    rng = np.random.default_rng(0)
    y = rng.integers(n_classes, size=201)
    x = rng.normal(size=(201, 4)) + y[:, None] / 2
    columns = [x[:, 0], x[:, 1].round(), x[:, 2] > 1, x[:, 3] * (abs(x[:, 3]) > 1)]
    return np.column_stack([*columns, np.zeros(201)]), y


@pytest.mark.filterwarnings("ignore::sklearn_hp.exceptions.DuplicateRowsWarning")
@pytest.mark.parametrize("container", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("n_classes", [2, 4])
@pytest.mark.parametrize("backend", ["fr", "owm"])
def test_scores_are_the_divergence_in_each_column(backend, n_classes, container):
    X, y = mixed_columns(n_classes)
    estimator = HPDivergenceEstimator(backend).fit(X[:, :1], y)
    expected = [estimator.score(column[:, None], y) for column in X.T]
    scores = hp_classif(container(X), y, backend=backend)
    np.testing.assert_allclose(scores, expected, atol=1e-12)


def test_a_difference_in_spread_is_found_where_f_classif_misses_it():
    rng = np.random.default_rng(1)
    X, y = rng.normal(size=(1000, 50)), np.arange(1000) % 2
    X[y == 1, 7] = 3 * X[y == 0, 7]
    X[:, 7] -= np.where(y, X[y == 1, 7].mean(), X[y == 0, 7].mean())
    assert SelectKBest(hp_classif, k=1).fit(X, y).get_support()[7]
    assert not SelectKBest(f_classif, k=25).fit(X, y).get_support()[7]


def test_groups_keep_a_subjects_constant_from_scoring():
    rng = np.random.default_rng(2)
    subject = np.repeat(np.arange(500), 4)
    X, y = rng.normal(size=(500, 1))[subject], rng.integers(2, size=500)[subject]
    assert hp_classif(X, y, groups=np.arange(2000))[0] > 0.7
    assert abs(hp_classif(X, y, groups=subject)[0]) < 0.15


@pytest.mark.parametrize("estimator", [BayesErrorBound(), HPDivergenceEstimator("fr")])
def test_sequential_selection_keeps_the_features_of_an_xor(estimator):
    X = np.random.default_rng(3).normal(size=(400, 5))
    selector = SequentialFeatureSelector(
        estimator, n_features_to_select=2, direction="backward"
    )
    selector.fit(X, X[:, 1] * X[:, 3] > 0)
    assert selector.get_support(indices=True).tolist() == [1, 3]


@pytest.mark.parametrize("seed", range(3))
def test_the_hardest_digits_are_those_with_flipped_labels(seed):
    assert flips_found(np.random.default_rng(seed)) >= 0.8

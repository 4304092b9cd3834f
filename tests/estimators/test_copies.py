import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.datasets import load_digits, load_iris, load_wine

from sklearn_hp import BayesErrorBound
from sklearn_hp.exceptions import DuplicateRowsWarning

pytestmark = pytest.mark.filterwarnings("error")


def twice(X, y):
    return np.tile(X, (2, 1)), np.tile(y, 2)


@pytest.mark.parametrize("load", [load_wine, load_digits])
@pytest.mark.parametrize("container", [np.asarray, sparse.csr_array])
def test_doubled_rows_warn_and_count_once(load, container):
    X, y = twice(*(part[:100] for part in load(return_X_y=True)))
    with pytest.warns(DuplicateRowsWarning, match="100 of the 200 rows.*groups"):
        bound = BayesErrorBound().fit(container(X), y)
    assert bound.n_duplicates_ == 100
    grouped = BayesErrorBound().fit(X, y, groups=np.arange(200) % 100)
    assert bound.upper_bound_ == grouped.upper_bound_


def test_doubled_bits_warn_although_they_have_near_ties():
    X = np.random.default_rng(0).integers(0, 2, (300, 14))
    with pytest.warns(DuplicateRowsWarning):
        BayesErrorBound().fit(*twice(X, X[:, 0]))


def test_an_oversampled_class_warns():
    X = np.random.default_rng(0).normal(size=(205, 2))
    rows = np.r_[np.arange(200), np.repeat(np.arange(200, 205), 40)]
    with pytest.warns(DuplicateRowsWarning, match="195 of the 400 rows"):
        BayesErrorBound().fit(X[rows], rows >= 200)


def test_the_users_groups_always_win():
    X, y = twice(*load_wine(return_X_y=True))
    assert BayesErrorBound().fit(X, y, groups=np.arange(356) % 178).statistic_ > 0
    assert BayesErrorBound().fit(X, y, groups=np.arange(356)).statistic_ == 0


def test_one_repeated_row_does_not_warn():
    assert BayesErrorBound().fit(*load_iris(return_X_y=True)).n_duplicates_ == 1


@pytest.mark.parametrize(("n_values", "n_columns"), [(2, 5), (2, 12), (20, 2), (99, 1)])
@pytest.mark.parametrize("container", [np.asarray, sparse.csr_array])
def test_ties_by_chance_do_not_warn(n_values, n_columns, container):
    X = np.random.default_rng(0).integers(0, n_values, (300, n_columns))
    bound = BayesErrorBound().fit(container(X), X[:, 0] % 2)
    assert bound.n_duplicates_ == 300 - len(np.unique(X, axis=0)) > 5


def test_one_hot_categories_do_not_warn():
    y = np.arange(90) % 3
    assert BayesErrorBound().fit(np.eye(3)[y], y).upper_bound_ == 0


def test_real_copies_warn(data_dir):
    wine = pd.read_csv(data_dir / "winequality-red.csv", sep=";").to_numpy()
    with pytest.warns(DuplicateRowsWarning, match="240 of the 1,599 rows"):
        BayesErrorBound().fit(wine[:, :-1], wine[:, -1])
    sonar = pd.read_csv(data_dir / "sonar.csv", header=None).to_numpy()
    sonar = np.random.default_rng(0).permutation(sonar)
    with pytest.warns(DuplicateRowsWarning, match="208 of the 416 rows"):
        BayesErrorBound().fit(*twice(sonar[:, :-1], sonar[:, -1]))


def test_real_ties_do_not_warn(data_dir):
    path = data_dir / "breast-cancer-wisconsin.data"
    table = pd.read_csv(path, header=None, na_values="?")
    table = table.fillna(table.median()).to_numpy()
    assert BayesErrorBound().fit(table[:, 1:-1], table[:, -1]).n_duplicates_ > 230

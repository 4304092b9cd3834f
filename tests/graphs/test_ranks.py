import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

from sklearn_hp._graphs import _ranks
from sklearn_hp._graphs._features import check_features
from sklearn_hp._graphs._ranks import lexicographic_order, row_ranks


def ranks_of_tuples(X):
    rows = [tuple(row) for row in X.tolist()]
    rank = {row: position for position, row in enumerate(sorted(set(rows)))}
    return [rank[row] for row in rows]


@pytest.mark.parametrize("n_columns", [1, 2, 5, 90])
@pytest.mark.parametrize("key_values", [1, 2**21])
@pytest.mark.parametrize(
    "convert",
    [np.asarray, np.float32, np.int8, np.asfortranarray, sparse.coo_matrix],
)
def test_ranks_are_those_of_sorted_tuples(convert, n_columns, key_values, monkeypatch):
    monkeypatch.setattr(_ranks, "_MAX_KEY_VALUES", key_values)
    rng = np.random.default_rng(n_columns)
    X = rng.integers(-2, 3, (60, n_columns)) * (rng.random((60, n_columns)) < 0.4)
    X = X[rng.integers(0, 60, 120)].astype(float)
    X[::7, -1] += 1
    assert_array_equal(row_ranks(check_features(convert(X))), ranks_of_tuples(X))


@pytest.mark.parametrize("n_columns", [1, 2, 4])
def test_identical_rows_keep_their_order(n_columns):
    X = np.random.default_rng(0).integers(3, size=(500, n_columns)).astype(float)
    expected = sorted(range(len(X)), key=lambda row: X[row].tolist())
    assert_array_equal(lexicographic_order(X)[0], expected)


def test_negative_zero_equals_zero():
    X = np.array([[0.0, -0.0, 1], [0.0, -0.0, 2], [-0.0, 0.0, 1]])
    assert_array_equal(row_ranks(X), [0, 1, 0])


def test_stored_zeros_and_repeated_entries_do_not_tell_rows_apart():
    X = sparse.csr_array(([0.0, 3, 1, 2], [0, 1, 1, 1], [0, 2, 4, 4]), shape=(3, 2))
    assert_array_equal(row_ranks(check_features(X)), [1, 1, 0])

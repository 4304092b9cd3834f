import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.metrics import log_loss

from sklearn_hp._crossfit.learners._boosting import Boosting
from sklearn_hp._crossfit.learners._network import Network, backpropagate


def curved_classes(n_rows, n_classes, seed):
    """Rows, their labels and their true probabilities."""
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n_rows, 5))
    logits = 2 * X[:, :n_classes] * X[:, [4]]
    y = (logits + rng.gumbel(size=logits.shape)).argmax(axis=1)
    return X, y, special.softmax(logits, axis=1)


@pytest.mark.parametrize("n_classes", [2, 4])
def test_boosting_grows_the_trees_of_scikit_learn(n_classes):
    X, y, _ = curved_classes(2000, n_classes, seed=0)
    X = np.round(4 * X)  # With few values, both cut them into the same bins.
    theirs = HistGradientBoostingClassifier(
        max_iter=5,
        max_leaf_nodes=7,
        learning_rate=0.3,
        min_samples_leaf=1,
        l2_regularization=3,
        early_stopping=False,
    ).fit(X, y)
    ours = Boosting(n_rounds=5, max_leaves=7, learning_rate=0.3).fit(X, y)
    assert_allclose(ours.predict_proba(X), theirs.predict_proba(X), atol=1e-5)


def test_boosting_takes_constant_huge_and_many_valued_columns():
    rng = np.random.default_rng(1)
    X = rng.uniform(-1, 1, (3000, 3)) * [0, 1.7e308, 1]
    X[:1500, 2] = 1  # The largest value holds half of the rows.
    y = np.where((X[:, 1] > 0) & (X[:, 2] < 0.99), "yes", "no")
    model = Boosting(n_rounds=30).fit(X, y)
    assert np.mean(model.predict(X) != y) < 0.01
    stored = pickle.loads(pickle.dumps(model))
    assert_array_equal(stored.predict_proba(X), model.predict_proba(X))


def test_backpropagation_gives_the_slopes_of_the_log_loss():
    X, y, _ = curved_classes(20, 3, seed=2)
    rng = np.random.default_rng(2)
    layers = [0.5 * rng.normal(size=shape) for shape in [(6, 4), (5, 4), (5, 3)]]

    def loss():
        values = X
        for layer in layers:
            logits = values @ layer[:-1] + layer[-1]
            values = logits.clip(0)
        return -special.log_softmax(logits, axis=1)[np.arange(len(y)), y].sum()

    slopes = [np.empty_like(layer) for layer in layers]
    backpropagate(layers, X, y, slopes)
    for layer, found in zip(layers, slopes, strict=True):
        for place in np.ndindex(layer.shape):
            before = loss()
            layer[place] += 1e-7
            assert (loss() - before) / 1e-7 == pytest.approx(found[place], abs=1e-3)
            layer[place] -= 1e-7


def test_the_network_comes_close_to_the_true_probabilities():
    X, y, truth = curved_classes(8000, 3, seed=3)
    found = Network(random_state=0).fit(X[:4000], y[:4000]).predict_proba(X[4000:])
    assert log_loss(y[4000:], found) < log_loss(y[4000:], truth[4000:]) + 0.05

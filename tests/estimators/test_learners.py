import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import multivariate_normal

from sklearn_hp._crossfit._blend import blend_weights
from sklearn_hp._crossfit._kernel_metrics import (
    GradientProjection,
    RelevanceScaler,
    likelihood_gradient,
    log_likelihood,
)
from sklearn_hp._crossfit._screen import FeatureScreen


def checkerboard(X):
    return (np.floor(4 * X[:, 0]) + np.floor(4 * X[:, 1])).astype(int) % 2


def test_likelihood_and_its_gradient_are_those_of_a_normal_law():
    rng = np.random.default_rng(0)
    Z, targets = 0.5 * rng.normal(size=(30, 3)), rng.normal(size=30)

    def expected(logs):
        scaled = Z * np.exp(logs[:3])
        shape = np.exp(-cdist(scaled, scaled, "sqeuclidean"))
        shape += np.exp(2 * logs[3]) * np.eye(30)
        amplitude = targets @ np.linalg.solve(shape, targets) / 30
        return multivariate_normal(cov=amplitude * shape).logpdf(targets)

    column = targets[:, None]
    gain = log_likelihood(Z / 2, column, 1.0) - log_likelihood(Z, column, 1.0)
    assert gain == pytest.approx(expected(np.log([0.5] * 3 + [1])) - expected([0] * 4))
    slopes = [(expected(h) - expected(-h)) / 2e-5 for h in 1e-5 * np.eye(4)]
    np.testing.assert_allclose(likelihood_gradient(Z, column, 1.0), slopes, rtol=1e-5)


@pytest.mark.parametrize(
    ("rule", "relevant"),
    [
        (checkerboard, {0, 1}),
        (lambda X: abs(X[:, 7] - 0.5) > 0.25, {7}),
        (lambda X: (X[:, 3:7] > 0.5).sum(axis=1) % 2, {3, 4, 5, 6}),
    ],
)
def test_screen_finds_features_that_shift_no_mean(rule, relevant):
    X = np.random.default_rng(1).random((800, 20))
    kept = set(FeatureScreen().fit(X, rule(X)).features_)
    assert relevant <= kept
    assert len(kept - relevant) <= 3


def test_relevance_finds_fine_structure_beside_noise():
    X = np.random.default_rng(2).random((500, 4))
    weights = RelevanceScaler().fit((X - 0.5) * 12**0.5, checkerboard(X)).weights_
    assert weights[:2].min() > 5 * weights[2:].max()


def test_projection_finds_the_plane_of_a_rotated_xor():
    rng = np.random.default_rng(3)
    X = rng.normal(size=(600, 10))
    plane = np.linalg.qr(rng.normal(size=(10, 2)))[0]
    axes = GradientProjection(2).fit(X, (X @ plane).prod(axis=1) > 0).axes_
    assert np.linalg.norm(plane.T @ axes) > 0.97 * np.linalg.norm(axes)


def test_blend_sharpens_a_timid_member_and_ignores_a_useless_one():
    rng = np.random.default_rng(4)
    logit = 2 * rng.normal(size=5000)
    y = (rng.logistic(size=5000) < logit).astype(int)
    members = 1 / (1 + np.exp([-logit / 2, rng.normal(size=5000)]))
    weights = blend_weights(np.stack([1 - members, members], axis=2), y)
    np.testing.assert_allclose(weights, [2, 0], atol=0.15)

import warnings

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist
from scipy.stats import multivariate_normal
from sklearn.kernel_approximation import Nystroem
from sklearn.kernel_ridge import KernelRidge
from sklearn.model_selection import KFold, LeaveOneOut, cross_val_predict

from sklearn_hp import BayesErrorBoundCV
from sklearn_hp._crossfit.learners import _candidates
from sklearn_hp._crossfit.learners._blend import blend_weights
from sklearn_hp._crossfit.learners._feature_tests import FeatureScreen
from sklearn_hp._crossfit.learners._kernel_machines import (
    KernelLogistic,
    KernelRidgeVotes,
    Logistic,
)
from sklearn_hp._crossfit.learners._kernel_metrics import (
    GradientProjection,
    RelevanceScaler,
    likelihood_gradient,
    log_likelihood,
)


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


@pytest.mark.parametrize("lasso", [False, True])
def test_logistic_penalty_means_the_same_in_every_scikit_learn(lasso):
    rng = np.random.default_rng(5)
    X = rng.normal(size=(200, 6))
    y = X[:, 0] - X[:, 1] > rng.logistic(size=200)
    model = _candidates._logistic(C=0.1, lasso=lasso).set_params(tol=1e-8).fit(X, y)
    weights = model.coef_[0]
    # At the optimum, C times the likelihood's slope is the penalty's slope.
    slopes = 0.1 * X.T @ (y - model.predict_proba(X)[:, 1])
    used = weights != 0
    expected = np.sign(weights) if lasso else weights
    np.testing.assert_allclose(slopes[used], expected[used], atol=1e-3)
    assert used.all() != lasso


def noisy_classes(n_rows, n_classes):
    rng = np.random.default_rng(7)
    X = rng.normal(size=(n_rows, 5))
    return X, (2 * X[:, :n_classes] + rng.gumbel(size=(n_rows, n_classes))).argmax(1)


def converged(C):
    return _candidates._logistic(C).set_params(tol=1e-8, max_iter=5000)


@pytest.mark.parametrize("n_classes", [2, 4])
def test_the_quick_logistic_models_are_those_of_scikit_learn(n_classes):
    X, y = noisy_classes(300, n_classes)
    awkward = np.column_stack([X * [1, 10, 0.1, 1, 1] + 50, X[:, 0], np.ones(300)])
    np.testing.assert_allclose(
        Logistic(0.1).fit(awkward, y).predict_proba(awkward),
        converged(0.1).fit(awkward, y).predict_proba(awkward),
        atol=0.02,
    )
    features = Nystroem(gamma=0.2, n_components=50).fit(X[:50]).transform(X)
    np.testing.assert_allclose(
        KernelLogistic(50, None).fit(X, y).predict_proba(X),
        converged(10).fit(features, y).predict_proba(features),
        atol=0.04,
    )


def test_kernel_votes_are_calibrated_on_true_leave_one_out_predictions():
    X, y = noisy_classes(90, 3)
    targets = np.eye(3)[y] - np.eye(3)[y].mean(axis=0)
    ridge = KernelRidge(alpha=0.1, kernel="rbf")
    left_out = cross_val_predict(ridge, X, targets, cv=LeaveOneOut())
    votes = ridge.fit(X, targets).predict(X + 0.3)
    np.testing.assert_allclose(
        KernelRidgeVotes().fit(X, y).predict_proba(X + 0.3),
        converged(30).fit(left_out, y).predict_proba(votes),
        atol=0.03,
    )


@pytest.mark.slow
def test_learners_of_no_use_are_not_fitted_beyond_the_first_folds(monkeypatch):
    n_fits, fit = [], KernelRidgeVotes.fit
    monkeypatch.setattr(
        KernelRidgeVotes, "fit", lambda *args: n_fits.append(1) or fit(*args)
    )
    X = np.random.default_rng(8).random((500, 12))
    bound = BayesErrorBoundCV().fit(X, (X[:, 0] > 0.5) ^ (X[:, 1] > 0.5))
    assert len(n_fits) == 1
    assert "kernel" not in bound.cv_results_["name"]
    assert bound.cv_error_ < 0.03


def warnings_from_the_default_learners(n_rows, n_features, container=np.asarray):
    """Deprecations from inside them, and the failure of any of them."""
    rng = np.random.default_rng(6)
    X = rng.normal(size=(n_rows, n_features))
    y = X[:, 0] > rng.normal(size=n_rows)
    with warnings.catch_warnings(record=True, action="always") as caught:
        BayesErrorBoundCV(cv=KFold(2), random_state=0).fit(container(X), y).predict(X)
    return [f"{found.category.__name__}: {found.message}" for found in caught]


@pytest.mark.parametrize(
    ("shape", "many_rows"),
    [
        pytest.param((40, 3), 3000, id="few"),
        pytest.param((140, 3), 3000, id="small"),
        pytest.param((840, 3), 400, id="large"),
        pytest.param((110, 201), 3000, id="wide"),
        pytest.param((110, 201, sparse.csr_array), 3000, id="sparse"),
    ],
)
def test_default_learners_use_nothing_deprecated(monkeypatch, shape, many_rows):
    monkeypatch.setattr(_candidates, "_MANY_ROWS", many_rows)
    assert warnings_from_the_default_learners(*shape) == []


@pytest.mark.parametrize(
    "category", [DeprecationWarning, FutureWarning, PendingDeprecationWarning]
)
def test_a_deprecation_inside_a_default_learner_is_shown(monkeypatch, category):
    fit = Logistic.fit

    def deprecated_fit(self, X, y):
        warnings.warn("going away", category, stacklevel=1)
        return fit(self, X, y)

    monkeypatch.setattr(Logistic, "fit", deprecated_fit)
    shown = warnings_from_the_default_learners(40, 3)
    assert set(shown) == {f"{category.__name__}: going away"}

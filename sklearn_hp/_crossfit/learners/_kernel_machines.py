"""Logistic regression and two kernel classifiers, in a fraction of the usual time.

They fit in single precision, from a Cholesky factor, and predict in double precision.
"""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, optimize, special
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import gen_batches

from ..._typing import Floats
from ._kernel_metrics import gaussian_kernel, ridge_factor
from ._steps import as_dense

# About the mean of p (1 - p) in a fitted model of two classes.
_CURVATURE = 0.1
_MAX_CURVATURE_ROWS = 4000
# Keeps the landmarks' kernel matrix positive definite in single precision.
_JITTER = 1e-3
# Rows whose kernel values are held at once.
_BATCH = 2000


class SoftmaxClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """Turns a subclass's ``_logits`` of dense rows into predictions."""

    def predict_proba(self, X: Any) -> Floats:
        """Return the probability of each class."""
        X = as_dense(X)
        logits = [self._logits(X[i : i + _BATCH]) for i in range(0, len(X), _BATCH)]
        probabilities: Floats = special.softmax(np.vstack(logits), axis=1)
        return probabilities

    def predict(self, X: Any) -> Any:
        """Return the most probable class."""
        return self.classes_[self.predict_proba(X).argmax(axis=1)]


class Logistic(SoftmaxClassifier):
    """scikit-learn's ``LogisticRegression``, for a few hundred features at most."""

    def __init__(self, C: float = 1.0) -> None:
        self.C = C

    def fit(self, X: Any, y: NDArray[Any]) -> Self:
        """Fit the weights."""
        self.classes_, labels = np.unique(y, return_inverse=True)
        self.coef_, self.intercept_ = logistic_weights(as_dense(X), labels, self.C)
        return self

    def _logits(self, X: Floats) -> Floats:
        logits: Floats = X @ self.coef_ + self.intercept_
        return logits


class KernelLogistic(SoftmaxClassifier):
    """Logistic regression on Nystroem's features of ``exp(-gamma |a - b|^2)``.

    The first rows are the landmarks, so the rows must be in random order. A gamma of
    None is one over the number of features.
    """

    def __init__(self, n_landmarks: int = 200, gamma: float | None = 1.0) -> None:
        self.n_landmarks = n_landmarks
        self.gamma = gamma

    def fit(self, X: Floats, y: NDArray[Any]) -> Self:
        """Fit the weight of each landmark."""
        self.classes_, labels = np.unique(y, return_inverse=True)
        self.scale_ = (self.gamma or 1 / X.shape[1]) ** 0.5
        self.landmarks_ = self.scale_ * X[: self.n_landmarks]
        factor = ridge_factor(gaussian_kernel(self.landmarks_), _JITTER)
        whitener = _inverse(factor).T
        rows, landmarks, to_features = (
            matrix.astype(np.float32)
            for matrix in (self.scale_ * X, self.landmarks_, whitener)
        )
        features = np.empty((len(X), len(landmarks)), np.float32)
        for batch in gen_batches(len(X), _BATCH):
            features[batch] = gaussian_kernel(rows[batch], landmarks) @ to_features
        weights, self.intercept_ = logistic_weights(features, labels, C=10)
        self.coef_ = whitener @ weights
        return self

    def _logits(self, X: Floats) -> Floats:
        kernel = gaussian_kernel(self.scale_ * X, self.landmarks_)
        logits: Floats = kernel @ self.coef_ + self.intercept_
        return logits


class KernelRidgeVotes(SoftmaxClassifier):
    """Kernel ridge regression of the class indicators, on standardised features.

    Each row's leave-one-out prediction has a closed form (Rasmussen and Williams, 2006,
    equation 5.12), so calibrating needs no further folds.
    """

    def __init__(self, ridge: float = 0.1) -> None:
        self.ridge = ridge

    def fit(self, X: Floats, y: NDArray[Any]) -> Self:
        """Fit the regression, and a logistic model of its predictions."""
        self.classes_, labels = np.unique(y, return_inverse=True)
        targets = np.eye(len(self.classes_), dtype=np.float32)[labels]
        targets -= targets.mean(axis=0)
        self.scale_ = X.shape[1] ** -0.5
        self.rows_ = self.scale_ * X
        kernel = gaussian_kernel(self.rows_.astype(np.float32))
        inverse = _inverse(ridge_factor(kernel, self.ridge))
        dual = inverse.T @ (inverse @ targets)
        left_out = targets - dual / np.einsum("ij,ij->j", inverse, inverse)[:, None]
        weights, self.intercept_ = logistic_weights(left_out, labels, C=30)
        self.coef_ = dual @ weights
        return self

    def _logits(self, X: Floats) -> Floats:
        kernel = gaussian_kernel(self.scale_ * X, self.rows_)
        logits: Floats = kernel @ self.coef_ + self.intercept_
        return logits


def logistic_weights(
    X: Floats, labels: NDArray[np.intp], C: float
) -> tuple[Floats, Floats]:
    """The weights, a column per class, and the intercepts of a ridge logistic model.

    L-BFGS runs in coordinates in which the Hessian is about the identity, where it
    needs a dozen steps in place of a hundred.
    """
    (n_samples, n_features), n_classes = X.shape, labels.max() + 1
    mean = X.mean(axis=0)
    rows = np.ones((n_samples, n_features + 1), np.float32)
    np.subtract(X, mean, out=rows[:, :-1], casting="same_kind")
    # Two classes have opposite weights here, which halves the penalty of one logit.
    penalty = np.append(np.full(n_features, (2 if n_classes == 2 else 1) / C), 0)

    sample = rows[:_MAX_CURVATURE_ROWS]
    hessian = (sample.T @ sample).astype(np.float64)
    hessian *= 4 * _CURVATURE / n_classes * n_samples / len(sample)
    whitener = _inverse(ridge_factor(hessian, penalty + 1e-5 * hessian.diagonal()))
    observed = labels, np.arange(n_samples)

    def loss_and_gradient(position: Floats) -> tuple[float, Floats]:
        weights = position.reshape(n_classes, -1) @ whitener
        logits = np.ascontiguousarray((rows @ weights.T.astype(np.float32)).T)
        logits -= logits.max(axis=0)
        # The floor keeps out subnormal numbers, which are very slow.
        residuals = np.exp(np.maximum(logits, -30))
        totals = residuals.sum(axis=0)
        residuals /= totals
        residuals[observed] -= 1
        loss = (np.log(totals) - logits[observed]).sum(dtype=np.float64)
        gradient = (residuals @ rows + penalty * weights) @ whitener.T
        return loss + (penalty * weights**2).sum() / 2, gradient.ravel()

    position = optimize.minimize(
        loss_and_gradient,
        np.zeros(n_classes * (n_features + 1)),
        jac=True,
        method="L-BFGS-B",
        options={"ftol": 3e-4, "maxiter": 50},
    ).x
    weights = (position.reshape(n_classes, -1) @ whitener).T
    return weights[:-1], weights[-1] - mean @ weights[:-1]


def _inverse(factor: Floats) -> Floats:
    """Invert a lower triangular matrix, in its own memory."""
    invert = linalg.get_lapack_funcs("trtri", [factor])
    inverse: Floats = invert(factor, lower=True, overwrite_c=True)[0]
    return inverse

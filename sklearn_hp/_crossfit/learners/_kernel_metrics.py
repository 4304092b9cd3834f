"""Learn the metric of a Gaussian kernel, so that it sees only what bears on the label.

Both steps regress the target, or its indicators, on a sample of standardised rows, in
single precision, and return features meant for a kernel ``exp(-|a - b|^2)``.
"""

from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import linalg
from sklearn.base import BaseEstimator, TransformerMixin

from ..._typing import Floats
from ._steps import centred_indicators, even_sample

# The work grows with the classes, and this many of the largest settle the metric.
_MAX_TARGETS = 16
# The total variances of the weighted features from which the search may start.
_START_SPREADS = (0.3, 1.0, 3.0, 9.0)
# The samples of all the steps come from this many times as many rows.
_POOL_FACTOR = 4


class RelevanceScaler(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Give each feature the weight that a Gaussian process finds most likely.

    This is automatic relevance determination. ``GaussianProcessRegressor`` holds a
    rows x rows x features gradient for it; here the gradient is one matrix product.
    """

    is_numeric = False  # The pickles of 0.2.0 lack it.

    def __init__(
        self, max_samples: int = 350, n_steps: int = 10, is_numeric: bool = False
    ) -> None:
        self.is_numeric = is_numeric
        self.max_samples = max_samples
        self.n_steps = n_steps

    def fit(self, X: Floats, y: NDArray[Any]) -> Self:
        """Climb the likelihood by Rprop, which needs only the gradient's signs."""
        samples = self._samples(X, y)
        X, targets = next(samples)
        # Fine structure looks like noise under a wide kernel, so try several widths.
        variance = float(X.var(axis=0).sum()) or 1.0
        start = max(
            ((spread / variance) ** 0.5 for spread in _START_SPREADS),
            key=lambda weight: log_likelihood(X * weight, targets, 1.0),
        )
        # The logarithms of the weights and, last, of the noise's standard deviation.
        position = np.append(np.full(X.shape[1], np.log(start)), 0.0)
        step = np.full_like(position, 0.3)
        heading = np.zeros_like(position)
        for _ in range(self.n_steps):
            X, targets = next(samples)
            scales = np.exp(position).astype(np.float32)
            gradient = likelihood_gradient(X * scales[:-1], targets, scales[-1] ** 2)
            step *= np.where(gradient * heading < 0, 0.5, 1.1)
            heading = np.sign(gradient)
            position += heading * step
            # Some noise keeps the kernel matrix positive definite in single precision.
            position[-1] = max(position[-1], -2.0)
        self.weights_ = np.exp(position[:-1])
        return self

    def _samples(self, X: Floats, y: NDArray[Any]) -> Iterator[tuple[Floats, Floats]]:
        """Other rows for each step, which serve as well as one large sample would."""
        rng, n_pooled = np.random.default_rng(0), _POOL_FACTOR * self.max_samples
        pool = (
            np.arange(len(y))[:n_pooled]
            if self.is_numeric
            else even_sample(y, n_pooled)
        )
        while True:
            rows = rng.permutation(pool)
            yield _regression_sample(
                X[rows], y[rows], self.max_samples, self.is_numeric
            )

    def transform(self, X: Floats) -> Floats:
        """Weight the features."""
        weighted: Floats = X * self.weights_
        return weighted


class GradientProjection(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Project on the directions along which a kernel regression changes most.

    The regression is refitted in the metric of its own average gradient outer
    product, a scheme known as a recursive feature machine. It finds structure that
    is oblique to the axes, such as a rotated XOR.
    """

    is_numeric = False  # The pickles of 0.2.0 lack it.

    def __init__(
        self,
        n_components: int = 6,
        max_samples: int = 1000,
        n_steps: int = 5,
        is_numeric: bool = False,
    ) -> None:
        self.is_numeric = is_numeric
        self.n_components = n_components
        self.max_samples = max_samples
        self.n_steps = n_steps

    def fit(self, X: Floats, y: NDArray[Any]) -> Self:
        """Alternate between the regression and the metric."""
        X, targets = _regression_sample(X, y, self.max_samples, self.is_numeric)
        axes: Floats = np.eye(X.shape[1], dtype=np.float32)
        for _ in range(self.n_steps):
            axes = _to_half_variance(axes, X)
            outer_product = axes @ _gradient_outer_product(X @ axes, targets) @ axes.T
            directions, strength, _ = linalg.svd(outer_product)
            if strength[0] == 0:
                break
            axes = directions * np.sqrt(strength / strength[0])
        self.axes_ = _to_half_variance(axes[:, : self.n_components], X)
        return self

    def transform(self, X: Floats) -> Floats:
        """Project the rows."""
        projected: Floats = X @ self.axes_
        return projected


def log_likelihood(Z: Floats, targets: Floats, noise: float) -> float:
    """A Gaussian process's log likelihood per target column, at its best amplitude."""
    factor = ridge_factor(gaussian_kernel(Z), noise)
    white = linalg.solve_triangular(factor, targets, lower=True, check_finite=False)
    misfit = len(Z) / 2 * np.log(np.vdot(white, white))
    return float(-misfit - np.log(factor.diagonal()).sum())


def likelihood_gradient(Z: Floats, targets: Floats, noise: float) -> Floats:
    """Differentiate `log_likelihood`.

    The variables are the log scale of each column of ``Z`` and, last, the log standard
    deviation of the noise.
    """
    kernel = gaussian_kernel(Z)
    factor = ridge_factor(kernel, noise)
    precision, _ = linalg.get_lapack_funcs("potri", [factor])(
        factor, lower=True, overwrite_c=True
    )
    # LAPACK filled one triangle, and the factor's other one was zero. The sums below
    # are symmetric, so that triangle stands for half of the whole.
    triangle, diagonal = precision.T, precision.diagonal()[:, None]
    dual = triangle @ targets + triangle.T @ targets - diagonal * targets
    dual *= (len(Z) / np.vdot(dual, targets).item()) ** 0.5
    by_noise = noise * (np.vdot(dual, dual) - diagonal.sum())
    pull = np.dot(dual / 2, dual.T)
    pull -= triangle
    pull *= kernel
    degrees = pull.sum(axis=0) + pull.sum(axis=1)
    by_scale = 2 * (2 * ((pull @ Z) * Z).sum(axis=0) - degrees @ Z**2)
    return np.append(by_scale, by_noise)


def _gradient_outer_product(Z: Floats, targets: Floats) -> Floats:
    """Sum g g' over the rows, for the gradients g of a kernel ridge regression."""
    kernel = gaussian_kernel(Z)
    factor = ridge_factor(kernel, 0.3)
    total = np.zeros((Z.shape[1],) * 2, dtype=Z.dtype)
    duals = linalg.cho_solve((factor, True), targets, check_finite=False)
    for dual, fitted in zip(duals.T, (kernel @ duals).T, strict=True):
        gradients = kernel @ (Z * dual[:, None]) - fitted[:, None] * Z
        total += gradients.T @ gradients
    return total


def gaussian_kernel(A: Floats, B: Floats | None = None) -> Floats:
    """Return ``exp(-|a - b|^2)`` for the rows of A against those of B, or of A."""
    B = A if B is None else B
    exponent: Floats = 2 * A @ B.T
    exponent -= np.einsum("ij,ij->i", B, B)
    exponent -= np.einsum("ij,ij->i", A, A)[:, None]
    # The floor keeps subnormal numbers, which are very slow, out of the factorisation.
    return np.exp(np.clip(exponent, -20, 0, out=exponent), out=exponent)


def ridge_factor(kernel: Floats, ridge: float | Floats) -> Floats:
    """Return the lower Cholesky factor of a symmetric matrix with a raised diagonal."""
    shifted = kernel.T.copy(order="F")
    shifted[np.diag_indices_from(shifted)] += ridge
    factor: Floats = linalg.cholesky(
        shifted, lower=True, overwrite_a=True, check_finite=False
    )
    return factor


def _to_half_variance(axes: Floats, X: Floats) -> Floats:
    """Scale the axes so that the mean squared distance between rows is 1."""
    variance = float((X @ axes).var(axis=0).sum())
    return axes / (2 * variance) ** 0.5 if variance > 0 else axes


def _regression_sample(
    X: Floats, y: NDArray[Any], limit: int, is_numeric: bool
) -> tuple[Floats, Floats]:
    if is_numeric:
        # Clipped, so that no few rows decide the metric.
        values = np.clip(y[:limit], *np.quantile(y[:limit], [0.01, 0.99]))
        values = (values - values.mean()) / (values.std() or 1)
        return X[:limit].astype(np.float32), values[:, None].astype(np.float32)
    rows = even_sample(y, limit)
    targets = centred_indicators(y[rows])[:, :_MAX_TARGETS]
    if targets.shape[1] == 2:  # The second column is minus the first.
        targets = targets[:, :1]
    return X[rows].astype(np.float32), targets.astype(np.float32)

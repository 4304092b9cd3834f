"""Small pipeline steps that scikit-learn does not have."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, special
from sklearn.base import BaseEstimator, ClassifierMixin, TransformerMixin
from sklearn.decomposition import PCA
from sklearn.mixture import GaussianMixture

Floats = NDArray[np.floating[Any]]


def as_dense(X: Any) -> Floats:
    """Return a narrow matrix as a dense array of doubles."""
    return np.asarray(X.toarray() if sparse.issparse(X) else X, dtype=np.float64)


class TailCompressor(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Leave each feature's bulk nearly linear and make its tails logarithmic."""

    def fit(self, X: Floats, y: object = None) -> Self:
        """Find the bulk: from the first decile to the last."""
        low, self.centre_, high = np.percentile(X, [10, 50, 90], axis=0)
        self.width_ = np.where(high > low, high - low, 1.0)
        return self

    def transform(self, X: Floats) -> Floats:
        """Compress the tails."""
        compressed: Floats = np.arcsinh((X - self.centre_) / self.width_)
        return compressed


class Whitener(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Undo linear mixing, and drop the directions in which nothing varies.

    ``PCA(whiten=True)`` would blow the rounding error of collinear columns, such as
    one-hot codes, up to unit variance.
    """

    def fit(self, X: Floats, y: object = None) -> Self:
        """Find the principal axes."""
        pca = PCA(svd_solver="full").fit(X)
        spread = np.sqrt(pca.explained_variance_)
        varies = spread > 1e-7 * spread[0]
        # Without any variation, one axis is kept so that later steps have a column.
        self.axes_ = (
            pca.components_[varies].T / spread[varies]
            if varies.any()
            else pca.components_[:1].T
        )
        return self

    def transform(self, X: Floats) -> Floats:
        """Project centred rows on the scaled axes."""
        whitened: Floats = X @ self.axes_
        return whitened


class ClassMixtures(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """Bayes' rule on a Gaussian mixture per class; with one component, shrunk QDA."""

    def __init__(
        self,
        n_components: int = 1,
        *,
        covariance_type: str = "full",
        reg_covar: float = 0.01,
        random_state: int | None = None,
    ) -> None:
        self.n_components = n_components
        self.covariance_type = covariance_type
        self.reg_covar = reg_covar
        self.random_state = random_state

    def fit(self, X: Floats, y: NDArray[Any]) -> Self:
        """Fit the mixtures."""
        self.classes_, counts = np.unique(y, return_counts=True)
        self.log_prior_ = np.log(counts / len(y))
        self.mixtures_ = [
            GaussianMixture(max_iter=30, **self.get_params()).fit(X[y == label])
            for label in self.classes_
        ]
        return self

    def predict_proba(self, X: Floats) -> Floats:
        """Return the posterior."""
        log_density = np.column_stack([m.score_samples(X) for m in self.mixtures_])
        posterior: Floats = special.softmax(log_density + self.log_prior_, axis=1)
        return posterior

    def predict(self, X: Floats) -> Any:
        """Return the most probable class."""
        return self.classes_[self.predict_proba(X).argmax(axis=1)]

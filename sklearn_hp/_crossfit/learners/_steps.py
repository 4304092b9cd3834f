"""Small pipeline steps that scikit-learn does not have, and the targets they learn."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, special
from sklearn.base import BaseEstimator, ClassifierMixin, TransformerMixin
from sklearn.decomposition import PCA
from sklearn.ensemble import GradientBoostingClassifier
from sklearn.mixture import GaussianMixture
from sklearn.tree import DecisionTreeClassifier

from ..._typing import Floats


def as_dense(X: Any) -> Floats:
    """Return a narrow matrix as a dense array of doubles."""
    return np.asarray(X.toarray() if sparse.issparse(X) else X, dtype=np.float64)


def as_single(X: Floats) -> Floats:
    """Return the rows in single precision, in which a network learns faster."""
    return X.astype(np.float32)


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
        options = self.get_params()
        if self.n_components == 1:  # The first step is then exact, from any start.
            options |= {"init_params": "random", "max_iter": 0}
        self.mixtures_ = [
            GaussianMixture(**options).fit(X[y == label]) for label in self.classes_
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


class TreeRules(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """One indicator per node of a pruned tree.

    A penalised linear model on these shrinks each leaf towards its parent, where the
    tree's own probabilities would be 0 or 1.
    """

    def __init__(self, random_state: int | None = None) -> None:
        self.random_state = random_state

    def fit(self, X: Floats, y: NDArray[Any]) -> Self:
        """Grow the tree, keeping the splits that are worth seven bits."""
        self.tree_ = DecisionTreeClassifier(
            criterion="entropy",
            min_samples_leaf=5,
            max_leaf_nodes=128,
            ccp_alpha=7 / len(y),
            random_state=self.random_state,
        ).fit(X, y)
        return self

    def transform(self, X: Floats) -> Any:
        """Return the sparse matrix of the nodes that each row passes."""
        return self.tree_.decision_path(X).astype(np.float64)


class BoostedRules(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """One indicator per node of many small boosted trees.

    A sparse linear model on these keeps the few rules that hold, without the small
    corrections that boosting adds to them. This is Friedman and Popescu's RuleFit.
    """

    def __init__(self, random_state: int | None = None) -> None:
        self.random_state = random_state

    def fit(self, X: Floats, y: NDArray[Any]) -> Self:
        """Grow the trees."""
        boosting = GradientBoostingClassifier(
            n_estimators=30,
            max_depth=None,
            max_leaf_nodes=6,
            min_samples_leaf=5,
            subsample=0.6,
            max_features=0.6,
            random_state=self.random_state,
        )
        self.trees_ = boosting.fit(X, y).estimators_.ravel().tolist()
        return self

    def transform(self, X: Floats) -> Any:
        """Return the sparse matrix of the nodes that each row passes."""
        X = X.astype(np.float32)
        paths = [tree.decision_path(X, check_input=False) for tree in self.trees_]
        return sparse.hstack(paths, format="csr", dtype=np.float64)


class Diagonals(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Add the sums and differences of the first few features, which share a scale.

    A tree can then compare two features with one cut.
    """

    def __init__(self, max_features: int = 6) -> None:
        self.max_features = max_features

    def fit(self, X: Floats, y: object = None) -> Self:
        """List the pairs."""
        self.pairs_ = np.triu_indices(min(X.shape[1], self.max_features), k=1)
        return self

    def transform(self, X: Floats) -> Floats:
        """Return the features, then the sums, then the differences."""
        first, second = (X[:, columns] for columns in self.pairs_)
        return np.hstack([X, first + second, first - second])


def centred_indicators(y: NDArray[Any]) -> NDArray[np.float64]:
    """Return one zero-mean indicator column per class, the largest class first."""
    classes, counts = np.unique(y, return_counts=True)
    indicators = y[:, None] == classes[np.argsort(-counts, kind="stable")]
    centred: NDArray[np.float64] = indicators - indicators.mean(axis=0)
    return centred


def even_sample(y: NDArray[Any], limit: int) -> NDArray[np.intp]:
    """Return up to ``limit`` rows, the first of each class in turn.

    Rare classes keep all their rows. The rows must already be in random order.
    """
    turn = np.empty(len(y), dtype=np.intp)
    for label in np.unique(y):
        members = y == label
        turn[members] = np.arange(members.sum())
    return np.sort(np.argsort(turn, kind="stable")[:limit])

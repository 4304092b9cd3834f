"""Steps that turn features into rules, or give trees better features to cut."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.ensemble import GradientBoostingClassifier
from sklearn.tree import DecisionTreeClassifier

from ._steps import Floats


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

"""What a learner needs around it before it is handed to the user."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, clone
from sklearn.utils import Tags, get_tags
from sklearn.utils.metaestimators import available_if
from sklearn.utils.validation import check_is_fitted

from ..._graphs import check_features
from ..._typing import Floats
from ._settings import learner_settings


class _Wrapper(BaseEstimator):  # type: ignore[misc]
    """An estimator of the same kind as the one that it holds."""

    def __init__(self, estimator: Any) -> None:
        self.estimator = estimator

    @property
    def classes_(self) -> Any:
        return self.estimator_.classes_

    def __sklearn_tags__(self) -> Tags:
        return get_tags(self.estimator)


class DefaultLearner(_Wrapper):
    """A default learner under the conditions that it had in the cross-fit.

    It expects a matrix of finite numbers, with the rows in random order.
    """

    def fit(self, X: Any, y: Any) -> Self:
        """Fit a clone on the shuffled rows."""
        X, y = check_features(X), np.ravel(y)
        order = np.random.default_rng(0).permutation(len(y))
        with learner_settings(is_default=True):
            self.estimator_ = clone(self.estimator).fit(X[order], y[order])
        return self

    def predict(self, X: Any) -> Any:
        """Predict the target."""
        return self._call("predict", X)

    @available_if(lambda self: hasattr(self.estimator, "predict_proba"))  # type: ignore[untyped-decorator]
    def predict_proba(self, X: Any) -> Any:
        """Give the probability of each class."""
        return self._call("predict_proba", X)

    def score(self, X: Any, y: Any) -> float:
        """Give the accuracy, or for a numeric target R²."""
        return float(self._call("score", X, y))

    def _call(self, method: str, X: Any, *args: Any) -> Any:
        check_is_fitted(self, "estimator_")
        with learner_settings(is_default=True):
            return getattr(self.estimator_, method)(check_features(X), *args)


class BalancedVotes(_Wrapper):
    """A classifier that decides as though all classes were equally common."""

    def fit(self, X: Any, y: Any) -> Self:
        """Fit a clone, and count the classes."""
        self.estimator_ = clone(self.estimator).fit(X, y)
        self.class_count_ = np.unique(y, return_counts=True)[1]
        return self

    def predict_proba(self, X: Any) -> Floats:
        """Give the probabilities under equal class shares."""
        check_is_fitted(self, "estimator_")
        votes: Floats = self.estimator_.predict_proba(X) / self.class_count_
        return np.asarray(votes / votes.sum(axis=1, keepdims=True))

    def predict(self, X: Any) -> NDArray[Any]:
        """Give the class with the most votes."""
        return np.asarray(self.classes_[self.predict_proba(X).argmax(axis=1)])

    def score(self, X: Any, y: Any) -> float:
        """Give the accuracy."""
        return float(np.mean(self.predict(X) == np.ravel(y)))

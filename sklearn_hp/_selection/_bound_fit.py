"""Fitting one of the estimators, alone or as the last step of a pipeline."""

from typing import Any

from sklearn.base import clone
from sklearn.pipeline import Pipeline

from .._estimators._base import GraphEstimator
from .._estimators._bound import BayesErrorBound
from .._estimators._bound_cv import BayesErrorBoundCV


def final_step(estimator: Any) -> Any:
    """The last step of a pipeline, however deeply nested, or else the estimator."""
    while isinstance(estimator, Pipeline):
        estimator = estimator[-1]
    return estimator


def check_gives_bounds(estimator: Any, name: str) -> None:
    """Raise unless fitting the estimator gives bounds on the Bayes error."""
    if not isinstance(final_step(estimator), BayesErrorBound | BayesErrorBoundCV):
        raise ValueError(
            f"{name} must be a BayesErrorBound, a BayesErrorBoundCV or a pipeline that "
            f"ends in one; got {estimator!r}."
        )


def fit_copy(estimator: Any, X: Any, y: Any, groups: Any) -> tuple[GraphEstimator, Any]:
    """Fit a clone, and return its last step with the features that reached it.

    The steps are run here so that `groups` arrives with metadata routing on or off.
    """
    estimator = clone(estimator)
    while isinstance(estimator, Pipeline):
        if len(estimator) > 1:
            X = estimator[:-1].fit_transform(X, y)
        estimator = estimator[-1]
    return estimator.fit(X, y, groups=groups), X

"""Fitting a bound that stands at the end of a pipeline."""

from collections import Counter
from typing import Any

import numpy as np
from sklearn.base import clone

from .._crossfit import final_step, fit_step, is_sampler, steps_of
from .._warnings import warn
from ..exceptions import DuplicateRowsWarning
from ._base import GraphEstimator
from ._bound import BayesErrorBound
from ._bound_cv import BayesErrorBoundCV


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
    *steps, last = (step.estimator for step in steps_of(clone(estimator)))
    for step in steps:
        y_before = y
        X, y = fit_step(step, X, y)
        if is_sampler(step):
            groups = _resampled_groups(step, groups)
            _warn_of_sampler(step, y_before, y)
    return last.fit(X, y, groups=groups), X


def _resampled_groups(sampler: Any, groups: Any) -> Any:
    if groups is None:
        return None
    if not hasattr(sampler, "sample_indices_"):
        raise ValueError(
            f"{type(sampler).__name__} does not say which rows its output comes from, "
            "so groups cannot follow it. Leave the sampler out, and pass balanced=True "
            "to the bound."
        )
    return np.asarray(groups)[sampler.sample_indices_]


def _warn_of_sampler(sampler: Any, y_before: Any, y: Any) -> None:
    """Only dropping rows at random leaves each class with the distribution it had."""
    name = type(sampler).__name__
    if name == "RandomUnderSampler":
        return
    before = Counter(np.ravel(y_before).tolist())
    adds_rows = bool(Counter(np.ravel(y).tolist()) - before)
    action = "adds rows next to rows of their class" if adds_rows else "picks the rows"
    warn(
        f"{name} {action} before the graph is built, which can make the classes seem "
        "far better separated than they are. Leave the sampler out, and pass "
        "balanced=True for the balanced error.",
        DuplicateRowsWarning if adds_rows else UserWarning,
    )

"""Blend classifiers by a weighted sum of their log probabilities.

The weights are not negative and need not sum to 1, so the blend also calibrates: it
tempers members that are too sure and sharpens those that are too timid.
"""

from collections.abc import Iterator, Sequence
from typing import Any, Self

import joblib
import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.pipeline import Pipeline

from ..._data import class_probabilities
from ..._typing import Floats
from ._settings import learner_settings

# Added to every probability, so that a member which says 0 has no veto.
_FLOOR = 1e-3


def blend(probabilities: Floats, weights: Floats) -> Floats:
    """Blend probabilities of shape (members, rows, classes)."""
    logits = np.tensordot(weights, np.log(probabilities + _FLOOR), 1)
    blended: Floats = special.softmax(logits, axis=1)
    return blended


def blend_weights(probabilities: Floats, y: NDArray[np.integer[Any]]) -> Floats:
    """Return the weights under which held-out probabilities best predict ``y``."""
    n_members, n_samples, n_classes = probabilities.shape
    # With the rows last, sums over the classes are quick.
    evidence = np.log(probabilities.transpose(0, 2, 1) + _FLOOR, order="C")
    for_observed = evidence[:, y, np.arange(n_samples)].sum(axis=1)
    evidence = evidence.reshape(n_members, -1)

    def loss_and_gradient(weights: Floats) -> tuple[float, Floats]:
        logits = (weights @ evidence).reshape(n_classes, n_samples)
        highest = logits.max(axis=0)
        odds = np.exp(logits - highest)
        totals = odds.sum(axis=0)
        loss = (highest + np.log(totals)).sum() - weights @ for_observed
        gradient = evidence @ (odds / totals).ravel() - for_observed
        # A weak ridge keeps the weights finite when the classes are separable.
        return (loss + weights @ weights / 2) / n_samples, (
            gradient + weights
        ) / n_samples

    weights: Floats = optimize.minimize(
        loss_and_gradient,
        np.full(n_members, 1 / n_members),
        jac=True,
        method="L-BFGS-B",
        bounds=[(0, None)] * n_members,
        tol=1e-6,
    ).x
    return weights


class Blend(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """Named classifiers, blended with given weights."""

    def __init__(
        self, estimators: Sequence[tuple[str, Any]], weights: Sequence[float]
    ) -> None:
        self.estimators = estimators
        self.weights = weights

    def fit(self, X: Any, y: NDArray[Any]) -> Self:
        """Fit every member, and only once a first step that several begin with."""
        with learner_settings(is_default=True):
            self.estimators_ = list(self._fitted_members(X, y))
        self.classes_ = np.unique(y)
        return self

    def _fitted_members(self, X: Any, y: NDArray[Any]) -> Iterator[Any]:
        views = {}
        for _, member in self.estimators:
            names = list(member.named_steps) if isinstance(member, Pipeline) else []
            if names != ["view", "learner"]:
                yield clone(member).fit(X, y)
                continue
            view, learner = clone(member["view"]), clone(member["learner"])
            key = joblib.hash(view)
            if key not in views:
                views[key] = view, view.fit_transform(X, y)
            view, seen = views[key]
            yield Pipeline([("view", view), ("learner", learner.fit(seen, y))])

    def predict_proba(self, X: Any) -> Floats:
        """Return the blended probabilities."""
        with learner_settings(is_default=True):
            probabilities = [
                class_probabilities(member, X, self.classes_)
                for member in self.estimators_
            ]
        return blend(np.array(probabilities), np.asarray(self.weights))

    def predict(self, X: Any) -> Any:
        """Return the most probable class."""
        return self.classes_[self.predict_proba(X).argmax(axis=1)]

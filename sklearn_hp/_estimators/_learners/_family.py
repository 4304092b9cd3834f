"""Candidates that share their first steps, and the user's candidates in that form."""

from collections import Counter
from dataclasses import dataclass
from math import isqrt
from typing import Any

from sklearn.base import clone, is_classifier
from sklearn.calibration import CalibratedClassifierCV
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import Pipeline, make_pipeline


@dataclass(frozen=True)
class Family:
    """Named classifiers behind one transformer, which is fitted once per fold."""

    learners: dict[str, Any]
    view: Any = None

    def standalone(self, name: str) -> Any:
        """Return one of the classifiers, unfitted, as a model of the raw features."""
        learner = clone(self.learners[name])
        if self.view is None:
            return learner
        return Pipeline([("view", clone(self.view)), ("learner", learner)])


def seeded(estimator: Any, seed: int) -> Any:
    """Return a clone in which every ``random_state`` left at None is ``seed``."""
    estimator = clone(estimator)
    unset = [
        name
        for name, value in estimator.get_params().items()
        if name.rpartition("__")[2] == "random_state" and value is None
    ]
    return estimator.set_params(**dict.fromkeys(unset, seed))


def user_families(estimators: Any, n_train: int, seed: int) -> list[Family]:
    """Check the ``estimators`` parameter, and make a classifier of each entry."""
    return [
        Family({name: seeded(_as_classifier(name, estimator, n_train), seed)})
        for name, estimator in _named(estimators)
    ]


def _named(estimators: Any) -> list[tuple[str, Any]]:
    if isinstance(estimators, dict):
        estimators = list(estimators.items())
    elif hasattr(estimators, "fit"):
        estimators = [estimators]
    if not isinstance(estimators, list | tuple) or not estimators:
        raise ValueError(
            "estimators must be None, an estimator, or a non-empty list or dict of "
            f"estimators; got {estimators!r}."
        )
    entries = [
        (str(entry[0]), entry[1])
        if isinstance(entry, tuple) and len(entry) == 2
        else (type(entry).__name__, entry)
        for entry in estimators
    ]
    uses = Counter(name for name, _ in entries)
    return [
        (name if uses[name] == 1 else f"{name}-{position}", estimator)
        for position, (name, estimator) in enumerate(entries)
    ]


def _as_classifier(name: str, estimator: Any, n_train: int) -> Any:
    if hasattr(estimator, "get_params") and not isinstance(estimator, type):
        if is_classifier(estimator):
            if hasattr(estimator, "predict_proba"):
                return estimator
            if hasattr(estimator, "decision_function"):
                return CalibratedClassifierCV(estimator, cv=3, ensemble=False)
            return estimator
        if hasattr(estimator, "transform"):
            return make_pipeline(estimator, KNeighborsClassifier(isqrt(n_train)))
    raise ValueError(
        f"The candidate {name!r} is {estimator!r}, but each of estimators must be an "
        "instance of a scikit-learn classifier or transformer, or a pipeline that "
        "ends in one."
    )

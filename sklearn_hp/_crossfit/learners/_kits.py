"""The learners for each kind of target, and how they are blended."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.base import is_regressor
from sklearn.ensemble import VotingRegressor

from ..._data import Target
from ..._typing import Floats
from ._blend import Blend, blend, blend_weights
from ._candidates import (
    CLASS_PRIOR,
    Family,
    TrainingSize,
    as_classifier,
    as_defaults,
    default_classifiers,
    named_estimators,
)
from ._regressors import MEAN, default_regressors, mixture_weights
from ._seeding import seeded

#: The names of the learners that ignore the features.
BASELINES = (CLASS_PRIOR, MEAN)


@dataclass(frozen=True)
class Kit:
    """All that a cross-fit does in one way for classes, and in another for numbers."""

    _defaults: Callable[[TrainingSize, Target], list[Family]]
    #: From a name, a user's estimator and the number of rows, to a learner.
    as_learner: Callable[[str, Any, int], Any]
    #: The blend's weights, from the members' predictions and the truth.
    weights: Callable[[Floats, Target], Floats]
    blend: Callable[[Floats, Floats], Floats]
    #: The blend as a model, from named members and their weights.
    model: Callable[[list[tuple[str, Any]], list[float]], Any]

    def default_families(
        self, size: TrainingSize, target: Target, seed: int
    ) -> list[Family]:
        """Return the default candidates, seeded."""
        return as_defaults(self._defaults(size, target), seed)

    def user_families(
        self, estimators: Any, n_train: int, seed: int, taken: Sequence[str] = ()
    ) -> list[Family]:
        """Check ``estimators``, and make each a learner whose name is not ``taken``."""
        return [
            Family({name: seeded(self.as_learner(name, estimator, n_train), seed)})
            for name, estimator in named_estimators(estimators, taken)
        ]


def _as_regressor(name: str, estimator: Any, n_train: int) -> Any:
    is_instance = hasattr(estimator, "get_params") and not isinstance(estimator, type)
    if is_instance and is_regressor(estimator):
        return estimator
    raise ValueError(
        f"The candidate {name!r} is {estimator!r}, but for a numeric target each of "
        "estimators must be an instance of a scikit-learn regressor."
    )


def _mixture(members: list[tuple[str, Any]], weights: list[float]) -> Any:
    named = [(name.replace("__", "_"), member) for name, member in members]
    return VotingRegressor(named, weights=weights)


_FOR_CLASSES = Kit(
    lambda size, target: default_classifiers(size),
    as_classifier,
    lambda predictions, target: blend_weights(predictions, target.labels),
    blend,
    Blend,
)
_FOR_NUMBERS = Kit(
    lambda size, target: default_regressors(size, target.y),
    _as_regressor,
    lambda predictions, target: mixture_weights(predictions, target.y),
    lambda predictions, weights: np.tensordot(weights, predictions, 1),
    _mixture,
)


def kit_for(target: Target) -> Kit:
    return _FOR_CLASSES if target.is_classes else _FOR_NUMBERS

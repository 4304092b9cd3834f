"""X in the two forms that learners take: as it came, and as finite numbers."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import FunctionTransformer

from .._data import RowOrder, Sample, check_raw_sample, numbers_in, order_raw_rows
from .._graphs import check_features
from .._tables import TableEncoder


@dataclass(frozen=True, eq=False)
class LearnerRows:
    """One sample, for the user's learners and for the default ones."""

    given: Sample
    #: None if X cannot be made numbers, which only the user's learners can bear.
    numeric: Sample | None
    #: The fitted transformer that made them, unless X held finite numbers.
    encoder: Any = None

    def order(self, seed: int) -> RowOrder:
        return order_raw_rows(self.numeric or self.given, seed)

    def behind_encoder(self, model: Any) -> Any:
        """A default learner, as a model of X in the form in which it came."""
        if self.encoder is None:
            return model
        return Pipeline([("encoder", self.encoder), ("model", model)])


def check_learner_rows(X: Any, y: Any, groups: Any, needs_numbers: bool) -> LearnerRows:
    """Check y and groups, and encode X if it is no matrix of finite numbers."""
    try:
        numbers, encoder = check_features(X), None
    except (TypeError, ValueError) as error:
        numbers = encoder = None
        try:
            encoder = _encoder_for(X, error)
            numbers = check_features(encoder.fit_transform(X))
        except (TypeError, ValueError):
            if needs_numbers:
                raise
    else:
        X = as_given(X)
    given = check_raw_sample(X, y, groups)
    numeric = None if numbers is None else replace(given, X=numbers)
    return LearnerRows(given, numeric, encoder)


def as_given(X: Any) -> Any:
    """X for the user's learners. Only a list or matrix of numbers is converted."""
    numbers = None if hasattr(X, "columns") else numbers_in(X)
    return X if numbers is None else numbers


def _encoder_for(X: Any, refusal: Exception) -> Any:
    """Raises `refusal` again if what is wrong with X is not for an encoder to mend."""
    if isinstance(X, np.ndarray) and X.dtype.kind in "biufc":
        if X.ndim > 2:
            return FunctionTransformer(_flattened)
        if X.ndim < 2 or X.dtype.kind == "c" or not np.isnan(X).any():
            raise refusal
    return TableEncoder().set_output(transform="default")


def _flattened(X: Any) -> Any:
    return np.reshape(X, (len(X), -1))

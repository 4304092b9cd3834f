"""Picking rows of an X that may not be numbers yet, such as a frame or texts."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.utils import indexable

from .._estimators._copies import warn_of_copies
from .._estimators._ordering import order_rows
from .._estimators._sample import Sample, check_sample
from .._graphs._features import check_distance_matrix, check_features
from .._statistics import IntArray


@dataclass(frozen=True, eq=False)
class RawSample:
    """Rows as the user gave them, with checked classes and groups."""

    X: Any
    #: The classes and the groups. Its own X is a placeholder.
    coded: Sample
    #: The row numbers, shuffled. If X holds finite numbers, the order in which the
    #: rows came has no say in this one.
    order: IntArray
    is_pairwise: bool = False

    @property
    def units(self) -> IntArray:
        """Per row, a code shared by the rows that are not independent of it."""
        groups = self.coded.groups
        return np.arange(len(self.order)) if groups is None else groups

    def take(self, rows: IntArray) -> tuple[Any, NDArray[Any], IntArray | None]:
        """X, in the container that it came in, y and the groups of these rows."""
        coded = self.coded
        groups = None if coded.groups is None else coded.groups[rows]
        if self.is_pairwise:
            X = self.X[np.ix_(rows, rows)]
        elif isinstance(self.X, list | tuple):
            X = [self.X[row] for row in rows]
        else:
            X = getattr(self.X, "iloc", self.X)[rows]
        return X, coded.classes[coded.labels[rows]], groups


def check_raw_sample(
    X: Any,
    y: Any,
    groups: Any,
    seed: int,
    *,
    is_pairwise: bool = False,
    check_copies: bool = False,
) -> RawSample:
    """Check y and groups, and leave X to whatever will transform it."""
    if X is None or np.isscalar(X):
        raise ValueError(f"X must hold one entry for each row; got {X!r}.")
    (X,) = indexable(X)
    n_rows = X.shape[0] if hasattr(X, "shape") else len(X)
    coded = check_sample(np.zeros((n_rows, 1), bool), y, groups)
    shuffled = np.random.default_rng(seed).permutation(n_rows)
    if is_pairwise:
        X = check_features(X, "precomputed")
        check_distance_matrix(X)
        return RawSample(X, coded, shuffled, is_pairwise)
    try:
        numeric = replace(coded, X=check_features(X))
    except (TypeError, ValueError):  # Text or gaps, which have no order.
        return RawSample(X, coded, shuffled)
    order = order_rows(numeric, seed, by_label=True)
    if check_copies:
        warn_of_copies(numeric, order)
    return RawSample(X, coded, order.rows)

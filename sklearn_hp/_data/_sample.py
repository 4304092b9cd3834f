"""Checking X, y and groups."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.utils import indexable

from .._extras import require
from .._graphs import check_distance_matrix, check_features
from .._typing import IntArray
from ._codes import encode_column
from ._target import Target


@dataclass(frozen=True, eq=False)
class Sample:
    """Checked rows with their target and groups."""

    #: A numeric array or a canonical CSR array, or from `check_raw_sample` the rows in
    #: any form. It may be the user's: never write.
    X: Any
    target: Target
    #: Per row, a code for its group.
    groups: IntArray | None = None
    #: Whether X holds the distances among the rows.
    is_pairwise: bool = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Up to release 0.2.0, the two parts of the target were stored in the sample.
        if "target" not in state:
            state["target"] = Target(state.pop("labels"), state.pop("classes"))
        vars(self).update(state)

    @property
    def labels(self) -> IntArray:
        return self.target.labels

    @property
    def classes(self) -> NDArray[Any]:
        return self.target.classes

    @property
    def y(self) -> NDArray[Any]:
        return self.target.y

    @property
    def units(self) -> IntArray:
        """Per row, a code shared by the rows that are not independent of it."""
        return np.arange(len(self.labels)) if self.groups is None else self.groups

    @property
    def unit_noun(self) -> str:
        """What a message calls one of the `units`."""
        return "row" if self.groups is None else "group"

    def take(self, rows: IntArray) -> "Sample":
        """These rows, in the container that X came in."""
        X = self.X[np.ix_(rows, rows)] if self.is_pairwise else take_rows(self.X, rows)
        groups = None if self.groups is None else self.groups[rows]
        return replace(self, X=X, target=self.target.take(rows), groups=groups)


def take_rows(X: Any, rows: IntArray) -> Any:
    """These rows of an array, a list, a frame or an Arrow table, in the same form."""
    if isinstance(X, list | tuple):
        return [X[row] for row in rows]
    if isinstance(X, Mapping):
        return {name: take_rows(column, rows) for name, column in X.items()}
    if type(X).__module__.startswith("pyarrow"):
        try:
            return X.take(rows)
        except (
            NotImplementedError
        ):  # Arrow can slice its views of strings, not index them.
            return require("pyarrow").concat_tables([X.slice(row, 1) for row in rows])
    return getattr(X, "iloc", X)[rows]


def count_rows(X: Any) -> int:
    """The number of rows in whatever `take_rows` takes."""
    if isinstance(X, Mapping):
        return max(map(len, X.values()), default=0)
    return int(X.shape[0] if hasattr(X, "shape") else len(X))


def check_sample(
    X: Any,
    y: Any,
    groups: Any = None,
    *,
    metric: object = "euclidean",
    known_classes: NDArray[Any] | None = None,
    is_fold: bool = False,
    kind: type[Target] = Target,
) -> Sample:
    """Check the input of `fit`, or with ``is_fold`` that of `score`.

    A fold that lacks some of ``known_classes`` raises a warning.
    """
    _require_target(y)
    X = check_features(X, metric)
    if metric == "precomputed":
        check_distance_matrix(X)
    sample = _with_target(X, X.shape[0], y, groups, kind, is_fold)
    if known_classes is not None:
        sample.target.warn_of_missing_classes(known_classes)
    return replace(sample, is_pairwise=True) if metric == "precomputed" else sample


def check_raw_sample(
    X: Any, y: Any, groups: Any = None, kind: type[Target] = Target
) -> Sample:
    """Check y and groups, and leave X to whatever will transform it."""
    _require_target(y)
    if X is None or np.isscalar(X):
        raise ValueError(f"X must hold one entry for each row; got {X!r}.")
    (X,) = indexable(X)
    return _with_target(X, count_rows(X), y, groups, kind)


def as_numbers(sample: Sample) -> Sample | None:
    """The sample with X checked, or None if X holds text or missing values."""
    numbers = numbers_in(sample.X)
    return None if numbers is None else replace(sample, X=numbers)


def numbers_in(X: Any) -> Any:
    """X checked, or None unless it is a matrix of finite numbers."""
    try:
        return check_features(X)
    except (TypeError, ValueError):
        return None


def _require_target(y: Any) -> None:
    if y is None:
        raise ValueError(
            "This estimator requires y to be passed, but the target y is None."
        )


def _with_target(
    X: Any, n_rows: int, y: Any, groups: Any, kind: type[Target], is_fold: bool = False
) -> Sample:
    target = kind.check(y, n_rows, is_fold)
    if groups is not None:
        names, groups = encode_column(groups, "groups", n_rows)
        if len(names) < 2:
            raise ValueError(
                "All rows are in one group, and no edge may join two rows of a group. "
                "Pass at least two groups, or none."
            )
        groups = groups.astype(np.int32)
    return Sample(X, target, groups)

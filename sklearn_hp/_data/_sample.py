"""Checking X, y and groups, and coding labels and groups as integers."""

from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.exceptions import DataConversionWarning
from sklearn.utils import indexable

from .._graphs import check_distance_matrix, check_features
from .._typing import IntArray
from .._warnings import warn
from ..exceptions import MissingClassWarning

# More classes than this are the values of an ID column.
MAX_CLASSES = 1_000_000

# Labels are coded this many at a time, to keep temporary arrays small.
_CHUNK = 2**18


@dataclass(frozen=True, eq=False)
class Sample:
    """Checked rows with their classes and groups."""

    #: A numeric array or a canonical CSR array, or from `check_raw_sample` the rows in
    #: any form. It may be the user's: never write.
    X: Any
    #: Per row, its position in `classes`, in the narrowest unsigned type.
    labels: IntArray
    classes: NDArray[Any]
    #: Per row, a code for its group.
    groups: IntArray | None = None
    #: Whether X holds the distances among the rows.
    is_pairwise: bool = False

    @property
    def targets(self) -> NDArray[Any]:
        """Per class, the value that stands for it in a learner's ``y``."""
        return learner_targets(self.classes)

    @property
    def y(self) -> NDArray[Any]:
        return self.targets[self.labels]

    @property
    def units(self) -> IntArray:
        """Per row, a code shared by the rows that are not independent of it."""
        return np.arange(len(self.labels)) if self.groups is None else self.groups

    def take(self, rows: IntArray) -> "Sample":
        """These rows, in the container that X came in."""
        X = self.X[np.ix_(rows, rows)] if self.is_pairwise else take_rows(self.X, rows)
        groups = None if self.groups is None else self.groups[rows]
        return replace(self, X=X, labels=self.labels[rows], groups=groups)


def take_rows(X: Any, rows: IntArray) -> Any:
    """These rows of an array, a list, a frame or an Arrow table, in the same form."""
    if isinstance(X, list | tuple):
        return [X[row] for row in rows]
    if type(X).__module__.startswith("pyarrow"):
        return X.take(rows)
    return getattr(X, "iloc", X)[rows]


def check_sample(
    X: Any,
    y: Any,
    groups: Any = None,
    *,
    metric: object = "euclidean",
    known_classes: NDArray[Any] | None = None,
    is_fold: bool = False,
) -> Sample:
    """Check the input of `fit`, or with ``is_fold`` that of `score`.

    A fold that lacks some of ``known_classes`` raises a warning.
    """
    _require_target(y)
    X = check_features(X, metric)
    if metric == "precomputed":
        check_distance_matrix(X)
    sample = _with_labels(X, X.shape[0], y, groups, is_fold)
    if known_classes is not None:
        _warn_of_missing_classes(sample.classes, known_classes)
    return replace(sample, is_pairwise=True) if metric == "precomputed" else sample


def check_raw_sample(X: Any, y: Any, groups: Any = None) -> Sample:
    """Check y and groups, and leave X to whatever will transform it."""
    _require_target(y)
    if X is None or np.isscalar(X):
        raise ValueError(f"X must hold one entry for each row; got {X!r}.")
    (X,) = indexable(X)
    return _with_labels(X, X.shape[0] if hasattr(X, "shape") else len(X), y, groups)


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


def learner_targets(classes: NDArray[Any]) -> NDArray[Any]:
    """The classes themselves if scikit-learn takes them, and otherwise their codes."""
    values = classes.tolist()
    if classes.dtype.kind in "biufUO" and len({type(value) for value in values}) == 1:
        plain = np.array(values)
        if plain.ndim == 1 and plain.dtype.kind in "biufU":
            return plain
    return np.arange(len(classes))


def _require_target(y: Any) -> None:
    if y is None:
        raise ValueError(
            "This estimator requires y to be passed, but the target y is None."
        )


def _with_labels(
    X: Any, n_rows: int, y: Any, groups: Any, is_fold: bool = False
) -> Sample:
    classes, labels = encode_column(y, "y", n_rows)
    _check_classes(classes, len(labels), is_fold)
    if groups is not None:
        names, groups = encode_column(groups, "groups", n_rows)
        if len(names) < 2:
            raise ValueError(
                "All rows are in one group, and no edge may join two rows of a group. "
                "Pass at least two groups, or none."
            )
        groups = groups.astype(np.int32)
    return Sample(X, labels, classes, groups)


def _as_column(values: Any, name: str, n_rows: int) -> NDArray[Any]:
    if sparse.issparse(values) or np.ma.is_masked(values):
        raise ValueError(
            f"{name} must be a dense array with one value in each row, none masked; "
            f"got {type(values).__name__}."
        )
    column = np.asarray(values)
    if column.dtype.kind == "T":
        # NumPy's searchsorted misreads long strings of this type.
        column = column.astype(object)
    if column.dtype.kind == "U" and isinstance(values, list | tuple):
        # NumPy writes NaN as "nan", and 1 as "1", when they stand among strings.
        objects = np.asarray(values, dtype=object)
        if not all(isinstance(value, str) for value in set(objects.flat)):
            column = objects
    if column.ndim == 2 and column.shape[1] == 1:
        column = column.ravel()
        if name == "y":
            warn(
                "A column-vector y was passed when a 1d array was expected. Please "
                "change the shape of y to (n_samples, ), for example using ravel().",
                DataConversionWarning,
            )
    if column.ndim != 1:
        raise ValueError(
            f"{name} should be a 1d array with one value for each row; got the shape "
            f"{column.shape}."
        )
    if len(column) != n_rows:
        raise ValueError(
            "Found input variables with inconsistent numbers of samples: X has "
            f"{n_rows} rows and {name} has length {len(column)}."
        )
    return column


def encode_column(values: Any, name: str, n_rows: int) -> tuple[NDArray[Any], IntArray]:
    """The sorted distinct values, and each row's position among them."""
    column = _as_column(values, name, n_rows)
    if column.dtype == object:
        distinct = set(column)
        _refuse_missing(any(_is_missing(value) for value in distinct), name)
        try:
            ordered = sorted(distinct)
        except TypeError:
            ordered = sorted(distinct, key=lambda v: (type(v).__name__, str(v)))
        code = {value: position for position, value in enumerate(ordered)}
        dtype = np.min_scalar_type(len(ordered))
        values = np.fromiter(ordered, object, len(ordered))
        return values, np.fromiter(map(code.__getitem__, column), dtype, len(column))

    chunks = [slice(start, start + _CHUNK) for start in range(0, len(column), _CHUNK)]
    values = _distinct(np.concatenate([_distinct(column[chunk]) for chunk in chunks]))
    _refuse_missing(bool((values != values).any()), name)
    codes = np.empty(len(column), np.min_scalar_type(len(values)))
    for chunk in chunks:
        codes[chunk] = np.searchsorted(values, column[chunk])
    return values, codes


def _distinct(values: NDArray[Any]) -> NDArray[Any]:
    """As np.unique, whose hashing in NumPy 2.3 and later is slow on many values."""
    values = np.sort(values)
    return values[np.concatenate(([True], values[1:] != values[:-1]))]


def _is_missing(value: Any) -> bool:
    try:
        return value is None or bool(value != value)
    except TypeError:  # pandas.NA is neither equal nor unequal to itself.
        return True


def _refuse_missing(is_missing: bool, name: str) -> None:
    if is_missing:
        raise ValueError(
            f"Input {name} contains NaN or other missing values. Drop those rows."
        )


def _check_classes(classes: NDArray[Any], n_rows: int, is_fold: bool) -> None:
    numbers = classes
    if classes.dtype == object:
        numbers = np.array([float(v) for v in classes if isinstance(v, Real)])
    if numbers.dtype.kind == "c":
        raise ValueError("Complex data not supported: y must hold class labels.")
    if numbers.dtype.kind == "f":
        if np.isinf(numbers).any():
            raise ValueError("Input y contains infinity. Drop those rows.")
        fractions = numbers[numbers != np.round(numbers)]
        if len(fractions):
            raise ValueError(
                f"Unknown label type: continuous. y holds {fractions[0]:g}, so it "
                "looks like a regression target. Pass class labels, or bin it."
            )
    if len(classes) < 2:
        advice = "At least two classes are needed."
        if is_fold:
            advice += " Split with StratifiedKFold, or StratifiedGroupKFold for groups."
        raise ValueError(
            f"y has only one class, {classes.tolist()[0]!r}, in {n_rows} sample(s). "
            f"{advice}"
        )
    if len(classes) > MAX_CLASSES:
        raise ValueError(
            f"y has {len(classes):,} classes, and the limit is {MAX_CLASSES:,}. If it "
            "is an ID or a continuous target, bin it; otherwise merge rare classes."
        )
    if n_rows > 20 and len(classes) > n_rows / 2:
        warn(
            f"y has {len(classes)} classes in {n_rows} rows, so it could be an ID or "
            "the target of a regression problem. Classes this small force edges to "
            "cross, whatever the features."
        )


def _warn_of_missing_classes(classes: NDArray[Any], known: NDArray[Any]) -> None:
    present = set(classes.tolist())
    missing = [label for label in known.tolist() if label not in present]
    if missing:
        warn(
            f"The rows being scored lack the classes {missing[:10]}, so the score is "
            "that of another problem. Split with StratifiedKFold, or use fewer folds.",
            MissingClassWarning,
        )

"""Reading the out-of-fold probabilities that a user passes in place of a model.

An array has the classes in sorted order. A table may name its columns in any way, so a
reading by name is tried first, and whatever is read is checked against the labels.
"""

import re
from typing import Any

import numpy as np
from scipy import optimize

from .._data import Sample
from .._typing import FloatArray, IntArray

# Probabilities written with three decimals still pass.
_SUM_TOLERANCE = 0.005
# Another order of the columns must fit the labels better by this many standard errors.
_CLEARLY = 4


def check_probabilities(given: Any, sample: Sample, rows: IntArray) -> FloatArray:
    """One column per class, in the order of the classes. Only `rows` need be valid."""
    if not sample.target.is_classes:
        return _check_numbers(given, len(sample.labels), rows)
    classes, labels = sample.classes.tolist(), sample.labels[rows]
    probabilities = _as_matrix(given, len(sample.labels), len(classes))
    _check_values(probabilities, rows)
    names = _column_names(given)
    if names is None:
        return probabilities

    # Centred, since a model that favours a rare class says nothing of the order.
    held_out = probabilities[rows] - probabilities[rows].mean(axis=0)
    in_order = np.arange(len(classes))
    order = _order_by_name(names, [str(label) for label in classes])
    is_numbering = names == [str(number) for number in range(len(names))]
    if order is None:
        order = in_order
    elif is_numbering and not _fits_better(held_out, labels, order, than=in_order):
        # Columns 0, 1, 2 are most likely numbered, even if those are also labels.
        order = in_order

    indicators = np.eye(len(classes))[labels]
    best = optimize.linear_sum_assignment(indicators.T @ held_out, maximize=True)[1]
    if _fits_better(held_out, labels, best, than=order):
        raise ValueError(
            f"The columns {names[:10]} of the probabilities cannot be matched to the "
            f"classes {classes[:10]}: the labels suggest another order than theirs. "
            "Name each column exactly after its class."
        )
    return probabilities[:, order]


def _check_numbers(given: Any, n_rows: int, rows: IntArray) -> FloatArray:
    predictions = np.asarray(given)
    if (
        predictions.shape not in ((n_rows,), (n_rows, 1))
        or predictions.dtype.kind not in "iuf"
    ):
        raise ValueError(
            "For a numeric target, estimator must be a regressor, or its out-of-fold "
            f"predictions as {n_rows:,} numbers; got {given!r:.80}."
        )
    if not np.isfinite(predictions[rows]).all():
        raise ValueError("The predictions of the held-out rows must be finite.")
    return predictions.reshape(-1, 1).astype(np.float64)


def _as_matrix(given: Any, n_rows: int, n_classes: int) -> FloatArray:
    """A single column becomes the second of two."""
    try:
        probabilities = np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(
            "estimator must be a classifier, or an array of its out-of-fold "
            f"probabilities; got {given!r:.80}."
        ) from error
    if n_classes == 2 and probabilities.shape in ((n_rows,), (n_rows, 1)):
        probabilities = np.column_stack([1 - probabilities, probabilities])
    if probabilities.shape != (n_rows, n_classes):
        raise ValueError(
            f"The probabilities must have the shape {(n_rows, n_classes)}, with a "
            f"column for each class; got {probabilities.shape}. Get them from "
            "cross_val_predict(..., method='predict_proba')."
        )
    return probabilities


def _check_values(probabilities: FloatArray, rows: IntArray) -> None:
    held = probabilities[rows]
    is_valid = (held.min(axis=1) >= 0) & (abs(held.sum(axis=1) - 1) <= _SUM_TOLERANCE)
    if not is_valid.all():
        row = rows[~is_valid].min()
        raise ValueError(
            "The probabilities of each held-out row must lie between 0 and 1 and sum "
            f"to 1, but row {row} has {probabilities[row].tolist()[:10]}."
        )


def _column_names(given: Any) -> list[str] | None:
    """The names in an Arrow table, a frame or a named series."""
    names = getattr(given, "column_names", getattr(given, "columns", None))
    if names is None and getattr(given, "name", None) not in (None, ""):
        names = [given.name]
    return None if names is None else [str(name) for name in names]


def _order_by_name(names: list[str], classes: list[str]) -> IntArray | None:
    """Per class, its column; None unless each name points to a class of its own."""
    found = [_class_named_in(name, classes) for name in names]
    if found == [0] or found == [1]:
        return np.array([1, 0] if found == [0] else [0, 1])
    if None in found or len(set(found)) < len(classes):
        return None
    return np.argsort(np.array(found))


def _class_named_in(name: str, classes: list[str]) -> int | None:
    """The longest class that stands in the name as a word, as "low" does in "p_low"."""
    if name in classes:
        return classes.index(name)
    inside = [
        label
        for label in classes
        if re.search(rf"(?<![^\W_]){re.escape(label)}(?![^\W_])", name, re.IGNORECASE)
    ]
    return classes.index(max(inside, key=len)) if inside else None


def _fits_better(
    probabilities: FloatArray, labels: IntArray, order: IntArray, than: IntArray
) -> bool:
    """Whether the rows' own labels get clearly more probability under `order`."""
    rows = np.arange(len(labels))
    gains = probabilities[rows, order[labels]] - probabilities[rows, than[labels]]
    return bool(gains.mean() > _CLEARLY * gains.std() / np.sqrt(len(gains)))

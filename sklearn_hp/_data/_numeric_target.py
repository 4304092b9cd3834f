"""A number as the target, and how it is told from classes."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
from scipy import stats
from sklearn.base import is_classifier, is_regressor

from .._statistics import (
    HeldOut,
    HeldOutValues,
    LabelledGraph,
    half_squared_differences,
)
from .._typing import FloatArray, IntArray
from ._codes import encode_column
from ._target import Target

TASKS = ("auto", "classification", "regression")
_N_BANDS, _MIN_BAND = 10, 20


@dataclass(frozen=True, eq=False)
class NumericTarget(Target):
    """The value of each row.

    Its `labels` are bands of about equally many rows, by which folds are stratified.
    """

    values: FloatArray

    is_classes: ClassVar[bool] = False

    @classmethod
    def check(cls, y: Any, n_rows: int, is_fold: bool = False) -> Self:
        shape = np.shape(y)
        if len(shape) == 2 and shape[1] > 1:
            raise ValueError(
                f"y holds several targets, in {shape[1]} columns. Pass one at a time."
            )
        distinct, codes = encode_column(y, "y", n_rows)
        try:
            values = np.asarray(distinct, dtype=np.float64)[codes]
        except (TypeError, ValueError) as error:
            raise ValueError(
                f"A numeric target must hold numbers, but y has {distinct[-1]!r}. For "
                "classes, pass a classifier or task='classification'."
            ) from error
        if not np.isfinite(values).all():
            raise ValueError("Input y contains infinity or NaN. Drop those rows.")
        if not np.ptp(values) > 0:
            raise ValueError(
                f"y is constant, at {values[0]:g}, so there is nothing to predict."
            )
        return cls.of(values)

    @classmethod
    def of(cls, values: FloatArray) -> Self:
        n_bands = int(np.clip(len(values) // _MIN_BAND, 2, _N_BANDS))
        middles = (stats.rankdata(values) - 0.5) / len(values)
        bands, labels = np.unique(np.floor(middles * n_bands), return_inverse=True)
        return cls(labels.astype(np.uint8), np.arange(len(bands)), values)

    def take(self, rows: IntArray) -> Self:
        return replace(self, labels=self.labels[rows], values=self.values[rows])

    @property
    def y(self) -> FloatArray:
        return self.values

    def edge_values(self, edges: IntArray) -> FloatArray:
        """Per pair of rows, half their squared difference."""
        return np.asarray(np.diff(self.values[edges])[:, 0] ** 2 / 2)

    @property
    def chance(self) -> float:
        return float(self.values.var(ddof=1))

    @property
    def edge_unit(self) -> float:
        return self.chance

    def edge_rate(self, graph: LabelledGraph) -> float:
        return float(half_squared_differences(graph, self.values).mean())

    def without_outliers(self) -> Self:
        """The ranks, on the scale of two equal classes."""
        ranks = stats.rankdata(self.values)
        return replace(self, values=ranks / (2**0.5 * ranks.std() or 1))

    def as_outputs(self) -> FloatArray:
        return self.values[:, None]

    def like(self, y: Any) -> Self:
        return self.of(np.ravel(y).astype(np.float64))

    @property
    def is_constant(self) -> bool:
        return bool(np.ptp(self.values) == 0)

    def predictions_of(self, model: Any, X: Any) -> FloatArray:
        predictions = np.asarray(model.predict(X), dtype=np.float64).reshape(-1, 1)
        if not np.isfinite(predictions).all():
            raise ValueError("predict returned NaN or infinity.")
        return predictions

    def losses(
        self, rows: IntArray, units: IntArray, learned_from: IntArray, level: float
    ) -> HeldOut:
        return HeldOutValues(
            values=self.values[rows], units=units[rows], confidence_level=level
        )

    def warn_of_missing_classes(self, known: Any) -> None:
        """It has none to miss."""


def target_kind(task: object, y: Any, model: Any = None) -> type[Target]:
    """Classes or a number: as `task` says, or else as the model does, or else y."""
    check_task(task)
    if (
        task == "auto"
        and hasattr(model, "__sklearn_tags__")
        and not isinstance(model, type)
    ):
        task = "regression" if is_regressor(model) else task
        task = "classification" if is_classifier(model) else task
    if task == "auto":
        task = "regression" if _has_fractions(y) else "classification"
    return NumericTarget if task == "regression" else Target


def check_task(task: object) -> None:
    if not (isinstance(task, str) and task in TASKS):
        raise ValueError(f"task must be one of {list(TASKS)}; got {task!r}.")


def _has_fractions(y: Any) -> bool:
    values = np.asarray(y)
    if values.dtype == object and all(isinstance(v, float | int) for v in values.flat):
        values = values.astype(np.float64)
    return values.dtype.kind == "f" and bool((values[np.isfinite(values)] % 1).any())

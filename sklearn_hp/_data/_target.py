"""What is to be predicted, and all that is particular to its being a class.

`NumericTarget` overrides that for a number.
"""

from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from .._statistics import HeldOut, HeldOutLabels, LabelledGraph, count_cross_edges
from .._typing import FloatArray, IntArray
from .._warnings import warn
from ..exceptions import MissingClassWarning
from ._codes import encode_column

# More classes than this are the values of an ID column.
MAX_CLASSES = 1_000_000


@dataclass(frozen=True, eq=False)
class Target:
    """The class of each row."""

    #: Per row, its position in `classes`, in the narrowest unsigned type.
    labels: IntArray
    classes: NDArray[Any]

    is_classes: ClassVar[bool] = True

    @classmethod
    def check(cls, y: Any, n_rows: int, is_fold: bool = False) -> Self:
        """Check the user's y. For a test fold, the advice is about splitting."""
        classes, labels = encode_column(y, "y", n_rows)
        _check_classes(classes, len(labels), is_fold)
        return cls(labels, classes)

    @classmethod
    def check_balance(cls, balanced: bool) -> None:
        """Refuse to let the classes count equally if there are none."""
        if balanced and not cls.is_classes:
            raise ValueError("balanced=True is for classes, but y is a numeric target.")

    def take(self, rows: IntArray) -> Self:
        return replace(self, labels=self.labels[rows])

    @property
    def y(self) -> NDArray[Any]:
        """The target as a learner gets it."""
        return learner_classes(self.classes)[self.labels]

    @property
    def n_classes(self) -> int:
        return len(self.classes)

    @property
    def strata(self) -> IntArray:
        """Per row, a code by which folds and subsamples are stratified."""
        return self.labels

    def edge_values(self, edges: IntArray) -> FloatArray:
        """Per pair of rows, what its edge adds to the statistic: 1 if it crosses."""
        ends = self.labels[edges]
        return np.asarray(ends[:, 0] != ends[:, 1], dtype=np.float64)

    @property
    def chance(self) -> float:
        """What an edge between two random rows adds, on average."""
        shares = np.bincount(self.labels) / len(self.labels)
        return float(1 - shares @ shares)

    @property
    def edge_unit(self) -> float:
        """What edges are measured in, so that 1 minus their mean is a score."""
        return 1.0

    def edge_rate(self, graph: LabelledGraph) -> float:
        """What a graph's edges add, on average."""
        return count_cross_edges(graph).rate

    def edge_skill(self, graph: LabelledGraph) -> float:
        """The share by which that is less than among random pairs."""
        return 1 - self.edge_rate(graph) / self.chance

    def without_outliers(self) -> Self:
        """A target of which no few rows can decide a comparison."""
        return self

    def as_outputs(self) -> FloatArray:
        """Per row, the prediction that would be exactly right."""
        return np.asarray(
            self.labels[:, None] == np.arange(len(self.classes)), np.float64
        )

    def like(self, y: Any) -> Self:
        """The target of other rows, from the y that a sampler gives a learner."""
        return replace(
            self, labels=np.searchsorted(learner_classes(self.classes), np.ravel(y))
        )

    @property
    def is_constant(self) -> bool:
        return bool(self.labels.min() == self.labels.max())

    def predictions_of(self, model: Any, X: Any) -> FloatArray:
        """A fitted model's predictions, in the form that `losses` scores."""
        return class_probabilities(model, X, self.classes)

    def losses(
        self, rows: IntArray, units: IntArray, learned_from: IntArray, level: float
    ) -> HeldOut:
        """What scores predictions of `rows`, by models of the rows `learned_from`."""
        labels = self.labels.astype(np.intp)
        prior = np.bincount(labels[learned_from], minlength=len(self.classes)) / len(
            learned_from
        )
        return HeldOutLabels(
            labels=labels[rows],
            learned_prior=prior,
            units=units[rows],
            confidence_level=level,
        )

    def warn_of_missing_classes(self, known: NDArray[Any]) -> None:
        """Warn if these rows lack some of the classes that a model was fitted on."""
        present = set(self.classes.tolist())
        missing = [label for label in known.tolist() if label not in present]
        if missing:
            warn(
                f"The rows being scored lack the classes {missing[:10]}, so the score "
                "is that of another problem. Split with StratifiedKFold, or use fewer "
                "folds.",
                MissingClassWarning,
            )


def learner_classes(classes: NDArray[Any]) -> NDArray[Any]:
    """The classes themselves if scikit-learn takes them, and otherwise their codes."""
    values = classes.tolist()
    if classes.dtype.kind in "biufUO" and len({type(value) for value in values}) == 1:
        plain = np.array(values)
        if plain.ndim == 1 and plain.dtype.kind in "biufU":
            return plain
    return np.arange(len(classes))


def class_probabilities(model: Any, X: Any, classes: NDArray[Any]) -> FloatArray:
    """One column per class, with zeros for the classes that the model never saw."""
    if not hasattr(model, "predict_proba"):
        return class_indicators(model, X, classes)
    known = np.asarray(model.predict_proba(X))
    if not np.isfinite(known).all():
        raise ValueError("predict_proba returned NaN or infinity.")
    probabilities = np.zeros((len(known), len(classes)))
    probabilities[:, np.searchsorted(learner_classes(classes), model.classes_)] = known
    return probabilities


def class_indicators(model: Any, X: Any, classes: NDArray[Any]) -> FloatArray:
    """One column per class, which is 1 where the model predicts that class."""
    predicted = np.ravel(model.predict(X))
    return np.asarray(predicted[:, None] == learner_classes(classes), np.float64)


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
                "looks like a regression target. check_headroom, assess, "
                "MetaLearningScorer and compare_preprocessing take one."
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

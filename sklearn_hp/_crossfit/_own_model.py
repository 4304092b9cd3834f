"""Cross-validating the user's own model, exactly as `cross_val_score` would.

It is fitted once in each split, on the rows in the splitter's order and in the user's
container, and is never wrapped. If it has only a decision function, the held-out scores
are calibrated afterwards.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, Self

import numpy as np
from sklearn import config_context
from sklearn.base import clone
from sklearn.frozen import FrozenEstimator
from sklearn.model_selection import check_cv
from sklearn.utils import get_tags
from sklearn.utils.metadata_routing import get_routing_for_object
from sklearn.utils.parallel import Parallel, delayed

from .._data import (
    Fold,
    GraphOptions,
    Sample,
    class_indicators,
    learner_classes,
    splits_of,
    take_rows,
)
from .._statistics import HeldOut, Loss
from .._typing import FloatArray, IntArray
from ._tasks import announced
from .learners import calibrated_in_folds, kit_for, seeded


@dataclass(frozen=True, eq=False)
class OwnPredictions:
    """What the user's model says, with an entry for each time a row was held out."""

    rows: IntArray
    folds: IntArray
    probabilities: FloatArray
    #: The class that it predicts.
    decisions: IntArray
    #: One column per class, by which it ranks the rows.
    scores: FloatArray

    @classmethod
    def of_probabilities(cls, probabilities: FloatArray, splits: list[Fold]) -> Self:
        """From out-of-fold probabilities in the order of X."""
        rows, folds = _entries(splits)
        held_out = probabilities[rows]
        return cls(rows, folds, held_out, held_out.argmax(axis=1), held_out)

    def first_of(self, rows: IntArray) -> Self:
        """The first entry of each of these rows."""
        held_out, first = np.unique(self.rows, return_index=True)
        chosen = first[np.searchsorted(held_out, rows)]
        return replace(self, **{k: values[chosen] for k, values in vars(self).items()})

    def losses(self, held_out: HeldOut) -> dict[str, Loss]:
        return held_out.own_losses(self.probabilities, self.decisions, self.scores)


@dataclass(frozen=True, eq=False)
class OwnModel:
    """The user's model, with the rows, labels and groups that it is to get."""

    estimator: Any
    sample: Sample
    y: Any
    #: None unless the model asks for them, as a search with a group splitter does.
    groups: Any

    @classmethod
    def of(cls, estimator: Any, sample: Sample, y: Any, groups: Any, seed: int) -> Self:
        is_asked = groups is not None and _asks_for_groups(estimator)
        # Labels that scikit-learn cannot take, such as mixed types, go as codes.
        takes_labels = np.array_equal(learner_classes(sample.classes), sample.classes)
        return cls(
            seeded(estimator, seed % 2**32),
            replace(sample, is_pairwise=_is_pairwise(estimator, sample.X)),
            y if takes_labels and hasattr(y, "iloc") else sample.y,
            np.asarray(groups) if is_asked else None,
        )

    @property
    def is_frozen(self) -> bool:
        """Whether a part was fitted beforehand, and so may have seen the rows."""
        parts = [self.estimator, *self.estimator.get_params(deep=True).values()]
        for part in parts:
            cv, prefit = (getattr(part, name, None) for name in ("cv", "prefit"))
            if prefit is True or (isinstance(cv, str) and cv == "prefit"):
                return True
            # A frozen step that learned without labels cannot give them away.
            if isinstance(part, FrozenEstimator) and (
                get_tags(part).target_tags.required or hasattr(part, "classes_")
            ):
                return True
        return False

    def as_member(self) -> Any:
        """The model as a blend can fit it; None if it needs more than X and y."""
        if self.sample.is_pairwise or self.groups is not None:
            return None
        return kit_for(self.sample.target).as_learner("model", self.estimator, 1)

    def predict(
        self, splits: list[Fold], options: GraphOptions, caller: str
    ) -> OwnPredictions:
        """Fit the model in each split. Unlike a candidate's, its errors are raised."""
        outputs = Parallel(n_jobs=options.n_jobs, max_nbytes=None)(
            delayed(self._fit_and_predict)(split)
            for split in announced(splits, caller if options.verbose else None, "model")
        )
        probabilities, decisions, scores = map(
            np.concatenate, zip(*outputs, strict=True)
        )
        rows, folds = _entries(splits)
        # The winner of a search may have probabilities in one fold and not in the next.
        lacking = np.isnan(probabilities[:, 0])
        if lacking.any():
            labels = self.sample.labels[rows[lacking]]
            probabilities[lacking] = calibrated_in_folds(
                scores[lacking], labels, folds[lacking]
            )
        # Among many classes, scores need not be comparable from row to row.
        is_binary = probabilities.shape[1] == 2
        return OwnPredictions(
            rows,
            folds,
            probabilities,
            decisions,
            scores if is_binary else probabilities,
        )

    def _fit_and_predict(self, split: Fold) -> tuple[FloatArray, IntArray, FloatArray]:
        """Probabilities (NaN if they must come from the scores), classes and scores."""
        X, classes = self.sample.X, self.sample.classes
        X_train, X_test = take_rows(X, split.train), take_rows(X, split.test)
        if self.sample.is_pairwise:
            X_train, X_test = (_take_columns(A, split.train) for A in (X_train, X_test))
        model, y_train = clone(self.estimator), take_rows(self.y, split.train)
        if self.groups is None:
            model.fit(X_train, y_train)
        else:
            with config_context(enable_metadata_routing=True):
                model.fit(X_train, y_train, groups=self.groups[split.train])

        if not self.sample.target.is_classes:
            values = self.sample.target.predictions_of(model, X_test)
            return values, np.zeros(len(values), np.intp), values
        decisions = class_indicators(model, X_test, classes).argmax(axis=1)
        scores = _decision_scores(model, X_test, classes)
        if scores is not None and not hasattr(model, "predict_proba"):
            return np.full_like(scores, np.nan), decisions, scores
        probabilities = self.sample.target.predictions_of(model, X_test)
        return probabilities, decisions, probabilities if scores is None else scores


def user_splits(cv: Any, sample: Sample, groups: Any) -> list[Fold] | None:
    """The splits that `cross_val_score` would use, or None if we are to make them."""
    if isinstance(cv, Integral):
        return None
    splitter = check_cv(cv, sample.y, classifier=sample.target.is_classes)
    return splits_of(splitter, sample.X, sample.y, groups=groups)


def without_repeats(splits: Sequence[Fold]) -> list[tuple[IntArray, IntArray]]:
    """The splits with each row held out only the first time, as far as that pays.

    A split that has under half of its test rows left would be a noisy fold, and goes.
    """
    kept, seen = [], np.empty(0, np.intp)
    for split in splits:
        new = split.test[~np.isin(split.test, seen)]
        if 2 * len(new) >= len(split.test):
            kept.append((split.train, new))
            seen = np.append(seen, new)
    return kept


def _entries(splits: Sequence[Fold]) -> tuple[IntArray, IntArray]:
    """Per time that a row is held out, the row and the number of the split."""
    sizes = [len(split.test) for split in splits]
    rows = np.concatenate([split.test for split in splits])
    return rows, np.repeat(np.arange(len(splits)), sizes)


def _asks_for_groups(estimator: Any) -> bool:
    return bool(get_routing_for_object(estimator).consumes("fit", ["groups"]))


def _is_pairwise(estimator: Any, X: Any) -> bool:
    if not get_tags(estimator).input_tags.pairwise:
        return False
    shape: tuple[int, ...] = getattr(X, "shape", ())
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(
            "The model takes a precomputed kernel or distances, so X must be a square "
            f"array or sparse matrix; got {type(X).__name__} of shape {shape}."
        )
    return True


def _take_columns(X: Any, columns: IntArray) -> Any:
    return getattr(X, "iloc", X)[:, columns]


def _decision_scores(model: Any, X: Any, classes: Any) -> FloatArray | None:
    """The decision function by class, with -inf for a class that was never seen."""
    if not hasattr(model, "decision_function"):
        return None
    known = np.asarray(model.decision_function(X), dtype=np.float64)
    if known.ndim == 1:
        known = np.column_stack([-known, known])
    if known.shape[1] != len(model.classes_):  # It has a column per pair of classes.
        return None
    scores = np.full((len(known), len(classes)), -np.inf)
    scores[:, np.searchsorted(learner_classes(classes), model.classes_)] = known
    return scores

"""Cross-validating the user's own model."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.utils.parallel import Parallel, delayed

from .._data import Fold, FoldPlan, GraphOptions, Sample, class_indicators
from .._typing import FloatArray
from ._tasks import announced
from .learners import user_families


@dataclass(frozen=True, eq=False)
class OwnModel:
    """What the user's model says of each row of X; NaN unless it was held out."""

    #: None if only its probabilities were given.
    estimator: Any
    probabilities: FloatArray
    #: One column per class, the highest of which is the class that it predicts.
    decisions: FloatArray


def predict_own_model(
    estimator: Any, plan: FoldPlan, options: GraphOptions, caller: str
) -> OwnModel:
    """Fit the model in each fold. Unlike a candidate's, its errors are raised."""
    sample, folds = plan.sample, plan.folds
    if plan.splits is not folds:  # A splitter's rows come unshuffled.
        folds = [Fold(np.sort(fold.train), np.sort(fold.test)) for fold in folds]
    (family,) = user_families({"model": estimator}, 1, options.seed % 2**32)
    model = family.learners["model"]
    is_calibrated = type(model) is not type(estimator)
    results = Parallel(n_jobs=options.n_jobs, max_nbytes=None)(
        delayed(_fit_and_predict)(
            model, sample.take(fold.train), sample.take(fold.test), is_calibrated
        )
        for fold in announced(folds, caller if options.verbose else None, "model")
    )
    gathered = np.full((2, len(sample.labels), len(sample.classes)), np.nan)
    for fold, result in zip(folds, results, strict=True):
        gathered[:, fold.test] = result
    return OwnModel(estimator, *gathered)


def _fit_and_predict(
    model: Any, train: Sample, test: Sample, is_calibrated: bool
) -> tuple[FloatArray, FloatArray]:
    model = clone(model)
    model.fit(train.X, train.y)
    # Calibration moves the threshold, and the model is to be judged at its own.
    own = model.calibrated_classifiers_[0].estimator if is_calibrated else model
    probabilities = test.target.predictions_of(model, test.X)
    return probabilities, class_indicators(own, test.X, test.classes)

"""The joblib tasks of a search: fit a preprocessing on a fold, and try models on it."""

import pickle
import time
import traceback
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse
from sklearn import get_config
from sklearn.base import clone
from sklearn.pipeline import Pipeline
from sklearn.utils.metadata_routing import process_routing

from .._crossfit import fit_step, transform_held_out
from .._data import Fold, take_rows
from .._typing import IntArray
from ._grid import steps_before, with_model


@dataclass(frozen=True, eq=False)
class Rows:
    """X and y as the user gave them, with the metadata for fitting and for scoring."""

    X: Any
    y: Any
    fit_params: dict[str, Any]
    score_params: dict[str, Any]

    def take(self, rows: IntArray) -> "Rows":
        n_rows = _length(self.X)

        def cut(value: Any) -> Any:
            if _length(value) != n_rows:
                return value
            return take_rows(value.tocsr() if sparse.issparse(value) else value, rows)

        return Rows(
            cut(self.X),
            cut(self.y),
            {name: cut(value) for name, value in self.fit_params.items()},
            {name: cut(value) for name, value in self.score_params.items()},
        )


@dataclass(frozen=True, eq=False)
class Rules:
    """What all the tasks of one search share."""

    model_path: str
    scorer: Callable[..., Any]
    #: Whether the scorer looks at predictions alone, and so can be given the model.
    scores_predictions: bool
    return_train_score: bool
    raises: bool
    #: Features and fitted steps beyond this many bytes are made again, not kept.
    max_bytes: float


@dataclass(frozen=True, eq=False)
class Prepared:
    """A preprocessing that was fitted on the training rows of one fold."""

    pipeline: Any = None
    #: What it hands to the model in fitting, and what it makes of the test rows.
    X: Any = None
    y: Any = None
    X_test: Any = None
    seconds: float = 0.0
    error: str | None = None


@dataclass(frozen=True, eq=False)
class Trial:
    """How one candidate did on one fold."""

    fit_time: float = 0.0
    score_time: float = 0.0
    #: Under "test" and "train", a score or a dict of them. A failure is its traceback.
    scores: dict[str, Any] = field(default_factory=dict)
    fit_error: str | None = None


@dataclass(frozen=True, eq=False)
class Task:
    """One preprocessing on one fold.

    Arrays travel inside it, and not as arguments, for the reason in `build_graphs`.
    """

    pipeline: Any
    rows: Rows
    fold: Fold
    rules: Rules
    prepared: Prepared | None = None

    def screen(
        self, score: Callable[[Prepared, Fold], Any]
    ) -> tuple[Any, Prepared | None]:
        """The screen's result or why there is none, and what can be kept."""
        prepared = self.prepared or self._prepare()
        result = prepared.error and prepared.error.strip().splitlines()[-1]
        if result is None:
            try:
                result = score(prepared, self.fold)
            except Exception as error:
                result = f"{type(error).__name__}: {error}"
        return result, self._to_keep(prepared)

    def run(self, models: list[Any]) -> tuple[list[Trial], Prepared | None]:
        """Fit and score each of the models, and give what can be kept."""
        prepared = self.prepared or self._prepare()
        trials = [Trial(fit_error=prepared.error)] * len(models)
        if prepared.error is None:
            trials = [self._try(clone(model, safe=False), prepared) for model in models]
        return trials, self._to_keep(prepared)

    def _to_keep(self, prepared: Prepared) -> Prepared | None:
        """None if it is kept already, or too large. Fitted steps stay if needed."""
        if prepared is self.prepared or not self.rules.max_bytes:
            return None
        size = _n_bytes(prepared.X) + _n_bytes(prepared.X_test)
        if self._scores_model_alone and not self.rules.return_train_score:
            prepared = replace(prepared, pipeline=self.pipeline)
        else:
            size += _n_pickled_bytes(prepared.pipeline)
        return prepared if size <= self.rules.max_bytes else None

    @property
    def _scores_model_alone(self) -> bool:
        return self.rules.scores_predictions and not self.rows.score_params

    def _prepare(self) -> Prepared:
        pipeline, train = clone(self.pipeline), self.rows.take(self.fold.train)
        steps = steps_before(pipeline, self.rules.model_path)
        X, y, start = train.X, train.y, time.perf_counter()
        try:
            params = _params_by_step(pipeline, train.fit_params, self.rules.model_path)
            for step in steps:
                X, y = fit_step(step.estimator, X, y, **params.get(step.path, {}))
            seconds = time.perf_counter() - start
            X_test = self._transform(pipeline, self.rows.take(self.fold.test).X)
        except Exception:
            return Prepared(error=self._failure())
        return Prepared(pipeline, X, y, X_test, seconds)

    def _transform(self, pipeline: Any, X: Any) -> Any:
        steps = steps_before(pipeline, self.rules.model_path)
        return transform_held_out([step.estimator for step in steps], X)

    def _try(self, model: Any, prepared: Prepared) -> Trial:
        path, start = self.rules.model_path, time.perf_counter()
        pipeline = with_model(prepared.pipeline, path, model)
        try:
            params = self.rows.fit_params and self.rows.take(self.fold.train).fit_params
            params = _params_by_step(pipeline, params, path).get(path, {})
            if hasattr(model, "fit"):
                # A model may overwrite its input, which the next one needs too.
                model.fit(deepcopy(prepared.X), prepared.y, **params)
        except Exception:
            return Trial(time.perf_counter() - start, fit_error=self._failure())

        fitted = time.perf_counter()
        scores = {"test": self._score(pipeline, model, self.fold.test, prepared.X_test)}
        score_time = time.perf_counter() - fitted
        if self.rules.return_train_score:
            scores["train"] = self._score(pipeline, model, self.fold.train)
        return Trial(prepared.seconds + fitted - start, score_time, scores)

    def _score(
        self, pipeline: Any, model: Any, rows: IntArray, features: Any = None
    ) -> Any:
        given = self.rows.take(rows)
        estimator, X = pipeline, given.X
        if self._scores_model_alone and features is not None:
            estimator, X = model, deepcopy(features)
        target = () if given.y is None else (given.y,)
        try:
            score = self.rules.scorer(estimator, X, *target, **given.score_params)
        except Exception:
            return self._failure()
        # Among several scores, scikit-learn puts the traceback of one that failed.
        if isinstance(score, dict):
            return {
                k: v if isinstance(v, str) else _number(v) for k, v in score.items()
            }
        return _number(score)

    def _failure(self) -> str:
        """The traceback of the error in hand, unless that is to be raised."""
        if self.rules.raises:
            raise
        return traceback.format_exc()


def _params_by_step(
    estimator: Any, params: dict[str, Any], model_path: str, path: str = ""
) -> dict[str, dict[str, Any]]:
    """Hand out the metadata of `fit` as a pipeline would, down to the model."""
    if not params or path == model_path or not isinstance(estimator, Pipeline):
        return {path: params}
    shares: dict[str, dict[str, Any]] = {name: {} for name, _ in estimator.steps}
    if get_config()["enable_metadata_routing"]:
        routed = process_routing(estimator, "fit", **params)
        for name in shares.keys() & routed.keys():
            for method in ("fit", "fit_transform", "fit_resample"):
                shares[name] |= routed[name].get(method, {})
    else:
        for key, value in params.items():
            name, _, rest = key.partition("__")
            if name not in shares or not rest:
                raise ValueError(
                    f"The pipeline's fit does not accept {key!r}. Name the step that "
                    f"it is for, as in '{estimator.steps[-1][0]}__{key}'."
                )
            shares[name][rest] = value
    found: dict[str, dict[str, Any]] = {}
    for name, step in estimator.steps:
        inner = f"{path}__{name}" if path else name
        found |= _params_by_step(step, shares[name], model_path, inner)
    return found


def _length(value: Any) -> int | None:
    if shape := getattr(value, "shape", None):
        return int(shape[0])
    is_sequence = hasattr(value, "__len__") and not hasattr(value, "shape")
    return len(value) if is_sequence and not isinstance(value, str | dict) else None


def _n_bytes(X: Any) -> float:
    if sparse.issparse(X):
        return float(12 * X.nnz)
    return 8.0 * float(np.prod(getattr(X, "shape", _length(X) or 0)))


def _n_pickled_bytes(estimator: Any) -> float:
    """Infinite for what cannot be measured, such as a lambda."""
    arrays: list[pickle.PickleBuffer] = []
    try:
        rest = pickle.dumps(estimator, protocol=5, buffer_callback=arrays.append)
    except (AttributeError, TypeError, pickle.PicklingError):
        return np.inf
    return len(rest) + sum(memoryview(array).nbytes for array in arrays)


def _number(score: Any) -> float:
    value = score.item() if hasattr(score, "item") and np.size(score) == 1 else score
    if not isinstance(value, Real):
        raise ValueError(f"scoring must return a number; got {score!r}.")
    return float(value)

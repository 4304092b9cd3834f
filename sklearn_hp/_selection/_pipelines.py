"""Walking a pipeline: its steps, the features that reach its last, and fitting it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sklearn.base import clone
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import Pipeline, make_pipeline

from .._estimators import BayesErrorBound, BayesErrorBoundCV, GraphEstimator


@dataclass(frozen=True)
class Step:
    #: The step's name, with those of the pipelines around it: "outer__inner".
    path: str
    estimator: Any


def steps_of(estimator: Any, *, unwrap: bool = False, path: str = "") -> Iterator[Step]:
    """The steps of a pipeline, however deeply nested, or else the estimator alone.

    With ``unwrap``, fitted searches and frozen estimators are opened as well.
    """
    if unwrap:
        estimator = _unwrap(estimator)
    if not isinstance(estimator, Pipeline):
        yield Step(path, estimator)
        return
    for name, step in estimator.steps:
        inner = f"{path}__{name}" if path else name
        yield from steps_of(step, unwrap=unwrap, path=inner)


def features_seen(estimator: Any, X: Any, after_step: str | None = None) -> Any:
    """Apply the steps before the final predictor, or those up to ``after_step``."""
    steps = list(steps_of(estimator, unwrap=True))
    if after_step is not None:
        steps = steps[: _find(steps, after_step) + 1]
    elif not _only_transforms(steps[-1].estimator):
        _refuse_hidden_pipeline(steps.pop().estimator)

    for step in steps:
        if _is_skipped(step.estimator):
            continue
        if not hasattr(step.estimator, "transform"):
            raise ValueError(
                f"The step {step.path!r} has no transform method, so there are no "
                "features after it. Set after_step to an earlier step."
            )
        X = step.estimator.transform(X)
    return X


def _unwrap(estimator: Any) -> Any:
    while True:
        if isinstance(estimator, FrozenEstimator):
            estimator = estimator.estimator
        elif hasattr(estimator, "best_params_") and hasattr(
            estimator, "best_estimator_"
        ):
            estimator = estimator.best_estimator_
        else:
            return estimator


def _find(steps: list[Step], name: str) -> int:
    """The last of the steps that have this path or lie within it."""
    found = [
        index
        for index, step in enumerate(steps)
        if f"{step.path}__".startswith(f"{name}__")
    ]
    if not found:
        found = [i for i, step in enumerate(steps) if step.path.endswith(f"__{name}")]
        if len(found) != 1:
            raise ValueError(
                f"after_step={name!r} does not name one step of the estimator. Its "
                f"steps are {[step.path for step in steps if step.path]}."
            )
    return found[-1]


def _is_skipped(step: Any) -> bool:
    """Samplers act only while fitting, so the predictor never sees them at work."""
    return step is None or isinstance(step, str) or hasattr(step, "fit_resample")


def _only_transforms(step: Any) -> bool:
    return hasattr(step, "transform") and not hasattr(step, "predict")


def _refuse_hidden_pipeline(predictor: Any) -> None:
    """Measuring the input of a wrapped pipeline would ignore its preprocessing."""
    if not hasattr(predictor, "get_params"):
        return
    for name, value in predictor.get_params(deep=True).items():
        if isinstance(_unwrap(value), Pipeline):
            raise ValueError(
                f"{type(predictor).__name__} hides a Pipeline in its parameter "
                f"{name!r}, so the features that reach the predictor cannot be "
                "measured. Move the preprocessing out of the wrapper, into a Pipeline "
                "around it, or name the last step to apply with after_step."
            )


def final_step(estimator: Any) -> Any:
    """The last step of a pipeline, however deeply nested, or else the estimator."""
    return list(steps_of(estimator))[-1].estimator


def check_gives_bounds(estimator: Any, name: str) -> None:
    """Raise unless fitting the estimator gives bounds on the Bayes error."""
    if not isinstance(final_step(estimator), BayesErrorBound | BayesErrorBoundCV):
        raise ValueError(
            f"{name} must be a BayesErrorBound, a BayesErrorBoundCV or a pipeline that "
            f"ends in one; got {estimator!r}."
        )


def fit_copy(estimator: Any, X: Any, y: Any, groups: Any) -> tuple[GraphEstimator, Any]:
    """Fit a clone, and return its last step with the features that reached it.

    The steps are run here so that `groups` arrives with metadata routing on or off.
    """
    *steps, last = (step.estimator for step in steps_of(clone(estimator)))
    if steps:
        X = make_pipeline(*steps).fit_transform(X, y)
    return last.fit(X, y, groups=groups), X

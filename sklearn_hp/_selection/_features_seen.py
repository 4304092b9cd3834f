"""Finding the features that reach the final predictor of a fitted estimator."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import Pipeline


@dataclass(frozen=True)
class _Step:
    #: The step's name, with those of the pipelines around it: "outer__inner".
    path: str
    estimator: Any


def features_seen(estimator: Any, X: Any, after_step: str | None = None) -> Any:
    """Apply the steps before the final predictor, or those up to ``after_step``."""
    steps = list(_flatten(estimator, ""))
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


def _flatten(estimator: Any, path: str) -> Iterator[_Step]:
    estimator = _unwrap(estimator)
    if isinstance(estimator, Pipeline):
        for name, step in estimator.steps:
            yield from _flatten(step, f"{path}__{name}" if path else name)
    else:
        yield _Step(path, estimator)


def _find(steps: list[_Step], name: str) -> int:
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

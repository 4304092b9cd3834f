"""Walking a pipeline: its steps, and the features that reach its last."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import Pipeline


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
    return _does_nothing(step) or is_sampler(step)


def _does_nothing(step: Any) -> bool:
    return step is None or (isinstance(step, str) and step == "passthrough")


def is_sampler(step: Any) -> bool:
    """Whether the step changes the training rows, as imbalanced-learn's do."""
    return hasattr(step, "fit_resample") and not hasattr(step, "transform")


def _only_transforms(step: Any) -> bool:
    return hasattr(step, "transform") and not hasattr(step, "predict")


def hidden_pipeline(predictor: Any) -> str | None:
    """The name of a parameter in which a wrapper holds a pipeline, if there is one."""
    params = predictor.get_params(deep=True) if hasattr(predictor, "get_params") else {}
    names = (k for k, value in params.items() if isinstance(_unwrap(value), Pipeline))
    return next(names, None)


def _refuse_hidden_pipeline(predictor: Any) -> None:
    """Measuring the input of a wrapped pipeline would ignore its preprocessing."""
    if name := hidden_pipeline(predictor):
        raise ValueError(
            f"{type(predictor).__name__} hides a Pipeline in its parameter "
            f"{name!r}, so the features that reach the predictor cannot be "
            "measured. Move the preprocessing out of the wrapper, into a Pipeline "
            "around it, or name the last step to apply with after_step."
        )


def final_step(estimator: Any) -> Any:
    """The last step of a pipeline, however deeply nested, or else the estimator."""
    return list(steps_of(estimator))[-1].estimator


def fit_step(step: Any, X: Any, y: Any, **params: Any) -> tuple[Any, Any]:
    """Fit one step as a pipeline would, and return the X and y that it hands on."""
    if _does_nothing(step):
        return X, y
    if is_sampler(step):
        X, y = step.fit_resample(X, y, **params)
        return X, y
    if hasattr(step, "fit_transform"):
        return step.fit_transform(X, y, **params), y
    return step.fit(X, y, **params).transform(X), y


def preprocessing_steps(preprocessing: Any) -> list[Any]:
    """The steps that do something, each of which must transform or resample."""
    steps = [step.estimator for step in steps_of(preprocessing)]
    for step in steps:
        if not (_is_skipped(step) or hasattr(step, "transform")):
            raise TypeError(
                f"{type(step).__name__} has no transform method, so it cannot be "
                "applied to held-out rows. Pass the preprocessing without a classifier."
            )
    return [step for step in steps if not _does_nothing(step)]


def transform_held_out(steps: list[Any], X: Any) -> Any:
    """Apply fitted steps to rows that they were not fitted on."""
    for step in steps:
        X = X if _is_skipped(step) else step.transform(X)
    return X

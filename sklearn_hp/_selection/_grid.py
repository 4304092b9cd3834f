"""Taking a pipeline's parameter grid apart, into preprocessings and model settings."""

import copy
from dataclasses import dataclass
from typing import Any

import joblib
from sklearn import get_config
from sklearn.base import clone
from sklearn.pipeline import Pipeline
from sklearn.utils import get_tags
from sklearn.utils.metadata_routing import get_routing_for_object

from .._crossfit import Step, is_sampler, steps_of


@dataclass(frozen=True)
class Heat:
    """Preprocessings that compete with each other, and the settings that they share.

    Kinds of model differ in the preprocessing that suits them, and the screen cannot
    tell what a sampler does for a model. So each pair of those has a heat of its own.
    """

    preprocessings: list[int]
    settings: list[int]


@dataclass(frozen=True, eq=False)
class Grid:
    """The candidates of a search, each as a pair of a preprocessing and a setting."""

    #: The parameters of each candidate, in the order of GridSearchCV.
    candidates: list[dict[str, Any]]
    pairs: list[tuple[int, int]]
    #: Per preprocessing, its parameters, and the unfitted pipeline that has them.
    preprocessings: list[dict[str, Any]]
    pipelines: list[Any]
    #: Per setting, the unfitted model that has it.
    models: list[Any]
    #: Per setting, how many parameters of the given model it changes.
    n_changes: list[int]
    #: The model's name in the pipeline, as "outer__inner" if it is nested.
    model_path: str
    heats: list[Heat]
    #: Per preprocessing, its parameters' names, each with a number for its value.
    keys: list[frozenset[tuple[str, int]]]

    def usual_setting(self, settings: list[int]) -> int:
        """Of these settings, the middle one of those that change the model least."""
        fewest = min(self.n_changes[s] for s in settings)
        mildest = [s for s in settings if self.n_changes[s] == fewest]
        return mildest[len(mildest) // 2]

    def differ_in_one(self, first: int, second: int) -> bool:
        """Whether two preprocessings agree in all their parameters but one."""
        return len({name for name, _ in self.keys[first] ^ self.keys[second]}) == 1


def split_grid(
    estimator: Any, candidates: list[dict[str, Any]], metadata: set[str]
) -> Grid | None:
    """None if the estimator's steps cannot be fitted one by one with this metadata."""
    names = {name for candidate in candidates for name in candidate}
    path, model = _find_model(estimator, names)
    if not path or not candidates or _is_pairwise(estimator):
        return None

    values, steps, settings = Numbering(), _Parts(), _Parts()
    pairs = []
    for candidate in candidates:
        of_model = {k: v for k, v in candidate.items() if _lies_in(k, path)}
        of_steps = {k: v for k, v in candidate.items() if k not in of_model}
        pairs.append((steps.add(of_steps, values), settings.add(of_model, values)))

    pipelines = [clone(estimator).set_params(**_cloned(p)) for p in steps.params]
    if not all(_runs_step_by_step(pipeline, metadata) for pipeline in pipelines):
        return None
    kinds = [values.of(setting.get(path, model)) for setting in settings.params]
    samplers = [
        tuple(values.of(s.estimator) for s in steps_of(p) if is_sampler(s.estimator))
        for p in pipelines
    ]
    models = [_model_with(model, path, setting) for setting in settings.params]
    if any(map(_is_pairwise, [*models, *pipelines])):
        return None
    given = estimator.get_params()
    n_changes = [
        sum(values.of(value) != values.of(given.get(k)) for k, value in setting.items())
        for setting in settings.params
    ]
    heats = _heats(pairs, samplers, kinds)
    return Grid(
        candidates,
        pairs,
        steps.params,
        pipelines,
        models,
        n_changes,
        path,
        heats,
        [*steps.numbers],
    )


def steps_before(pipeline: Any, model_path: str) -> list[Step]:
    """The steps that come before the model."""
    return [step for step in steps_of(pipeline) if not _lies_in(step.path, model_path)]


def with_model(pipeline: Any, model_path: str, model: Any) -> Any:
    """A pipeline that shares these steps, fitted or not, and ends in this model."""
    name, _, rest = model_path.partition("__")
    last = with_model(pipeline.steps[-1][1], rest, model) if rest else model
    joined = copy.copy(pipeline)
    joined.steps = [*pipeline.steps[:-1], (name, last)]
    return joined


def _lies_in(name: str, path: str) -> bool:
    return f"{name}__".startswith(f"{path}__")


def _cloned(params: dict[str, Any]) -> dict[str, Any]:
    return {name: clone(value, safe=False) for name, value in params.items()}


def _find_model(estimator: Any, names: set[str]) -> tuple[str, Any]:
    """The innermost last step that the grid neither swaps nor gives other steps."""
    path, prefix = "", ""
    while isinstance(estimator, Pipeline) and not names & {path, f"{prefix}steps"}:
        name, estimator = estimator.steps[-1]
        path = prefix + name
        prefix = f"{path}__"
    return path, estimator


def _is_pairwise(estimator: Any) -> bool:
    return (
        hasattr(estimator, "__sklearn_tags__")
        and get_tags(estimator).input_tags.pairwise
    )


def _runs_step_by_step(estimator: Any, metadata: set[str]) -> bool:
    """False for a pipeline that needs metadata to transform, or fits in its own way."""
    if not isinstance(estimator, Pipeline):
        return not (
            get_config()["enable_metadata_routing"]
            and hasattr(estimator, "transform")
            and get_routing_for_object(estimator).consumes("transform", metadata)
        )
    package = type(estimator).fit.__module__.partition(".")[0]
    has_sampler = any(is_sampler(step) for _, step in estimator.steps)
    return (
        (package == "imblearn" or (package == "sklearn" and not has_sampler))
        and not has_callbacks(estimator)
        and metadata.isdisjoint(getattr(estimator, "transform_input", None) or ())
        and all(_runs_step_by_step(step, metadata) for _, step in estimator.steps)
    )


def has_callbacks(estimator: Any) -> bool:
    """Whether `set_callbacks` gave it any. scikit-learn has no public way to ask."""
    return bool(getattr(estimator, "_skl_callbacks", None))


def only_hands_on(estimator: Any) -> bool:
    """Whether a pipeline's predictions are its last step's, as no subclass need be."""
    return not isinstance(estimator, Pipeline) or (
        type(estimator).__module__ in ("sklearn.pipeline", "imblearn.pipeline")
        and all(only_hands_on(step) for _, step in estimator.steps)
    )


def _model_with(model: Any, path: str, setting: dict[str, Any]) -> Any:
    params = _cloned(setting)
    model = params.pop(path) if path in params else clone(model, safe=False)
    inner = {name.removeprefix(f"{path}__"): value for name, value in params.items()}
    return model.set_params(**inner) if inner else model


def _heats(
    pairs: list[tuple[int, int]], samplers: list[Any], kinds: list[int]
) -> list[Heat]:
    offered: dict[tuple[int, int], set[int]] = {}
    for preprocessing, setting in pairs:
        offered.setdefault((preprocessing, kinds[setting]), set()).add(setting)
    heats: dict[Any, Heat] = {}
    for (preprocessing, _), settings in offered.items():
        key = samplers[preprocessing], frozenset(settings)
        heat = heats.setdefault(key, Heat([], sorted(settings)))
        heat.preprocessings.append(preprocessing)
    return list(heats.values())


class Numbering:
    """Gives equal values one number, although estimators compare by identity."""

    def __init__(self) -> None:
        self._by_id: dict[int, tuple[int, Any]] = {}
        self._by_content: dict[Any, int] = {}

    def of(self, value: Any) -> int:
        if id(value) not in self._by_id:
            try:
                content = joblib.hash(value)
            except Exception:  # What cannot be pickled, such as a lambda.
                content = id(value)
            number = self._by_content.setdefault(content, len(self._by_content))
            # Holding the value keeps its id from passing to another.
            self._by_id[id(value)] = number, value
        return self._by_id[id(value)][0]


class _Parts:
    """The distinct dicts of parameters, in order of appearance."""

    def __init__(self) -> None:
        self.params: list[dict[str, Any]] = []
        self.numbers: dict[Any, int] = {}

    def add(self, params: dict[str, Any], values: Numbering) -> int:
        key = frozenset((name, values.of(value)) for name, value in params.items())
        if key not in self.numbers:
            self.numbers[key] = len(self.params)
            self.params.append(params)
        return self.numbers[key]

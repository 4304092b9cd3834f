"""Out-of-fold class probabilities of every candidate, and the choice among them."""

import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn import config_context
from sklearn.base import clone
from sklearn.exceptions import FitFailedWarning
from sklearn.utils.parallel import Parallel, delayed
from threadpoolctl import ThreadpoolController

from .._data import GraphOptions, Sample
from .._typing import FloatArray, IntArray
from .._warnings import warn
from ._plan import FoldPlan
from .learners import (
    Blend,
    Family,
    TrainingSize,
    blend,
    blend_weights,
    default_families,
    user_families,
)

# A dozen weights need no more rows than this.
_MAX_BLEND_ROWS = 10_000
# After each of this many folds, only the leading defaults go on, and those with this
# share of the blend. That waits until enough rows lie outside the largest class.
_N_HEATS = 3
_N_LEADERS = 2
_MIN_WEIGHT = 0.04
_MIN_TELLING_ROWS = 30
# The defaults take about a millisecond for each row.
_MANY_MINUTES_ROWS = 150_000

# Per learner and fold, its held-out probabilities or the reason that it failed.
_Parts = dict[str, list[Any]]


@dataclass(frozen=True, eq=False)
class Candidate:
    """An unfitted classifier and how it did."""

    name: str
    estimator: Any
    #: Per row of X, the out-of-fold probabilities, or NaN. None if it failed.
    probabilities: FloatArray | None


def learner_settings(is_default: bool) -> AbstractContextManager[None]:
    """The settings to run learners under; a user's own keep the user's."""
    return _default_settings() if is_default else nullcontext()


@contextmanager
def _default_settings() -> Iterator[None]:
    # One thread, so that rounding does not depend on n_jobs.
    with (
        _thread_pools().limit(limits=1),
        warnings.catch_warnings(),
        config_context(transform_output="default", skip_parameter_validation=True),
    ):
        # These learners are meant to stop early, and the user cannot act on what they
        # say of the data. Deprecations still show, since they foretell a failure.
        warnings.simplefilter("ignore", UserWarning)
        warnings.simplefilter("ignore", RuntimeWarning)
        yield


@cache
def _thread_pools() -> Any:
    return ThreadpoolController()


def class_probabilities(model: Any, X: Any, targets: NDArray[Any]) -> FloatArray:
    """One column per class, with zeros for the classes that the model never saw."""
    if not hasattr(model, "predict_proba"):
        return _indicators(model, X, targets)
    known = np.asarray(model.predict_proba(X))
    if not np.isfinite(known).all():
        raise ValueError("predict_proba returned NaN or infinity.")
    probabilities = np.zeros((len(known), len(targets)))
    probabilities[:, np.searchsorted(targets, model.classes_)] = known
    return probabilities


@dataclass(frozen=True, eq=False)
class _Task:
    """One family in one fold."""

    family: Family
    train: Sample
    test: Sample
    is_default: bool

    def run(self) -> dict[str, FloatArray | str]:
        """Per learner, its held-out probabilities or the reason that it failed."""
        seen = np.unique(self.train.labels)
        if len(seen) == 1:
            certain = np.zeros((len(self.test.labels), len(self.test.targets)))
            certain[:, seen] = 1
            return dict.fromkeys(self.family.learners, certain)
        with learner_settings(self.is_default):
            try:
                views = self._views()
            except Exception as error:
                return dict.fromkeys(self.family.learners, _describe(error))
            return {
                name: self._try(learner, *views)
                for name, learner in self.family.learners.items()
            }

    def _views(self) -> tuple[Any, Any]:
        if self.family.view is None:
            return self.train.X, self.test.X
        view = clone(self.family.view)
        return view.fit_transform(self.train.X, self.train.y), view.transform(
            self.test.X
        )

    def _try(self, learner: Any, X_train: Any, X_test: Any) -> FloatArray | str:
        try:
            model = clone(learner)
            model.fit(X_train, self.train.y)
            return class_probabilities(model, X_test, self.test.targets)
        except Exception as error:
            return _describe(error)


def _describe(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"


def _training_size(plan: FoldPlan) -> TrainingSize:
    sample, n_classes = plan.sample, len(plan.sample.classes)
    labels = [sample.labels[fold.train] for fold in plan.folds]
    return TrainingSize(
        n_samples=min(map(len, labels)),
        n_features=sample.X.shape[1],
        n_classes=n_classes,
        smallest_class=int(
            np.min([np.bincount(y, minlength=n_classes) for y in labels])
        ),
        is_sparse=sparse.issparse(sample.X),
    )


def cross_fit(
    estimators: Any, plan: FoldPlan, options: GraphOptions, caller: str
) -> list[Candidate]:
    """Cross-fit the user's `estimators`, or if None the defaults, as joblib tasks.

    Defaults that have shown no use after one of the first folds are left out.
    """
    folds, seed = plan.folds, options.seed % 2**32
    if is_default := estimators is None:
        families = default_families(_training_size(plan), seed)
        if (n_rows := len(plan.rows)) > _MANY_MINUTES_ROWS:
            warn(
                f"The default learners will take minutes on {n_rows:,} rows. Pass a "
                "sample of the rows, since max_samples shortens only the graphs."
            )
    else:
        families = user_families(estimators, min(len(f.train) for f in folds), seed)

    parts: _Parts = {name: [] for family in families for name in family.learners}
    announcer = caller if options.verbose else None

    def fit_folds(numbers: range) -> None:
        tasks = _tasks(families, plan, numbers, is_default, announcer)
        # Also set out here, so that worker threads cannot leave their settings behind.
        with learner_settings(is_default):
            results = Parallel(n_jobs=options.n_jobs, max_nbytes=None)(tasks)
        for result in results:
            for name, part in result.items():
                parts[name].append(part)

    n_heats = min(_N_HEATS, len(folds) - 1) if is_default else 0
    for number in range(n_heats):
        fit_folds(range(number, number + 1))
        for name in _hopeless(parts, plan, number + 1):
            del parts[name]
        families = [kept for family in families if (kept := family.only(parts))]
    fit_folds(range(n_heats, len(folds)))

    candidates, failures = [], []
    for family in families:
        for name in family.learners:
            reasons = [part for part in parts[name] if isinstance(part, str)]
            failures += [f"{name} ({reason})" for reason in reasons[:1]]
            probabilities = None if reasons else plan.gather(parts.pop(name))
            candidates.append(Candidate(name, family.standalone(name), probabilities))

    if len(failures) == len(candidates):
        raise ValueError(f"Every candidate failed: {'; '.join(failures)}")
    for failure in failures:
        message = f"A candidate failed and is skipped: {failure}"
        warn(message, FitFailedWarning)
    return candidates


def _tasks(
    families: list[Family],
    plan: FoldPlan,
    numbers: range,
    is_default: bool,
    announcer: str | None,
) -> Iterator[Any]:
    for number in numbers:
        if announcer:
            progress = f"fold {number + 1} of {len(plan.folds)}"
            print(f"[{announcer}] learners, {progress}", flush=True)
        for family in families:
            # Each task has rows of its own, which a learner may overwrite.
            train, test = plan.folds[number].train, plan.folds[number].test
            rows = plan.sample.take(train), plan.sample.take(test)
            yield delayed(_Task.run)(_Task(family, *rows, is_default))


def _hopeless(parts: _Parts, plan: FoldPlan, n_folds: int) -> list[str]:
    """The learners that neither lead nor matter to the blend on the first folds."""
    rows = np.concatenate([fold.test for fold in plan.folds[:n_folds]])
    labels = plan.sample.labels[rows][:_MAX_BLEND_ROWS]
    if len(labels) - np.bincount(labels).max() < _MIN_TELLING_ROWS:
        return []
    names = [n for n, got in parts.items() if not any(isinstance(p, str) for p in got)]
    stack = np.array([np.vstack(parts[name])[: len(labels)] for name in names])
    with _default_settings():
        weights = blend_weights(stack, labels)
    is_kept = weights > _MIN_WEIGHT * weights.sum()
    losses = ((stack - np.eye(stack.shape[2])[labels]) ** 2).sum(axis=(1, 2))
    is_kept[np.argsort(losses, kind="stable")[:_N_LEADERS]] = True
    is_kept[0] = True  # The class prior costs nothing, and cannot fail in a later fold.
    return [name for name, kept in zip(names, is_kept, strict=True) if not kept]


def blend_of(candidates: list[Candidate], plan: FoldPlan) -> Candidate:
    """The candidates' blend, whose weights in a fold come from its training rows."""
    members = [member for member in candidates if member.probabilities is not None]
    stack = np.array([member.probabilities for member in members])

    def weights_from(rows: IntArray) -> Any:
        rows = rows[~np.isnan(stack[0, rows, 0])][:_MAX_BLEND_ROWS]
        if not len(rows):  # The first of forward-only folds has nothing to go by.
            return np.full(len(members), 1 / len(members))
        with _default_settings():
            return blend_weights(stack[:, rows], plan.sample.labels[rows])

    parts = [blend(stack[:, f.test], weights_from(f.train)) for f in plan.folds]
    weights = weights_from(plan.originals)
    used = np.flatnonzero(weights) if weights.any() else np.arange(1)
    named = [(members[i].name, members[i].estimator) for i in used]
    return Candidate("blend", Blend(named, weights[used].tolist()), plan.gather(parts))


def cross_predict(
    estimator: Any, plan: FoldPlan, options: GraphOptions, caller: str
) -> tuple[FloatArray, FloatArray]:
    """One classifier's out-of-fold probabilities, and its predictions as indicators.

    Unlike a candidate's, its errors are raised as they are.
    """
    sample, folds = plan.sample, plan.folds
    (family,) = user_families({"model": estimator}, 1, options.seed % 2**32)
    model = family.learners["model"]
    is_wrapped = type(model) is not type(estimator)

    def tasks() -> Iterator[Any]:
        for number, fold in enumerate(folds, start=1):
            if options.verbose:
                print(f"[{caller}] model, fold {number} of {len(folds)}", flush=True)
            parts = sample.take(fold.train), sample.take(fold.test)
            yield delayed(_fit_and_predict)(model, *parts, is_wrapped)

    results = Parallel(n_jobs=options.n_jobs, max_nbytes=None)(tasks())
    probabilities, predictions = zip(*results, strict=True)
    return plan.gather(probabilities), plan.gather(predictions)


def _fit_and_predict(
    model: Any, train: Sample, test: Sample, is_calibrated: bool
) -> tuple[FloatArray, FloatArray]:
    model = clone(model)
    model.fit(train.X, train.y)
    # Calibration moves the threshold, and the model is to be judged at its own.
    own = model.calibrated_classifiers_[0].estimator if is_calibrated else model
    probabilities = class_probabilities(model, test.X, test.targets)
    return probabilities, _indicators(own, test.X, test.targets)


def _indicators(model: Any, X: Any, targets: NDArray[Any]) -> FloatArray:
    return np.asarray(np.ravel(model.predict(X))[:, None] == targets, np.float64)

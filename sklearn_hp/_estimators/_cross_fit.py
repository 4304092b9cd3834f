"""Out-of-fold class probabilities of every candidate, and the choice among them."""

import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn import config_context
from sklearn.base import clone
from sklearn.exceptions import FitFailedWarning
from sklearn.utils.parallel import Parallel, delayed
from threadpoolctl import ThreadpoolController

from .._statistics import FloatArray, IntArray
from ._folds import Fold
from ._learners._blend import Blend, blend, blend_weights
from ._learners._family import Family

# A dozen weights need no more rows than this.
_MAX_BLEND_ROWS = 10_000


@dataclass(frozen=True, eq=False)
class Table:
    """The rows in seeded order, as the learners are to see them."""

    #: An array, a sparse matrix or a data frame.
    X: Any
    labels: IntArray
    #: Per class, in rising order, the value that stands for it in a learner's ``y``.
    targets: NDArray[Any]

    def take(self, rows: IntArray) -> "Table":
        X = self.X.iloc[rows] if hasattr(self.X, "iloc") else self.X[rows]
        return Table(X, self.labels[rows], self.targets)

    @property
    def y(self) -> NDArray[Any]:
        return self.targets[self.labels]


@dataclass(frozen=True, eq=False)
class Candidate:
    """An unfitted classifier and how it did."""

    name: str
    estimator: Any
    #: Per position, the out-of-fold probabilities. None if the classifier failed.
    probabilities: FloatArray | None


def learner_targets(classes: NDArray[Any]) -> NDArray[Any]:
    """The classes themselves if scikit-learn takes them, and otherwise their codes."""
    values = classes.tolist()
    if classes.dtype.kind in "biufUO" and len({type(value) for value in values}) == 1:
        plain = np.array(values)
        if plain.ndim == 1 and plain.dtype.kind in "biufU":
            return plain
    return np.arange(len(classes))


def learner_settings(is_default: bool) -> AbstractContextManager[None]:
    """The settings to run learners under; a user's own keep the user's."""
    return _default_settings() if is_default else nullcontext()


@contextmanager
def _default_settings() -> Iterator[None]:
    # One thread, so that rounding does not depend on n_jobs. No warnings, since these
    # learners are meant to stop early and the user cannot act on what they say.
    with (
        _thread_pools().limit(limits=1),
        warnings.catch_warnings(action="ignore"),
        config_context(transform_output="default", skip_parameter_validation=True),
    ):
        yield


@cache
def _thread_pools() -> Any:
    return ThreadpoolController()


def class_probabilities(model: Any, X: Any, targets: NDArray[Any]) -> FloatArray:
    """One column per class, with zeros for the classes that the model never saw."""
    if not hasattr(model, "predict_proba"):
        return np.asarray(np.ravel(model.predict(X))[:, None] == targets, np.float64)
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
    train: Table
    test: Table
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


def cross_fit(
    families: list[Family],
    table: Table,
    folds: list[Fold],
    *,
    is_default: bool,
    n_jobs: int | None,
    verbose: int,
) -> list[Candidate]:
    """Fit every family in every fold, as joblib tasks."""

    def tasks() -> Iterator[Any]:
        for number, fold in enumerate(folds, start=1):
            if verbose:
                print(f"[BayesErrorBoundCV] fold {number} of {len(folds)}", flush=True)
            for family in families:
                # Each task has rows of its own, which a learner may overwrite.
                parts = table.take(fold.train), table.take(fold.test)
                yield delayed(_Task.run)(_Task(family, *parts, is_default))

    # Also set out here, so that worker threads cannot leave their settings behind.
    with learner_settings(is_default):
        results = Parallel(n_jobs=n_jobs, max_nbytes=None)(tasks())

    by_position = np.argsort(np.concatenate([fold.test for fold in folds]))
    candidates, failures = [], []
    for number, family in enumerate(families):
        for name in family.learners:
            parts = [result.pop(name) for result in results[number :: len(families)]]
            reasons = [part for part in parts if isinstance(part, str)]
            failures += [f"{name} ({reason})" for reason in reasons[:1]]
            probabilities = None if reasons else np.concatenate(parts)[by_position]
            candidates.append(Candidate(name, family.standalone(name), probabilities))

    if len(failures) == len(candidates):
        raise ValueError(f"Every candidate failed: {'; '.join(failures)}")
    for failure in failures:
        message = f"A candidate failed and is skipped: {failure}"
        warnings.warn(message, FitFailedWarning, stacklevel=3)
    return candidates


def blend_of(
    candidates: list[Candidate], labels: IntArray, folds: list[Fold]
) -> Candidate:
    """The candidates' blend, whose weights in a fold come from the other folds."""
    members = [member for member in candidates if member.probabilities is not None]
    stack = np.array([member.probabilities for member in members])

    def weights_from(rows: IntArray) -> Any:
        rows = rows[:_MAX_BLEND_ROWS]
        return blend_weights(stack[:, rows], labels[rows])

    probabilities = np.empty(stack.shape[1:])
    for fold in folds:
        probabilities[fold.test] = blend(stack[:, fold.test], weights_from(fold.train))

    weights = weights_from(np.unique(np.concatenate([fold.train for fold in folds])))
    used = np.flatnonzero(weights) if weights.any() else np.arange(1)
    named = [(members[i].name, members[i].estimator) for i in used]
    return Candidate("blend", Blend(named, weights[used].tolist()), probabilities)

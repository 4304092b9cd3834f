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

from .._measure import GraphOptions, Sample
from .._typing import FloatArray, IntArray
from ._blend import Blend, blend, blend_weights
from ._candidates import Family, TrainingSize, default_families, user_families
from ._plan import FoldPlan

# A dozen weights need no more rows than this.
_MAX_BLEND_ROWS = 10_000


@dataclass(frozen=True, eq=False)
class Candidate:
    """An unfitted classifier and how it did."""

    name: str
    estimator: Any
    #: Per row of X, the out-of-fold probabilities. None if the classifier failed.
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


def cross_fit(
    estimators: Any, plan: FoldPlan, options: GraphOptions
) -> list[Candidate]:
    """Cross-fit the user's `estimators`, or if None the defaults and their blend."""
    size, seed = _training_size(plan), options.seed % 2**32
    if estimators is not None:
        families = user_families(estimators, size.n_samples, seed)
        return _fit_families(families, plan, options, is_default=False)
    families = default_families(size, seed)
    candidates = _fit_families(families, plan, options, is_default=True)
    with _default_settings():
        return [*candidates, _blend_of(candidates, plan)]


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


def _fit_families(
    families: list[Family], plan: FoldPlan, options: GraphOptions, *, is_default: bool
) -> list[Candidate]:
    """Fit every family in every fold, as joblib tasks."""
    sample, folds = plan.sample, plan.folds

    def tasks() -> Iterator[Any]:
        for number, fold in enumerate(folds, start=1):
            if options.verbose:
                print(f"[BayesErrorBoundCV] fold {number} of {len(folds)}", flush=True)
            for family in families:
                # Each task has rows of its own, which a learner may overwrite.
                parts = sample.take(fold.train), sample.take(fold.test)
                yield delayed(_Task.run)(_Task(family, *parts, is_default))

    # Also set out here, so that worker threads cannot leave their settings behind.
    with learner_settings(is_default):
        results = Parallel(n_jobs=options.n_jobs, max_nbytes=None)(tasks())

    by_row = np.argsort(np.concatenate([fold.test for fold in folds]))
    candidates, failures = [], []
    for number, family in enumerate(families):
        for name in family.learners:
            parts = [result.pop(name) for result in results[number :: len(families)]]
            reasons = [part for part in parts if isinstance(part, str)]
            failures += [f"{name} ({reason})" for reason in reasons[:1]]
            probabilities = None if reasons else np.concatenate(parts)[by_row]
            candidates.append(Candidate(name, family.standalone(name), probabilities))

    if len(failures) == len(candidates):
        raise ValueError(f"Every candidate failed: {'; '.join(failures)}")
    for failure in failures:
        message = f"A candidate failed and is skipped: {failure}"
        warnings.warn(message, FitFailedWarning, stacklevel=4)
    return candidates


def _blend_of(candidates: list[Candidate], plan: FoldPlan) -> Candidate:
    """The candidates' blend, whose weights in a fold come from the other folds."""
    members = [member for member in candidates if member.probabilities is not None]
    stack = np.array([member.probabilities for member in members])

    def weights_from(rows: IntArray) -> Any:
        rows = rows[:_MAX_BLEND_ROWS]
        return blend_weights(stack[:, rows], plan.sample.labels[rows])

    probabilities = np.empty(stack.shape[1:])
    for fold in plan.folds:
        probabilities[fold.test] = blend(stack[:, fold.test], weights_from(fold.train))

    weights = weights_from(plan.originals)
    used = np.flatnonzero(weights) if weights.any() else np.arange(1)
    named = [(members[i].name, members[i].estimator) for i in used]
    return Candidate("blend", Blend(named, weights[used].tolist()), probabilities)

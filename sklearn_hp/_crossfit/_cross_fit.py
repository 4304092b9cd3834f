"""The cross-fit: what each learner predicts for the rows that it was not fitted on.

The default learners are many, and few of them suit any one table. So the first folds
are run as rounds, after each of which the learners of no use are eliminated. Those that
remain are blended. The bounds, the headroom and the report all read the result.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.base import clone
from sklearn.exceptions import FitFailedWarning

from .._data import FoldPlan, GraphOptions
from .._typing import FloatArray, IntArray
from .._warnings import warn
from ._own_model import OwnModel
from ._rows import LearnerRows
from ._tasks import announced, predict_in_folds
from .learners import (
    Blend,
    Family,
    TrainingSize,
    blend,
    blend_weights,
    default_families,
    learner_settings,
    user_families,
)

# A dozen weights need no more rows than this.
_MAX_BLEND_ROWS = 10_000
# After each of this many folds, only the leading defaults go on, and those with this
# share of the blend. That waits until enough rows lie outside the largest class.
_N_ROUNDS = 3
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
    #: Whether it is ours, and so a model of the numbers and not of X as it came.
    is_default: bool


@dataclass(frozen=True, eq=False)
class OutOfFold:
    """The result of a cross-fit."""

    rows: LearnerRows
    plan: FoldPlan
    #: The learners that ran in every fold and, after the defaults, their blend.
    candidates: list[Candidate]
    own: OwnModel | None

    def refit(self, candidate: Candidate) -> Any:
        """Fit a candidate on all the rows but copies, as a model of X as it came."""
        if not candidate.is_default:
            train = self.rows.given.take(self.plan.originals)
            model = clone(candidate.estimator)
            model.fit(train.X, train.y)
            return model
        assert self.rows.numeric is not None
        train = self.rows.numeric.take(self.plan.originals)
        with learner_settings(is_default=True):
            model = self.rows.of_numbers(candidate.estimator).fit(train.X, train.y)
        return self.rows.as_model(model)


def cross_fit(
    rows: LearnerRows,
    plan: FoldPlan,
    options: GraphOptions,
    caller: str,
    *,
    estimators: Any = None,
    own: OwnModel | None = None,
) -> OutOfFold:
    """Cross-fit the user's `estimators`, or if None the defaults and their blend.

    The user's `own` model takes part in the blend.
    """
    seed = options.seed % 2**32
    if estimators is None:
        _warn_of_long_wait(len(plan.rows))
        families = default_families(_training_size(rows, plan), seed)
    else:
        n_train = min(len(fold.train) for fold in plan.folds)
        families = user_families(estimators, n_train, seed)

    parts: _Parts = {name: [] for family in families for name in family.learners}
    folds = announced(plan.folds, caller if options.verbose else None, "learners")
    n_rounds = min(_N_ROUNDS, len(plan.folds) - 1) if estimators is None else 0
    for n_done in range(1, n_rounds + 1):
        _extend(parts, predict_in_folds(families, rows, [next(folds)], options.n_jobs))
        for name in _eliminated(parts, plan, n_done):
            del parts[name]
        families = [f.only(parts) for f in families if parts.keys() & f.learners]
    _extend(parts, predict_in_folds(families, rows, folds, options.n_jobs))

    candidates = _gather(families, parts, plan)
    if estimators is None:
        members = list(candidates)
        if own is not None:
            members.append(Candidate("own", own.estimator, own.probabilities, False))
        candidates.append(_blend_of(members, plan))
    return OutOfFold(rows, plan, candidates, own)


def _warn_of_long_wait(n_rows: int) -> None:
    if n_rows > _MANY_MINUTES_ROWS:
        warn(
            f"The default learners will take minutes on {n_rows:,} rows. Pass a "
            "sample of the rows, since max_samples shortens only the graphs."
        )


def _training_size(rows: LearnerRows, plan: FoldPlan) -> TrainingSize:
    X, n_classes = rows.numbers_in_fold(plan.folds[0])[0].X, len(plan.sample.classes)
    labels = [plan.sample.labels[fold.train] for fold in plan.folds]
    counts = [np.bincount(y, minlength=n_classes) for y in labels]
    return TrainingSize(
        n_samples=min(map(len, labels)),
        n_features=X.shape[1],
        n_classes=n_classes,
        smallest_class=int(np.min(counts)),
        is_sparse=sparse.issparse(X),
    )


def _extend(parts: _Parts, more: _Parts) -> None:
    for name, folds in more.items():
        parts[name] += folds


def _gather(families: list[Family], parts: _Parts, plan: FoldPlan) -> list[Candidate]:
    """Join each learner's folds, and report those that failed."""
    candidates, failures = [], []
    for family in families:
        for name in family.learners:
            reasons = [part for part in parts[name] if isinstance(part, str)]
            failures += [f"{name} ({reason})" for reason in reasons[:1]]
            probabilities = None if reasons else plan.gather(parts.pop(name))
            model = family.standalone(name)
            candidates.append(Candidate(name, model, probabilities, family.is_default))
    if len(failures) == len(candidates):
        raise ValueError(f"Every candidate failed: {'; '.join(failures)}")
    for failure in failures:
        warn(f"A candidate failed and is skipped: {failure}", FitFailedWarning)
    return candidates


def _eliminated(parts: _Parts, plan: FoldPlan, n_folds: int) -> list[str]:
    """The learners that neither lead nor matter to the blend on the first folds."""
    rows = np.concatenate([fold.test for fold in plan.folds[:n_folds]])
    labels = plan.sample.labels[rows][:_MAX_BLEND_ROWS]
    if len(labels) - np.bincount(labels).max() < _MIN_TELLING_ROWS:
        return []
    names = [n for n, got in parts.items() if not any(isinstance(p, str) for p in got)]
    stack = np.array([np.vstack(parts[name])[: len(labels)] for name in names])
    with learner_settings(is_default=True):
        weights = blend_weights(stack, labels)
    is_kept = weights > _MIN_WEIGHT * weights.sum()
    losses = ((stack - np.eye(stack.shape[2])[labels]) ** 2).sum(axis=(1, 2))
    is_kept[np.argsort(losses, kind="stable")[:_N_LEADERS]] = True
    is_kept[0] = True  # The class prior costs nothing, and cannot fail in a later fold.
    return [name for name, kept in zip(names, is_kept, strict=True) if not kept]


def _blend_of(candidates: list[Candidate], plan: FoldPlan) -> Candidate:
    """The candidates' blend, whose weights in a fold come from its training rows."""
    members = [member for member in candidates if member.probabilities is not None]
    stack = np.array([member.probabilities for member in members])

    def weights_from(rows: IntArray) -> Any:
        rows = rows[~np.isnan(stack[0, rows, 0])][:_MAX_BLEND_ROWS]
        if not len(rows):  # The first of forward-only folds has nothing to go by.
            return np.full(len(members), 1 / len(members))
        with learner_settings(is_default=True):
            return blend_weights(stack[:, rows], plan.sample.labels[rows])

    parts = [blend(stack[:, f.test], weights_from(f.train)) for f in plan.folds]
    weights = weights_from(plan.originals)
    used = np.flatnonzero(weights) if weights.any() else np.arange(1)
    named = [(members[i].name, members[i].estimator) for i in used]
    model = Blend(named, weights[used].tolist())
    return Candidate("blend", model, plan.gather(parts), is_default=True)

"""The cross-fit: what each learner predicts for the rows that it was not fitted on.

The default learners are many, and few of them suit any one table. So the first folds
are run as rounds, after each of which the learners of no use are eliminated. Those that
remain are blended, and those that matter are fitted on fewer rows for the learning
curve. The bounds, the headroom and the report all read the result.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.exceptions import FitFailedWarning

from .._data import FoldPlan, GraphOptions, Sample
from .._typing import FloatArray
from .._warnings import warn
from ._blending import MAX_BLEND_ROWS, blended_in_folds, carry_weight, weights_from
from ._learning_curve import measure_curve
from ._out_of_fold import Candidate, OutOfFold, model_of_given_rows
from ._rows import LearnerRows
from ._tasks import announced, predict_in_folds
from .learners import (
    BASELINES,
    Family,
    TrainingSize,
    is_plain,
    kit_for,
    learner_settings,
)

BLEND = "blend"
# After each of this many folds, only the leading defaults go on, and those that matter
# to the blend. That waits until enough rows lie outside the largest class.
_N_ROUNDS = 3
_N_LEADERS = 2
_MIN_TELLING_ROWS = 30
# The defaults take a few milliseconds for each row.
_MANY_MINUTES_ROWS = 100_000
# Every learner holds a probability for each row and class.
_MAX_CLASSES = 1000

# Per learner and fold, its held-out probabilities or the reason that it failed.
_Parts = dict[str, list[Any]]


def cross_fit(
    rows: LearnerRows,
    plan: FoldPlan,
    options: GraphOptions,
    caller: str,
    *,
    estimators: Any = None,
    with_defaults: bool = True,
    known: Sequence[Candidate] = (),
) -> OutOfFold:
    """Cross-fit the user's `estimators`, the defaults or both, and measure the curve.

    The defaults come with a blend of all the learners. It also takes in the `known`
    ones, whose held-out predictions are at hand, and which are not fitted again.
    """
    seed = options.seed % 2**32
    families, kit = [], kit_for(plan.sample.target)
    if with_defaults:
        check_size_for_defaults(plan.sample)
        _warn_of_long_wait(len(plan.rows))
        learned = plan.sample.target.take(plan.originals)
        families += kit.default_families(_training_size(rows, plan), learned, seed)
    if estimators is not None:
        n_train = min(len(fold.train) for fold in plan.folds)
        taken = [name for family in families for name in family.learners]
        if with_defaults:
            taken += [BLEND, *(candidate.name for candidate in known)]
        families += kit.user_families(estimators, n_train, seed, taken)

    parts: _Parts = {name: [] for family in families for name in family.learners}
    folds = announced(plan.folds, caller if options.verbose else None, "learners")
    n_rounds = min(_N_ROUNDS, len(plan.folds) - 1) if with_defaults else 0
    for n_done in range(1, n_rounds + 1):
        _extend(parts, predict_in_folds(families, rows, [next(folds)], options.n_jobs))
        for name in _eliminated(families, parts, plan, n_done):
            del parts[name]
        families = [f.only(parts) for f in families if parts.keys() & f.learners]
    _extend(parts, predict_in_folds(families, rows, folds, options.n_jobs))

    candidates = _gather(families, parts, plan)
    learners = [c for c in candidates if c.probabilities is not None]
    on_curve = [_leader(learners, plan)]
    if with_defaults:
        weights = weights_from(_stack(learners), plan, plan.originals)
        on_curve += [learners[i] for i in np.flatnonzero(carry_weight(weights))]
        on_curve += [learner for learner in learners if learner.name in BASELINES]
        candidates.append(_blend_of([*learners, *known], rows, plan))
    at_full_size = {c.name: c.held_out for c in learners if c in on_curve}
    curve = measure_curve(families, at_full_size, rows, plan, options, caller)
    return OutOfFold(rows, plan, candidates, curve)


def n_steps_of_cross_fit(n_folds: int) -> int:
    """About how many steps a cross-fit announces: its folds, and two for each size."""
    return n_folds + 6


def check_size_for_defaults(sample: Sample) -> None:
    """Refuse more classes than the default learners can bear."""
    if len(sample.classes) > _MAX_CLASSES:
        raise ValueError(
            f"y has {len(sample.classes):,} classes, and the default learners take at "
            f"most {_MAX_CLASSES:,}. Merge rare classes, or use BayesErrorBound, which "
            "fits no model. If y is an ID or a continuous target, bin it."
        )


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


def _eliminated(
    families: list[Family], parts: _Parts, plan: FoldPlan, n_folds: int
) -> list[str]:
    """The defaults that neither lead nor matter to the blend on the first folds."""
    rows = np.concatenate([fold.test for fold in plan.folds[:n_folds]])
    target = plan.sample.target.take(rows[:MAX_BLEND_ROWS])
    labels = target.labels
    if len(labels) - np.bincount(labels).max() < _MIN_TELLING_ROWS:
        return []
    names = [n for n, got in parts.items() if not any(isinstance(p, str) for p in got)]
    stack = np.array([np.vstack(parts[name])[: len(labels)] for name in names])
    with learner_settings(is_default=True):
        weights = kit_for(target).weights(stack, target)
    errors = stack - target.as_outputs()
    losses = (errors**2).sum(axis=(1, 2))
    ranking = [names[i] for i in np.argsort(losses, kind="stable")]

    defaults = {n: f for f in families if f.is_default for n in f.learners}
    ranking = [name for name in ranking if name in defaults]
    kept = {names[i] for i in np.flatnonzero(carry_weight(weights))}
    kept.update(ranking[:_N_LEADERS])
    if not target.is_classes:  # The best in absolute error may be none of those.
        kept.add(names[np.abs(errors).sum(axis=(1, 2)).argmin()])
    # The baseline costs nothing, and cannot fail in a later fold.
    kept.update(BASELINES)
    # If it ties in the end, a model of plain scikit-learn parts is the one to hand out.
    kept.update([n for n in ranking if is_plain(defaults[n].standalone(n))][:1])
    return [name for name in ranking if name not in kept]


def _stack(members: Sequence[Candidate]) -> FloatArray:
    return np.array([member.held_out for member in members])


def _leader(members: Sequence[Candidate], plan: FoldPlan) -> Candidate:
    losses = plan.losses()
    return min(
        members, key=lambda m: losses.loss(losses.squared, m.held_out[plan.rows]).value
    )


def _blend_of(members: list[Candidate], rows: LearnerRows, plan: FoldPlan) -> Candidate:
    """The blend of all the members, and as a model that of those that can be fitted."""
    probabilities = blended_in_folds(_stack(members), plan)
    members = [member for member in members if member.estimator is not None]
    weights = weights_from(_stack(members), plan, plan.originals)
    used = np.flatnonzero(weights) if weights.any() else np.arange(1)
    members = [members[i] for i in used]
    is_default = all(member.is_default for member in members)
    named = [
        (m.name, m.estimator if is_default else model_of_given_rows(m, rows))
        for m in members
    ]
    model = kit_for(plan.sample.target).model(named, weights[used].tolist())
    return Candidate(BLEND, model, probabilities, is_default)

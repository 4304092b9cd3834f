"""The cross-fit: what each learner predicts for the rows that it was not fitted on.

The default learners are many, and few of them suit any one table. So the first folds
are run as rounds, after each of which the learners of no use are eliminated. Those that
remain are blended, and those that matter are fitted on fewer rows for the learning
curve. The bounds, the headroom and the report all read the result.

Of a very large table, the learners first get a part. They get more only while the curve
says that it would teach them something.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.exceptions import FitFailedWarning

from .._data import FoldPlan, GraphOptions, Sample, Target
from .._typing import FloatArray
from .._warnings import warn
from ._blending import (
    MAX_BLEND_ROWS,
    blended_in_folds,
    carry_weight,
    needed_members,
    weights_from,
)
from ._learning_curve import measure_curve
from ._out_of_fold import Candidate, OutOfFold, model_of_given_rows
from ._rows import LearnerRows
from ._stages import Stage, rising_stages
from ._tasks import announced, predict_in_folds
from .learners import (
    BASELINES,
    Family,
    TrainingSize,
    families_of,
    is_plain,
    kit_for,
)

BLEND = "blend"
# After each of this many folds, only the leading defaults go on, and those that matter
# to the blend. That waits until enough rows lie outside the largest class, and ends
# once so many rows have been held out that more would change nothing.
_N_ROUNDS = 3
_N_LEADERS = 2
_MIN_TELLING_ROWS, _DECISIVE_ROWS = 30, 2_000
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
    stages: Iterable[Stage] = [Stage(plan)]
    if with_defaults:
        check_size_for_defaults(plan.sample)
        stages = rising_stages(plan, options.seed)
    taken = [BLEND, *(candidate.name for candidate in known)] if with_defaults else []
    learners: list[Candidate] = []
    for stage in stages:
        families = _families(
            rows, stage.plan, options, estimators, with_defaults, taken
        )
        if learners:
            families = families_of(families, {learner.name for learner in learners})
        families, candidates = _race(families, rows, stage.plan, options, caller)
        learners = [c for c in candidates if c.probabilities is not None]
        on_curve = [_leader(learners, plan)]
        if with_defaults:
            weights = weights_from(_outputs(learners), plan, plan.originals)
            on_curve += [learners[i] for i in np.flatnonzero(carry_weight(weights))]
            on_curve += [learner for learner in learners if learner.name in BASELINES]
        at_full_size = {c.name: c.held_out for c in learners if c in on_curve}
        curve = measure_curve(families, at_full_size, rows, stage, options, caller)
        if stage.suffices(curve):
            break
    if with_defaults:
        candidates.append(_blend_of([*learners, *known], rows, plan))
    return OutOfFold(rows, plan, candidates, curve)


def _families(
    rows: LearnerRows,
    plan: FoldPlan,
    options: GraphOptions,
    estimators: Any,
    with_defaults: bool,
    taken: list[str],
) -> list[Family]:
    """The defaults that suit these folds, and the user's under names not `taken`."""
    seed, kit, families = options.seed % 2**32, kit_for(plan.sample.target), []
    if with_defaults:
        learned = plan.sample.target.take(plan.originals)
        families += kit.default_families(_training_size(rows, plan), learned, seed)
    if estimators is not None:
        n_train = min(len(fold.train) for fold in plan.folds)
        taken = [*taken, *(name for family in families for name in family.learners)]
        families += kit.user_families(estimators, n_train, seed, taken)
    return families


def _race(
    families: list[Family],
    rows: LearnerRows,
    plan: FoldPlan,
    options: GraphOptions,
    caller: str,
) -> tuple[list[Family], list[Candidate]]:
    """The families that are not eliminated, and their learners' results."""
    parts: _Parts = {name: [] for family in families for name in family.learners}
    folds = announced(plan.folds, caller if options.verbose else None, "learners")
    has_defaults = any(family.is_default for family in families)
    n_rounds = min(_N_ROUNDS, len(plan.folds) - 1) if has_defaults else 0
    for n_done in range(1, n_rounds + 1):
        _extend(parts, predict_in_folds(families, rows, [next(folds)], options.n_jobs))
        judged = np.concatenate([fold.test for fold in plan.folds[:n_done]])
        target = plan.sample.target.take(judged[:MAX_BLEND_ROWS])
        if len(target.labels) - np.bincount(target.labels).max() < _MIN_TELLING_ROWS:
            continue
        for name in _eliminated(families, parts, target):
            del parts[name]
        families = families_of(families, parts)
        if len(judged) >= _DECISIVE_ROWS:
            break
    _extend(parts, predict_in_folds(families, rows, folds, options.n_jobs))
    return families, _gather(families, parts, plan)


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


def _training_size(rows: LearnerRows, plan: FoldPlan) -> TrainingSize:
    X = rows.numbers_in_fold(plan.folds[0])[0].X
    n_classes = len(plan.sample.classes)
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


def _eliminated(families: list[Family], parts: _Parts, target: Target) -> list[str]:
    """The defaults that neither lead nor matter to the blend on the first folds."""
    labels = target.labels
    names = [n for n, got in parts.items() if not any(isinstance(p, str) for p in got)]
    stack = np.array([np.vstack(parts[name])[: len(labels)] for name in names])
    errors = stack - target.as_outputs()
    losses = (errors**2).sum(axis=(1, 2))
    ranking = [names[i] for i in np.argsort(losses, kind="stable")]

    defaults = {n: f for f in families if f.is_default for n in f.learners}
    ranking = [name for name in ranking if name in defaults]
    kept = {names[i] for i in needed_members(stack, target)}
    kept.update(ranking[:_N_LEADERS])
    if not target.is_classes:  # The best in absolute error may be none of those.
        kept.add(names[np.abs(errors).sum(axis=(1, 2)).argmin()])
    # The baseline costs nothing, and cannot fail in a later fold.
    kept.update(BASELINES)
    # If it ties in the end, a model of plain scikit-learn parts is the one to hand out.
    kept.update([n for n in ranking if is_plain(defaults[n].standalone(n))][:1])
    return [name for name in ranking if name not in kept]


def _outputs(members: Sequence[Candidate]) -> list[FloatArray]:
    return [member.held_out for member in members]


def _leader(members: Sequence[Candidate], plan: FoldPlan) -> Candidate:
    losses = plan.losses()
    return min(
        members, key=lambda m: losses.loss(losses.squared, m.held_out[plan.rows]).value
    )


def _blend_of(members: list[Candidate], rows: LearnerRows, plan: FoldPlan) -> Candidate:
    """The blend of all the members, and as a model that of those that can be fitted."""
    probabilities = blended_in_folds(_outputs(members), plan)
    members = [member for member in members if member.estimator is not None]
    weights = weights_from(_outputs(members), plan, plan.originals)
    used = np.flatnonzero(weights) if weights.any() else np.arange(1)
    members = [members[i] for i in used]
    is_default = all(member.is_default for member in members)
    named = [
        (m.name, m.estimator if is_default else model_of_given_rows(m, rows))
        for m in members
    ]
    model = kit_for(plan.sample.target).model(named, weights[used].tolist())
    return Candidate(BLEND, model, probabilities, is_default)

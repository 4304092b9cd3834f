"""Running a user's model beside the default learners."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import is_classifier, is_regressor

from .._crossfit import (
    BalancedVotes,
    Candidate,
    OutOfFold,
    OwnModel,
    OwnPredictions,
    calibrated_in_folds,
    check_learner_rows,
    check_probabilities,
    check_size_for_defaults,
    cross_fit,
    model_of_given_rows,
    n_steps_of_cross_fit,
    user_splits,
    without_repeats,
)
from .._data import (
    Fold,
    FoldPlan,
    GraphOptions,
    NumericTarget,
    Target,
    check_options,
    target_kind,
)
from .._diagnose import warn_of
from .._progress import progress
from .._statistics import MEASURES, HeldOut, HeldOutLabels, Loss, check_confidence_level
from .._typing import Seed
from ._headroom import Details, Headroom
from ._prospects import Prospect
from ._segments import find_segments

_OWN = "your model"
_CALLER = "check_headroom"


def check_headroom(
    estimator: Any,
    X: Any,
    y: ArrayLike,
    *,
    estimators: Any = None,
    groups: ArrayLike | None = None,
    cv: Any = 5,
    confidence_level: float = 0.95,
    n_jobs: int | None = None,
    random_state: Seed = 0,
    verbose: int = 0,
    task: str = "auto",
) -> Headroom:
    """Ask what will help: a better model, more rows or better features.

    Your model is cross-validated beside the default learners of
    :class:`BayesErrorBoundCV` and a blend of them all. The best are also fitted on
    fewer rows, and their learning curve gives a forecast and a limit for each measure.

    Parameters
    ----------
    estimator : estimator, or array-like of shape (n_samples, n_classes) or (n_samples,)
        Your classifier, regressor or pipeline, of which clones are fitted, or its
        out-of-fold predictions. Probabilities have the classes in sorted order, or in a
        data frame by name, and a single column is the second of two classes. A
        classifier with only a decision function is calibrated.
    X : array-like, sparse matrix, table or list of texts, of length n_samples
        The rows, which reach your model as they are. Unless they are finite numbers,
        the other learners see them through a :class:`TableEncoder`.
    y : array-like of shape (n_samples,)
        The class of each row, or its number.
    estimators : estimator, list or dict, default=None
        More rivals, such as LightGBM or a pretrained model. They get X as it is, run
        beside the defaults, and join the blend.
    groups : array-like of shape (n_samples,), default=None
        Marks rows that are not independent. A group stays in one fold, and the
        intervals count it as one observation. By default such rows are looked for.
    cv : int, splitter or iterable of splits, default=5
        The number of shuffled, stratified folds, or whatever else ``cross_val_score``
        takes. Your model is scored on exactly those splits. With probabilities, pass
        the splits that made them.
    confidence_level : float, default=0.95
        The level of each interval.
    n_jobs : int, default=None
        The number of joblib workers. None means 1, and -1 all processors.
    random_state : int, RandomState instance or None, default=0
        Decides the folds, and seeds every step that has no seed.
    verbose : int, default=0
        Above 0, print progress.
    task : {"auto", "classification", "regression"}, default="auto"
        "auto" goes by the estimator. With predictions, the target is a number if it has
        fractions, or if it has over two values and each row has one prediction.

    Returns
    -------
    headroom : Headroom
        The baseline, your model, the best found and the limit in each measure, with
        the next step, forecasts and the best model.

    See Also
    --------
    HeadroomDisplay : Draw the result.
    bounds_from_divergence : The formulas behind the limits.

    Examples
    --------
    >>> from sklearn.datasets import make_circles
    >>> from sklearn.svm import SVC
    >>> from sklearn_hp import check_headroom
    >>> X, y = make_circles(60, noise=0.2, factor=0.4, random_state=0)
    >>> check_headroom(SVC(), X, y).has_room("error")
    False
    """
    options = check_options(n_jobs=n_jobs, random_state=random_state, verbose=verbose)
    check_confidence_level(confidence_level)
    is_model = _is_model(estimator)
    data = check_learner_rows(X, y, groups, True, _kind(task, y, estimator, is_model))
    check_size_for_defaults(data.given)
    splits = user_splits(cv, data.given, groups)
    data, plan, findings = data.split(
        cv if splits is None else without_repeats(splits), options.seed
    )
    warn_of(findings)
    held_out = plan.losses(confidence_level).by_folds(plan.fold_of_rows())
    if not held_out.baseline(held_out.squared) > 0:
        raise ValueError(
            "cv holds out rows of only one class or value. Use other folds."
        )

    is_split_known, splits = splits is not None, splits or plan.folds
    with progress(len(splits) + n_steps_of_cross_fit(len(plan.folds)), not verbose):
        if is_model:
            model = OwnModel.of(estimator, data.given, y, groups, options.seed)
            entry = _entry_of_model(model, splits, plan, options)
        else:
            entry = _entry_of_predictions(estimator, splits, plan, is_split_known)
        known = [] if entry.doubt else [entry.as_candidate(plan)]
        fit = cross_fit(
            data, plan, options, _CALLER, estimators=estimators, known=known
        )
    headroom = _compare(fit, held_out, entry)
    return replace(headroom, notes=(*(f.message for f in findings), *headroom.notes))


@dataclass(frozen=True, eq=False)
class _Entry:
    """The user's model in the contest."""

    #: None if only its predictions were given.
    model: OwnModel | None
    #: On the user's own splits.
    reported: OwnPredictions
    #: Of each row that the learners predict, from splits that do not leak if possible.
    compared: OwnPredictions
    #: Whether the two come from different splits, since the user's leak.
    was_rerun: bool = False
    #: Why its predictions may be too good, if they may. It then has no say.
    doubt: str = ""

    def as_candidate(self, plan: FoldPlan) -> Candidate:
        probabilities = self.compared.probabilities
        whole = np.full((len(plan.sample.units), probabilities.shape[1]), np.nan)
        whole[plan.rows] = probabilities
        member = None if self.model is None else self.model.as_member()
        return Candidate(_OWN, member, whole, is_default=False)


def _entry_of_model(
    model: OwnModel, splits: list[Fold], plan: FoldPlan, options: GraphOptions
) -> _Entry:
    reported = compared = model.predict(splits, options, _CALLER)
    leaks = plan.leaks(splits)
    if leaks:
        compared = model.predict(plan.folds, options, _CALLER)
    doubt = "holds a part that was fitted beforehand" if model.is_frozen else ""
    return _Entry(model, reported, compared.first_of(plan.rows), leaks, doubt)


def _entry_of_predictions(
    given: Any, splits: list[Fold], plan: FoldPlan, is_split_known: bool
) -> _Entry:
    rows = np.unique(np.concatenate([split.test for split in splits]))
    probabilities = check_probabilities(given, plan.sample, rows)
    reported = OwnPredictions.of_probabilities(probabilities, splits)
    doubt = ""
    if plan.leaks(splits):
        doubt = "ran on splits that part rows which belong together"
    elif plan.was_diagnosed and not is_split_known:
        doubt = "ran on splits that may part rows which belong together"
    return _Entry(None, reported, reported.first_of(plan.rows), doubt=doubt)


def _compare(fit: OutOfFold, held_out: HeldOut, entry: _Entry) -> Headroom:
    plan, own = fit.plan, entry.compared
    on_splits = plan.sample.target.losses(
        entry.reported.rows,
        plan.sample.units,
        plan.originals,
        held_out.confidence_level,
    ).by_folds(entry.reported.folds)
    reported = entry.reported.losses(on_splits)
    compared = own.losses(held_out)
    if not entry.was_rerun:  # Repeated splits say more than the first of them.
        compared = {m: replace(c, value=reported[m].value) for m, c in compared.items()}

    prospects = {
        m: Prospect.of(
            fit, held_out, m, None if entry.doubt else (own.probabilities, loss)
        )
        for m, loss in compared.items()
    }
    has_skill = held_out.has_skill(prospects[held_out.squared].predictions)
    gains = {
        m: _gain_interval(held_out, compared[m] - prospect.loss, has_skill)
        for m, prospect in prospects.items()
    }
    outlooks = {m: prospect.outlook for m, prospect in prospects.items()}
    is_own = {
        m: not entry.doubt and c.value <= prospects[m].loss.value
        for m, c in compared.items()
    }
    details = Details(
        n_rows=len(plan.originals),
        outlooks=outlooks,
        attained={m: max(c.value, outlooks[m].losses[-1]) for m, c in compared.items()},
        recalibrated=_recalibrated(held_out, own, prospects, gains),
        has_skill=has_skill,
        segments=find_segments(
            fit, prospects[held_out.squared].predictions, None if entry.doubt else own
        ),
        estimators={
            m: _best_model(fit, held_out, m, prospect, entry if is_own[m] else None)
            for m, prospect in prospects.items()
        },
    )

    def shown(losses: dict[str, float]) -> dict[str, float]:
        return {m: float(MEASURES[m].flip(loss)) for m, loss in losses.items()}

    return Headroom(
        baseline=shown({m: held_out.baseline(m) for m in prospects}),
        model=shown({m: loss.value for m, loss in reported.items()}),
        best=shown({m: outlook.losses[-1] for m, outlook in outlooks.items()}),
        best_name={
            m: _OWN if is_own[m] else p.leader.name for m, p in prospects.items()
        },
        gain_interval=gains,
        limit=shown({m: outlook.limit for m, outlook in outlooks.items()}),
        balanced_error_as_predicted=_as_predicted(on_splits, entry.reported),
        confidence_level=held_out.confidence_level,
        n_samples=len(plan.rows),
        notes=(*_notes(entry, compared), *fit.notes),
        _details=details,
    )


def _as_predicted(held_out: HeldOut, own: OwnPredictions) -> float:
    """The balanced error at the model's own threshold; NaN for a numeric target."""
    if not isinstance(held_out, HeldOutLabels):
        return np.nan
    return held_out.mistakes(own.decisions, balanced=True).value


def _gain_interval(
    held_out: HeldOut, gain: Loss, has_skill: bool
) -> tuple[float, float]:
    # Where there is nothing to learn, what a fold's rows teach by chance counts against
    # the other folds' predictions. That covariance is as large as the rows' variance
    # (Bengio and Grandvalet, 2004).
    margin = held_out.margin(gain) * (1 if has_skill else 2**0.5)
    return gain.value - margin, gain.value + margin


def _recalibrated(
    held_out: HeldOut,
    own: OwnPredictions,
    prospects: dict[str, Prospect],
    gains: dict[str, tuple[float, float]],
) -> dict[str, float]:
    """The losses after Platt's scaling, in the measures whose room it closes."""
    with_room = [measure for measure, (low, _) in gains.items() if low > 0]
    if (
        not (with_room and isinstance(held_out, HeldOutLabels))
        or gains["roc_auc"][0] > 0
    ):
        return {}
    logits = np.log(own.probabilities + 1e-4)
    calibrated = calibrated_in_folds(logits, held_out.labels, own.folds)
    closed = {}
    for measure in with_room:
        loss = held_out.loss(measure, calibrated)
        left = loss - prospects[measure].loss
        if left.value <= min(held_out.margin(left), np.mean(gains[measure]) / 2):
            closed[measure] = loss.value
    return {m: loss for m, loss in closed.items() if not MEASURES[m].is_score}


def _best_model(
    fit: OutOfFold,
    held_out: HeldOut,
    measure: str,
    prospect: Prospect,
    winner: _Entry | None,
) -> Any:
    """The user's model if it is the `winner`, and otherwise the best of the others."""
    is_balanced = measure == "balanced_error"
    if winner is not None and winner.model is not None:
        member, own = winner.model.as_member(), winner.compared
        if is_balanced and member is not None:
            at_threshold = held_out.loss(measure, own.probabilities).value
            if at_threshold < _as_predicted(held_out, own):
                return BalancedVotes(member)
        return winner.model.estimator
    model = model_of_given_rows(prospect.plainest(fit, held_out, measure), fit.rows)
    return BalancedVotes(model) if is_balanced else model


def _notes(entry: _Entry, compared: dict[str, Loss]) -> tuple[str, ...]:
    notes = []
    if entry.was_rerun:
        measure, loss = next(iter(compared.items()))
        kind = MEASURES[measure]
        notes.append(
            "Your splits leak: they part rows that belong together. With those kept "
            f"together, as for the other columns, your model's {kind.name} is "
            f"{kind.spell(kind.flip(loss.value))}."
        )
    if entry.doubt:
        notes.append(
            f"Your model {entry.doubt}, so it may have seen the held-out rows. It has "
            "no say in the best value or the limit."
        )
    return tuple(notes)


def _is_model(estimator: Any) -> bool:
    if not hasattr(estimator, "fit"):
        return False
    is_instance = hasattr(estimator, "get_params") and not isinstance(estimator, type)
    if not (is_instance and (is_classifier(estimator) or is_regressor(estimator))):
        raise ValueError(
            "estimator must be an instance of a scikit-learn classifier or regressor, "
            "a pipeline that ends in one, or out-of-fold predictions; got "
            f"{estimator!r}."
        )
    return True


def _kind(task: str, y: Any, estimator: Any, is_model: bool) -> type[Target]:
    kind = target_kind(task, y, estimator if is_model else None)
    if is_model and kind.is_classes != is_classifier(estimator):
        raise ValueError(f"task={task!r} does not suit {type(estimator).__name__}.")
    if is_model or task != "auto" or np.shape(estimator)[1:] not in ((), (1,)):
        return kind
    # One number for each row can be a probability only if there are two classes.
    values = np.asarray(y)
    has_many = values.dtype.kind in "iuf" and len(np.unique(values)) > 2
    return NumericTarget if has_many else kind

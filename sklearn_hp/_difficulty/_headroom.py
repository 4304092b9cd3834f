"""Whether a model is near the best that its features allow."""

import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import is_classifier

from .._crossfit import (
    OwnModel,
    check_learner_rows,
    cross_fit,
    predict_own_model,
)
from .._data import FoldPlan, Sample, check_options
from .._diagnose import warn_of
from .._extras import require
from .._layout import table_lines
from .._statistics import MEASURES, HeldOutLabels, Loss, check_confidence_level
from .._typing import FloatArray, Seed

MEASURE_NAMES = {
    "error": "error",
    "balanced_error": "balanced error",
    "roc_auc": "ROC AUC",
    "log_loss": "log loss",
    "brier": "Brier score",
}
_OWN = "your model"
# A gain under this share of the baseline's loss is called slight.
_SLIGHT = 0.02
# Probabilities written with three decimals still pass.
_SUM_TOLERANCE = 0.005


@dataclass(frozen=True, eq=False, repr=False)
class Headroom:
    """The result of :func:`check_headroom`. It prints as a table and a conclusion.

    The dicts have the keys "error", "balanced_error", "roc_auc", "log_loss" and
    "brier". The Brier score is summed over the classes, which for two is twice
    scikit-learn's default. With more classes, the ROC AUC is the mean over each class
    against the rest.

    Attributes
    ----------
    baseline : dict of str to float
        The value for a model that knows only the class shares.
    model : dict of str to float
        Your model's value on the held-out rows. The balanced error is the lower of
        two: that of its predictions, and that of its probabilities divided by the
        class shares.
    best : dict of str to float
        The best value found, which may be your model's.
    best_name : dict of str to str
        The learner that reached it, "blend", or "your model".
    gain_interval : dict of str to (float, float)
        The paired interval for how much better than your model the best of the
        others is.
    limit : dict of str to float
        The best value that these features allow, as far as the learners see, after
        allowing for sampling.
    balanced_error_as_predicted : float
        The balanced error of your model's own predictions.
    confidence_level : float
        The level of the intervals.
    n_samples : int
        The number of rows that were held out.

    Examples
    --------
    >>> from sklearn.datasets import make_circles
    >>> from sklearn.linear_model import LogisticRegression
    >>> from sklearn_hp import check_headroom
    >>> X, y = make_circles(60, noise=0.2, factor=0.4, random_state=0)
    >>> headroom = check_headroom(LogisticRegression(), X, y)
    >>> headroom.has_room("error"), headroom.judge("error", 0.2)
    (True, 'possible')
    """

    baseline: dict[str, float]
    model: dict[str, float]
    best: dict[str, float]
    best_name: dict[str, str]
    gain_interval: dict[str, tuple[float, float]]
    limit: dict[str, float]
    balanced_error_as_predicted: float
    confidence_level: float
    n_samples: int

    def has_room(self, measure: str = "error") -> bool:
        """Say whether a model was found that is better by more than chance.

        Parameters
        ----------
        measure : {"error", "balanced_error", "roc_auc", "log_loss", "brier"}, \
default="error"
            The measure to go by.

        Returns
        -------
        has_room : bool
            Whether the whole of `gain_interval` lies above 0.
        """
        return self.gain_interval[_check_measure(measure)][0] > 0

    def judge(self, measure: str, target: float) -> str:
        """Say whether a target can be met with these features and learners.

        Parameters
        ----------
        measure : {"error", "balanced_error", "roc_auc", "log_loss", "brier"}
            The measure of the target.
        target : float
            The value to reach, such as an error of 0.1 or an AUC of 0.9.

        Returns
        -------
        verdict : {"reached", "possible", "out of reach"}
            "reached" if your model meets the target, "out of reach" if it lies beyond
            `limit`, and otherwise "possible", which means not ruled out.
        """
        most = {"log_loss": np.inf, "brier": 2}.get(_check_measure(measure), 1)
        if not (isinstance(target, Real) and 0 <= float(target) <= most):
            raise ValueError(
                f"A target for the {MEASURE_NAMES[measure]} must be a number from 0 to "
                f"{most}; got {target!r}."
            )
        # Rounding must not decide whether 30 mistakes in 200 meet a target of 0.15.
        wanted = _flip(measure, float(target)) + 1e-12
        if _flip(measure, self.model[measure]) <= wanted:
            return "reached"
        is_allowed = _flip(measure, self.limit[measure]) <= wanted
        return "possible" if is_allowed else "out of reach"

    def to_frame(self) -> Any:
        """Convert to a pandas DataFrame.

        Returns
        -------
        frame : pandas.DataFrame
            Indexed by measure, with the columns "baseline", "model", "best", "gain",
            "gain_low", "gain_high", "limit", "has_room" and "best_name".
        """
        columns = {
            "baseline": self.baseline,
            "model": self.model,
            "best": self.best,
            "gain": {m: self._gain(m) for m in MEASURES},
            "gain_low": {m: low for m, (low, _) in self.gain_interval.items()},
            "gain_high": {m: high for m, (_, high) in self.gain_interval.items()},
            "limit": self.limit,
            "has_room": {m: self.has_room(m) for m in MEASURES},
            "best_name": self.best_name,
        }
        return require("pandas").DataFrame(columns).rename_axis("measure")

    def __repr__(self) -> str:
        interval = f"gain, {100 * self.confidence_level:g}% interval"
        table = [["", "baseline", "your model", "best found", interval, "limit", ""]]
        for m in MEASURES:
            values = self.baseline[m], self.model[m], self.best[m]
            table.append(
                [
                    MEASURE_NAMES[m],
                    *(f"{value:.3f}" for value in values),
                    "{:+.3f} to {:+.3f}".format(*self.gain_interval[m]),
                    f"{self.limit[m]:.3f}",
                    "room" if self.has_room(m) else "",
                ]
            )
        lines = []
        own = self.balanced_error_as_predicted
        if own - self.model["balanced_error"] >= 0.0005:
            lines.append(
                "The balanced error is at the threshold that suits it; at your model's "
                f"own it is {own:.3f}."
            )
        lines += ["", self._conclusion()]
        return "\n".join(
            [
                *table_lines(table, "<>>>>>"),
                *(textwrap.fill(line, 79) for line in lines),
            ]
        )

    def _gain(self, measure: str) -> float:
        return abs(self.best[measure] - self.model[measure])

    def _conclusion(self) -> str:
        shares = {
            m: self._gain(m) / _flip(m, self.baseline[m])
            for m in MEASURES
            if self.has_room(m)
        }
        if not shares:
            # An interval this wide could hide a gain worth having.
            is_vague = self.gain_interval["brier"][1] > 0.1 * self.baseline["brier"]
            return (
                "No clearly better model was found, so better features or labels are "
                f"needed to improve{', or more rows to be sure' if is_vague else ''}."
            )
        # The first of the measures, which is the plainest, that gains much.
        large = [m for m, share in shares.items() if share >= _SLIGHT]
        m = (large or list(shares))[0]
        gain = f"{MEASURE_NAMES[m]} {self.best[m]:.3f} against your {self.model[m]:.3f}"
        if large:
            return f"A better model is there to be had: {gain}."
        return (
            f"A better model is there to be had, but only just ({gain}); beyond that, "
            "better features or labels are needed."
        )


def check_headroom(
    estimator: Any,
    X: Any,
    y: ArrayLike,
    *,
    groups: ArrayLike | None = None,
    cv: Any = 5,
    confidence_level: float = 0.95,
    n_jobs: int | None = None,
    random_state: Seed = 0,
    verbose: int = 0,
) -> Headroom:
    """Ask whether a better model is to be had, or better features are needed.

    Your model is cross-validated beside the default learners of
    :class:`BayesErrorBoundCV` and a blend of them all, on the same folds. The best of
    them also gives the limit of each measure, which holds as far as the learners see.

    Parameters
    ----------
    estimator : classifier, or array-like of shape (n_samples, n_classes) or \
(n_samples,)
        Your classifier or pipeline, of which clones are fitted, or its out-of-fold
        probabilities. Their columns are the classes in sorted order, or in a data frame
        by name, and a single column is the second of two classes. A classifier with
        only a decision function is calibrated.
    X : array-like, sparse matrix, table or list of texts, of length n_samples
        The rows, which reach your model as they are. Unless they are finite numbers,
        the other learners see them through a :class:`TableEncoder`.
    y : array-like of shape (n_samples,)
        The class of each row.
    groups : array-like of shape (n_samples,), default=None
        Marks rows that are not independent. A group stays in one fold, and the
        intervals count it as one observation.
    cv : int, splitter or iterable of splits, default=5
        The number of shuffled, stratified folds, or splits that hold out no row twice,
        such as those of :class:`~sklearn.model_selection.TimeSeriesSplit`. With
        probabilities, pass the splits that made them.
    confidence_level : float, default=0.95
        The level of each interval.
    n_jobs : int, default=None
        The number of joblib workers. None means 1, and -1 all processors.
    random_state : int, RandomState instance or None, default=0
        Decides the folds, and seeds every step that has no seed.
    verbose : int, default=0
        Above 0, print progress.

    Returns
    -------
    headroom : Headroom
        The baseline, your model, the best found and the limit, in five measures.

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
    data = check_learner_rows(X, y, groups, needs_numbers=True)
    plan = data.plan(cv, options.seed)
    warn_of(data.diagnose(plan))
    held_out = plan.losses(confidence_level)
    if np.count_nonzero(held_out.class_prior) < 2:
        raise ValueError("cv holds out rows of only one class. Use other folds.")

    if is_model:
        own = predict_own_model(estimator, plan, options, "check_headroom")
    else:
        probabilities = _check_probabilities(estimator, data.given, plan)
        own = OwnModel(None, probabilities, probabilities)
    fit = cross_fit(data, plan, options, "check_headroom", own=own)

    rows = plan.rows
    found = {
        c.name: c.probabilities[rows]
        for c in fit.candidates
        if c.probabilities is not None
    }
    decisions = own.decisions[rows].argmax(axis=1)
    return _compare(held_out, own.probabilities[rows], decisions, found)


def _compare(
    held_out: HeldOutLabels,
    own: FloatArray,
    predictions: Any,
    others: dict[str, FloatArray],
) -> Headroom:
    as_predicted = held_out.mistakes(predictions, balanced=True)
    losses = {measure: held_out.loss(measure, own) for measure in MEASURES}
    losses["error"] = held_out.mistakes(predictions, balanced=False)
    if as_predicted.value < losses["balanced_error"].value:
        losses["balanced_error"] = as_predicted

    # The luckiest of two dozen error counts would show a gain where there is none, so
    # each measure's rival is chosen by a smooth score.
    brier = partial(held_out.loss, "brier")
    guides: dict[str, Callable[[FloatArray], Loss]] = {
        "error": brier,
        "balanced_error": held_out.balanced_brier,
        "roc_auc": held_out.balanced_brier,
        "log_loss": partial(held_out.loss, "log_loss"),
        "brier": brier,
    }
    best, best_name, gain_interval, limit = {}, {}, {}, {}
    for measure, guide in guides.items():
        name = min(others, key=lambda name: guide(others[name]).value)
        rival, mine = held_out.loss(measure, others[name]), losses[measure]
        best[measure] = min(rival.value, mine.value)
        best_name[measure] = name if rival.value < mine.value else _OWN
        gain_interval[measure] = held_out.interval(mine - rival)
        truest = min(others[name], own, key=lambda p: guide(p).value)
        limit[measure] = min(held_out.limit(measure, truest), best[measure])

    def shown(by_measure: dict[str, float]) -> dict[str, float]:
        return {m: _flip(m, value) for m, value in by_measure.items()}

    return Headroom(
        baseline=shown({m: held_out.baseline(m) for m in MEASURES}),
        model=shown({m: loss.value for m, loss in losses.items()}),
        best=shown(best),
        best_name=best_name,
        gain_interval=gain_interval,
        limit=shown(limit),
        balanced_error_as_predicted=as_predicted.value,
        confidence_level=held_out.confidence_level,
        n_samples=len(own),
    )


def _flip(measure: str, value: float) -> float:
    """From a measure's value to its loss, or back."""
    return 1 - value if measure == "roc_auc" else value


def _check_measure(measure: str) -> str:
    if measure not in MEASURES:
        raise ValueError(f"measure must be one of {list(MEASURES)}; got {measure!r}.")
    return measure


def _is_model(estimator: Any) -> bool:
    if not hasattr(estimator, "fit"):
        return False
    is_instance = hasattr(estimator, "get_params") and not isinstance(estimator, type)
    if not (is_instance and is_classifier(estimator)):
        raise ValueError(
            "estimator must be an instance of a scikit-learn classifier, a pipeline "
            f"that ends in one, or out-of-fold probabilities; got {estimator!r}."
        )
    return True


def _check_probabilities(given: Any, sample: Sample, plan: FoldPlan) -> FloatArray:
    n_rows, classes = len(sample.labels), sample.classes.tolist()
    names = [str(name) for name in getattr(given, "columns", ())]
    try:
        probabilities = np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(
            "estimator must be a classifier, or an array of its out-of-fold "
            f"probabilities; got {given!r:.80}."
        ) from error
    if sorted(names) == sorted(map(str, classes)):
        probabilities = probabilities[:, [names.index(str(c)) for c in classes]]
    if len(classes) == 2 and probabilities.shape in ((n_rows,), (n_rows, 1)):
        probabilities = np.column_stack([1 - probabilities, probabilities])
    if probabilities.shape != (n_rows, len(classes)):
        raise ValueError(
            f"The probabilities must have the shape {(n_rows, len(classes))}, with a "
            f"column for each class; got {probabilities.shape}. Get them from "
            "cross_val_predict(..., method='predict_proba')."
        )
    held = probabilities[plan.rows]
    is_valid = (held.min(axis=1) >= 0) & (abs(held.sum(axis=1) - 1) <= _SUM_TOLERANCE)
    if not is_valid.all():
        row = plan.rows[~is_valid].min()
        raise ValueError(
            "The probabilities of each held-out row must lie between 0 and 1 and sum "
            f"to 1, but row {row} has {probabilities[row].tolist()[:10]}."
        )
    return probabilities

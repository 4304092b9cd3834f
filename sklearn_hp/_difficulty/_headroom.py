"""The answer to "a better model, more rows or better features?"."""

import math
import pickle
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from sklearn.base import clone

from .._extras import require
from .._statistics import MEASURES, Outlook
from ._headroom_text import headroom_html, headroom_text
from ._prospects import Step, rows_would_help
from ._segments import Segment


@dataclass(frozen=True, eq=False)
class Details:
    """What the methods of a `Headroom` need, by measure. Users' pickles hold it."""

    #: The number of rows that a model could learn from.
    n_rows: int
    outlooks: Mapping[str, Outlook]
    #: The loss that the user's model can be credited with.
    attained: Mapping[str, float]
    #: Its loss after a change of threshold, where that is all that it lacks.
    recalibrated: Mapping[str, float]
    has_skill: bool
    segments: tuple[Segment, ...]
    #: The unfitted best models.
    estimators: Mapping[str, Any]

    def __getstate__(self) -> dict[str, Any]:
        try:
            pickle.dumps(self.estimators)
        except (AttributeError, TypeError, pickle.PicklingError):
            # A user's model that holds a lambda must not keep the figures from a file.
            return vars(self) | {"estimators": {}}
        return vars(self)


@dataclass(frozen=True, eq=False, repr=False)
class Headroom:
    """The result of :func:`check_headroom`. It prints as a table and a conclusion.

    The dicts have the keys "error", "balanced_error", "roc_auc", "log_loss", "brier"
    and "average_precision". The Brier score is summed over the classes, which for two
    is twice scikit-learn's default. With more classes, the ROC AUC and the average
    precision are means over each class against the rest. For a numeric target the keys
    are "r2", "rmse" and "mae". Where a method takes a `measure`, it is one of these
    keys, and None stands for the first.

    Attributes
    ----------
    baseline : dict of str to float
        The value for a model that ignores the features.
    model : dict of str to float
        Your model's mean over the folds, as ``cross_val_score`` gives it. The balanced
        error is the lower of two: that of its predictions, and that of its
        probabilities divided by the class shares.
    best : dict of str to float
        The best value found, which may be your model's.
    best_name : dict of str to str
        The learner that reached it, "blend", or "your model".
    gain_interval : dict of str to (float, float)
        The paired interval for how much better than your model the best of the
        others is.
    limit : dict of str to float
        The best value that these features allow with any number of rows, as the
        learning curve foretells it.
    balanced_error_as_predicted : float
        The balanced error of your model's own predictions; NaN for a numeric target.
    confidence_level : float
        The level of the intervals.
    n_samples : int
        The number of rows that were held out.
    notes : tuple of str
        What to know when reading the figures, such as that your splits leak.
    segments : list of records
        Where the error is. Each has a ``kind``, which is "fixable" if a better model
        gains there and "noisy" if even the best errs; a ``rule`` in your own columns;
        the ``rows`` that meet it, as a mask over X; the error of your ``model`` and of
        the ``best``, or for a numeric target the RMSE; and the ``gain_interval``
        between the two. The figures are from other rows than found the rule.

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
    notes: tuple[str, ...] = ()
    # A result that release 0.2.0 stored has none.
    _details: Details | None = None

    @property
    def segments(self) -> list[Segment]:
        """Where a better model gains, and where even the best errs."""
        return [] if self._details is None else list(self._details.segments)

    def next_step(self, measure: str | None = None) -> Step:
        """Say what will help: a better model, more rows or better features.

        Parameters
        ----------
        measure : str, default=None
            The measure to go by.

        Returns
        -------
        step : {"model", "rows", "features"}
            "model" if a better one was found, "rows" if four times as many would gain
            about a point of error or its like, and "features" if neither. Rows also
            come before a model that gains less than half as much as that.
        """
        measure = self._key(measure)
        if self.has_room(measure) and not self._is_slight(measure):
            return "model"
        if self._rows_help(measure):
            return "rows"
        return "model" if self.has_room(measure) else "features"

    def has_room(self, measure: str | None = None) -> bool:
        """Say whether a model was found that is better by more than chance.

        Parameters
        ----------
        measure : str, default=None
            The measure to go by.

        Returns
        -------
        has_room : bool
            Whether the whole of `gain_interval` lies above 0.
        """
        return self.gain_interval[self._key(measure)][0] > 0

    def forecast(
        self, n_rows: float, measure: str | None = None
    ) -> tuple[float, float, float]:
        """Foretell how the best learner does when it is trained on this many rows.

        Parameters
        ----------
        n_rows : int
            The number of training rows, which are taken to be like the present ones.
        measure : str, default=None
            The measure to foretell.

        Returns
        -------
        value, low, high : float
            The forecast and its interval. None of them passes `limit`.
        """
        measure = self._key(measure)
        if not (isinstance(n_rows, Real) and float(n_rows) >= 1):
            raise ValueError(f"n_rows must be a number of at least 1; got {n_rows!r}.")
        losses = self._known().outlooks[measure].at(float(n_rows))
        value, *ends = map(MEASURES[measure].flip, losses)
        return value, min(ends), max(ends)

    def rows_needed(
        self, measure: str | None, target: float
    ) -> tuple[float, float, float]:
        """Foretell how many training rows the best learner needs to reach a target.

        Parameters
        ----------
        measure : str or None
            The measure of the target.
        target : float
            The value to reach, such as an error of 0.1 or an AUC of 0.9.

        Returns
        -------
        rows, low, high : float
            The number of rows and its interval; ``inf`` where the curve does not get
            there. None is below the smallest size that was tried.
        """
        measure = self._key(measure)
        return self._known().outlooks[measure].rows_for(_wanted(measure, target))

    def best_estimator(self, measure: str | None = None) -> Any:
        """Give the best model found, to be fitted on X as you passed it.

        Of several that tie, one made of plain scikit-learn parts is chosen.

        Parameters
        ----------
        measure : str, default=None
            The measure in which it is best.

        Returns
        -------
        estimator : estimator
            A new, unfitted one. It is a clone of yours if that is the best.
        """
        estimator = self._known().estimators.get(self._key(measure))
        if estimator is None:
            raise ValueError(
                "This result was stored without its models, since one could not be "
                "pickled. Call check_headroom again."
            )
        return clone(estimator)

    def judge(self, measure: str | None, target: float) -> str:
        """Say whether a target can be met with these features.

        Parameters
        ----------
        measure : str or None
            The measure of the target.
        target : float
            The value to reach, such as an error of 0.1 or an AUC of 0.9.

        Returns
        -------
        verdict : {"reached", "possible", "out of reach"}
            "reached" if your model meets the target, "out of reach" if it lies beyond
            `limit`, and otherwise "possible", which means not ruled out. It may take
            more rows: see :meth:`rows_needed`.
        """
        measure = self._key(measure)
        wanted = _wanted(measure, target)
        if self._attained(measure) <= wanted:
            return "reached"
        is_allowed = MEASURES[measure].flip(self.limit[measure]) <= wanted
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
            "gain": {m: self._gain(m) for m in self.model},
            "gain_low": {m: low for m, (low, _) in self.gain_interval.items()},
            "gain_high": {m: high for m, (_, high) in self.gain_interval.items()},
            "limit": self.limit,
            "has_room": {m: self.has_room(m) for m in self.model},
            "best_name": self.best_name,
        }
        return require("pandas").DataFrame(columns).rename_axis("measure")

    def __repr__(self) -> str:
        return headroom_text(self)

    def _repr_html_(self) -> str:
        return headroom_html(self)

    def _key(self, measure: str | None) -> str:
        keys = list(self.model)
        if measure is not None and measure not in keys:
            raise ValueError(f"measure must be one of {keys}; got {measure!r}.")
        return measure or keys[0]

    def _known(self) -> Details:
        if self._details is None:
            raise ValueError(
                "This result is from a release that measured no learning curve and "
                "kept no model. Call check_headroom again."
            )
        return self._details

    def _attained(self, measure: str) -> float:
        if self._details is None:
            return MEASURES[measure].flip(self.model[measure])
        return self._details.attained[measure]

    def _gain(self, measure: str) -> float:
        best = MEASURES[measure].flip(self.best[measure])
        return max(self._attained(measure) - best, 0.0)

    def _worthwhile(self, measure: str) -> float:
        kind = MEASURES[measure]
        return kind.worthwhile_gain(kind.flip(self.baseline[measure]))

    def _is_slight(self, measure: str) -> bool:
        return self._gain(measure) < self._worthwhile(measure) / 2

    def _rows_help(self, measure: str) -> bool:
        details = self._known()
        outlook = details.outlooks[measure]
        return rows_would_help(outlook, details.n_rows, self._worthwhile(measure))


def _wanted(measure: str, target: float) -> float:
    """Check a target, and give the largest loss that meets it."""
    kind = MEASURES[measure]
    is_number = isinstance(target, Real) and math.isfinite(target)
    if not (is_number and 0 <= kind.flip(float(target)) <= kind.worst):
        least, most = sorted(map(kind.flip, (0, kind.worst)))
        raise ValueError(
            f"A target for the {kind.name} must be a number from {least:g} to "
            f"{most:g}; got {target!r}."
        )
    # Rounding must not decide whether 30 mistakes in 200 meet a target of 0.15.
    loss = kind.flip(float(target))
    return loss + 1e-12 * (loss if kind.has_units else 1)

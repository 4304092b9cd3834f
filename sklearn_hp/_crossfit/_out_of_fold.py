"""The result of a cross-fit, and the models that can be had from it."""

from dataclasses import dataclass
from typing import Any

from sklearn.base import clone

from .._data import FoldPlan
from .._statistics import LearningCurve
from .._typing import FloatArray
from ._rows import LearnerRows
from .learners import DefaultLearner, is_plain, learner_settings


@dataclass(frozen=True, eq=False)
class Candidate:
    """An unfitted classifier and how it did."""

    name: str
    #: None if the user gave only its probabilities.
    estimator: Any
    #: Per row of X, the out-of-fold probabilities, or NaN. None if it failed.
    probabilities: FloatArray | None
    #: Whether it is ours, and so a model of the numbers and not of X as it came.
    is_default: bool

    @property
    def held_out(self) -> FloatArray:
        """The probabilities of a candidate that did not fail."""
        assert self.probabilities is not None
        return self.probabilities


@dataclass(frozen=True, eq=False)
class OutOfFold:
    """The folds, each learner's held-out predictions, and the learning curve."""

    rows: LearnerRows
    plan: FoldPlan
    #: The learners that ran in every fold and, if the defaults ran, their blend.
    candidates: list[Candidate]
    curve: LearningCurve

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader should know of how the learners were fitted."""
        if self.curve.n_rows == len(self.plan.rows):
            return ()
        return (
            f"The learners were fitted on {self.curve.sizes[-1]:,.0f} rows, since "
            "their learning curve shows that the rest would teach them little.",
        )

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


def model_of_given_rows(candidate: Candidate, rows: LearnerRows) -> Any:
    """The candidate as an unfitted model of X in the form in which it came."""
    if not candidate.is_default:
        return clone(candidate.estimator)
    model = rows.of_numbers(candidate.estimator)
    return clone(rows.as_model(model if is_plain(model) else DefaultLearner(model)))

"""Judging out-of-fold probabilities, by the plain or by the balanced error."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .._statistics import FloatArray, IntArray
from ._cross_fit import Candidate
from ._folds import Arrangement


@dataclass(frozen=True, eq=False)
class Referee:
    """What a mistake in each class costs, and how far an error rate can be trusted."""

    #: Per class, the weight of a row. Those of all the rows sum to 1.
    row_weight: FloatArray
    #: Per class, the factor that turns a learner's probability into a vote.
    vote: FloatArray
    #: The number of independent, equally weighted rows that the sample is worth.
    n_trials: float

    @classmethod
    def of(cls, arrangement: Arrangement, balanced: bool) -> Self:
        """Weigh all rows alike, or if ``balanced`` all classes."""
        labels, units = arrangement.labels, arrangement.units
        counts = np.bincount(labels)
        row_weight = np.full(len(counts), 1 / len(labels))
        vote = np.ones(len(counts))
        if balanced:
            row_weight = 1 / (len(counts) * counts)
            vote = 1 / np.bincount(labels[arrangement.originals])
        weights = row_weight[labels]
        if units is not None:
            weights = np.bincount(units, weights)
        return cls(row_weight, vote, float(1 / (weights @ weights)))

    def adjust(self, probabilities: Any) -> FloatArray:
        """The probabilities under the class shares that the error assumes."""
        votes = probabilities * self.vote
        total = votes.sum(axis=1, keepdims=True)
        adjusted: FloatArray = votes / np.where(total > 0, total, 1)
        return adjusted

    def results(
        self, candidates: list[Candidate], labels: IntArray
    ) -> dict[str, NDArray[Any]]:
        """Each candidate's name, Brier score and error."""
        weights = self.row_weight[labels]
        is_label = labels[:, None] == np.arange(len(self.vote))
        brier_score, error = np.full((2, len(candidates)), np.nan)
        for index, candidate in enumerate(candidates):
            if candidate.probabilities is not None:
                adjusted = self.adjust(candidate.probabilities)
                brier_score[index] = weights @ ((adjusted - is_label) ** 2).sum(axis=1)
                error[index] = weights @ (adjusted.argmax(axis=1) != labels)
        names = np.array([candidate.name for candidate in candidates])
        return {"name": names, "brier_score": brier_score, "error": error}

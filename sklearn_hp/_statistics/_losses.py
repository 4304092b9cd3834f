"""The losses of predicted probabilities, with all rows or all classes weighed alike."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .._typing import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class ClassWeights:
    """What a mistake in each class costs, and how far an error rate can be trusted."""

    #: Per class, the weight of a row. Those of all the rows sum to 1.
    row_weight: FloatArray
    #: Per class, the factor that turns a learner's probability into a vote.
    vote: FloatArray
    #: The number of independent, equally weighted rows that the sample is worth.
    n_trials: float

    @classmethod
    def of(
        cls, labels: IntArray, units: IntArray, learned_from: IntArray, balanced: bool
    ) -> Self:
        """Weigh all rows alike, or if ``balanced`` all classes.

        ``learned_from`` holds the labels whose shares the probabilities assume.
        """
        counts = np.bincount(labels)
        row_weight = np.full(len(counts), 1 / len(labels))
        vote = np.ones(len(counts))
        if balanced:
            row_weight = 1 / (len(counts) * counts)
            vote = 1 / np.bincount(learned_from)
        # Kish's effective sample size.
        weights = np.sort(np.bincount(units, row_weight[labels]))
        return cls(row_weight, vote, float(1 / (weights @ weights)))

    def adjust(self, probabilities: Any) -> FloatArray:
        """The probabilities under the class shares that the error assumes."""
        votes = probabilities * self.vote
        total = votes.sum(axis=1, keepdims=True)
        adjusted: FloatArray = votes / np.where(total > 0, total, 1)
        return adjusted

    def brier_score(self, probabilities: FloatArray, labels: IntArray) -> float:
        """The mean squared error of the adjusted probabilities, summed over classes."""
        is_label = labels[:, None] == np.arange(len(self.vote))
        losses = ((self.adjust(probabilities) - is_label) ** 2).sum(axis=1)
        return float(self.row_weight[labels] @ losses)

    def error(self, probabilities: FloatArray, labels: IntArray) -> float:
        """The weight of the rows whose most probable class is not theirs."""
        is_wrong = self.adjust(probabilities).argmax(axis=1) != labels
        return float(self.row_weight[labels] @ is_wrong)

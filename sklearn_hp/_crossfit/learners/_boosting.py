"""Gradient boosting of trees on binned features.

It is the method of ``HistGradientBoostingClassifier``, which spends most of its time in
Python between one node and the next when there are only thousands of rows.
"""

from typing import Any, Self

import _sklearn_hp_core as core
import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..._typing import Floats
from ._kernel_machines import SoftmaxClassifier

_N_BINS = 256
_RIDGE = 3.0


class Boosting(SoftmaxClassifier):
    """Each round adds a tree to the logit of each class; of two, only the second."""

    def __init__(
        self, n_rounds: int = 100, max_leaves: int = 16, learning_rate: float = 0.15
    ) -> None:
        self.n_rounds = n_rounds
        self.max_leaves = max_leaves
        self.learning_rate = learning_rate

    def fit(self, X: Floats, y: NDArray[Any]) -> Self:
        """Grow the trees."""
        self.classes_, counts = np.unique(y, return_counts=True)
        self.cuts_ = [_cuts(column) for column in X.T]
        self.intercept_ = np.log(counts)
        rows, observed = self._binned(X), y == self.classes_[:, None]
        logits = np.repeat(self.intercept_[:, None], len(y), axis=1)
        learned = [1] if len(counts) == 2 else range(len(counts))
        slopes = np.empty((len(y), 2))
        self.trees_ = []
        for _ in range(self.n_rounds):
            probabilities = special.softmax(logits, axis=0)
            for k in learned:
                slopes[:, 0] = probabilities[k] - observed[k]
                slopes[:, 1] = probabilities[k] * (1 - probabilities[k])
                tree = rows.grow_tree(
                    slopes, self.max_leaves, _RIDGE, self.learning_rate, logits[k]
                )
                self.trees_.append((k, tree))
        return self

    def _logits(self, X: Floats) -> Floats:
        rows = self._binned(X)
        logits = np.repeat(self.intercept_[:, None], len(X), axis=1)
        for k, tree in self.trees_:
            rows.add_tree(tree, logits[k])
        return logits.T

    def _binned(self, X: Floats) -> Any:
        bins = np.empty(X.shape, np.uint8)
        for j, (cuts, column) in enumerate(zip(self.cuts_, X.T, strict=True)):
            bins[:, j] = np.searchsorted(cuts, column)
        n_bins = np.array([len(cuts) + 1 for cuts in self.cuts_], np.int32)
        return core.Bins(bins, n_bins)


def _cuts(column: Floats) -> Floats:
    """Midpoints between neighbouring values: all of them, or those at quantiles."""
    values, counts = np.unique(column, return_counts=True)
    below = np.arange(len(values) - 1)
    if len(values) > _N_BINS:
        quantiles = np.arange(1, _N_BINS) * len(column) / _N_BINS
        below = np.unique(np.searchsorted(counts.cumsum()[:-2], quantiles))
    cuts: Floats = values[below] / 2 + values[below + 1] / 2
    return cuts

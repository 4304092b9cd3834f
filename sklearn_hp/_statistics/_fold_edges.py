"""The edges of cross-validated graphs, and how far two sets of them differ."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._typing import FloatArray, IntArray
from ._paired import paired_margin, variance_over_units


@dataclass(frozen=True, eq=False)
class FoldEdges:
    """The edges on one test fold, between units that all folds number alike."""

    #: Shape (n_edges, 2): the rows, or groups, at the two ends.
    units: IntArray
    #: Per edge, whether it crosses. Averaging over ties could only lower the variance.
    crosses: FloatArray
    nominal_edges: float
    rate: float


def edge_margin(
    first: Sequence[FoldEdges], second: Sequence[FoldEdges], confidence_level: float
) -> float:
    """Half the width of the interval for the difference in mean rate."""
    ends = np.concatenate([fold.units for fold in (*first, *second)])
    effects = np.concatenate([_effects(first), -_effects(second)])
    variance, n_units = variance_over_units(effects, ends)
    # One more discordant pair, as in Agresti and Min's interval for paired shares:
    # that no edge differs in this sample does not show that none can.
    variance += (2 / n_units) ** 2
    differences = [a.rate - b.rate for a, b in zip(first, second, strict=True)]
    return paired_margin(variance, n_units, confidence_level, differences)


def _effects(folds: Sequence[FoldEdges]) -> FloatArray:
    """Per edge, how far it moves the mean of the folds' rates from its expectation."""
    mean = np.concatenate([fold.crosses for fold in folds]).mean()
    effects = [(fold.crosses - mean) / fold.nominal_edges for fold in folds]
    return np.asarray(np.concatenate(effects) / len(folds))

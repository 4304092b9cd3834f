"""An interval for the difference between two cross-validated rates of cross edges.

Two things vary. One is which rows were sampled: that is estimated as for one graph,
from edges that share a unit, with the second set of edges counted negative. The other
is what each fold's preprocessing learned or drew, and it shows as a spread between the
folds beyond what their rows explain. The folds alone would give an interval with four
degrees of freedom, and of no width whenever five coarse differences happen to agree.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from .._typing import FloatArray, IntArray
from ._counts import count_cross_edges
from ._graph import LabelledGraph, unordered_pairs


@dataclass(frozen=True, eq=False)
class FoldEdges:
    """The edges on one test fold, between units that all folds number alike."""

    #: Shape (n_edges, 2): the rows, or groups, at the two ends.
    units: IntArray
    #: Per edge, whether it crosses. Averaging over ties could only lower the variance.
    crosses: FloatArray
    nominal_edges: float
    rate: float

    @classmethod
    def of(cls, graph: LabelledGraph, unit_of_row: IntArray) -> "FoldEdges":
        """Reduce a fold's graph to what the interval needs."""
        ends = graph.labels[graph.edges]
        return cls(
            units=unit_of_row[graph.row_edges],
            crosses=(ends[:, 0] != ends[:, 1]).astype(np.float64),
            nominal_edges=graph.nominal_edges,
            rate=count_cross_edges(graph).rate,
        )


def paired_margin(
    first: Sequence[FoldEdges], second: Sequence[FoldEdges], confidence_level: float
) -> float:
    """Half the width of the interval for the difference in mean rate."""
    by_units, n_units = _variance_by_units(first, second)
    gaps = np.array([a.rate - b.rate for a, b in zip(first, second, strict=True)])
    n_folds = len(gaps)
    by_folds = float(np.var(gaps, ddof=1)) / n_folds if n_folds > 1 else 0.0
    excess = max(by_folds - by_units, 0.0)

    variance = by_units + excess
    # Satterthwaite's rule for a sum of two estimates of variance.
    degrees_of_freedom = variance**2 / (
        by_units**2 / max(n_units - 1, 1) + excess**2 / max(n_folds - 1, 1)
    )
    quantile = special.stdtrit(degrees_of_freedom, (1 + confidence_level) / 2)
    return float(quantile * np.sqrt(variance))


def _variance_by_units(
    first: Sequence[FoldEdges], second: Sequence[FoldEdges]
) -> tuple[float, int]:
    ends = np.concatenate([fold.units for fold in (*first, *second)])
    effects = np.concatenate([_effects(first), -_effects(second)])
    by_unit = np.bincount(ends.ravel(), np.repeat(effects, 2))
    by_pair = np.bincount(unordered_pairs(*ends.T)[2], effects)
    within_pairs = float(by_pair @ by_pair)
    variance = max(float(by_unit @ by_unit) - within_pairs, within_pairs)

    # One more discordant pair, as in Agresti and Min's interval for paired shares:
    # that no edge differs in this sample does not show that none can.
    n_units = len(np.unique(ends))
    return variance + (2 / n_units) ** 2, n_units


def _effects(folds: Sequence[FoldEdges]) -> FloatArray:
    """Per edge, how far it moves the mean of the folds' rates from its expectation."""
    mean = np.concatenate([fold.crosses for fold in folds]).mean()
    effects = [(fold.crosses - mean) / fold.nominal_edges for fold in folds]
    return np.asarray(np.concatenate(effects) / len(folds))

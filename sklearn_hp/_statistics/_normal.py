"""The normal approximation to the law of the cross edges under permuted labels.

Its mean and variance are exact. They follow from the graph's own degrees, as in
Friedman and Rafsky (1979), with edges weighted so as to allow for identical rows.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy import special

from ._bounds import pair_variance
from ._graph import LabelledGraph
from ._ties import average_over_ties

# With these, the skewness of the count stays near or under 0.15.
_MIN_PAIR_VARIANCE = 50
_MAX_HUB_SKEWNESS = 0.1


@dataclass(frozen=True)
class NullMoments:
    """The mean and variance of the cross edges when rows swap labels at random."""

    mean: float
    variance: float
    #: False if rare classes, few distinct rows or hubs keep the law far from normal.
    is_nearly_normal: bool

    def pvalue(self, statistic: float) -> float:
        """The lower tail, with a continuity correction."""
        if self.variance <= 0:
            return 1.0
        return float(special.ndtr((statistic + 0.5 - self.mean) / self.variance**0.5))


def null_moments(graph: LabelledGraph) -> NullMoments:
    """Sum over pairs of edges, by whether they share two ends, one or none."""
    averaged = average_over_ties(graph)
    degrees = averaged.degrees
    n_edges = len(graph.edges)
    same = float(np.sum(averaged.n_edges**2 / averaged.n_pairs))
    adjacent = float(degrees @ degrees) - 2 * same

    counts = np.bincount(graph.labels)
    pair, triple, two_pairs = _agreement_chances(counts.tolist())
    variance = (
        same * float(pair - two_pairs)
        + adjacent * float(triple - two_pairs)
        + float(n_edges**2 * (two_pairs - pair**2))
    )

    shares = counts / counts.sum()
    third_moment = abs(shares @ (shares - shares @ shares) ** 3)
    from_hubs = third_moment * np.sum(np.abs(degrees - degrees.mean()) ** 3)
    is_nearly_normal = bool(
        same * pair_variance(shares) >= _MIN_PAIR_VARIANCE
        and from_hubs <= _MAX_HUB_SKEWNESS * variance**1.5
    )
    return NullMoments(float(n_edges * (1 - pair)), variance, is_nearly_normal)


def _agreement_chances(counts: list[int]) -> tuple[Fraction, Fraction, Fraction]:
    """That two rows agree, that three do, and that two disjoint pairs each do.

    As fractions, since the variance is a small difference between them.
    """

    def chance(ways: int, n_drawn: int) -> Fraction:
        return Fraction(ways, max(math.perm(sum(counts), n_drawn), 1))

    pairs = [math.perm(count, 2) for count in counts]
    in_two_classes = sum(pairs) ** 2 - sum(ways**2 for ways in pairs)
    return (
        chance(sum(pairs), 2),
        chance(sum(math.perm(count, 3) for count in counts), 3),
        chance(sum(math.perm(count, 4) for count in counts) + in_two_classes, 4),
    )

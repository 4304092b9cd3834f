"""Choosing the null law that is valid for a graph, and taking its lower tail."""

import math
import sys
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral

import numpy as np
from scipy import special

from ._bounds import pair_variance
from ._counts import count_cross_edges
from ._crossmatch import crossmatch_pvalue
from ._graph import LabelledGraph, average_over_ties
from ._permutation import permutation_pvalue

METHODS = ("auto", "exact", "permutation", "normal")

# Up to this many rows permutation is quick, and nothing needs approximating.
_MAX_SMALL = 1_000
# Above this many rows the default number of permutations drops to a tenth.
_MAX_MEDIUM = 10_000

# With these, the skewness of the count stays near or under 0.15.
_MIN_PAIR_VARIANCE = 50
_MAX_HUB_SKEWNESS = 0.1


def check_test_options(method: object, n_permutations: object) -> None:
    """Raise on options that no graph could make valid."""
    if method not in METHODS:
        raise ValueError(f"method must be one of {METHODS}; got {method!r}.")
    if n_permutations is not None and not (
        isinstance(n_permutations, Integral) and int(n_permutations) >= 1
    ):
        raise ValueError(
            "n_permutations must be an integer of at least 1, or None; got "
            f"{n_permutations!r}."
        )


def graph_pvalue(
    graph: LabelledGraph, seed: int, method: str, n_permutations: int | None
) -> tuple[float, str]:
    """The chance of so few cross edges if classes are alike, and the method used."""
    if graph.balanced:
        raise ValueError("Balanced draws depend on the labels, so they admit no test.")
    statistic = count_cross_edges(graph).statistic
    n_rows = len(graph.labels)

    obstacle = _obstacle_to_exact_law(graph)
    if method == "exact" and obstacle:
        raise ValueError(
            f"method='exact' does not apply, since {obstacle}. Use method='auto'."
        )
    if method in ("auto", "exact") and not obstacle:
        # Rows that stayed single have no part in the law.
        n = int(np.count_nonzero(graph.labels[graph.edges]))
        pvalue = crossmatch_pvalue(statistic, graph.edges.size - n, n)
        return max(pvalue, sys.float_info.min), "exact"

    if method == "normal" and graph.groups is not None:
        raise ValueError(
            "method='normal' is not valid with groups. Use method='permutation'."
        )
    is_large = graph.groups is None and n_rows > _MAX_SMALL
    if method == "normal" or (method == "auto" and is_large):
        moments = null_moments(graph)
        if method == "normal" or moments.is_nearly_normal:
            return max(moments.pvalue(statistic), sys.float_info.min), "normal"

    if n_permutations is None:
        n_permutations = default_permutations(n_rows)
    return permutation_pvalue(graph, int(n_permutations), seed), "permutation"


def default_permutations(n_rows: int) -> int:
    """How many labellings a test on so many rows takes."""
    return 9_999 if n_rows <= _MAX_MEDIUM else 999


def _obstacle_to_exact_law(graph: LabelledGraph) -> str | None:
    if graph.groups is not None:
        return "rows come in groups"
    if graph.n_classes > 2:
        return f"there are {graph.n_classes} classes"
    if graph.tie_sets is not None:
        return "some rows are identical"
    if np.bincount(graph.edges.ravel()).max() > 1:
        return "the graph is not a single matching"
    return None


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
    """The exact mean and variance, as in Friedman and Rafsky (1979).

    The sum is over pairs of edges, by whether they share two ends, one or none. Edges
    are weighted so as to allow for identical rows.
    """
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

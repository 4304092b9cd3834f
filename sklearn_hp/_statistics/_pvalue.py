"""Choosing the null law that is valid for a graph, and taking its lower tail."""

import sys
from numbers import Integral

import numpy as np

from ._counts import count_cross_edges
from ._crossmatch import crossmatch_pvalue
from ._graph import LabelledGraph
from ._normal import null_moments
from ._permutation import permutation_pvalue

METHODS = ("auto", "exact", "permutation", "normal")

# Up to this many rows permutation is quick, and nothing needs approximating.
_MAX_SMALL = 1_000
# Above this many rows the default number of permutations drops to a tenth.
_MAX_MEDIUM = 10_000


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
        n_permutations = 9_999 if n_rows <= _MAX_MEDIUM else 999
    return permutation_pvalue(graph, int(n_permutations), seed), "permutation"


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

"""The exact matching, spanning tree and neighbour graph of a point set.

The compiled solver finds one graph at a time. This module does what lies around that:
it builds successive graphs by forbidding the edges of earlier ones, joins identical
rows beforehand where that is known to be optimal, and solves again any part of a
matching that is too short for the solver's integer weights to resolve.

A tie set is a set of identical rows.
"""

from collections.abc import Callable

import numpy as np

from .._typing import FloatArray, IntArray
from ._points import Points
from ._solver import core, solver_input

# Metrics that obey the triangle inequality and put identical rows at distance 0.
_TRUE_METRICS = ("euclidean", "manhattan", "chebyshev", "hamming", "seuclidean")

# A matched edge of fewer steps of the solver's integer grid is solved again.
_MIN_GRID_STEPS = 2.0**30

_NO_EDGES = np.empty((0, 2), np.intp)


def minimum_matchings(points: Points, n_matchings: int) -> IntArray:
    """Successive minimum-weight perfect matchings that share no edge."""
    n = len(points)
    if n_matchings * (n // 2) > _count_allowed_pairs(points):
        raise _no_graph(points, "n_matchings", n_matchings)
    return _successive(points, _minimum_matching, "n_matchings", n_matchings)


def minimum_spanning_trees(points: Points, n_trees: int) -> IntArray:
    """Successive minimum spanning trees that share no edge."""
    if n_trees * (len(points) - 1) > _count_allowed_pairs(points):
        raise _no_graph(points, "n_trees", n_trees)
    return _successive(points, _minimum_spanning_tree, "n_trees", n_trees)


def nearest_neighbor_edges(points: Points, n_neighbors: int) -> IntArray:
    """The edges from each row to its nearest neighbours, each edge once."""
    if n_neighbors > len(points) - _group_sizes(points).max():
        raise _no_graph(points, "n_neighbors", n_neighbors)
    solver = core.Solver(solver_input(points, _tie_sets(points), _NO_EDGES))
    return np.asarray(solver.nearest_neighbors(n_neighbors), np.intp)


def nearest_neighbors(
    points: Points, max_neighbors: int
) -> tuple[IntArray, FloatArray]:
    """Per row, up to `max_neighbors` neighbours, nearest first, and their lengths.

    Lengths are distances in a unit of the solver's choice. All rows get equally many.
    """
    n_neighbors = min(max_neighbors, len(points) - int(_group_sizes(points).max()))
    if n_neighbors < 1:
        raise _no_graph(points, "n_neighbors", 1)
    solver = core.Solver(solver_input(points, _tie_sets(points), _NO_EDGES))
    nearest, lengths = solver.neighbor_table(n_neighbors)
    return nearest.reshape(-1, n_neighbors), lengths.reshape(-1, n_neighbors)


def _successive(
    points: Points,
    build: Callable[[Points, IntArray, IntArray], IntArray],
    parameter: str,
    n_graphs: int,
) -> IntArray:
    tie_sets = _tie_sets(points)
    edges = _NO_EDGES
    for n_built in range(n_graphs):
        try:
            new_edges = build(points, tie_sets, edges)
        except core.NoSuchGraph:
            raise _no_graph(points, parameter, n_graphs, n_built) from None
        edges = np.concatenate([edges, new_edges])
    return edges


def _minimum_matching(points: Points, tie_sets: IntArray, used: IntArray) -> IntArray:
    settled = [_NO_EDGES]
    rows = None  # The rows still to be matched. None stands for all, and saves a copy.
    if _can_set_ties_aside(points, tie_sets, used):
        # By the triangle inequality, some optimum pairs up identical rows.
        links, place = _link_ties(tie_sets)
        settled.append(links[place % 2 == 0])
        rows = np.setdiff1d(np.arange(len(points)), settled[-1], assume_unique=True)

    start_paired = False
    while rows is None or len(rows) > 1:
        solver = core.Solver(solver_input(points, tie_sets, used, rows))
        mate, lengths, unit = solver.matching(start_paired)[:3]
        if rows is None:
            rows = np.arange(len(points))
        # With an odd number of rows, `mate` has one more vertex, whose mate is single.
        ends = np.flatnonzero((np.arange(len(mate)) < mate) & (mate < len(rows)))
        pairs = np.column_stack([rows[ends], rows[mate[ends]]])

        # Very long edges make the grid too coarse for very short ones. Any part of an
        # optimum is optimal for its own rows, so those are matched again on their own.
        coarse = lengths[ends] < _MIN_GRID_STEPS * unit
        single = rows[mate[len(rows) :]]
        has_other_pairings = 2 * coarse.sum() + len(single) >= 3
        could_be_shorter = lengths[ends[coarse]].any()
        if not (has_other_pairings and could_be_shorter):
            settled.append(pairs)
            break
        settled.append(pairs[~coarse])
        rows = np.concatenate([pairs[coarse].ravel(), single])
        start_paired = True

    if not start_paired:
        return np.concatenate(settled)
    # The order of `rows` came from pairs that a coarse grid chose arbitrarily.
    edges = np.sort(np.concatenate(settled), axis=1)
    return edges[np.argsort(edges[:, 0])]


def _minimum_spanning_tree(
    points: Points, tie_sets: IntArray, used: IntArray
) -> IntArray:
    if not _can_set_ties_aside(points, tie_sets, used):
        solver = core.Solver(solver_input(points, tie_sets, used))
        return np.asarray(solver.spanning_tree(), np.intp)
    # A path joins each tie set at no cost, so the tree needs only its first row.
    rows = np.flatnonzero(tie_sets == np.arange(len(tie_sets)))
    tree = core.Solver(solver_input(points, tie_sets, used, rows)).spanning_tree()
    return np.concatenate([_link_ties(tie_sets)[0], rows[tree]])


def _tie_sets(points: Points) -> IntArray:
    """Per row, its set of identical rows, numbered by the first position in it."""
    positions, numbers = np.arange(len(points)), points._tie_sets
    if numbers is None:
        return positions
    first = np.full(int(numbers.max()) + 1, len(points))
    np.minimum.at(first, numbers, positions)
    return first[numbers]


def _can_set_ties_aside(points: Points, tie_sets: IntArray, used: IntArray) -> bool:
    """Whether there are identical rows, and some optimum joins them to each other."""
    allows_every_pair = points.groups is None and len(used) == 0
    if not (allows_every_pair and points.metric in _TRUE_METRICS):
        return False
    return bool((tie_sets != np.arange(len(tie_sets))).any())


def _link_ties(tie_sets: IntArray) -> tuple[IntArray, IntArray]:
    """A path through each set of identical rows, and each edge's place along it."""
    order = np.argsort(tie_sets, kind="stable")
    is_first = tie_sets[order] == order
    starts = np.maximum.accumulate(np.where(is_first, np.arange(len(tie_sets)), 0))
    heads = np.flatnonzero(~is_first)
    return np.column_stack([order[heads - 1], order[heads]]), heads - 1 - starts[heads]


def _group_sizes(points: Points) -> IntArray:
    if points.groups is None:
        return np.ones(1, np.intp)
    return np.unique(points.groups, return_counts=True)[1]


def _count_allowed_pairs(points: Points) -> int:
    sizes = _group_sizes(points)
    return (len(points) * (len(points) - 1) - int(sizes @ (sizes - 1))) // 2


def _no_graph(
    points: Points, parameter: str, value: int, n_built: int | None = None
) -> ValueError:
    rows = f"{len(points)} rows"
    if points.groups is not None:
        sizes = _group_sizes(points)
        rows += f" in {len(sizes)} groups, the largest of {sizes.max()} rows,"
        if value == 1 or n_built == 0:
            return ValueError(
                f"The {rows} admit no graph, as no edge may join two rows of one "
                "group. Pass more groups, or groups of more equal size."
            )
    found = f"; the edges ran out after {n_built}" if n_built else ""
    return ValueError(
        f"{parameter}={value} is more than the {rows} allow{found}. Lower it, or pass "
        "more rows."
    )

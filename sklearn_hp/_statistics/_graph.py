"""A graph whose vertices carry labels: the input of every statistic."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

IntArray: TypeAlias = NDArray[np.integer[Any]]
FloatArray: TypeAlias = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class LabelledGraph:
    """The pooled edges of one or more draws, with the labels of their ends.

    A vertex is a row of X. Only in a balanced graph can a row be several vertices,
    one for each draw that took it.
    """

    #: Shape (n_edges, 2): the vertices at the two ends.
    edges: IntArray
    #: The denominator of the cross-edge rate.
    nominal_edges: float
    #: Per vertex, its row of X.
    rows: IntArray
    #: Per vertex, its class, from 0 to ``n_classes - 1``.
    labels: IntArray
    n_rows: int
    n_classes: int
    #: Per vertex, its set of interchangeable vertices, numbered from 0 without gaps.
    #: None when every vertex stands alone.
    tie_sets: IntArray | None = None
    #: Per vertex, its group.
    groups: IntArray | None = None
    #: Per vertex, how many draws took it. None when each was taken once.
    times_drawn: IntArray | None = None
    #: Whether the draws fixed the class counts.
    balanced: bool = False
    #: Per row of X, a code shared by the rows that a balanced draw cannot tell apart.
    twins: IntArray | None = None
    #: The number of separate graphs, one for each block of each draw.
    n_graphs: int = 1

    @cached_property
    def row_edges(self) -> NDArray[np.intp]:
        """The edges, as row numbers of X."""
        return self.rows[self.edges].astype(np.intp)


def is_constant_within(groups: IntArray, labels: IntArray) -> bool:
    """Whether each group has a single label."""
    label_of_group = np.empty(int(groups.max()) + 1, labels.dtype)
    label_of_group[groups] = labels
    return bool(np.array_equal(label_of_group[groups], labels))


def in_order_of_appearance(groups: IntArray) -> IntArray:
    """Number the groups by their first entries, so that their names decide nothing."""
    _, first, group = np.unique(groups, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[group]


def pool_graphs(
    graphs: Sequence[LabelledGraph], rows: Sequence[IntArray], n_rows: int
) -> LabelledGraph:
    """Join graphs that were built alike on disjoint parts of X, such as folds.

    ``rows[i]`` lists the rows of X on which ``graphs[i]`` was built. The graphs must
    share one coding of classes and of groups.
    """
    edges, tie_sets, times_drawn = [], [], []
    twins = np.arange(n_rows)
    n_vertices = n_sets = 0
    for graph, part in zip(graphs, rows, strict=True):
        size = len(graph.rows)
        sets = np.arange(size) if graph.tie_sets is None else graph.tie_sets
        edges.append(graph.edges.astype(np.intp) + n_vertices)
        tie_sets.append(sets.astype(np.intp) + n_sets)
        times_drawn.append(
            np.ones(size, np.intp) if graph.times_drawn is None else graph.times_drawn
        )
        if graph.twins is not None:
            twins[part] = part[graph.twins]
        n_vertices += size
        n_sets += int(sets.max()) + 1

    groups = [graph.groups for graph in graphs if graph.groups is not None]
    return LabelledGraph(
        edges=np.concatenate(edges),
        nominal_edges=sum(graph.nominal_edges for graph in graphs),
        rows=np.concatenate(
            [part[graph.rows] for graph, part in zip(graphs, rows, strict=True)]
        ),
        labels=np.concatenate([graph.labels for graph in graphs]),
        n_rows=n_rows,
        n_classes=graphs[0].n_classes,
        tie_sets=np.concatenate(tie_sets) if n_sets < n_vertices else None,
        groups=np.concatenate(groups) if groups else None,
        times_drawn=np.concatenate(times_drawn),
        balanced=graphs[0].balanced,
        twins=twins if graphs[0].balanced else None,
        n_graphs=sum(graph.n_graphs for graph in graphs),
    )

"""The matching, the spanning tree and the nearest-neighbour graph."""

from numbers import Integral

from .._graphs import (
    Points,
    minimum_matchings,
    minimum_spanning_trees,
    nearest_neighbor_edges,
    networkx_matchings,
)
from .._typing import IntArray
from ._base import GraphBackend


class OWMBackend(GraphBackend):
    """The optimal weighted matching, whose cross edges are the cross-match statistic.

    Rows are paired so that the total distance within pairs is least. If their number
    is odd, the row whose absence lowers that total most stays single. This is the
    backend named "owm".

    Parameters
    ----------
    n_matchings : int, default=1
        The number of successive optimal matchings, which share no edge. More lower
        the variance, and reach further, which adds bias.
    solver : {"auto", "networkx"}, default="auto"
        "auto" is the compiled solver, which proves its result optimal. "networkx" is
        a slow, independent reference for at most 2,000 rows.

    Examples
    --------
    >>> from sklearn_hp.backends import OWMBackend, Points
    >>> edges = OWMBackend().build_graph(Points([[0], [2], [3], [5]]))
    >>> sorted(sorted(edge) for edge in edges.tolist())
    [[0, 1], [2, 3]]
    """

    def __init__(self, *, n_matchings: int = 1, solver: str = "auto") -> None:
        self.n_matchings = n_matchings
        self.solver = solver

    def build_graph(self, points: Points) -> IntArray:
        """Return the edges of the matchings, one matching after another."""
        n_matchings = _check_count("n_matchings", self.n_matchings)
        if self.solver == "auto":
            return minimum_matchings(points, n_matchings)
        if self.solver == "networkx":
            return networkx_matchings(points, n_matchings)
        raise ValueError(f"solver must be 'auto' or 'networkx'; got {self.solver!r}.")

    def nominal_edges(self, n_samples: int, n_edges: int) -> float:
        """Return half the number of rows for each matching."""
        return int(self.n_matchings) * n_samples / 2


class FRBackend(GraphBackend):
    """The minimum spanning tree, whose cross edges are the Friedman-Rafsky statistic.

    This is the backend named "fr".

    Parameters
    ----------
    n_trees : int, default=1
        The number of successive minimum spanning trees, which share no edge.

    Examples
    --------
    >>> from sklearn_hp.backends import FRBackend, Points
    >>> edges = FRBackend().build_graph(Points([[0], [2], [3], [5]]))
    >>> sorted(sorted(edge) for edge in edges.tolist())
    [[0, 1], [1, 2], [2, 3]]
    """

    def __init__(self, *, n_trees: int = 1) -> None:
        self.n_trees = n_trees

    def build_graph(self, points: Points) -> IntArray:
        """Return the edges of the trees, one tree after another."""
        return minimum_spanning_trees(points, _check_count("n_trees", self.n_trees))

    def nominal_edges(self, n_samples: int, n_edges: int) -> float:
        """Return the number of rows for each tree."""
        return float(int(self.n_trees) * n_samples)


class KNNBackend(GraphBackend):
    """The undirected nearest-neighbour graph, with each edge once.

    This is the backend named "knn".

    Parameters
    ----------
    n_neighbors : int, default=1
        The number of nearest rows to which each row is joined.

    Examples
    --------
    >>> from sklearn_hp.backends import KNNBackend, Points
    >>> edges = KNNBackend().build_graph(Points([[0], [1], [5], [7]]))
    >>> sorted(sorted(edge) for edge in edges.tolist())
    [[0, 1], [2, 3]]
    """

    def __init__(self, *, n_neighbors: int = 1) -> None:
        self.n_neighbors = n_neighbors

    def build_graph(self, points: Points) -> IntArray:
        """Return the edges from each row to its nearest neighbours."""
        n_neighbors = _check_count("n_neighbors", self.n_neighbors)
        return nearest_neighbor_edges(points, n_neighbors)


def _check_count(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise ValueError(f"{name} must be an integer of at least 1; got {value!r}.")
    return int(value)

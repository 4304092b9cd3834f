"""The contract between the estimators and a graph builder."""

import math
from abc import ABCMeta, abstractmethod
from numbers import Real

import numpy as np
from sklearn.base import BaseEstimator

from .._graphs._points import Points
from .._statistics import IntArray


class GraphBackend(BaseEstimator, metaclass=ABCMeta):  # type: ignore[misc]
    """Base class for a rule that joins nearby rows without seeing their labels.

    A subclass implements :meth:`build_graph`. Its constructor only stores its
    arguments, as any scikit-learn estimator's does, and they can then be searched as
    ``backend__name``.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn.datasets import load_iris
    >>> from sklearn_hp import BayesErrorBound
    >>> from sklearn_hp.backends import GraphBackend
    >>> class RadiusBackend(GraphBackend):
    ...     def __init__(self, radius=0.45):
    ...         self.radius = radius
    ...     def build_graph(self, points):
    ...         return np.argwhere(np.triu(points.distances() < self.radius))
    >>> bound = BayesErrorBound(RadiusBackend()).fit(*load_iris(return_X_y=True))
    >>> print(f"{bound.upper_bound_:.3f}")
    0.034
    """

    @abstractmethod
    def build_graph(self, points: Points) -> IntArray:
        """Choose the edges.

        Parameters
        ----------
        points : Points
            The rows and their distances.

        Returns
        -------
        edges : ndarray of int, of shape (n_edges, 2)
            Positions in `points`. No edge may join a row to itself or to a row of its
            own group. An edge that is listed twice counts twice.
        """

    def nominal_edges(self, n_samples: int, n_edges: int) -> float:
        """Give the number by which the count of cross edges is divided.

        Parameters
        ----------
        n_samples : int
            The number of rows in the graph.
        n_edges : int
            The number of edges that :meth:`build_graph` returned.

        Returns
        -------
        nominal_edges : float
            By default, `n_edges`.
        """
        return float(n_edges)


def run_backend(backend: GraphBackend, points: Points) -> tuple[IntArray, float]:
    """Build a graph, hold it to the contract, and return edges and nominal edges."""
    source = f"{type(backend).__name__}.build_graph"
    result = backend.build_graph(points)
    try:
        edges = np.asarray(result)
    except ValueError as error:
        raise ValueError(
            f"{source} must return edges as an array of shape (n_edges, 2): {error}"
        ) from error
    if edges.size == 0:
        raise ValueError(f"{source} returned no edges for {len(points)} rows.")
    if edges.ndim != 2 or edges.shape[1] != 2:
        raise ValueError(
            f"{source} must return edges as an array of shape (n_edges, 2); got "
            f"{type(result).__name__} of shape {edges.shape}."
        )
    if edges.dtype.kind not in "iu":
        raise ValueError(
            f"{source} must return edges as integer positions; got dtype {edges.dtype}."
        )
    if edges.min() < 0 or edges.max() >= len(points):
        raise ValueError(
            f"{source} returned edges out of range: their ends run from {edges.min()} "
            f"to {edges.max()}, and positions from 0 to {len(points) - 1}."
        )
    ends = edges if points.groups is None else points.groups[edges]
    forbidden = ends[:, 0] == ends[:, 1]
    if forbidden.any():
        i, j = edges[forbidden.argmax()]
        fault = "a row to itself (a self-loop)" if i == j else "two rows of one group"
        raise ValueError(
            f"{source} returned the edge ({i}, {j}), which joins {fault}. Leave out "
            "the edges to which points.distances gives inf."
        )

    nominal = backend.nominal_edges(len(points), len(edges))
    if not (isinstance(nominal, Real) and 0 < float(nominal) < math.inf):
        raise ValueError(
            f"{type(backend).__name__}.nominal_edges must return a positive number; "
            f"got {nominal!r}."
        )
    return edges, float(nominal)

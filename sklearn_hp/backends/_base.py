"""The contract between the estimators and a graph builder."""

from abc import ABCMeta, abstractmethod

from sklearn.base import BaseEstimator

from .._graphs import Points
from .._typing import IntArray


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
            The rows and their distances. They come in a seeded random order, so ties
            can safely be broken by position.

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

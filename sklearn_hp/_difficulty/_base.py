"""What every estimator that holds a labelled graph offers."""

from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar, cast

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from .._data import resolve_backend
from .._statistics import (
    Estimate,
    LabelledGraph,
    class_overlap,
    count_cross_edges,
    sample_difficulty,
)
from .._typing import FloatArray
from ..backends import GraphBackend

if TYPE_CHECKING:
    import networkx as nx

_Method = TypeVar("_Method", bound=Callable[..., Any])


def unweighted(method: _Method) -> _Method:
    """Explain that a method takes no ``sample_weight``.

    Its signature must not name one, or scikit-learn would take the weights as welcome.
    """

    @wraps(method)
    def refusing(
        self: Any, *args: Any, sample_weight: Any = None, **kwargs: Any
    ) -> Any:
        if sample_weight is not None:
            raise TypeError(
                f"{type(self).__name__} takes no sample_weight: it counts edges, and "
                "there is no weighted statistic. To let the classes count equally, use "
                "balanced=True."
            )
        return method(self, *args, **kwargs)

    return cast(_Method, refusing)


class GraphEstimator(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """Base class of the estimators: the fitted attributes that follow from a graph.

    They are tagged as classifiers, because only then does ``cv=5`` stratify.
    """

    # A pipeline passes sample_weight to score when routing is on, even if it is None.
    __metadata_request__fit: ClassVar = {"groups": True}
    __metadata_request__score: ClassVar = {"sample_weight": None, "groups": True}

    backend: Any

    def _set_graph(self, graph: LabelledGraph, classes: NDArray[Any]) -> Estimate:
        """Keep a graph, and set the attributes that cost no more than counting."""
        estimate = count_cross_edges(graph)
        self._graph = graph
        self._on_demand: dict[str, Any] = {}
        self.classes_ = classes
        self.class_prior_ = estimate.class_prior
        self.statistic_ = estimate.statistic
        self.divergence_ = estimate.clipped_divergence
        return estimate

    def _check_columns(self, X: Any, checked: Any, *, reset: bool) -> None:
        """Record the names and the number of the columns, or compare with them."""
        if len(getattr(checked, "shape", ())) < 2:  # Texts or records have no columns.
            if reset:
                self.__dict__.pop("feature_names_in_", None)
                self.__dict__.pop("n_features_in_", None)
            return
        if reset and type(X) is np.ndarray:
            # validate_data's search for names would take a tenth of a small fit.
            self.__dict__.pop("feature_names_in_", None)
            self.n_features_in_ = checked.shape[1]
            return
        named = X if hasattr(X, "columns") else checked
        validate_data(self, named, reset=reset, skip_check_array=True)

    def _fitted_graph(self) -> LabelledGraph:
        check_is_fitted(self, "statistic_")
        return self._graph

    @property
    def edges_(self) -> NDArray[np.intp]:
        """The edges of every draw, as row numbers of X, of shape (n_edges, 2)."""
        return self._fitted_graph().row_edges

    @property
    def class_overlap_(self) -> FloatArray:
        """Row i holds the shares of the classes in which the edges of class i end."""
        graph = self._fitted_graph()
        if "overlap" not in self._on_demand:
            self._on_demand["overlap"] = class_overlap(graph)
        return np.asarray(self._on_demand["overlap"])

    @property
    def sample_difficulty_(self) -> FloatArray:
        """Per row of X, the share of its edges that cross; NaN if it has no edge."""
        graph = self._fitted_graph()
        if "difficulty" not in self._on_demand:
            self._on_demand["difficulty"] = sample_difficulty(graph)
        return np.asarray(self._on_demand["difficulty"])

    def to_networkx(self) -> "nx.Graph[int]":
        """Export the fitted graph.

        Returns
        -------
        graph : networkx.Graph
            Its nodes are the row numbers of X, with the attribute ``label`` on every
            row that was drawn. An edge has the attributes ``cross``, whether its ends
            differ in label, and ``count``, how often it occurs in `edges_`. If the
            estimator keeps its rows, ``weight`` is the distance between the ends.
        """
        import networkx as nx

        fitted = self._fitted_graph()
        graph: nx.Graph[int] = nx.Graph()
        graph.add_nodes_from(range(fitted.n_rows))
        labels = self.classes_[fitted.labels].tolist()
        label_of = dict(zip(fitted.rows.tolist(), labels, strict=True))
        nx.set_node_attributes(graph, label_of, "label")
        edges, counts = np.unique(np.sort(self.edges_), axis=0, return_counts=True)
        for (i, j), count in zip(edges.tolist(), counts.tolist(), strict=True):
            graph.add_edge(i, j, cross=label_of[i] != label_of[j], count=count)
        lengths = self._edge_lengths(edges)
        if lengths is not None:
            for (i, j), length in zip(edges.tolist(), lengths.tolist(), strict=True):
                graph.edges[i, j]["weight"] = length
        return graph

    def _edge_lengths(self, edges: NDArray[np.intp]) -> FloatArray | None:
        """The distances between these pairs of rows, if the rows were kept."""
        return None

    def set_params(self, **params: Any) -> Self:
        """Set parameters; ``backend__name`` also works on a named or default backend.

        Parameters
        ----------
        **params : dict
            Estimator parameters.

        Returns
        -------
        self : object
            The estimator.
        """
        is_nested = any(name.startswith("backend__") for name in params)
        backend = params.get("backend", self.backend)
        if is_nested and isinstance(backend, str | None):
            params["backend"] = self._backend_by_name(backend)
        super().set_params(**params)
        return self

    def _backend_by_name(self, name: str | None) -> GraphBackend:
        return resolve_backend(name)

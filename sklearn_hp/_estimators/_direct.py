"""Fitting, scoring and predicting with a graph on the features as they are given."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._graphs._features import check_features
from .._graphs._metrics import MetricLike
from .._statistics import Estimate, FloatArray, count_cross_edges
from ..backends._base import GraphBackend
from ._base import GraphEstimator
from ._measure import GraphOptions, measure
from ._neighbor_rule import NeighborRule
from ._ordering import Seed
from ._sample import check_sample


class DirectEstimator(GraphEstimator):
    """The part that HPDivergenceEstimator and BayesErrorBound have in common."""

    def __init__(
        self,
        backend: str | GraphBackend = "owm",
        *,
        metric: MetricLike = "euclidean",
        metric_params: dict[str, Any] | None = None,
        max_samples: float | None = None,
        n_jobs: int | None = None,
        random_state: Seed = 0,
        verbose: int = 0,
    ) -> None:
        self.backend = backend
        self.metric = metric
        self.metric_params = metric_params
        self.max_samples = max_samples
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    def fit(self, X: Any, y: ArrayLike, *, groups: ArrayLike | None = None) -> Self:
        """Build the graph on these rows and count its cross edges.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_samples, n_features)
            The rows, or their square distance matrix if `metric` is "precomputed".
            A reference to X is kept for :meth:`predict`.
        y : array-like of shape (n_samples,)
            The class of each row, of any type.
        groups : array-like of shape (n_samples,), default=None
            Marks rows that are not independent, such as the visits of one patient.
            No edge joins two rows of a group.

        Returns
        -------
        self : object
            The fitted estimator.
        """
        options = self._options()
        sample = check_sample(X, y, groups, metric=self.metric)
        measurement = measure(sample, options)

        # Nothing is set until here, so an error or Ctrl-C leaves an earlier fit whole.
        self._check_columns(X, sample.X, reset=True)
        self._set_graph(measurement.graph, sample.classes)
        self._rule = NeighborRule(sample, measurement)
        self.backend_ = measurement.backend
        self.n_duplicates_ = measurement.order.n_duplicates
        return self

    def predict(self, X: Any) -> NDArray[Any]:
        """Give each row the class of the nearest row seen in `fit`.

        The large-sample error of this rule is the share of edges that cross.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_queries, n_features)
            The rows, or if `metric` is "precomputed" their distances to the rows
            seen in `fit`.

        Returns
        -------
        y : ndarray of shape (n_queries,)
            The predicted classes.
        """
        check_is_fitted(self, "statistic_")
        checked = check_features(X, self._rule.measurement.metric.name)
        self._check_columns(X, checked, reset=False)
        return self.classes_[self._rule.predict(checked)]

    def _estimate_anew(
        self, X: Any, y: ArrayLike, groups: ArrayLike | None
    ) -> Estimate:
        """Count the cross edges of a graph that holds none of the training rows."""
        check_is_fitted(self, "statistic_")
        if self.metric != "precomputed":
            checked = check_features(X, self.metric)
            self._check_columns(X, checked, reset=False)
            X = checked
        sample = check_sample(
            X, y, groups, metric=self.metric, known_classes=self.classes_, is_fold=True
        )
        return count_cross_edges(measure(sample, self._options()).graph)

    def _options(self) -> GraphOptions:
        return GraphOptions(
            backend=self.backend,
            metric=self.metric,
            metric_params=self.metric_params,
            max_samples=self.max_samples,
            balanced=getattr(self, "balanced", False),
            n_jobs=self.n_jobs,
            random_state=self.random_state,
            verbose=self.verbose,
        )

    def _edge_lengths(self, edges: NDArray[np.intp]) -> FloatArray:
        return self._rule.measurement.metric.paired(self._rule.sample.X, edges)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        is_precomputed = self.metric == "precomputed"
        tags.input_tags.pairwise = is_precomputed
        tags.input_tags.positive_only = is_precomputed
        tags.input_tags.allow_nan = self.metric == "nan_euclidean"
        tags.input_tags.sparse = not (is_precomputed or tags.input_tags.allow_nan)
        return tags

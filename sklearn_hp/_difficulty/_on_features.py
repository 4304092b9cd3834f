"""Fitting, scoring and predicting with a graph on the features as they are given."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._data import check_sample, options_of
from .._diagnose import diagnose
from .._graphs import check_features
from .._measure import measure, measure_claim, measure_statistic
from .._statistics import Estimate, count_cross_edges
from .._typing import FloatArray, MetricLike, Seed
from ..backends import GraphBackend
from ._base import GraphEstimator, unweighted
from ._feature_graph import FeatureGraph
from ._neighbor_rule import NeighborRule


class FeatureGraphEstimator(GraphEstimator):
    """Base class of HPDivergenceEstimator and BayesErrorBound."""

    # The pickles of 0.2.0 and earlier lack it.
    _is_dependent = False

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

    @unweighted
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
            No edge joins two rows of a group. By default, exact copies form groups.

        Returns
        -------
        self : object
            The fitted estimator.
        """
        options = options_of(self)
        sample = check_sample(X, y, groups, metric=self.metric)
        sample, measurement, is_dependent = measure_statistic(sample, options)

        # Nothing is set until here, so an error or Ctrl-C leaves an earlier fit whole.
        self._check_columns(X, sample.X, reset=True)
        self._set_graph(measurement.graph, sample.classes)
        self._rule = NeighborRule(sample, measurement)
        self._is_dependent = is_dependent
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

    @property
    def label_error_scores_(self) -> FloatArray:
        """Per row of X, the weighted share of its 64 nearest rows in other classes."""
        self._fitted_graph()
        if "label errors" not in self._on_demand:
            self._on_demand["label errors"] = self._feature_graph().label_error_scores()
        return np.asarray(self._on_demand["label errors"])

    def _feature_graph(self) -> FeatureGraph:
        check_is_fitted(self, "statistic_")
        sample, measurement = self._rule.sample, self._rule.measurement
        options = options_of(self, random_state=measurement.seed)
        return FeatureGraph(sample, measurement, options)

    def _graph_for_claims(self) -> FeatureGraph:
        """The fitted graph, or another if that joins rows which belong together."""
        fitted = self._feature_graph()
        if not self._is_dependent:
            return fitted
        if "claims" not in self._on_demand:
            sample, options = replace(fitted.sample, groups=None), fitted.options
            sample = diagnose(sample, options.seed).dependence.for_graph(sample)
            self._on_demand["claims"] = sample, measure(sample, options)
        sample, measurement = self._on_demand["claims"]
        return FeatureGraph(sample, measurement, fitted.options)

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
        return count_cross_edges(measure_claim(sample, options_of(self)).graph)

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

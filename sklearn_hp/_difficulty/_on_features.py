"""Fitting, scoring and predicting with a graph on the features as they are given."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from sklearn.neighbors import NearestNeighbors
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._data import Sample, check_sample, options_of, rows_to_test
from .._graphs import Metric, check_features
from .._measure import Measurement, measure, neighbor_disagreement
from .._statistics import (
    Estimate,
    combine_codes,
    count_cross_edges,
    divergence_interval,
)
from .._typing import FloatArray, IntArray, MetricLike, Seed
from ..backends import GraphBackend
from ._base import GraphEstimator, unweighted

# The most distances that are held at a time.
_CHUNK = 2**22


class FeatureGraphEstimator(GraphEstimator):
    """Base class of HPDivergenceEstimator and BayesErrorBound."""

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
            No edge joins two rows of a group.

        Returns
        -------
        self : object
            The fitted estimator.
        """
        options = options_of(self)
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

    @property
    def label_error_scores_(self) -> FloatArray:
        """Per row of X, the weighted share of its 64 nearest rows in other classes."""
        self._fitted_graph()
        if "label errors" not in self._on_demand:
            sample, fitted = self._rule.sample, self._rule.measurement
            options = options_of(self, random_state=fitted.seed)
            scores = neighbor_disagreement(sample, fitted.metric, options)
            self._on_demand["label errors"] = scores
        return self._on_demand["label errors"]

    def _divergence_interval(self, confidence_level: float) -> tuple[float, float]:
        """The interval, with a low end that groups of unequal size cannot lift.

        A matching pairs large tight groups with each other. If size goes with the
        label, that looks like a divergence, which groups cut to one size do not show.
        """
        low, high = divergence_interval(self._fitted_graph(), confidence_level)
        sample, seed = self._rule.sample, self._rule.measurement.seed
        if low > 0 and (rows := rows_to_test(sample, seed)) is not None:
            options = options_of(self, random_state=seed)
            even = measure(sample.take(rows), options, check_rows=False).graph
            low = min(low, divergence_interval(even, confidence_level)[0])
        return low, high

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
        return count_cross_edges(measure(sample, options_of(self)).graph)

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


@dataclass(frozen=True, eq=False)
class NeighborRule:
    """Gives a row the class of the nearest training row.

    Identical training rows vote. If balanced, the training rows are the first draw's.
    """

    sample: Sample
    measurement: Measurement

    def predict(self, X: Any) -> IntArray:
        """The class of each row of a checked X, as a position in the classes."""
        rows, labels = self._voters
        metric = self.measurement.metric
        if metric.name == "precomputed":
            metric.check(np.array([X.min(), X.max()], dtype=np.float64))
            return np.asarray(labels[X[:, rows].argmin(axis=1)])

        is_sparse = sparse.issparse(self.sample.X)
        nearest = []
        if metric.name == "euclidean" and not is_sparse:
            centre, search = self._search
            for block in _blocks(X, X.shape[1], is_sparse):
                nearest.append(search.kneighbors(block - centre)[1][:, 0])
        else:
            training = self.sample.X[rows].astype(np.float64)
            width = len(rows) if is_sparse else max(len(rows), X.shape[1])
            for block in _blocks(X, width, is_sparse):
                nearest.append(_nearest(metric, block, training))
        return np.asarray(labels[np.concatenate(nearest)])

    @cached_property
    def _voters(self) -> tuple[IntArray, IntArray]:
        """One row for each distinct training row, and its most frequent class."""
        order = self.measurement.order
        rows = order.rows
        if self.measurement.graph.balanced:
            rows = self.measurement.graph.rows[: self.measurement.n_first_draw]
        labels = self.sample.labels[rows]
        if order.tie_sets is None:
            return rows, labels
        set_of_row = np.empty_like(order.tie_sets)
        set_of_row[order.rows] = order.tie_sets
        tie_sets = set_of_row[rows]
        cells = combine_codes(tie_sets, labels)
        best_first = np.lexsort([labels, -np.bincount(cells)[cells], tie_sets])
        winners = best_first[np.unique(tie_sets[best_first], return_index=True)[1]]
        return rows[winners], labels[winners]

    @cached_property
    def _search(self) -> tuple[FloatArray, Any]:
        # Centred, since a search by dot products loses precision far from 0.
        training = self.sample.X[self._voters[0]].astype(np.float64)
        centre = np.median(training[:1000], axis=0)
        return centre, NearestNeighbors(n_neighbors=1).fit(training - centre)


def _blocks(X: Any, width: int, as_sparse: bool) -> Iterator[Any]:
    """Runs of rows in double precision, stored as the training rows are."""
    step = max(_CHUNK // width, 1)
    for start in range(0, X.shape[0], step):
        block = X[start : start + step].astype(np.float64)
        if as_sparse:
            yield sparse.csr_array(block)
        else:
            yield block.toarray() if sparse.issparse(block) else block


def _nearest(metric: Metric, block: Any, training: Any) -> IntArray:
    distances = metric.pairwise(block, training)
    metric.check(distances)
    return np.asarray(distances.argmin(axis=1))

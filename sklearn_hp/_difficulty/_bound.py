"""Bounds on the Bayes error from a graph on the features."""

from typing import Any

from numpy.typing import ArrayLike, NDArray

from .._statistics import Estimate, LabelledGraph, check_confidence_level
from .._typing import MetricLike, Seed
from ..backends import GraphBackend
from ._base import unweighted
from ._on_features import FeatureGraphEstimator


class BayesErrorBound(FeatureGraphEstimator):
    """Bound the lowest error that any classifier can reach on these features.

    A graph is built on the rows without their labels, and the bounds follow from the
    share of its edges that join two classes. They are exact in the limit of many rows.
    On a finite sample, noise features and uneven scales raise both, and the lower
    bound can then exceed the true Bayes error. :meth:`confidence_interval` allows for
    that.

    Parameters
    ----------
    backend : {"owm", "fr", "knn"} or GraphBackend, default="owm"
        The graph: the optimal matching, the minimum spanning tree, the
        nearest-neighbour graph, or an instance from :mod:`sklearn_hp.backends`.
    metric : str or callable, default="euclidean"
        Any metric of :func:`sklearn.metrics.pairwise_distances`, "precomputed"
        included.
    metric_params : dict, default=None
        Keyword arguments of the metric.
    max_samples : int or float, default=None
        Deal the rows at random into blocks of at most this many, or this share, and
        pool their graphs. Every row is used, and the bias is that of a block.
    n_jobs : int, default=None
        The number of threads for a single graph, or of joblib workers for several.
        None means 1, and -1 all processors. It does not change the result.
    random_state : int, RandomState instance or None, default=0
        Decides between equally short edges, and which rows are drawn together.
    verbose : int, default=0
        Above 0, print progress.
    balanced : bool, default=False
        Bound the balanced error, the mean of the errors within the classes. Graphs are
        then built on up to 100 draws that hold equally many rows of each class.

    Attributes
    ----------
    lower_bound_ : float
        The paper's lower bound, which on a finite sample is no floor.
    upper_bound_ : float
        The upper bound, which is at most `baseline_error_`.
    baseline_error_ : float
        The error of always predicting the largest class.
    divergence_ : float
        The Henze-Penrose divergence, clipped to [0, 1].
    statistic_ : float
        The number of cross edges. It is averaged over identical rows, so it can be
        fractional.
    classes_ : ndarray of shape (n_classes,)
        The class labels.
    class_prior_ : ndarray of shape (n_classes,)
        The share of each class among the rows that were drawn.
    edges_ : ndarray of shape (n_edges, 2)
        The edges of every draw, as row numbers of X.
    class_overlap_ : ndarray of shape (n_classes, n_classes)
        Row i holds the shares of the classes in which the edges of class i end.
    sample_difficulty_ : ndarray of shape (n_samples,)
        Per row, the share of its edges that cross; NaN if it has no edge.
    label_error_scores_ : ndarray of shape (n_samples,)
        Per row, the share of its 64 nearest rows that are in other classes, the k-th
        weighted by 1/k. Higher is more suspect. It is computed on first use.
    n_duplicates_ : int
        The number of rows less the number of distinct rows; 0 if precomputed.
    backend_ : GraphBackend
        The backend that built the graph.
    n_features_in_ : int
        The number of columns seen in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if X had names that are all strings.

    See Also
    --------
    BayesErrorBoundCV : Bounds that stay useful among noise features.
    HPDivergenceEstimator : The divergence alone.

    References
    ----------
    S. Yasaei Sekeh, B. Oselio and A. O. Hero, "A dimension-independent discriminant
    between distributions", 2018.

    Examples
    --------
    >>> from sklearn.datasets import load_breast_cancer
    >>> from sklearn.preprocessing import scale
    >>> from sklearn_hp import BayesErrorBound
    >>> X, y = load_breast_cancer(return_X_y=True)
    >>> bound = BayesErrorBound().fit(scale(X), y)
    >>> print(f"{bound.lower_bound_:.3f} to {bound.upper_bound_:.3f}")
    0.027 to 0.053
    """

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
        balanced: bool = False,
    ) -> None:
        super().__init__(
            backend,
            metric=metric,
            metric_params=metric_params,
            max_samples=max_samples,
            n_jobs=n_jobs,
            random_state=random_state,
            verbose=verbose,
        )
        self.balanced = balanced

    def _set_graph(self, graph: LabelledGraph, classes: NDArray[Any]) -> Estimate:
        estimate = super()._set_graph(graph, classes)
        self.lower_bound_, self.upper_bound_ = estimate.bounds
        self.baseline_error_ = estimate.baseline_error
        return estimate

    @unweighted
    def score(self, X: Any, y: ArrayLike, *, groups: ArrayLike | None = None) -> float:
        """Give the share of edges within a class, in a new graph on these rows alone.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_samples, n_features)
            The rows. Those seen in `fit` take no part.
        y : array-like of shape (n_samples,)
            The class of each row.
        groups : array-like of shape (n_samples,), default=None
            No edge joins two rows of a group.

        Returns
        -------
        score : float
            1 less the rate of cross edges; higher is easier. It is not clipped, since
            that would bias a mean over folds.
        """
        return 1 - self._estimate_anew(X, y, groups).rate

    def confidence_interval(
        self, confidence_level: float = 0.95
    ) -> tuple[float, float]:
        """Give an interval for the Bayes error that allows for the graph's bias.

        The first call builds more graphs, on blocks of the rows and on standardized
        columns, to see how the rate of cross edges falls as edges get shorter. In many
        dimensions a graph cannot tell, and the low end is then 0.

        Parameters
        ----------
        confidence_level : float, default=0.95
            Between 0 and 1.

        Returns
        -------
        low, high : float
            The low end of the lower bound at an edge length of 0, and the high end of
            the upper bound.
        """
        measured = self._graph_for_claims()
        check_confidence_level(confidence_level)
        if "rates" not in self._on_demand:
            self._on_demand["rates"] = measured.unbiased_rates()
        return measured.error_interval(confidence_level, self._on_demand["rates"])

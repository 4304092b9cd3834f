"""The Henze-Penrose divergence between classes."""

from typing import Any

from numpy.typing import ArrayLike

from ._base import unweighted
from ._on_features import FeatureGraphEstimator


class HPDivergenceEstimator(FeatureGraphEstimator):
    """Estimate how far apart the classes are, from 0 (alike) to 1 (separable).

    A graph is built on the rows without their labels. The Henze-Penrose divergence is
    1 less the share of its edges that join two classes, relative to the share that
    would do so by chance.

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

    Attributes
    ----------
    divergence_ : float
        The estimate, clipped to [0, 1].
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
    BayesErrorBound : Turn the same count into bounds on the best possible error.
    k_sample_test : Test whether the classes differ at all.

    References
    ----------
    S. Yasaei Sekeh, B. Oselio and A. O. Hero, "A dimension-independent discriminant
    between distributions", 2018.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from sklearn_hp import HPDivergenceEstimator
    >>> estimator = HPDivergenceEstimator().fit(*load_iris(return_X_y=True))
    >>> estimator.statistic_
    4.0
    >>> round(estimator.divergence_, 2)
    0.92
    """

    @unweighted
    def score(self, X: Any, y: ArrayLike, *, groups: ArrayLike | None = None) -> float:
        """Estimate the divergence from a new graph on these rows alone.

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
            The divergence; higher is easier. It is not clipped, since that would bias
            a mean over folds.
        """
        return self._estimate_anew(X, y, groups).divergence

    def confidence_interval(
        self, confidence_level: float = 0.95
    ) -> tuple[float, float]:
        """Give an interval for the divergence that samples of this size show.

        It covers the variation from sample to sample, and not the estimate's bias.

        Parameters
        ----------
        confidence_level : float, default=0.95
            Between 0 and 1.

        Returns
        -------
        low, high : float
            The ends of the interval, within [0, 1].
        """
        return self._graph_for_claims().divergence_interval(confidence_level)

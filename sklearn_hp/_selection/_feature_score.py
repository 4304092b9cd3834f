"""The divergence between the classes in each feature alone."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from sklearn.utils.parallel import Parallel, delayed

from .._data import GraphOptions, Sample, check_options, check_sample
from .._diagnose import diagnose, warn_of
from .._measure import measure
from .._statistics import Estimate, count_cross_edges, cross_edges_on_a_line
from .._typing import FloatArray, Seed
from ..backends import FRBackend, GraphBackend


def hp_classif(
    X: Any,
    y: ArrayLike,
    *,
    groups: ArrayLike | None = None,
    backend: str | GraphBackend = "fr",
    balanced: bool = False,
    n_jobs: int | None = None,
    random_state: Seed = 0,
) -> FloatArray:
    """Score each feature by the Henze-Penrose divergence between its classes.

    Pass it to :class:`~sklearn.feature_selection.SelectKBest`. It notices any
    difference between the classes, in spread or shape as well as in mean. Equal values
    are averaged over, so discrete features need no special treatment.

    Parameters
    ----------
    X : {array-like, sparse matrix} of shape (n_samples, n_features)
        The rows.
    y : array-like of shape (n_samples,)
        The class of each row.
    groups : array-like of shape (n_samples,), default=None
        No edge joins two rows of a group.
    backend : {"fr", "owm", "knn"} or GraphBackend, default="fr"
        The graph. On a line the spanning tree holds the matching's edges and as many
        again, and costs only a sort. Any other backend, `groups` or `balanced` builds a
        graph for each feature, which is slower.
    balanced : bool, default=False
        Draw equally many rows of each class.
    n_jobs : int, default=None
        The number of joblib workers, if graphs are built. None means 1.
    random_state : int, RandomState instance or None, default=0
        Decides ties and draws, if graphs are built.

    Returns
    -------
    scores : ndarray of shape (n_features,)
        1 for a feature that separates the classes, and near 0 for one that says nothing
        about them. Scores are not clipped, so noise can fall below 0.

    See Also
    --------
    HPDivergenceEstimator : The divergence in several features together.

    Examples
    --------
    The classes differ in feature 3, and there only in spread.

    >>> import numpy as np
    >>> from sklearn.feature_selection import SelectKBest
    >>> from sklearn_hp import hp_classif
    >>> y = np.arange(1000) % 2
    >>> X = np.random.default_rng(0).normal(size=(1000, 10))
    >>> X[y == 1, 3] *= 3
    >>> SelectKBest(hp_classif, k=1).fit(X, y).get_support(indices=True)
    array([3])
    """
    options = check_options(
        backend, balanced=balanced, n_jobs=n_jobs, random_state=random_state
    )
    graph = options.backend
    sample = check_sample(X, y, groups)
    found = diagnose(sample, options.seed)
    warn_of(found.findings())
    sample = found.dependence.for_graph(sample)
    is_one_tree = type(graph) is FRBackend and graph.get_params() == {"n_trees": 1}
    if is_one_tree and sample.groups is None and not balanced:
        return _scores_by_sorting(sample)

    options = replace(options, n_jobs=1)
    return np.array(
        Parallel(n_jobs=n_jobs)(
            delayed(_score_by_graph)(replace(sample, X=column), options)
            for column in _dense_columns(sample.X)
        )
    )


def _scores_by_sorting(sample: Sample) -> FloatArray:
    if sparse.issparse(sample.X):
        counts = list(_sparse_cross_edges(sample))
    else:
        counts = [cross_edges_on_a_line(x, sample.labels) for x in sample.X.T]
    n_rows = len(sample.labels)
    prior = np.bincount(sample.labels) / n_rows
    return np.array([Estimate(count, n_rows, prior).divergence for count in counts])


def _sparse_cross_edges(sample: Sample) -> Iterator[float]:
    """The zeros of a class enter as one entry, so the cost is that of the others."""
    X, class_sizes = sample.X.tocsc(), np.bincount(sample.labels)
    for column in range(X.shape[1]):
        stored = slice(*X.indptr[column : column + 2])
        labels = sample.labels[X.indices[stored]]
        n_zeros = class_sizes - np.bincount(labels, minlength=len(class_sizes))
        with_zeros = np.flatnonzero(n_zeros)
        yield cross_edges_on_a_line(
            np.concatenate([X.data[stored], np.zeros(len(with_zeros))]),
            np.concatenate([labels, with_zeros]),
            np.concatenate([np.ones(len(labels), np.intp), n_zeros[with_zeros]]),
        )


def _dense_columns(X: Any) -> Iterator[NDArray[Any]]:
    if sparse.issparse(X):
        X = X.tocsc()
    for index in range(X.shape[1]):
        column = X[:, [index]]
        yield column.toarray() if sparse.issparse(column) else column


def _score_by_graph(sample: Sample, options: GraphOptions) -> float:
    graph = measure(sample, options).graph
    return count_cross_edges(graph).divergence

"""Tests of whether samples come from one distribution."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from .._data import check_options, check_sample, rows_to_test
from .._diagnose import is_series_in_order
from .._graphs import check_features, column_names
from .._measure import measure_statistic
from .._statistics import (
    check_test_options,
    count_cross_edges,
    default_permutations,
    graph_pvalue,
    is_constant_within,
    rotation_pvalue,
)
from .._typing import MetricLike, Seed
from ..backends import GraphBackend

# Smaller groups are subjects, and no blocks of time.
_MIN_BLOCK = 10


@dataclass(frozen=True)
class GraphTestResult:
    """The result of :func:`two_sample_test` and :func:`k_sample_test`.

    Attributes
    ----------
    statistic : float
        The number of edges that join two samples. Few speak against the null.
    pvalue : float
        The chance of so few if the samples come from one distribution. Never 0.
    divergence : float
        How far apart the samples are, from 0 to 1.
    method : {"exact", "permutation", "normal", "rotation"}
        The null law that gave the p-value.

    Examples
    --------
    >>> from sklearn_hp import two_sample_test
    >>> two_sample_test([1, 2, 3, 4], [11, 12, 13, 14])
    GraphTestResult(statistic=0.0, pvalue=0.0857..., divergence=1.0, method='exact')
    """

    statistic: float
    pvalue: float
    divergence: float
    method: str


def k_sample_test(
    X: Any,
    y: ArrayLike,
    *,
    groups: ArrayLike | None = None,
    backend: str | GraphBackend = "owm",
    metric: MetricLike = "euclidean",
    metric_params: Mapping[str, Any] | None = None,
    max_samples: float | None = None,
    method: str = "auto",
    n_permutations: int | None = None,
    n_jobs: int | None = None,
    random_state: Seed = 0,
    verbose: int = 0,
) -> GraphTestResult:
    """Test whether all classes have the same distribution.

    With the default backend this is the cross-match test, and with "fr" the
    Friedman-Rafsky test.

    Parameters
    ----------
    X : {array-like, sparse matrix} of shape (n_samples, n_features)
        The rows, or their square distance matrix if `metric` is "precomputed".
    y : array-like of shape (n_samples,)
        The class of each row.
    groups : array-like of shape (n_samples,), default=None
        Marks rows that are not independent. No edge joins two rows of a group. Groups
        with one label are permuted whole, and rows within the others. If the size of a
        group goes with its label, all are first cut to the size of the smallest.
        If they are blocks of a series, the labels are rotated along it instead.
    backend : {"owm", "fr", "knn"} or GraphBackend, default="owm"
        The graph.
    metric : str or callable, default="euclidean"
        Any metric of :func:`sklearn.metrics.pairwise_distances`.
    metric_params : dict, default=None
        Keyword arguments of the metric.
    max_samples : int or float, default=None
        Build the graph in blocks of at most this many rows, or this share of them.
    method : {"auto", "exact", "permutation", "normal"}, default="auto"
        "auto" is exact for one matching of two classes without identical rows or
        groups. Otherwise it is normal for over 1,000 ungrouped rows, unless rare
        classes, ties or hubs skew the law, and else it permutes labels.
    n_permutations : int, default=None
        None means 9,999, or 999 for over 10,000 rows. The smallest p-value that
        permutation can give is ``1 / (n_permutations + 1)``.
    n_jobs : int, default=None
        The number of threads for a single graph, or of joblib workers for several.
    random_state : int, RandomState instance or None, default=0
        Seeds ties, blocks and permutations.
    verbose : int, default=0
        Above 0, print progress.

    Returns
    -------
    result : GraphTestResult
        With ``statistic``, ``pvalue``, ``divergence`` and ``method``.

    See Also
    --------
    two_sample_test : The same test for two separate tables.

    Notes
    -----
    The exact law is that of :func:`crossmatch_null`, in which an unmatched row has no
    part. The normal one has the exact mean and variance of the count, and only
    approximates the far tail.

    Where groups hold several labels, as before and after a treatment, the test asks
    whether the classes differ within the groups. If there are groups of both kinds,
    both are permuted, unless those with one label are no more than chance would give.
    Where the size of a group goes with its label, a matching pairs the large groups
    with each other, which lifts the divergence a little. The low end of its interval is
    then also taken from the cut groups.

    Examples
    --------
    >>> from sklearn.datasets import load_wine
    >>> from sklearn_hp import k_sample_test
    >>> result = k_sample_test(*load_wine(return_X_y=True))
    >>> result.statistic, result.pvalue, result.method
    (25.0, 0.0001, 'permutation')
    """
    check_test_options(method, n_permutations)
    options = check_options(
        backend=backend,
        metric=metric,
        metric_params=metric_params,
        max_samples=max_samples,
        n_jobs=n_jobs,
        random_state=random_state,
        verbose=verbose,
    )
    sample = check_sample(X, y, groups, metric=metric)
    # Within blocks of time labels persist, and shuffling them there would destroy that.
    is_series = (
        sample.groups is not None
        and method != "exact"
        and not is_constant_within(sample.groups, sample.labels)
        and np.median(np.bincount(sample.groups)) >= _MIN_BLOCK
        and is_series_in_order(sample, options.seed)
    )
    rows = None if is_series else rows_to_test(sample, options.seed)
    sample = sample if rows is None else sample.take(rows)
    _, measurement, _ = measure_statistic(sample, options, are_stretches=True)
    if is_series:
        n_rotations = n_permutations or default_permutations(len(sample.labels))
        pvalue = rotation_pvalue(measurement.graph, n_rotations, options.seed)
        used = "rotation"
    else:
        pvalue, used = graph_pvalue(
            measurement.graph, options.seed, method, n_permutations
        )
    estimate = count_cross_edges(measurement.graph)
    return GraphTestResult(
        estimate.statistic, pvalue, estimate.clipped_divergence, used
    )


def two_sample_test(
    X1: Any,
    X2: Any,
    *,
    groups: ArrayLike | None = None,
    backend: str | GraphBackend = "owm",
    metric: MetricLike = "euclidean",
    metric_params: Mapping[str, Any] | None = None,
    max_samples: float | None = None,
    method: str = "auto",
    n_permutations: int | None = None,
    n_jobs: int | None = None,
    random_state: Seed = 0,
    verbose: int = 0,
) -> GraphTestResult:
    """Test whether two tables come from the same distribution.

    Parameters
    ----------
    X1, X2 : {array-like, sparse matrix} of shape (n_rows, n_features) or (n_rows,)
        The two samples. Two data frames must have the same columns, in any order.
    groups : array-like of shape (n_rows_1 + n_rows_2,), default=None
        The groups of the rows of `X1`, followed by those of `X2`.
    backend, metric, metric_params, max_samples, method, n_permutations
        As in :func:`k_sample_test`, which also takes a precomputed matrix.
    n_jobs, random_state, verbose
        As in :func:`k_sample_test`.

    Returns
    -------
    result : GraphTestResult
        With ``statistic``, ``pvalue``, ``divergence`` and ``method``.

    See Also
    --------
    compare_samples : A test with far more power, which also says what changed.
    crossmatch_null : The exact law behind the default test.

    Examples
    --------
    >>> from sklearn.datasets import load_wine
    >>> from sklearn_hp import two_sample_test
    >>> X, y = load_wine(return_X_y=True)
    >>> result = two_sample_test(X[y == 0], X[y == 1])
    >>> print(f"{result.pvalue:.0e} {result.method}")
    4e-13 exact
    """
    if metric == "precomputed":
        raise ValueError(
            "two_sample_test cannot use metric='precomputed'. Pass the distances among "
            "all the rows, and a label for each, to k_sample_test."
        )
    first, second = _as_table(X1, "X1", metric), _as_table(X2, "X2", metric)
    if (names := column_names(X1)) and (other_names := column_names(X2)):
        second = second[:, _align(names, other_names)]
    if first.shape[1] != second.shape[1]:
        raise ValueError(
            f"X1 has {first.shape[1]} features and X2 has {second.shape[1]}. They must "
            "have the same columns."
        )
    if sparse.issparse(first) or sparse.issparse(second):
        X = sparse.vstack([sparse.csr_array(first), sparse.csr_array(second)])
    else:
        X = np.concatenate([first, second])
    return k_sample_test(
        X,
        np.repeat([0, 1], [first.shape[0], second.shape[0]]),
        groups=groups,
        backend=backend,
        metric=metric,
        metric_params=metric_params,
        max_samples=max_samples,
        method=method,
        n_permutations=n_permutations,
        n_jobs=n_jobs,
        random_state=random_state,
        verbose=verbose,
    )


def _as_table(X: Any, name: str, metric: MetricLike) -> Any:
    if not hasattr(X, "columns") and not sparse.issparse(X) and np.ndim(X) == 1:
        X = np.asanyarray(X)[:, None]
    try:
        return check_features(X, metric)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from error


def _align(first: list[Any], second: list[Any]) -> list[int] | slice:
    """Where each column of the first frame stands in the second."""
    if first == second:
        return slice(None)
    place = {name: position for position, name in enumerate(second)}
    if set(first) != set(second):
        raise ValueError(
            "X1 and X2 must have the same columns, but only X1 has "
            f"{[name for name in first if name not in place]} and only X2 has "
            f"{[name for name in second if name not in set(first)]}. Rename or drop "
            "them."
        )
    if not len(first) == len(second) == len(place):
        raise ValueError(
            "The columns of X1 and X2 cannot be aligned, since some share a name. "
            "Rename them."
        )
    return [place[name] for name in first]

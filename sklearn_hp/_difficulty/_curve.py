"""The bounds against the number of rows."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.parallel import Parallel, delayed

from .._crossfit import final_step
from .._data import (
    NestedSubsamples,
    Sample,
    check_options,
    check_raw_sample,
    check_sample,
    order_raw_rows,
)
from .._typing import FloatArray, IntArray, Seed
from .._warnings import warn
from ..exceptions import MissingClassWarning
from ._in_pipeline import check_gives_bounds, fit_copy

_N_DEFAULT_SIZES = 5
# The default sizes start no lower than this, where BayesErrorBoundCV's five folds can
# still hold a pair of each class.
_MIN_ROWS_PER_CLASS = 10


@dataclass(frozen=True, eq=False)
class BoundCurve:
    """The result of :func:`bound_curve`.

    Attributes
    ----------
    sample_sizes : ndarray of shape (n_sizes,)
        The numbers of rows, rising. With groups, the mean over the repeats.
    lower_bounds : ndarray of shape (n_sizes, n_repeats)
        The lower bound on each subsample.
    upper_bounds : ndarray of shape (n_sizes, n_repeats)
        The upper bound on each subsample.
    baseline_errors : ndarray of shape (n_sizes, n_repeats)
        The error of always predicting the subsample's largest class.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from sklearn_hp import BayesErrorBound, bound_curve
    >>> curve = bound_curve(BayesErrorBound(), *load_iris(return_X_y=True))
    >>> curve.upper_bounds.shape
    (5, 5)
    """

    sample_sizes: IntArray
    lower_bounds: FloatArray
    upper_bounds: FloatArray
    baseline_errors: FloatArray


def bound_curve(
    estimator: Any,
    X: Any,
    y: ArrayLike,
    *,
    groups: ArrayLike | None = None,
    sample_sizes: ArrayLike | None = None,
    n_repeats: int = 5,
    n_jobs: int | None = None,
    random_state: Seed = 0,
) -> BoundCurve:
    """Fit the bounds on subsamples of rising size, to see if they have settled.

    Bounds that still fall at the full size would fall further with more rows.
    Subsamples are stratified and drawn without replacement, and within a repeat each
    one holds the smaller ones.

    Parameters
    ----------
    estimator : estimator
        A :class:`BayesErrorBound`, a :class:`BayesErrorBoundCV` or a pipeline that ends
        in one. A pipeline is fitted on the rows that it measures, so give supervised
        steps to :class:`BayesErrorBoundCV` instead.
    X : {array-like, sparse matrix} of shape (n_samples, n_features)
        The rows, in any form that the estimator takes.
    y : array-like of shape (n_samples,)
        The class of each row.
    groups : array-like of shape (n_samples,), default=None
        A group is drawn whole, and no edge joins two of its rows.
    sample_sizes : array-like of int or of float, default=None
        Numbers of rows, or shares of them in (0, 1]. A subsample holds at least two
        rows, or groups, of each class. None means five sizes in equal ratios, up to all
        the rows from a sixteenth of them, or from ten of each class if that is more.
    n_repeats : int, default=5
        The number of subsamples of each size. All the rows are fitted only once.
    n_jobs : int, default=None
        The number of joblib workers. None means 1, and -1 all processors.
    random_state : int, RandomState instance or None, default=0
        Decides the subsamples.

    Returns
    -------
    curve : BoundCurve
        The sizes, and the bounds by size and repeat.

    See Also
    --------
    BoundCurveDisplay : Draw the curve.

    Examples
    --------
    >>> from sklearn.datasets import load_digits
    >>> from sklearn_hp import BayesErrorBound, bound_curve
    >>> X, y = load_digits(return_X_y=True)
    >>> curve = bound_curve(BayesErrorBound(), X, y, sample_sizes=[0.1, 1.0])
    >>> curve.sample_sizes
    array([ 180, 1797])
    >>> print("{:.2f} {:.2f}".format(*curve.upper_bounds.mean(axis=1)))
    0.10 0.02
    """
    check_gives_bounds(estimator, "estimator")
    seed = check_options(n_jobs=n_jobs, random_state=random_state).seed
    if not (isinstance(n_repeats, Integral) and n_repeats >= 1):
        raise ValueError(f"n_repeats must be a positive integer; got {n_repeats!r}.")
    is_pairwise = getattr(estimator, "metric", None) == "precomputed"
    if not is_pairwise and getattr(final_step(estimator), "metric", 0) == "precomputed":
        raise ValueError(
            "A pipeline that ends in metric='precomputed' cannot be subsampled. Pass "
            "the distance matrix with the bound alone."
        )
    if is_pairwise:
        sample = check_sample(X, y, groups, metric="precomputed")
    else:
        sample = check_raw_sample(X, y, groups)
    order = order_raw_rows(sample, seed).rows

    rng = np.random.default_rng([seed, 1])
    repeats = [NestedSubsamples.at_random(sample, order, rng) for _ in range(n_repeats)]
    sizes = _resolve_sizes(sample_sizes, sample, max(r.n_required for r in repeats))
    subsamples = [repeat.first(size) for size in sizes for repeat in repeats]
    _warn_of_missing_classes(sample, subsamples)

    n_rows = len(sample.labels)
    lengths = np.array([len(rows) for rows in subsamples])
    to_fit = [rows for rows in subsamples if len(rows) < n_rows]
    place = np.where(lengths < n_rows, np.cumsum(lengths < n_rows) - 1, len(to_fit))
    if lengths.max() == n_rows:
        to_fit.append(np.arange(n_rows))
    results = Parallel(n_jobs=n_jobs)(
        delayed(_bounds)(estimator, sample.take(rows)) for rows in to_fit
    )
    figures = np.array(results)[place].T.reshape(3, len(sizes), n_repeats)
    reached = lengths.reshape(len(sizes), n_repeats).mean(axis=1).round()
    return BoundCurve(reached.astype(np.intp), *figures)


def _resolve_sizes(sample_sizes: Any, sample: Sample, n_required: int) -> IntArray:
    n_rows = len(sample.labels)
    if sample_sizes is None:
        per_rarest_row = n_rows / np.bincount(sample.labels).min()
        enough = _MIN_ROWS_PER_CLASS * max(per_rarest_row, n_required / 2)
        enough = min(enough, n_rows / 2)
        smallest = max(n_rows / 2 ** (_N_DEFAULT_SIZES - 1), enough, n_required)
        sizes = np.geomspace(smallest, n_rows, _N_DEFAULT_SIZES)
        return np.unique(sizes.round().astype(np.intp))

    sizes = np.asarray(sample_sizes)
    most = 1 if sizes.dtype.kind == "f" else n_rows
    if not (
        sizes.ndim == 1
        and sizes.size
        and sizes.dtype.kind in "iuf"
        and 0 < sizes.min() <= sizes.max() <= most
    ):
        raise ValueError(
            f"sample_sizes must list either whole numbers of rows up to {n_rows}, or "
            f"shares in (0, 1]; got {sample_sizes!r}."
        )
    sizes = (sizes * (n_rows / most)).round().astype(np.intp)
    if sizes.min() < n_required:
        unit = "rows" if sample.groups is None else "groups"
        raise ValueError(
            f"sample_sizes asks for {sizes.min()} rows, but it takes {n_required} to "
            f"hold two {unit} of each class. Start from a larger size."
        )
    return np.unique(sizes)


def _warn_of_missing_classes(sample: Sample, subsamples: list[IntArray]) -> None:
    """Only a class that always shares its groups with a rarer one can be left out."""
    labels, n_classes = sample.labels, len(sample.classes)
    lacking = [len(r) for r in subsamples if len(np.unique(labels[r])) < n_classes]
    if lacking:
        warn(
            f"Subsamples of up to {max(lacking)} rows lack a class, so their bounds "
            "are those of another problem. Start sample_sizes from a larger size.",
            MissingClassWarning,
        )


def _bounds(estimator: Any, sample: Sample) -> tuple[float, float, float]:
    fitted: Any = fit_copy(estimator, sample.X, sample.y, sample.groups)[0]
    return fitted.lower_bound_, fitted.upper_bound_, fitted.baseline_error_

"""A rough guess at how long an exact graph takes, before any work is done.

The constants come from Gaussian rows on one 2.5 GHz core, and are right to a factor of
about three. It reads no clock, so that a warning is the same on every run.
"""

from typing import Any

from scipy import sparse

from ._metrics import Metric
from ._solver import prefers_kd_tree

# The metrics that the solver gets from a matrix product, and feature by feature.
_BY_PRODUCT = (
    "euclidean",
    "sqeuclidean",
    "seuclidean",
    "mahalanobis",
    "cosine",
    "correlation",
)
_BY_DIFFERENCES = ("manhattan", "chebyshev", "hamming", "jaccard")


def expected_seconds(X: Any, metric: Metric, n_rows: int) -> float:
    """The time of one matching of `n_rows` rows like those of X."""
    n_pairs, n_features, name = n_rows**2 / 2, int(X.shape[1]), metric.name
    if callable(name):
        return 5e-6 * n_pairs
    if name == "precomputed":
        return 2e-8 * n_pairs
    if sparse.issparse(X):
        return 1e-9 * n_pairs * (10 + int(X.nnz) / int(X.shape[0]) / 4)
    has_tree = name in _BY_PRODUCT or name == "manhattan"
    if has_tree and prefers_kd_tree(n_rows, min(n_features, 64), name):
        return 1e-5 * n_rows * 1.6 ** max(n_features - 3, 0)
    if name in _BY_PRODUCT:
        per_feature = 4e-11
    elif name in _BY_DIFFERENCES:
        per_feature = 1e-10
    else:
        per_feature = 2e-9
    return n_pairs * (2e-9 + per_feature * n_features)

"""Placing rows on a plane for drawing."""

from typing import Any

import numpy as np
from scipy import sparse
from sklearn.base import clone
from sklearn.decomposition import PCA, KernelPCA

from .._graphs._features import check_features
from .._statistics import FloatArray


def project(
    X: Any, y: Any, projection: Any, metric: object
) -> tuple[FloatArray, tuple[str, str]]:
    """Two coordinates for each row, and the names of the two axes."""
    if projection is not None:
        return _apply(projection, X, y)
    names = [str(name) for name in getattr(X, "columns", ["Feature 0", "Feature 1"])]
    X = check_features(X, metric).astype(np.float64)
    if metric == "precomputed":
        # Classical scaling: the principal components, if the distances are Euclidean.
        scaling = KernelPCA(2, kernel="precomputed", random_state=0)
        axes = ("Principal coordinate 1", "Principal coordinate 2")
        return scaling.fit_transform(-(X**2) / 2), axes
    if metric == "nan_euclidean":
        X = np.ma.masked_invalid(X)
        X = np.where(X.mask, X.mean(axis=0).filled(0), X.data)
    if sparse.issparse(X) and min(X.shape) <= 2:
        X = X.toarray()
    if X.shape[1] == 1:
        height = np.random.default_rng(0).random(len(X))
        return np.column_stack([X, height]), (names[0], "Random spread")
    if X.shape[1] == 2:
        return X, (names[0], names[1])
    return _principal_components(X)


def _principal_components(X: Any) -> tuple[FloatArray, tuple[str, str]]:
    if (X.max(axis=0) - X.min(axis=0)).max() == 0:
        points, shares = np.zeros((X.shape[0], 2)), [0.0, 0.0]
    else:
        # Centred first, since the solver for tall tables loses precision far from 0.
        pca = PCA(2, random_state=0)
        points = pca.fit_transform(X if sparse.issparse(X) else X - X.mean(axis=0))
        shares = pca.explained_variance_ratio_
    first, second = (
        f"Principal component {number} ({share:.0%} of the variance)"
        for number, share in enumerate(shares, start=1)
    )
    return points, (first, second)


def _apply(projection: Any, X: Any, y: Any) -> tuple[FloatArray, tuple[str, str]]:
    if not hasattr(projection, "fit_transform"):
        raise ValueError(
            "projection must be None or a transformer, such as TSNE(); got "
            f"{projection!r}."
        )
    points = check_features(clone(projection).fit_transform(X, y))
    name = type(projection).__name__
    if points.shape[1] < 2:
        raise ValueError(f"projection must give two columns, but {name} gave one.")
    points = points[:, :2].toarray() if sparse.issparse(points) else points[:, :2]
    return points.astype(np.float64), (f"{name} 1", f"{name} 2")

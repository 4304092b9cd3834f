"""Kernel ridge regression at three widths, in linear time.

The centred targets are regressed on the kernel ``exp(-g |a - b|^2 / v)``, where
v is half the median squared distance between distinct rows, so that neither a shift, a
common factor nor a few outliers matter. The fit is restricted to the span of a few
landmark rows (the subset of regressors; Rasmussen and Williams, Gaussian Processes for
Machine Learning, 8.3.1).
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import linalg, sparse

from ..._typing import FloatArray, IntArray

#: Pairs of g and the ridge penalty, from nearly linear to local.
KERNELS = ((0.2, 0.03), (1.0, 0.3), (4.0, 0.3))
# A third of the rows are landmarks, within these limits.
_MIN_LANDMARKS, _MAX_LANDMARKS = 96, 256
# Kernel values are held for this many rows at a time.
_CHUNK = 512


def kernel_regressions(
    train: Any,
    targets: FloatArray,
    weights: FloatArray,
    test: Any,
    landmark_rows: IntArray,
) -> FloatArray:
    """Per kernel, the centred targets as predicted for the test rows."""
    landmarks = train[landmark_rows]
    distances = _squared_distances(landmarks, landmarks)
    distinct = distances[
        distances > 1e-12 * _squared_norms(landmarks)[:, None] + 1e-200
    ]
    factor = (np.median(distinct) / 2) ** -0.5 if distinct.size else 1.0
    train, test, landmarks = train * factor, test * factor, landmarks * factor
    coefficients = _fit(train, targets, np.sqrt(weights)[:, None], landmarks)
    predictions = np.empty((len(KERNELS), test.shape[0], targets.shape[1]))
    for rows, index, kernel in _kernels(test, landmarks):
        predictions[index, rows] = kernel @ coefficients[index]
    return predictions


def choose_landmarks(labels: IntArray, seed: int) -> IntArray:
    """Random rows, with small classes favoured so that each has some."""
    size = min(max(len(labels) // 3, _MIN_LANDMARKS), _MAX_LANDMARKS)
    if len(labels) <= size:
        return np.arange(len(labels))
    # The first to ring of exponential clocks are a weighted sample without replacement.
    clocks = np.random.default_rng(seed).exponential(size=len(labels))
    clocks *= np.sqrt(np.bincount(labels))[labels]
    return np.argpartition(clocks, size)[:size]


def _fit(X: Any, targets: FloatArray, roots: FloatArray, landmarks: Any) -> FloatArray:
    """Per kernel, solve ``(K'WK + ridge K_mm) a = K'W targets``, with W = roots^2."""
    size = landmarks.shape[0]
    left = np.empty((len(KERNELS), size, size))
    right = np.zeros((len(KERNELS), size, targets.shape[1]))
    for _, index, kernel in _kernels(landmarks, landmarks):
        left[index] = KERNELS[index][1] * kernel
    for rows, index, kernel in _kernels(X, landmarks):
        kernel *= roots[rows]
        left[index] += kernel.T @ kernel
        right[index] += kernel.T @ (roots[rows] * targets[rows])
    for index, matrix in enumerate(left):
        # Landmarks that coincide would make the matrix singular.
        matrix.flat[:: size + 1] += 1e-12 * matrix.trace()
        factor = linalg.cho_factor(matrix.T, overwrite_a=True, check_finite=False)
        right[index] = linalg.cho_solve(factor, right[index], check_finite=False)
    return right


def _kernels(X: Any, landmarks: Any) -> Iterator[tuple[slice, int, FloatArray]]:
    """For each chunk of rows and each kernel, its values against the landmarks."""
    for start in range(0, X.shape[0], _CHUNK):
        rows = slice(start, start + _CHUNK)
        distances = _squared_distances(X[rows], landmarks)
        # The cap keeps products of kernel values clear of slow subnormal numbers.
        distances.clip(0, 80, out=distances)
        distances *= -KERNELS[0][0]
        widest = np.exp(distances, out=distances)
        # The others are its fifth and twentieth powers, which cost less than exp does.
        middle = _fourth_power(widest) * widest
        for index, kernel in enumerate([widest, middle, _fourth_power(middle)]):
            yield rows, index, kernel


def _fourth_power(values: FloatArray) -> FloatArray:
    squares = values * values
    squares *= squares
    return squares


def _squared_distances(X: Any, landmarks: Any) -> FloatArray:
    products = X @ (-2 * landmarks.T)
    distances: FloatArray = (
        products.toarray() if sparse.issparse(products) else products
    )
    distances += _squared_norms(landmarks)
    distances += _squared_norms(X)[:, None]
    return distances


def _squared_norms(X: Any) -> FloatArray:
    norms = (X * X).sum(axis=1) if sparse.issparse(X) else np.einsum("ij,ij->i", X, X)
    return np.asarray(norms)

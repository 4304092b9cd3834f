"""Quick models that tell how much a set of features holds.

The rate of cross edges tends to the lowest Brier score that any predictor can have, so
the skill of one predictor on held-out rows estimates the divergence from below. Kernels
see local structure but favour a few dense columns. A linear probe sees faint signals in
many columns, as in text. Trees see one column among many that acts in a way of its own.
"""

from typing import Any

import numpy as np
from scipy import linalg, optimize, sparse, special
from sklearn import config_context
from sklearn.linear_model import Ridge
from sklearn.tree import DecisionTreeRegressor
from sklearn.utils.extmath import row_norms, safe_sparse_dot

from ..._data import Target
from ..._typing import FloatArray
from ._kernel_probe import KERNELS, choose_landmarks, kernel_regressions

# The linear probe's penalties, as multiples of the features' total variance.
_PENALTIES = (0.3, 3.0, 30.0)
# Beyond this many rows and columns, an iterative solver is quicker.
_MAX_DIRECT = 2_500
_N_TREES, _MAX_TREE_ROWS = 16, 2_000


def run_probes(
    train: Any, target: Target, test: Any, balanced: bool, with_trees: bool, seed: int
) -> FloatArray:
    """Per probe, its raw outputs for the test rows. `best_probe` reads them.

    If ``balanced``, the training rows are weighted so that the classes count equally.
    """
    train, test = _standardize(train, test)
    labels, outputs = target.labels, target.as_outputs()
    weights = np.ones(len(labels))
    if balanced:
        counts = np.bincount(labels)
        weights = len(labels) / (np.count_nonzero(counts) * counts[labels])
    mean = weights @ outputs / len(labels)
    landmarks = choose_landmarks(labels, seed)
    raw = [
        *kernel_regressions(train, outputs - mean, weights, test, landmarks) + mean,
        *_ridge_regressions(train, outputs - mean, weights, test) + mean,
    ]
    if with_trees:
        raw.append(_forest(train, outputs - mean, weights, test, seed) + mean)
    return np.array(raw)


def best_probe(raw: FloatArray, target: Target, weights: FloatArray) -> FloatArray:
    """The best predictions of these held-out rows, by their weighted squared error.

    Trees only ever get half of the say. Alone, they would give every scaling of the
    features the same score, which no other model does.
    """
    truth = target.as_outputs()

    def loss(predictions: FloatArray) -> float:
        return float(weights @ row_norms(predictions - truth, squared=True))

    kernels, lines, trees = np.split(raw, np.cumsum([len(KERNELS), len(_PENALTIES)]))
    if target.is_classes:
        kernel = min(_onto_simplex(kernels), key=loss)
        line = _calibrated(lines, truth, weights)
    else:
        kernel, line = min(kernels, key=loss), min(lines, key=loss)
    best = min(kernel, line, (kernel + line) / 2, key=loss)
    return np.asarray(min([best, *(best + trees) / 2], key=loss))


def _calibrated(
    lines: FloatArray, truth: FloatArray, weights: FloatArray
) -> FloatArray:
    """The softmax of the line that agrees best, at one fitted temperature.

    Without that, the Brier score would punish the shrinkage that many columns need.
    """
    centred = lines - (weights @ lines)[:, None]
    spreads = np.sqrt(np.einsum("kij,kij,i->k", centred, centred, weights))
    agreements = np.einsum("kij,ij,i->k", centred, truth, weights)
    scores = lines[np.argmax(agreements / np.maximum(spreads, 1e-300))]

    def loss(log_factor: float) -> float:
        errors = special.softmax(np.exp(log_factor) * scores, axis=1) - truth
        return float(weights @ np.einsum("ij,ij->i", errors, errors))

    found = optimize.minimize_scalar(loss, bounds=(-1, 5), options={"xatol": 0.1})
    return np.asarray(special.softmax(np.exp(found.x) * scores, axis=1))


def _ridge_regressions(
    train: Any, targets: FloatArray, weights: FloatArray, test: Any
) -> FloatArray:
    """Per penalty, the centred targets as predicted. Sparse rows stay sparse."""
    n_rows, n_columns = train.shape
    mean = weights @ train / n_rows
    variance = weights @ row_norms(train, squared=True) / n_rows - mean @ mean
    penalties = (variance if variance > 0 else 1) * np.array(_PENALTIES)
    if min(n_rows, n_columns) > _MAX_DIRECT:
        models = (Ridge(p, solver="sparse_cg", tol=1e-3) for p in penalties)
        fitted = (model.fit(train, targets, weights) for model in models)
        return np.array([m.predict(test).reshape(test.shape[0], -1) for m in fitted])

    if n_columns <= n_rows:
        weighted = (train * weights[:, None]).T
        gram = safe_sparse_dot(weighted, train, dense_output=True)
        gram -= n_rows * np.outer(mean, mean)
        slopes = _solve(gram, weighted @ targets, penalties[:, None])
        return np.array([test @ slope - mean @ slope for slope in slopes])

    def products(X: Any) -> FloatArray:
        raw = safe_sparse_dot(X, train.T, dense_output=True)
        return np.asarray(raw - (X @ mean)[:, None] - train @ mean + mean @ mean)

    duals = _solve(products(train), targets, penalties[:, None] / weights)
    return np.asarray(products(test) @ duals)


def _solve(gram: FloatArray, right: FloatArray, diagonals: FloatArray) -> FloatArray:
    solutions = []
    for diagonal in diagonals:
        matrix = gram.copy()
        matrix.flat[:: len(gram) + 1] += diagonal
        factor = linalg.cho_factor(matrix.T, overwrite_a=True, check_finite=False)
        solutions.append(linalg.cho_solve(factor, right, check_finite=False))
    return np.array(solutions)


def _forest(
    train: Any, targets: FloatArray, weights: FloatArray, test: Any, seed: int
) -> FloatArray:
    """Bagged trees, grown here since a forest's own checks cost ten times as much."""
    rng, (n_rows, n_columns) = np.random.default_rng(seed), train.shape
    # Trees take values within 1e-7 of each other for equal, and indices of 32 bits.
    sizes = abs(train).max(axis=0)
    sizes = np.ravel(sizes.toarray() if sparse.issparse(sizes) else sizes)
    factors, spread = 1 / np.where(sizes > 1e-30, sizes, 1), targets.std() or 1
    is_full = sparse.issparse(train) and train.nnz > n_rows * n_columns / 4

    def for_trees(X: Any) -> Any:
        X = (X.toarray() if is_full else X) * factors
        return (sparse.csr_matrix(X.tocoo()) if sparse.issparse(X) else X).astype("f4")

    train, test = for_trees(train), for_trees(test)
    tree = DecisionTreeRegressor(
        min_samples_leaf=2,
        max_features=int(max(n_columns**0.5, min(n_columns / 3, 30))),
        random_state=np.random.RandomState(seed),
    )
    total = np.zeros((test.shape[0], targets.shape[1]))
    with config_context(skip_parameter_validation=True):
        for _ in range(_N_TREES):
            drawn = rng.integers(n_rows, size=min(n_rows, _MAX_TREE_ROWS))
            rows, counts = np.unique(drawn, return_counts=True)
            X = train[rows].tocsc() if sparse.issparse(train) else train[rows]
            y = targets[rows] / spread
            tree.fit(X, y, counts * weights[rows], check_input=False)
            total += tree.predict(test, check_input=False).reshape(total.shape)
    return np.asarray(total * spread / _N_TREES)


def _standardize(train: Any, test: Any) -> tuple[Any, Any]:
    """Centre the columns, and scale them all alike to at most 1."""
    n_train = train.shape[0]
    if sparse.issparse(train) or sparse.issparse(test):
        X = sparse.vstack([sparse.csr_array(train), sparse.csr_array(test)], "csr")
        X = sparse.csr_array(X, dtype=np.float64)
        # Only a column that is mostly filled can lie so far from 0, for its spread,
        # that distances cancel. Shifting those at most doubles the stored values.
        head = X[:n_train]
        is_filled = np.bincount(head.indices, minlength=X.shape[1]) > n_train / 2
        shift = sparse.csr_array((head.mean(axis=0) * is_filled)[None])
        X = X - shift[np.zeros(X.shape[0], np.intp)]
        values = X.data
    else:
        X = values = np.concatenate([train, test], dtype=np.float64)
        X -= X[:n_train].mean(axis=0)
    # The squares of the values as they came could overflow or vanish.
    values /= max(values.max(initial=0), -values.min(initial=0)) or 1
    return X[:n_train], X[n_train:]


def _onto_simplex(points: FloatArray) -> FloatArray:
    """The nearest probabilities along the last axis (Duchi et al., ICML 2008)."""
    excess = np.sort(points)[..., ::-1].cumsum(axis=-1) - 1
    shift = (excess / np.arange(1, points.shape[-1] + 1)).max(axis=-1, keepdims=True)
    return np.asarray(np.maximum(points - shift, 0))

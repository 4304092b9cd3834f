"""Find the features that the label depends on, alone or in combination.

Every test works on ranks, so units, skew and outliers do not matter. A test's result
is a *margin*: its normal score less the Bonferroni threshold for its kind of test.
"""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, stats
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.feature_selection import f_classif
from sklearn.linear_model import Ridge
from sklearn.utils import check_array

from ..._typing import Floats
from ._steps import as_dense, centred_indicators, even_sample

# Noise features that each kind of test is expected to let through. Missing a real
# feature costs the learners far more than carrying a false one.
_FALSE_ALARMS = 0.15
_N_WAVES = 6
_GRID_SIZES = (2, 3, 4, 6)

# Limits on the work, whatever the size of X.
_MAX_ROWS = 5000
_MAX_TESTED = 500
_MAX_GRID_COLUMNS = 1000
_MAX_PARITY_FEATURES = 32
_MAX_CONTRASTS = 4


class FeatureScreen(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Keep the features with a significant effect on the label, as a dense array.

    Single features are tested first. What they leave unexplained is then tested
    against pairs, which finds XOR and checkerboards, and against products of three
    or four features, which finds parity. At least two features are kept.
    """

    def __init__(self, max_features: int = 64) -> None:
        self.max_features = max_features

    def fit(self, X: Any, y: NDArray[Any]) -> Self:
        """Test the columns of X, which may be sparse."""
        rows = even_sample(y, _MAX_ROWS)
        X, y = X[rows], y[rows]
        tested = _shortlist(X, y)
        ranks = (stats.rankdata(as_dense(X[:, tested]), axis=0) - 0.5) / len(y)

        margin, residual = _test_singles(ranks, centred_indicators(y))
        # The joint tests have room for only so many features: the strongest lead.
        order = np.argsort(-margin, kind="stable")
        ranks, margin, tested = ranks[:, order], margin[order], tested[order]
        if (margin[: self.max_features] <= 0).any():  # Otherwise all places are taken.
            residual = _uncorrelated(residual[:, :_MAX_CONTRASTS])
            joint = [_test_pairs(ranks, residual, size) for size in _GRID_SIZES]
            for found in [*joint, _test_parity(ranks, residual)]:
                margin[: len(found)] = np.maximum(margin[: len(found)], found)

        n_kept = np.clip(np.count_nonzero(margin > 0), 2, self.max_features)
        self.features_ = tested[np.argsort(-margin, kind="stable")[:n_kept]]
        return self

    def transform(self, X: Any) -> Floats:
        """Return the kept columns, the strongest first."""
        return as_dense(check_array(X, accept_sparse="csr")[:, self.features_])


def _shortlist(X: Any, y: NDArray[Any]) -> NDArray[np.intp]:
    """Cut wide data down to the columns whose class means differ most."""
    if X.shape[1] <= _MAX_TESTED:
        return np.arange(X.shape[1])
    f_statistic = np.nan_to_num(f_classif(X, y)[0])
    return np.argsort(-f_statistic, kind="stable")[:_MAX_TESTED]


def _test_singles(ranks: Floats, targets: Floats) -> tuple[Floats, Floats]:
    """Return each feature's margin, and the targets less the significant effects."""
    n_samples, n_features = ranks.shape
    waves = _orthonormal_waves(ranks)
    degrees = waves.any(axis=0).cumsum(axis=1)
    margin = np.full(n_features, -np.inf)
    residual = targets
    # Removing the strong effects lowers the noise in which the weak ones hide.
    for _ in range(2):
        contrasts = _uncorrelated(residual)
        energy = (np.tensordot(waves, contrasts, (0, 0)) ** 2).sum(axis=2) / n_samples
        score = _normal_score(energy.cumsum(axis=1), degrees * contrasts.shape[1])
        # A trend, a trend with a bend, or any smooth shape.
        score = score[:, [0, 1, -1]].max(axis=1)
        margin = np.maximum(margin, score - _threshold(n_features))
        if (margin <= 0).all():
            break
        effects = waves[:, margin > 0].reshape(n_samples, -1)
        effects = effects[:, effects.any(axis=0)]
        residual = targets - Ridge(alpha=20).fit(effects, targets).predict(effects)
    return margin, residual


def _test_pairs(ranks: Floats, residual: Floats, size: int) -> Floats:
    """Return each feature's best margin over its ``size`` x ``size`` grids."""
    cell = np.floor(ranks[:, : _MAX_GRID_COLUMNS // size] * size)
    n_samples, n_features = cell.shape
    # Tied values leave bins empty, and a flag fills only two.
    in_bin = (cell[:, :, None] == np.arange(size)).reshape(n_samples, -1)
    filled = np.flatnonzero(in_bin.any(axis=0))
    in_bin = in_bin[:, filled].astype(np.float32)
    counts = in_bin.T @ in_bin
    energy = _joint_energy(in_bin, residual) / np.maximum(counts, 1)

    owner = (filled // size == np.arange(n_features)[:, None]).astype(np.float32)
    degrees = owner @ (counts > 0) @ owner.T - 1
    score = _normal_score(owner @ energy @ owner.T, degrees * residual.shape[1])
    np.fill_diagonal(score, -np.inf)
    margin: Floats = score.max(axis=1) - _threshold(n_features**2)
    return margin


def _test_parity(ranks: Floats, residual: Floats) -> Floats:
    """Return a margin for the features of the best product of three or four."""
    side = np.sign(ranks[:, :_MAX_PARITY_FEATURES] - 0.5)
    # With a constant as factor 0, products of two pairs include the triples.
    factors = np.column_stack([np.ones(len(side)), side - side.mean(axis=0)])
    first, second = np.triu_indices(factors.shape[1], k=1)
    pairs = (factors[:, first] * factors[:, second]).astype(np.float32)
    squares = pairs**2
    energy = _joint_energy(pairs, residual) / np.maximum(squares.T @ squares, 1)

    margin = np.full(factors.shape[1], -np.inf)
    left, right = np.nonzero(second[:, None] < first)
    if len(left):
        best = energy[left, right].argmax()
        i, j = left[best], right[best]
        score = _normal_score(energy[i, j], residual.shape[1])
        # One false alarm here brings in four features, so allow fewer.
        threshold = _threshold(20 * len(left))
        margin[[first[i], second[i], first[j], second[j]]] = score - threshold
    return margin[1:]


def _joint_energy(columns: Floats, residual: Floats) -> Floats:
    """Square the residual's inner product with every product of two columns."""
    energy = np.zeros((columns.shape[1],) * 2, dtype=np.float32)
    for contrast in residual.T.astype(np.float32):
        energy += ((columns.T * contrast) @ columns) ** 2
    return energy


def _orthonormal_waves(ranks: Floats) -> Floats:
    """Expand each feature in cosines, orthonormal even where values are tied.

    The shape is (rows, features, waves). A feature with m distinct values has at
    most m - 1 waves, and the rest are zero.
    """
    waves = np.zeros((_N_WAVES, *ranks.T.shape))
    n_values = 1 + np.count_nonzero(np.diff(np.sort(ranks.T)), axis=1)
    varied = np.arange(ranks.shape[1])
    for k in range(_N_WAVES):
        wave = np.cos(np.pi * (k + 1) * ranks.T[varied])
        wave -= wave.mean(axis=1, keepdims=True)
        for earlier in waves[:k, varied]:
            wave -= earlier * (earlier * wave).mean(axis=1, keepdims=True)
        spread = wave.std(axis=1, keepdims=True)
        waves[k, varied] = wave / np.where(spread > 1e-6, spread, np.inf)
        varied = varied[n_values[varied] > k + 2]
    return waves.T


def _uncorrelated(columns: Floats) -> Floats:
    """Return a basis of the columns' span, each vector with mean square 1."""
    basis: Floats = linalg.orth(columns, rcond=1e-6) * np.sqrt(len(columns))
    return basis


def _normal_score(chi_square: Any, degrees: Any) -> Floats:
    """Wilson and Hilferty's normal approximation to a chi-square variable."""
    degrees = np.maximum(degrees, 1)
    variance = 2 / (9 * degrees)
    score: Floats = (np.cbrt(chi_square / degrees) - 1 + variance) / np.sqrt(variance)
    return score


def _threshold(n_tests: int) -> float:
    return float(stats.norm.isf(_FALSE_ALARMS / n_tests))

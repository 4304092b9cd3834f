"""The default learners for a numeric target, and their blend.

All of them learn the standardized target, so that its unit and offset play no part.
"""

from typing import Any, Self

import numpy as np
from scipy import optimize, stats
from sklearn.base import BaseEstimator, RegressorMixin, TransformerMixin
from sklearn.compose import TransformedTargetRegressor
from sklearn.dummy import DummyRegressor
from sklearn.ensemble import ExtraTreesRegressor, HistGradientBoostingRegressor
from sklearn.linear_model import Ridge, RidgeCV
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import (
    FunctionTransformer,
    QuantileTransformer,
    SplineTransformer,
    StandardScaler,
)

from ..._typing import FloatArray, Floats
from ._candidates import WIDE, Family, TrainingSize, dense_view, wide_scaler
from ._kernel_metrics import GradientProjection, RelevanceScaler, gaussian_kernel
from ._steps import TailCompressor, Whitener, as_single

MEAN = "mean"
_RIDGES = np.logspace(-4, 4, 9)
_FEW_ROWS = 50
# A target with more excess kurtosis than this also gets learners that resist outliers.
_HEAVY = 2


class KernelRegression(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """Ridge regression on Nystroem's features of ``exp(-gamma |a - b|^2)``.

    The first rows are the landmarks, so the rows must be in random order. The penalty
    is chosen by leaving one out, which has a closed form.
    """

    def __init__(self, n_landmarks: int = 300, gamma: float | None = 1.0) -> None:
        self.n_landmarks = n_landmarks
        self.gamma = gamma

    def fit(self, X: Floats, y: FloatArray) -> Self:
        """Fit the weight of each landmark."""
        self.scale_ = (self.gamma or 1 / X.shape[1]) ** 0.5
        self.landmarks_ = self.scale_ * X[: self.n_landmarks]
        variances, axes = np.linalg.eigh(gaussian_kernel(self.landmarks_))
        kept = variances > 1e-7 * variances[-1]
        whitener = axes[:, kept] / np.sqrt(variances[kept])
        features = gaussian_kernel(self.scale_ * X, self.landmarks_) @ whitener
        mean = features.mean(axis=0)
        features -= mean
        variances, axes = np.linalg.eigh(features.T @ features)
        features = features @ axes
        inverses = 1 / (variances[:, None].clip(0) + _RIDGES)
        weights = inverses * (features.T @ (y - y.mean()))[:, None]
        residuals = (y - y.mean())[:, None] - features @ weights
        left_out = residuals / (1 - 1 / len(y) - features**2 @ inverses).clip(1e-6)
        best = axes @ weights[:, np.square(left_out).mean(axis=0).argmin()]
        self.coef_, self.intercept_ = whitener @ best, y.mean() - mean @ best
        return self

    def predict(self, X: Floats) -> FloatArray:
        """Predict the target."""
        kernel = gaussian_kernel(self.scale_ * X, self.landmarks_)
        return np.asarray(kernel @ self.coef_ + self.intercept_)


class ShortTails(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Make a target's tails logarithmic, and keep predictions within its range."""

    def fit(self, y: Floats) -> Self:
        """Find the bulk."""
        self.compressor_ = TailCompressor().fit(y)
        self.range_ = self.compressor_.transform(np.array([[y.min()], [y.max()]]))[:, 0]
        return self

    def transform(self, y: Floats) -> Floats:
        """Compress the tails."""
        return np.asarray(3 * self.compressor_.transform(y))

    def inverse_transform(self, y: Floats) -> Floats:
        """Undo that."""
        bulk = self.compressor_
        return np.asarray(
            np.sinh(np.clip(y / 3, *self.range_)) * bulk.width_ + bulk.centre_
        )


def default_regressors(size: TrainingSize, y: FloatArray) -> list[Family]:
    """Return the default candidates, not yet seeded."""
    narrow = {"ridge": RidgeCV(_RIDGES)}
    trees = {"extra trees": ExtraTreesRegressor(40, max_leaf_nodes=4096)}
    if size.n_samples >= _FEW_ROWS:
        narrow |= _smooth_learners(size) | {
            "boosting": _boosting(size, "squared_error")
        }
    if size.n_features > WIDE:
        trees["extra trees"].set_params(max_features="sqrt")
        wide = Family(
            _standardized(trees | {"wide ridge": Ridge(3)}), wide_scaler(size)
        )
    else:
        narrow, wide = narrow | trees, Family({})
    learners = _standardized(narrow)
    if (
        size.n_samples >= _FEW_ROWS
        and stats.kurtosis((y - y.mean()) / y.std()) > _HEAVY
    ):
        learners |= _standardized(
            {"median boosting": _boosting(size, "absolute_error")}
        )
        learners |= {
            f"robust {name}": TransformedTargetRegressor(
                narrow[name], transformer=ShortTails(), check_inverse=False
            )
            for name in ("ridge", "weighted kernel", "boosting")
        }
    families = [
        Family({MEAN: DummyRegressor()}),
        Family(learners, dense_view(size)),
        wide,
    ]
    return [family for family in families if family.learners]


def _standardized(learners: dict[str, Any]) -> dict[str, Any]:
    return {
        name: TransformedTargetRegressor(
            learner, transformer=StandardScaler(), check_inverse=False
        )
        for name, learner in learners.items()
    }


def _smooth_learners(size: TrainingSize) -> dict[str, Any]:
    kernel = KernelRegression(500 if size.is_large else 300)
    relevance = RelevanceScaler(n_steps=12, is_numeric=True)
    compressed = TailCompressor(), StandardScaler()
    learners = {
        "weighted kernel": make_pipeline(*compressed, relevance, kernel),
        "projected kernel": make_pipeline(
            Whitener(),
            GradientProjection(is_numeric=True),
            RelevanceScaler(n_steps=5, is_numeric=True),
            kernel,
        ),
    }
    if size.n_features <= WIDE // 4:
        ranks = QuantileTransformer(n_quantiles=_FEW_ROWS)
        learners["splines"] = make_pipeline(
            ranks, SplineTransformer(), RidgeCV(_RIDGES)
        )
    if size.is_large:
        batch = min(max(size.n_samples // 40, 100), 400)
        network = MLPRegressor(
            hidden_layer_sizes=(64, 64),
            alpha=0.02,
            batch_size=batch,
            learning_rate_init=0.006,
            max_iter=25,
        )
        learners["network"] = make_pipeline(
            *compressed, FunctionTransformer(as_single), network
        )
    return learners


def _boosting(size: TrainingSize, loss: str) -> Any:
    return HistGradientBoostingRegressor(
        loss=loss,
        learning_rate=0.1 if size.is_large else 0.13,
        max_iter=150 if size.is_large else 60,
        max_leaf_nodes=16 if size.is_large else 8,
        min_samples_leaf=8,
        l2_regularization=3,
        early_stopping=False,
    )


def mixture_weights(predictions: Floats, y: FloatArray) -> FloatArray:
    """The shares under which predictions of shape (members, rows, 1) best fit ``y``."""
    residuals = (predictions[:, :, 0] - y).T
    residuals = residuals / (np.sqrt(np.mean(residuals**2, axis=0)).min() or 1)
    # For weights in a fixed ratio the residual grows with their sum, so fitting the
    # last row to 1 and rescaling finds the best that sum to 1. The ridge evens them.
    n_members = residuals.shape[1]
    design = np.vstack([residuals, 3 * np.eye(n_members), np.ones(n_members)])
    weights = optimize.nnls(design, np.append(np.zeros(len(design) - 1), 1))[0]
    return np.asarray(weights / weights.sum())

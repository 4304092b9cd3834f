"""Impute, encode and scale features with scikit-learn's transformers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.impute import SimpleImputer
from sklearn.preprocessing import OneHotEncoder, StandardScaler

from .._phrases import counted
from ._features import Feature
from ._options import ColumnSummary

MAX_CATEGORIES = 100
# Indicator columns that would take more cells than this (400 MB) stay sparse.
_MAX_DENSE_INDICATORS = 50_000_000


def row_keys(columns: Sequence[NDArray[Any]]) -> NDArray[np.void]:
    """Give each row a sortable key, equal for rows that are equal."""
    rows = np.empty((len(columns[0]), len(columns)))
    for position, values in enumerate(columns):
        # Adding zero and replacing NaN leave one bit pattern for each value.
        rows[:, position] = np.where(np.isnan(values), np.inf, values + 0.0)
    return rows.view(np.dtype((np.void, rows.itemsize * len(columns))))[:, 0]


def encode(features: Sequence[Feature], sparse_block: Any, *, scale: bool) -> Any:
    """Build the matrix: numbers and dates, then indicators, then the sparse block."""
    numbers = [f.values for f in features if f.kind != "categorical"]
    codes = [
        np.nan_to_num(f.values, nan=-1) for f in features if f.kind == "categorical"
    ]
    blocks = []
    if numbers:
        blocks.append(_encode_numbers(np.column_stack(numbers), scale=scale))
    stays_sparse = sparse_block is not None
    if codes:
        encoder = OneHotEncoder(max_categories=MAX_CATEGORIES)
        indicators = encoder.fit_transform(np.column_stack(codes).astype(np.intp))
        stays_sparse |= np.prod(indicators.shape) > _MAX_DENSE_INDICATORS
        blocks.append(indicators if stays_sparse else indicators.toarray())
    if sparse_block is not None:
        blocks.append(_encode_sparse(sparse_block, scale=scale))
    if stays_sparse:
        return sparse.hstack(
            [sparse.csr_array(block) for block in blocks], format="csr"
        )
    return np.hstack(blocks) if len(blocks) > 1 else blocks[0]


def _encode_numbers(numbers: NDArray[np.float64], *, scale: bool) -> Any:
    if scale:
        # A power of two changes no digit, and keeps the variance within range.
        _, exponents = np.frexp(np.nanmax(np.abs(numbers), axis=0))
        numbers = np.ldexp(numbers, -exponents)
    if (gaps := np.isnan(numbers).any(axis=0)).any():
        imputer = SimpleImputer(strategy="median")
        numbers[:, gaps] = np.asarray(imputer.fit_transform(numbers[:, gaps]))
    if not scale:
        return numbers
    return np.asarray(StandardScaler(copy=False).fit_transform(numbers))


def _encode_sparse(block: Any, *, scale: bool) -> Any:
    # These columns are mostly zero, so that zero is their median.
    block = block.copy()
    block.data[~np.isfinite(block.data)] = 0
    return StandardScaler(with_mean=False).fit_transform(block) if scale else block


def summarize(feature: Feature, *, scale: bool) -> ColumnSummary:
    """Say what `encode` does with a feature."""
    n_missing = feature.n_missing
    gaps = counted(n_missing, "gap")
    if feature.kind == "categorical":
        n_categories = len(feature.categories)
        width = n_categories + bool(n_missing)
        steps = [f"one-hot encoded {counted(n_categories, 'category', 'categories')}"]
        steps += [f"one more for {gaps}"] if n_missing else []
        steps += [f"pooled into {MAX_CATEGORIES}"] if width > MAX_CATEGORIES else []
        width = min(width, MAX_CATEGORIES)
    else:
        steps = ["counted in days"] if feature.kind == "date" else []
        steps += [f"read without the unit '{feature.unit}'"] if feature.unit else []
        steps += [f"{gaps} filled with the median"] if n_missing else []
        steps += ["standardized" if scale else "not scaled"]
        width = 1
    return ColumnSummary(
        feature.name, feature.kind, True, ", ".join(steps), n_missing, width
    )


def summarize_sparse(block: Any, *, scale: bool) -> ColumnSummary:
    """Say what `encode` does with the sparse block."""
    n_missing = int(np.count_nonzero(~np.isfinite(block.data)))
    steps = [f"{counted(n_missing, 'gap')} filled with zero"] if n_missing else []
    steps += ["scaled to unit variance" if scale else "not scaled"]
    name = counted(block.shape[1], "mostly empty column")
    return ColumnSummary(
        name, "sparse", True, ", ".join(steps), n_missing, block.shape[1]
    )

"""Loads the compiled solver, and puts a point set in the form that it reads.

The binary is a top-level module. Inside the package, it would be hidden by the source
folder whenever Python is started in a checkout.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from runpy import run_path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._typing import FloatArray, IntArray
from ._points import Points
from ._reductions import packed_bits, reduced

_REMEDY = "Reinstall sklearn-hp; in a checkout, run `pip install --editable .`"

try:
    import _sklearn_hp_core as core
except ImportError as error:
    raise ImportError(
        f"The compiled part of sklearn_hp could not be loaded ({error}). {_REMEDY}"
    ) from error

# A wheel has no such source, and its binary cannot be stale.
_SOURCES = Path(__file__).parents[1] / "_native" / "sources.py"
_BUILT_FROM = getattr(core, "SOURCE_HASH", None)
if _SOURCES.exists() and run_path(str(_SOURCES))["HASH"] != _BUILT_FROM:
    raise ImportError(
        f"The compiled part of sklearn_hp, {core.__file__}, was built from another "
        f"version of the source. {_REMEDY}"
    )

# The error margin of the float32 product is proven up to this many features.
_MAX_DENSE_FEATURES = 2**21
# Difference tiles take their rows unscaled, and the solver accepts no larger value.
_MAX_UNSCALED_VALUE = 2.0**40


@dataclass(frozen=True)
class SolverInput:
    """The input of one graph; ``_native/solver_input.hpp`` explains the fields."""

    method: str
    metric: str = "euclidean"
    n_features: int = 0
    values: FloatArray | None = None
    features: NDArray[np.int32] | None = None
    first: NDArray[np.int64] | None = None
    words: NDArray[np.uint64] | None = None
    distances: Callable[[IntArray, IntArray], FloatArray] | None = None
    tie_sets: NDArray[np.int64] | None = None
    groups: NDArray[np.int64] | None = None
    used: NDArray[np.int32] | None = None
    instructions: str = core.INSTRUCTIONS[-1]
    n_threads: int = 1
    report: Callable[[str], None] | None = None


def solver_input(
    points: Points,
    tie_sets: IntArray,
    used: IntArray,
    rows: IntArray | None = None,
) -> SolverInput:
    """The input for `rows` of the points, or for all, with the `used` edges forbidden.

    `tie_sets` and `used` are given for all the points, and are cut down to the rows.
    """
    groups = points.groups
    if rows is not None:
        tie_sets = tie_sets[rows]
        groups = None if groups is None else groups[rows]
        used = _edges_among(used, rows, len(points))
    described = _compiled_input(points, rows, tie_sets)
    if described is None:
        described = _host_input(points, rows)
    return replace(
        described,
        tie_sets=np.ascontiguousarray(tie_sets, np.int64),
        groups=None if groups is None else np.ascontiguousarray(groups, np.int64),
        used=np.ascontiguousarray(used, np.int32),
        n_threads=points._n_threads,
        report=_report if points._verbose else None,
    )


def prefers_kd_tree(n_rows: int, n_features: int, metric: str) -> bool:
    """Whether a kd-tree should beat a pass over all pairs, as on Gaussian rows."""
    if metric == "manhattan":
        return n_features <= 6 or n_rows >= 2 ** (n_features + 2)
    return n_features <= 3 or n_rows >= 2 ** (n_features + 8)


def _compiled_input(
    points: Points, rows: IntArray | None, tie_sets: IntArray
) -> SolverInput | None:
    """None if no compiled kernel computes this metric on this kind of matrix."""
    if points.metric == "precomputed" or callable(points.metric):
        return None
    plain = reduced(
        points.X if rows is None else points.X[rows], points._metric, tie_sets
    )
    if plain is None or plain[1] not in core.METRICS:
        return None
    X, metric = plain
    has_product = metric in ("euclidean", "sqeuclidean")
    # With bit tiles and difference tiles, the spot check asks Python for its distances.
    host = _host_input(points, rows)
    if metric == "jaccard":
        words = packed_bits(X)
        if words is None:
            return None
        return replace(
            host,
            method="bit_tiles",
            metric=metric,
            n_features=words.shape[1],
            words=words,
        )
    if sparse.issparse(X):
        return _sparse_input(X, metric) if has_product else None
    has_kd_tree = has_product or metric == "manhattan"
    if has_kd_tree and prefers_kd_tree(len(X), min(X.shape[1], 64), metric):
        return SolverInput("kd_tree", metric, X.shape[1], _in_safe_range(X))
    if has_product and X.shape[1] <= _MAX_DENSE_FEATURES:
        return SolverInput("dense_tiles", metric, X.shape[1], _in_safe_range(X))
    if has_product or max(X.max(), -X.min()) > _MAX_UNSCALED_VALUE:
        return None
    values = np.require(X, np.float64, ["C", "A"])
    return replace(
        host,
        method="difference_tiles",
        metric=metric,
        n_features=X.shape[1],
        values=values,
    )


def _sparse_input(X: Any, metric: str) -> SolverInput:
    features, n_features = X.indices, X.shape[1]
    if n_features > X.nnz:
        # The solver keeps an integer per feature, so leave out the unused ones.
        present, features = np.unique(features, return_inverse=True)
        n_features = len(present)
    values, first = _in_safe_range(X.data), np.ascontiguousarray(X.indptr, np.int64)
    features = np.ascontiguousarray(features, np.int32)
    return SolverInput("sparse_tiles", metric, n_features, values, features, first)


def _host_input(points: Points, rows: IntArray | None) -> SolverInput:
    """The input with which the solver asks Python, its host, for every distance."""

    def distances(i: IntArray, j: IntArray) -> FloatArray:
        return points.distances(*((i, j) if rows is None else (rows[i], rows[j])))

    return SolverInput("host_tiles", distances=distances)


def _in_safe_range(values: FloatArray) -> FloatArray:
    """Scale by a power of two, which is exact, if squares might not fit in float32."""
    largest = max(values.max(initial=0), -values.min(initial=0))
    if largest == 0 or 2.0**-10 <= largest <= 2.0**40:
        return np.require(values, np.float64, ["C", "A"])
    typical = np.median(np.abs(values[values != 0]))
    if typical < 2.0**-450 * largest:
        raise ValueError(
            f"X holds a value of size {largest:.3g} among values near {typical:.3g}, "
            "and squared distances cannot span that range. If it stands for infinity "
            "or a missing value, replace it."
        )
    return np.ascontiguousarray(np.ldexp(values, 39 - np.frexp(largest)[1]))


def _edges_among(edges: IntArray, rows: IntArray, n_rows: int) -> IntArray:
    position = np.full(n_rows, -1)
    position[rows] = np.arange(len(rows))
    renumbered: IntArray = position[edges]
    return renumbered[(renumbered >= 0).all(axis=1)]


def _report(message: str) -> None:
    print(f"[sklearn_hp] {message}", flush=True)


__all__ = ["SolverInput", "core", "solver_input"]

"""Noticing rows of a table that are near copies of other rows.

A near copy lies far closer to a row than the next row beyond it does. Independent rows
show such a gap too, with a chance that follows from the dimension in which they lie. So
some rows are probed, and their gaps are counted against that chance.
"""

from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, stats
from sklearn.metrics import euclidean_distances

from .._tables import Dataset, row_keys
from ._nearest import nearest_rows, spread_evenly

_N_PROBES = 300
_N_NEIGHBORS = 16
# Near copies are this much closer to a row than the next row beyond them.
_GAP_RATIOS = (0.01, 0.05, 0.15, 0.3)
_MIN_SHARE = 0.04
# The least chances that are granted to such a gap among independent rows.
_CHANCES = (0.002, 0.01, 0.05)
# Numbers with no more values than this are steps, as categories are.
_MAX_LEVELS = 12
_N_COMPARED = 2000
# Strict, because two rows that are nearest to each other are counted twice.
_SIGNIFICANCE = 1e-8


def cell_codes(dataset: Dataset) -> Any:
    """One column for a category, so that another one counts as a single difference."""
    wide = [f.name for f in dataset.features if f.kind in ("text", "vector")]
    parts: list[Any] = [
        np.unique(feature.values, return_inverse=True)[1][:, None].astype(np.float64)
        for feature in dataset.features
        if feature.name not in wide
    ]
    narrow = [f.name for f in dataset.features if f.name not in wide]
    parts.append(dataset.X[:, ~_comes_from(dataset, narrow)])
    if sparse.issparse(parts[-1]) and parts[-1].shape[1]:
        return sparse.hstack([sparse.csr_array(part) for part in parts], format="csr")
    return np.hstack([part for part in parts if part.shape[1]])


def _comes_from(dataset: Dataset, names: list[str]) -> NDArray[np.bool_]:
    """Mark the encoded features of these columns."""
    chosen = set(names)
    return np.array([name in chosen for name in dataset.encoder.output_columns_])


class _Strata:
    """The sets of rows that agree in every category, flag and missing value.

    A step to another stratum is long, so a row's few companions in its own look like
    copies. They are, only if their other values are nearer than chance would put them.
    """

    def __init__(self, dataset: Dataset) -> None:
        n_rows = len(dataset.y)
        discrete = [
            feature
            for feature in dataset.features
            if feature.kind == "categorical"
            or len(np.unique(feature.values)) <= min(_MAX_LEVELS, n_rows / 5)
        ]
        keys: list[Any] = [feature.values for feature in discrete]
        keys += [np.isnan(f.values) for f in dataset.features if f.n_missing]
        strata = row_keys(keys or [np.zeros(n_rows)])
        _, self.codes, self._sizes = np.unique(
            strata, return_inverse=True, return_counts=True
        )
        is_discrete = _comes_from(dataset, [feature.name for feature in discrete])
        is_discrete |= dataset.encoder.output_kinds_ == "missing"
        self._others = dataset.X[:, ~is_discrete] if is_discrete.any() else dataset.X
        self._sample = self._others[spread_evenly(np.arange(n_rows), _N_COMPARED)]

    def chance_of(self, row: int, near: int) -> float:
        """The chance that some row of its stratum would be as near to `row`."""
        own = self._others[[row]]
        radius = euclidean_distances(own, self._others[[near]])[0, 0]
        n_as_near = np.sum(
            euclidean_distances(own, self._sample) <= radius * (1 + 1e-9)
        )
        share = max(n_as_near - 1, 1) / self._sample.shape[0]  # One may be the row.
        return float(share * (self._sizes[self.codes[row]] - 1))


def near_copy_share(dataset: Dataset, cells: Any) -> float:
    """Estimate the share of rows with a near copy; 0 if chance explains it."""
    probes = spread_evenly(np.arange(len(dataset.y)), _N_PROBES)
    enough = max(min(cells.shape[1] // 2 + 1, 6), 2)
    strata = _Strata(dataset)
    ratios, chances, spreads = [], [], []
    for row, others in zip(
        probes, nearest_rows(dataset, probes, _N_NEIGHBORS), strict=True
    ):
        distances = np.linalg.norm(_differences(dataset.X, row, others), axis=1)
        order = np.argsort(distances, kind="stable")
        order = order[distances[order] > 0]
        others, distances = others[order], distances[order]
        if len(others) < _N_NEIGHBORS // 2:
            continue
        same_class = np.cumprod(dataset.y[others] == dataset.y[row]).astype(bool)
        is_apart = np.count_nonzero(_differences(cells, row, others), axis=1) >= enough
        gaps = np.where(
            same_class[:-1] & is_apart[1:], distances[:-1] / distances[1:], 1
        )
        near, beyond = others[gaps.argmin() :][:2]
        is_step = strata.codes[row] == strata.codes[near] != strata.codes[beyond]
        is_step &= gaps.min() < max(_GAP_RATIOS)
        ratios.append(gaps.min())
        chances.append(strata.chance_of(row, near) if is_step else 0.0)
        spreads.append(np.log(distances[-1] / distances[len(others) // 2 - 1]))
    if not ratios:
        return 0.0
    # In d dimensions, twice as many rows lie within 2 ** (1 / d) times the distance,
    # and a gap of ratio t has chance t ** d. Halving d allows for uneven density.
    dimension = max(1.0, np.log(2) / max(np.median(spreads), 0.05) / 2)
    shares = []
    for ratio, least in product(_GAP_RATIOS, _CHANCES):
        chance = max(ratio**dimension / (1 - ratio**dimension), least)
        is_copy = (np.array(ratios) < ratio) & (np.array(chances) <= chance)
        count = np.count_nonzero(is_copy)
        if stats.binom.sf(count - 1, len(ratios), chance) < _SIGNIFICANCE:
            shares.append(count / len(probes))
    return float(max((share for share in shares if share >= _MIN_SHARE), default=0))


def _differences(X: Any, row: int, others: NDArray[np.intp]) -> NDArray[np.float64]:
    """Subtract a row from others, in the columns where any of them has a value."""
    rows = X[np.append(others, row)]
    if sparse.issparse(rows):
        rows = rows[:, np.unique(rows.indices)].toarray()
    return np.asarray(rows[:-1] - rows[-1])

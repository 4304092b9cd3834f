"""Find rows that are exact or near copies of other rows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, stats

from .._measure import check_sample, count_copies, order_rows
from .._tables import Dataset, Finding, TableOptions
from ._details import nearest_rows, spread_evenly

_N_PROBES = 300
_N_NEIGHBORS = 16
# Near copies are this much closer to a row than the next row beyond them.
_GAP_RATIOS = (0.01, 0.05, 0.15, 0.3)
_MIN_SHARE = 0.04
# Strict, because two rows that are nearest to each other are counted twice.
_SIGNIFICANCE = 1e-8


def describe_copies(dataset: Dataset) -> str | None:
    """Say how many rows are copies. The ties of discrete data do not count."""
    cells = _cells(dataset)
    sample = check_sample(cells, dataset.y, dataset.groups)
    if n_copies := count_copies(sample, order_rows(sample, seed=0)):
        return f"{n_copies:,} of the {len(dataset.y):,} rows are copies of other rows."
    if share := _near_copy_share(dataset, cells):
        return (
            f"About {share:.0%} of the rows have a near copy, far closer to them than "
            "any other row."
        )
    return None


def check_copies(dataset: Dataset, options: TableOptions) -> list[Finding]:
    """Report the copies that `describe_copies` finds."""
    message = describe_copies(dataset)
    if message is None:
        return []
    return [
        Finding(
            "duplicate_rows",
            f"{message} A row beside its copy looks easy, which lowers the bounds.",
            "Drop the copies, or give a row and its copies one value in a column and "
            f"pass that as {options.spell('groups')}.",
        )
    ]


def _cells(dataset: Dataset) -> Any:
    """One column for each feature, so that a different category counts once."""
    columns = []
    for feature in dataset.features:
        _, ranks = np.unique(feature.values, return_inverse=True)
        columns.append(ranks.astype(np.float64))
    block = dataset.rows.sparse_block
    if block is None:
        return np.column_stack(columns)
    block = block.copy()
    block.data[~np.isfinite(block.data)] = 0
    dense = [sparse.csr_array(column[:, None]) for column in columns]
    return sparse.hstack([*dense, block], format="csr")


def _near_copy_share(dataset: Dataset, cells: Any) -> float:
    """Estimate the share of rows with a near copy; 0 if chance explains it."""
    probes = spread_evenly(np.arange(len(dataset.y)), _N_PROBES)
    enough = max(min(cells.shape[1] // 2 + 1, 6), 2)
    ratios, spreads = [], []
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
        gaps = (distances[:-1] / distances[1:])[same_class[:-1] & is_apart[1:]]
        ratios.append(gaps.min(initial=1))
        spreads.append(np.log(distances[-1] / distances[len(others) // 2 - 1]))
    if not ratios:
        return 0.0
    # In d dimensions, twice as many rows lie within 2 ** (1 / d) times the distance,
    # and a gap of ratio t has chance t ** d. Halving d allows for uneven density.
    dimension = max(1.0, np.log(2) / max(np.median(spreads), 0.05) / 2)
    shares = []
    for ratio in _GAP_RATIOS:
        count = np.count_nonzero(np.array(ratios) < ratio)
        chance = max(ratio**dimension / (1 - ratio**dimension), 0.002)
        if stats.binom.sf(count - 1, len(ratios), chance) < _SIGNIFICANCE:
            shares.append(count / len(probes))
    return float(max((share for share in shares if share >= _MIN_SHARE), default=0))


def _differences(X: Any, row: int, others: NDArray[np.intp]) -> NDArray[np.float64]:
    """Subtract a row from others, in the columns where any of them has a value."""
    rows = X[np.append(others, row)]
    if sparse.issparse(rows):
        rows = rows[:, np.unique(rows.indices)].toarray()
    return np.asarray(rows[:-1] - rows[-1])

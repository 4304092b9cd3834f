"""Where the difficulty lies: in which classes, in which rows, and in a picture."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.neighbors import NearestNeighbors
from sklearn.utils.extmath import randomized_svd

from .._tables import Dataset
from ._report import ConfusedPair, GraphSketch, HardRow
from ._wording import N_NEIGHBORS

_N_PAIRS = 5
_N_HARDEST = 10
_N_CANDIDATES = 500
_N_EDGES_DRAWN = 500
_MAX_COLUMNS_DRAWN = 2000

# Rows of the same group are fetched and thrown away, up to this many.
_MAX_SKIPPED = 200


def confused_pairs(
    dataset: Dataset, overlap: NDArray[np.float64]
) -> list[ConfusedPair]:
    """Rank the pairs of classes by how many rows of each are joined to the other."""
    rows_joined = overlap * dataset.class_counts[:, None]
    weight = np.triu(rows_joined + rows_joined.T, k=1)
    order = np.argsort(-weight, axis=None, kind="stable")[:_N_PAIRS]
    return [
        ConfusedPair(
            (dataset.classes[i], dataset.classes[j]),
            (float(overlap[i, j]), float(overlap[j, i])),
        )
        for i, j in zip(*np.unravel_index(order, weight.shape), strict=True)
        if weight[i, j] > 0
    ]


def hardest_rows(dataset: Dataset, difficulty: NDArray[np.float64]) -> list[HardRow]:
    """Rank rows by their share of cross edges, and then by their nearest rows.

    A row has few edges, so that many rows tie for the top.
    """
    difficulty = np.nan_to_num(difficulty).round(6)
    cutoff = np.sort(difficulty)[-_N_HARDEST:][0]
    tied = np.flatnonzero((difficulty == cutoff) & (difficulty > 0))
    rows = np.append(
        np.flatnonzero(difficulty > cutoff), spread_evenly(tied, _N_CANDIDATES)
    )
    if not rows.size:
        return []
    ranked = []
    for row, others in zip(
        rows.tolist(), nearest_rows(dataset, rows, N_NEIGHBORS), strict=True
    ):
        foreign = dataset.y[others][dataset.y[others] != dataset.y[row]]
        ranked.append(
            HardRow(
                index=dataset.rows.row_label(row),
                label=dataset.classes[dataset.y[row]],
                difficulty=float(difficulty[row]),
                neighbor_disagreement=len(foreign) / max(len(others), 1),
                resembles=dataset.classes[np.bincount(foreign).argmax()]
                if foreign.size
                else None,
            )
        )
    ranked.sort(key=lambda hard: (-hard.difficulty, -hard.neighbor_disagreement))
    return ranked[:_N_HARDEST]


def sketch(dataset: Dataset, edges: NDArray[np.intp]) -> GraphSketch:
    """Sample the edges, and project their ends on two principal components."""
    chosen = np.random.default_rng(0).permutation(len(edges))[:_N_EDGES_DRAWN]
    rows, ends = np.unique(edges[np.sort(chosen)].ravel(), return_inverse=True)
    points = _dense(dataset.X[rows])
    points = points - points.mean(axis=0)
    left, lengths, _ = randomized_svd(points, 2, random_state=0)
    plane = np.zeros((len(rows), 2))
    plane[:, : len(lengths)] = left * lengths
    return GraphSketch(
        points=tuple((float(f"{x:.4g}"), float(f"{y:.4g}")) for x, y in plane),
        labels=tuple(dataset.y[rows].tolist()),
        edges=tuple((i, j) for i, j in ends.reshape(-1, 2).tolist()),
    )


def _dense(points: Any) -> NDArray[np.float64]:
    """Keep, of sparse rows, the columns that have the most values."""
    if sparse.issparse(points):
        filled = np.bincount(points.indices, minlength=points.shape[1])
        fullest = np.argsort(-filled, kind="stable")[:_MAX_COLUMNS_DRAWN]
        points = points[:, fullest].toarray()
    return np.asarray(points)


def spread_evenly(rows: NDArray[np.intp], limit: int) -> NDArray[np.intp]:
    """Take at most `limit` of the rows, at equal steps."""
    return rows[np.linspace(0, len(rows) - 1, min(limit, len(rows))).astype(np.intp)]


def nearest_rows(
    dataset: Dataset, rows: NDArray[np.intp], n_neighbors: int
) -> list[NDArray[np.intp]]:
    """List up to `n_neighbors` rows for each row, nearest first, outside its group."""
    n_rows = len(dataset.y)
    groups = np.arange(n_rows) if dataset.groups is None else dataset.groups
    n_fetched = min(n_neighbors + min(np.bincount(groups).max(), _MAX_SKIPPED), n_rows)
    # For so few queries, building a tree would cost more than it saves.
    search = NearestNeighbors(n_neighbors=n_fetched, algorithm="brute").fit(dataset.X)
    found = search.kneighbors(dataset.X[rows], return_distance=False)
    return [
        others[groups[others] != groups[row]][:n_neighbors]
        for row, others in zip(rows, found, strict=True)
    ]

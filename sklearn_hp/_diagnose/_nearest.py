"""The nearest rows of a few rows of a table."""

import numpy as np
from numpy.typing import NDArray
from sklearn.neighbors import NearestNeighbors

from .._tables import Dataset

# Rows of the same group are fetched and thrown away, up to this many.
_MAX_SKIPPED = 200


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

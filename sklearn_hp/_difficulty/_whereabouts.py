"""Where the difficulty lies: in which classes and rows, and in a picture."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.utils.extmath import randomized_svd

from .._diagnose import nearest_rows
from .._tables import Dataset
from .._typing import FloatArray, IntArray

_N_PAIRS = 5
_N_HARDEST = 10
_N_NEIGHBORS = 10
_DEEP, _SHARE_OF_DEEP = 0.15, 0.35
_N_EDGES_DRAWN = 500
_MAX_COLUMNS_DRAWN = 2000


@dataclass(frozen=True)
class Suspect:
    """A row whose label is in doubt."""

    row: int
    #: The share of its nearest rows that are in other classes.
    disagreement: float
    #: The class that it seems to have, if anything points to one.
    resembles: int | None


def confused_pairs(counts: IntArray, overlap: FloatArray) -> list[tuple[int, int]]:
    """Rank the pairs of classes by how many rows of each are joined to the other."""
    rows_joined = overlap * counts[:, None]
    weight = np.triu(rows_joined + rows_joined.T, k=1)
    order = np.argsort(-weight, axis=None, kind="stable")[:_N_PAIRS]
    pairs = zip(*np.unravel_index(order, weight.shape), strict=True)
    return [(int(i), int(j)) for i, j in pairs if weight[i, j] > 0]


def suspect_rows(
    dataset: Dataset,
    scores: FloatArray,
    probabilities: FloatArray | None,
) -> list[Suspect]:
    """List the rows whose label is wrong if any is: those deep within another class.

    Where classes overlap, some rows are surprising without being mislabelled. They are
    the tail of many mistakes that are less clear, and none of them is listed.
    """
    # A row of a rare class is unlikely anywhere, so it is also judged at equal shares.
    prior = (dataset.class_counts / len(scores))[dataset.y]
    own, rest = (1 - scores) / prior, scores / (1 - prior)
    support = np.fmax(1 - scores, own / (own + rest))
    is_deep, is_missed = support < _DEEP, support < 0.5
    n_deep, n_missed = (np.bincount(dataset.y, m) for m in (is_deep, is_missed))
    is_deep &= (n_deep >= _SHARE_OF_DEEP * n_missed)[dataset.y]
    rows = np.argsort(-np.where(is_deep, scores, 0), kind="stable")[:_N_HARDEST]
    rows = rows[is_deep[rows]]
    if not rows.size:
        return []
    suspects = []
    neighbors = nearest_rows(dataset, rows, _N_NEIGHBORS)
    for row, others in zip(rows.tolist(), neighbors, strict=True):
        label = dataset.y[row]
        votes: Any = np.bincount(dataset.y[others], minlength=len(dataset.classes))
        disagreement = float(1 - votes[label] / max(len(others), 1))
        votes = votes if probabilities is None else probabilities[row].copy()
        votes[label] = 0
        resembles = int(votes.argmax()) if votes.any() else None
        suspects.append(Suspect(row, disagreement, resembles))
    return [suspect for suspect in suspects if suspect.disagreement > 0.5]


def furthest_rows(values: FloatArray, predictions: FloatArray) -> IntArray:
    """The rows whose numbers are furthest from what was predicted for them."""
    distances = np.nan_to_num(np.abs(predictions - values))
    rows = np.argsort(-distances, kind="stable")[:_N_HARDEST]
    return rows[distances[rows] > 0]


def sketch_of(X: Any, edges: IntArray) -> tuple[IntArray, FloatArray, IntArray]:
    """Sample the edges, and project their ends on two principal components.

    Returns the rows at the ends, their points, and the edges among those points.
    """
    chosen = np.random.default_rng(0).permutation(len(edges))[:_N_EDGES_DRAWN]
    rows, ends = np.unique(edges[np.sort(chosen)].ravel(), return_inverse=True)
    points = _dense(X[rows])
    points = points - points.mean(axis=0)
    left, lengths, _ = randomized_svd(points, 2, random_state=0)
    plane = np.zeros((len(rows), 2))
    plane[:, : len(lengths)] = left * lengths
    return rows, plane, ends.reshape(-1, 2)


def _dense(points: Any) -> NDArray[np.float64]:
    """Keep, of sparse rows, the columns that have the most values."""
    if sparse.issparse(points):
        filled = np.bincount(points.indices, minlength=points.shape[1])
        fullest = np.argsort(-filled, kind="stable")[:_MAX_COLUMNS_DRAWN]
        points = points[:, fullest].toarray()
    return np.asarray(points)

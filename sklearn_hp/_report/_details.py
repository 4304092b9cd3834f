"""Where the difficulty lies: in which classes, rows and columns, and in a picture."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.base import clone
from sklearn.feature_selection import f_classif
from sklearn.neighbors import NearestNeighbors
from sklearn.utils.extmath import randomized_svd

from .._crossfit import (
    check_learner_rows,
    class_probabilities,
    even_sample,
    learner_settings,
    plan_folds,
)
from .._graphs import check_features
from .._tables import Dataset
from ._report import ColumnSignal, ConfusedPair, GraphSketch, HardRow

_N_PAIRS = 5
_N_HARDEST = 10
_N_NEIGHBORS = 10
_N_VALUES = 3
_N_SIGNALS = 5
_N_OF_EACH = 20
_N_TRAINING, _N_SHUFFLED, _MAX_SHUFFLED_COLUMNS = 4000, 300, 64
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


def suspect_rows(
    dataset: Dataset,
    scores: NDArray[np.float64],
    difficulty: NDArray[np.float64],
    probabilities: NDArray[np.float64] | None,
    signal: Sequence[ColumnSignal],
) -> list[HardRow]:
    """List the rows with the highest label error scores, if anything disputes them."""
    scores, difficulty = scores.round(6), np.nan_to_num(difficulty).round(6)
    rows = np.argsort(-scores, kind="stable")[:_N_HARDEST]
    rows = rows[(scores[rows] > 0.5) | (difficulty[rows] > 0)]
    if not rows.size:
        return []
    place = {column.name: number for number, column in enumerate(signal)}
    shown = [feature for feature in dataset.features if feature.kind != "vector"]
    shown.sort(key=lambda feature: place.get(feature.name, len(place)))
    suspects = []
    neighbors = nearest_rows(dataset, rows, _N_NEIGHBORS)
    for row, others in zip(rows.tolist(), neighbors, strict=True):
        label = dataset.y[row]
        votes: Any = np.bincount(dataset.y[others], minlength=len(dataset.classes))
        disagreement = 1 - votes[label] / max(len(others), 1)
        votes = votes if probabilities is None else probabilities[row].copy()
        votes[label] = 0
        suspects.append(
            HardRow(
                index=dataset.rows.row_label(row),
                label=dataset.classes[label],
                difficulty=float(difficulty[row]),
                neighbor_disagreement=round(float(disagreement), 6),
                resembles=dataset.classes[votes.argmax()] if votes.any() else None,
                score=float(scores[row]),
                values=tuple(
                    (f.name, f.spell(f.values[row])) for f in shown[:_N_VALUES]
                ),
            )
        )
    return suspects


def column_signals(dataset: Dataset, model: Any, seed: int) -> list[ColumnSignal]:
    """Rank the columns by how much a model's predictions change without each.

    A clone learns from some rows, and each column is shuffled in turn among the others.
    Half the mean squared change is the column's total effect (Jansen, 1999). For a
    calibrated model, it is also half of what the shuffle adds to the Brier score.
    """
    data = check_learner_rows(dataset.X, dataset.y, dataset.groups, needs_numbers=True)
    fold = plan_folds(5, data, seed).folds[0]
    # A learner may fail on a class of which it is left too few rows.
    of_each = even_sample(dataset.y[fold.train], _N_OF_EACH * len(dataset.classes))
    chosen = np.union1d(np.arange(len(fold.train))[:_N_TRAINING], of_each)
    train, targets = data.given.take(fold.train[chosen]), data.given.targets
    rows = np.resize(fold.test, _N_SHUFFLED)
    X = data.given.X[rows]
    others = data.given.X[np.random.default_rng(seed).permutation(rows)]
    names = _likeliest_columns(dataset, train.X, train.y)
    shuffled = [X]
    for name in names:
        is_own = dataset.encoder.output_columns_ == name
        shuffled.append(X * ~is_own + others * is_own)
    is_sparse = sparse.issparse(X)
    stacked = sparse.vstack(shuffled, "csr") if is_sparse else np.vstack(shuffled)
    with learner_settings(is_default=True):
        fitted = clone(model).fit(train.X, train.y)
        probabilities = class_probabilities(fitted, check_features(stacked), targets)
    plain, *changed = np.split(probabilities, len(shuffled))
    effects = np.array([((p - plain) ** 2).sum(axis=1).mean() / 2 for p in changed])
    shares = effects / (max(effects.sum(), plain.var(axis=0).sum()) or 1)
    return [
        ColumnSignal(names[j], round(float(shares[j]), 4))
        for j in np.argsort(-shares, kind="stable")[:_N_SIGNALS]
        if shares[j] >= 0.02
    ]


def _likeliest_columns(dataset: Dataset, X: Any, y: NDArray[Any]) -> list[str]:
    """All the columns, or of very many those whose means differ most by class."""
    outputs = dataset.encoder.output_columns_
    if len(set(outputs)) > _MAX_SHUFFLED_COLUMNS:
        with learner_settings(is_default=True):
            outputs = outputs[np.argsort(-f_classif(X, y)[0], kind="stable")]
    return list(dict.fromkeys(outputs))[:_MAX_SHUFFLED_COLUMNS]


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

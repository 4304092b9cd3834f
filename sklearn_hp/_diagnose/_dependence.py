"""Noticing rows that depend on their neighbours in the input.

In a slow series, a row resembles the one before it and has its label, whether or not
the features bear on the label. An error is biased downward if three things hold: labels
persist from row to row, some column drifts in small steps, and the graph or the folds
bring neighbouring rows together. Sorting independent rows, by class or by a column, can
bring about the first and the last, but not the second.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from .._data import Fold, Sample
from .._statistics import LabelledGraph
from .._typing import FloatArray, IntArray

# Rows are near if at most this many places apart, and are compared with rows that are
# far by the second number.
_NEAR, _FAR = 4, 16
_MIN_ROWS = 6 * _FAR
_MAX_COUNTED, _MAX_STEPS, _MAX_COLUMNS = 30_000, 1000, 200


def order_biases_graph(sample: Sample, graph: LabelledGraph) -> bool:
    """Whether the edges of a graph on this sample owe much to the order of its rows."""
    if not _labels_persist(sample.labels):
        return False
    ends = graph.rows[graph.edges[:: len(graph.edges) // _MAX_COUNTED + 1]].astype(
        np.intp
    )
    lags = np.abs(ends[:, 0] - ends[:, 1])
    # Sorting shortens lags too, but evenly: it gives the shortest no peak of their own.
    n_near = np.count_nonzero(lags <= _NEAR)
    n_by_chance = np.count_nonzero((lags > _FAR) & (lags <= 2 * _FAR)) * _NEAR / _FAR
    matters = n_near - n_by_chance >= 0.1 * len(lags) + 2 * len(lags) ** 0.5
    if not (matters and n_near >= 3 * n_by_chance):
        return False
    # If even the edges between distant rows hardly cross, the classes do lie apart.
    distant = sample.labels[ends[lags > max(_FAR, len(sample.labels) / 20)]]
    n_crossing = np.count_nonzero(distant[:, 0] != distant[:, 1])
    is_easy = len(distant) >= 0.1 * len(lags) and n_crossing <= 0.05 * len(distant)
    return not is_easy and _some_column_drifts(sample)


def order_biases_folds(sample: Sample, folds: Sequence[Fold] | None = None) -> bool:
    """Whether learners gain from the order, in these folds or else in random ones."""
    if not _labels_persist(sample.labels):
        return False
    if folds is None:
        exposed = sample.units[1:] != sample.units[:-1]
    else:
        exposed = np.concatenate([np.isin(f.test - 1, f.train) for f in folds])
    return bool(exposed.mean() > 0.25) and _some_column_drifts(sample)


def _labels_persist(labels: IntArray) -> bool:
    n_rows = len(labels)
    if n_rows < _MIN_ROWS:
        return False
    n_changes = np.count_nonzero(labels[1:] != labels[:-1])
    counts = np.bincount(labels[:: n_rows // _MAX_COUNTED + 1])
    by_chance = n_rows * (1 - (counts @ counts) / counts.sum() ** 2)
    return bool(n_changes < min(0.9 * by_chance, by_chance - 3 * by_chance**0.5))


def _some_column_drifts(sample: Sample) -> bool:
    """Whether an unsorted column mostly moves less in one step than in many."""
    # Within a class, since a step from one class to the next is long in any case.
    labels, groups = sample.labels, sample.groups
    stays = (labels[:-_FAR] == labels[1 : 1 - _FAR]) & (labels[:-_FAR] == labels[_FAR:])
    if groups is not None:
        stays &= groups[:-_FAR] != groups[1 : 1 - _FAR]
    starts = np.flatnonzero(stays)
    starts = starts[:: len(starts) // _MAX_STEPS + 1]
    steps, strides = _moves(sample, starts)
    # A sign test, which also asks for the shorter step in 70% of the comparisons.
    lead = np.sign(np.abs(strides) - np.abs(steps)).sum(axis=0)
    drifts = lead > max(0.4 * len(starts), 4.5 * len(starts) ** 0.5)
    # A sorted column goes one way, and sorted categories seldom change.
    moves = np.count_nonzero(steps, axis=0) > 0.3 * len(starts)
    return bool((drifts & moves & ~_is_one_way(steps) & ~_is_one_way(strides)).any())


def _moves(sample: Sample, starts: IntArray) -> tuple[FloatArray, FloatArray]:
    """Per start and column, the change to the next row, and to a far one."""
    X, nexts, fars = sample.X, starts + 1, starts + _FAR
    if sample.is_pairwise:
        # Distances act as one column, whose sign says if the step nears the far row.
        signs = np.where(X[nexts, fars] < X[starts, fars], 1.0, -1.0)[:, None]
        return signs * X[starts, nexts, None], signs * X[starts, fars, None]
    here, near, far = np.split(_dense_part(X[np.concatenate([starts, nexts, fars])]), 3)
    return np.nan_to_num(near - here), np.nan_to_num(far - here)


def _dense_part(rows: Any) -> FloatArray:
    if sparse.issparse(rows):
        filled = np.bincount(rows.indices, minlength=rows.shape[1])
        rows = rows[:, np.argsort(-filled, kind="stable")[:_MAX_COLUMNS]].toarray()
    return np.asarray(rows[:, :: -(-rows.shape[1] // _MAX_COLUMNS)], dtype=np.float64)


def _is_one_way(moves: FloatArray) -> Any:
    return np.abs(np.sign(moves).sum(axis=0)) > 0.7 * np.count_nonzero(moves, axis=0)

"""Telling copied rows from the ties that discrete data has by chance.

Where rows coincide by chance, many more nearly coincide. So a repeated row counts as
copied when even the most similar other row differs from it in most columns. Chance
also spreads the numbers of repeats, so rows count as copied when far too many of them
occur equally often, as after doubling a table of bits.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .._data import Copies, RowOrder, Sample
from .._statistics import combine_codes, in_order_of_appearance
from .._typing import IntArray

# Fewer repeated rows than this show no pattern, and a smaller share does no harm.
_MIN_REPEATED = 3
_MIN_SHARE = 0.01
# With fewer distinct rows than this, the rows are categories.
_MIN_DISTINCT = 10
# In a wide table, a difference in this many columns is no near tie either.
_MANY_COLUMNS = 6
# The verdict is that of the majority among this many repeated rows.
_N_EXAMINED = 15
# Evenly repeated rows are copies if there are many, each a few times. A few rows that
# recur very often are the levels of a designed experiment.
_MIN_EVEN_ROWS = 30
_MAX_EVEN_REPEATS = 10


def count_copies(sample: Sample, order: RowOrder) -> int:
    """The number of rows that look like copies of others; 0 for honest ties.

    Only repeats that lower the count of cross edges are of concern: those that agree
    in label, and that are not already kept apart by being in one group.
    """
    tie_sets, n_rows = order.tie_sets, len(order.rows)
    if tie_sets is None or n_rows - order.n_duplicates < _MIN_DISTINCT:
        return 0
    sizes = np.bincount(tie_sets)
    row_of_set = np.empty(len(sizes), np.intp)
    row_of_set[tie_sets] = order.rows
    if sample.groups is not None:
        codes = combine_codes(tie_sets, sample.groups[order.rows])
        set_of_code = np.empty(int(codes.max()) + 1, np.intp)
        set_of_code[codes] = tie_sets
        sizes = np.bincount(set_of_code)
    disagrees = sample.labels[order.rows] != sample.labels[row_of_set][tie_sets]
    sizes[tie_sets[disagrees]] = 0
    suspects = np.flatnonzero(sizes > 1)
    if len(suspects) < _MIN_REPEATED:
        return 0

    # The median keeps one huge set, such as all-zero rows, from deciding alone.
    surplus = np.sort(sizes[suspects] - 1)
    if len(suspects) * surplus[len(surplus) // 2] < _MIN_SHARE * n_rows:
        return 0
    examined = suspects[:: -(-len(suspects) // _N_EXAMINED)]
    if _repeat_evenly(sizes) or _are_isolated(sample.X, row_of_set, examined):
        return int(surplus.sum())
    return 0


def find_copies(sample: Sample, order: RowOrder) -> Copies:
    """Widen the groups so that a row and its copies share one, and list the originals.

    The groups are numbered along the seeded order.
    """
    rows = originals = order.rows
    units = None if sample.groups is None else sample.groups[rows]
    # Copies within a group are already held out together, but still mislead a learner.
    if order.tie_sets is not None and count_copies(replace(sample, groups=None), order):
        units = order.tie_sets if units is None else _merge(units, order.tie_sets)
        distinct = combine_codes(order.tie_sets, sample.labels[rows])
        originals = rows[np.sort(np.unique(distinct, return_index=True)[1])]
    if units is None:
        return Copies(None, originals)
    groups = np.empty(len(rows), np.intp)
    groups[rows] = in_order_of_appearance(units)
    return Copies(groups, originals)


def _merge(first: IntArray, second: IntArray) -> IntArray:
    """Codes that are equal for rows linked by a chain of equal codes of either kind."""
    second = second + first.max() + 1
    size = int(second.max()) + 1
    links = sparse.csr_matrix((np.ones(len(first)), (first, second)), (size, size))
    component: IntArray = connected_components(links, directed=False)[1]
    return component[first]


def _repeat_evenly(sizes: IntArray) -> bool:
    """Whether one number of repeats is too frequent for independent rows.

    Let f(m) distinct rows occur m times. Whatever their probabilities, independent rows
    make ``m! f(m)`` log-convex in expectation. The root of a count has a standard
    deviation near 1/2, so the margins here are three to four of those.
    """
    frequencies = np.bincount(sizes, minlength=_MAX_EVEN_REPEATS + 2)
    m = 2 + int(frequencies[2 : _MAX_EVEN_REPEATS + 1].argmax())
    if frequencies[m] < _MIN_EVEN_ROWS:
        return False
    fewer, commonest, more = np.sqrt(frequencies[m - 1 : m + 2])
    excess = (commonest - 2) ** 2 / ((fewer + 1.5) * (more + 1.5))
    return bool(m * excess**2 > m + 1)


def _are_isolated(X: Any, row_of_set: IntArray, examined: IntArray) -> bool:
    """Whether most of these distinct rows differ widely from all the others."""
    enough = max(min(X.shape[1] // 2 + 1, _MANY_COLUMNS), 2)
    isolated = set(examined.tolist())
    # Near ties tend to be near in sorted order, so a short look usually settles it.
    for reach in (16, len(row_of_set)):
        for tie_set in sorted(isolated):
            others = row_of_set[max(tie_set - reach, 0) : tie_set + reach + 1]
            if _has_near_tie(X, int(row_of_set[tie_set]), others, enough):
                isolated.remove(tie_set)
                if 2 * len(isolated) <= len(examined):
                    return False
    return True


def _has_near_tie(X: Any, row: int, others: IntArray, enough: int) -> bool:
    """Whether one of the other rows differs in fewer than ``enough`` columns."""
    is_sparse = sparse.issparse(X)
    values = X[[row]].toarray()[0] if is_sparse else X[row]
    step = max(2**20 * X.shape[0] // max(X.size, 1), 1)
    for start in range(0, len(others), step):
        rows = others[start : start + step]
        block = X[rows]
        if is_sparse:
            # An entry either adds a difference or cancels one of the row's own.
            facing = values[block.indices]
            block.data = (block.data != facing) - (facing != 0).astype(np.float64)
            n_different = block.sum(axis=1) + np.count_nonzero(values)
        else:
            n_different = ((block < values) | (block > values)).sum(axis=1)
        if ((n_different < enough) & (rows != row)).any():
            return True
    return False

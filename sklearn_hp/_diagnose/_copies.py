"""Telling copied rows from the ties that discrete data has by chance.

Where rows coincide by chance, many more nearly coincide. So a repeated row counts as
copied when even the most similar other row differs from it in most columns. Chance
also spreads the numbers of repeats, so rows count as copied when far too many of them
occur equally often, as after doubling a table of bits. And rows that share most columns
count as copied when they also agree in the few whose values hardly ever repeat.
"""

from typing import Any

import numpy as np
from scipy import sparse

from .._data import RowOrder, Sample
from .._typing import IntArray
from ._evidence import SMALL_SET, are_classes, are_subjects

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
# A repeat is improbable if chance would give no more than this many.
_MAX_EXPECTED = 0.1
_RARE = 0.03
_MAX_COMPARED = 2**16


def find_copies(sample: Sample, order: RowOrder) -> IntArray | None:
    """Per row of X, a code that it shares with its copies; None for honest ties.

    Only repeats that agree in label count as evidence, since others do no harm.
    """
    tie_sets, n_rows = order.tie_sets, len(order.rows)
    if tie_sets is None or n_rows - order.n_duplicates < _MIN_DISTINCT:
        return None
    sizes = np.bincount(tie_sets)
    row_of_set = np.empty(len(sizes), np.intp)
    row_of_set[tie_sets] = order.rows
    edges = np.column_stack([order.rows, row_of_set[tie_sets]])
    is_mixed = np.bincount(tie_sets, sample.target.edge_values(edges)) > 0
    suspects = np.flatnonzero((sizes > 1) & ~is_mixed)
    if len(suspects) < _MIN_REPEATED:
        return None
    # The median keeps one huge set, such as all-zero rows, from deciding alone.
    typical = int(np.sort(sizes[suspects])[len(suspects) // 2])
    if len(suspects) * (typical - 1) < _MIN_SHARE * n_rows:
        return None
    # A few rows that each recur very often are the levels of a category.
    n_sets = len(sizes)
    if are_classes(sample, n_sets) or not are_subjects(n_sets, float(np.median(sizes))):
        return None

    examined = suspects[:: -(-len(suspects) // _N_EXAMINED)]
    agreeing = len(suspects) / np.count_nonzero(sizes > 1)
    if not (
        _repeat_evenly(np.where(is_mixed, 0, sizes))
        or (agreeing > 0.5 and _are_isolated(sample.X, row_of_set, examined))
        or (agreeing > 0.95 and _are_improbable(sample.X, row_of_set, examined))
    ):
        return None
    # A huge set with several labels is an honest tie, even among copies.
    is_honest = (is_mixed & (sizes > max(SMALL_SET, 5 * typical)))[tie_sets]
    sets = np.empty(n_rows, np.intp)
    sets[order.rows] = np.where(is_honest, len(sizes) + np.arange(n_rows), tie_sets)
    return sets


def _are_improbable(X: Any, row_of_set: IntArray, examined: IntArray) -> bool:
    """Whether most of these rows differ from all others in values that are rare.

    Listings of one car model agree in all but price and mileage. To coincide, another
    row would have to hit on the row's own value wherever it differs. Taking the columns
    as independent gives the chance of that, and the sum over the rows is the number of
    coincidences to expect.
    """
    step = -(-len(row_of_set) * X.shape[1] // _MAX_COMPARED)
    if step > len(row_of_set) / 100:
        return False  # Rows this wide are isolated if they are copies.
    others, own = X[row_of_set[::step]], X[row_of_set[examined]]
    if sparse.issparse(X):
        others, own = others.toarray(), own.toarray()
    expected = []
    for values in own:
        differs = (others < values) | (others > values)
        differs = differs[differs.any(axis=1)]
        shares = (len(differs) + 1 - differs.sum(axis=0)) / (len(differs) + 1)
        # Common values go together in real tables, so only rare ones are evidence.
        shares[shares > _RARE] = 1
        expected.append(step * np.exp(differs @ np.log(shares)).sum())
    return bool(np.median(expected) < _MAX_EXPECTED)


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

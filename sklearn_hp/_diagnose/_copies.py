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

from .._data import RowOrder, Sample
from .._statistics import combine_codes, in_order_of_appearance
from .._typing import IntArray
from .._warnings import warn
from ..exceptions import DuplicateRowsWarning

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
# The search for interpolated rows copies a class, of at most this many values.
_MAX_SEARCHED = 2**19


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


def warn_of_copies(sample: Sample, order: RowOrder) -> bool:
    """Raise DuplicateRowsWarning if rows look like copies, and say whether they do."""
    n_copies = count_copies(sample, order)
    if n_copies:
        warn(
            f"{n_copies:,} of the {len(order.rows):,} rows look like copies of other "
            "rows. A copy is joined to its original, which makes the classes seem "
            "better separated than they are. Drop the copies, or pass groups that "
            "give a row and its copies the same value.",
            DuplicateRowsWarning,
        )
    return n_copies > 0


def warn_of_interpolation(sample: Sample) -> None:
    """Raise DuplicateRowsWarning if the last rows look like those that SMOTE appends.

    Such a row lies on the line between two rows of its class. The first rows are the
    control, since in some tables every row does.
    """
    labels, n_rows = sample.labels, len(sample.labels)
    if n_rows < 100 or sample.is_pairwise or (labels[-8:] != labels[-1]).any():
        return
    if (
        _lies_between(sample, n_rows - 1)
        and sum(_lies_between(sample, n_rows - k) for k in (2, 3, 4, 5)) >= 3
        and sum(_lies_between(sample, row) for row in range(8)) <= 1
    ):
        warn(
            "The last rows of X lie on lines between other rows of their class, as "
            "those that SMOTE adds do. They make the classes seem far better separated "
            "than they are. Leave the sampler out, and pass balanced=True for the "
            "balanced error.",
            DuplicateRowsWarning,
        )


def _lies_between(sample: Sample, row: int) -> bool:
    """Whether two of a row's 32 nearest classmates lie in opposite directions."""
    mates = np.flatnonzero(sample.labels == sample.labels[row])
    if len(mates) * sample.X.size > _MAX_SEARCHED * len(sample.labels):
        return False
    X = sample.X[np.append(mates, row)].astype(np.float64)
    if sparse.issparse(X):
        # The two ends have no value where the row has none.
        own = X[[-1]].indices
        X = X[np.diff(X[:, own].indptr) == np.diff(X.indptr)][:, own].toarray()
    steps = X - X[-1]
    lengths = np.sqrt(np.einsum("ij,ij->i", steps, steps))
    near = np.argsort(np.where(lengths > 0, lengths, np.inf))[:32]
    near = near[lengths[near] > 0]
    directions = steps[near] / lengths[near, None]
    first, second = np.nonzero(directions @ directions.T < 1e-9 - 1)
    if not len(first):
        return False
    # Rows on a grid are in line too, but divide the line in a simple ratio.
    share = 1 / (1 + lengths[near[second]] / lengths[near[first]])
    multiples = share[:, None] * np.arange(1, 41)
    return bool((np.abs(multiples - multiples.round()).min(axis=1) > 1e-4).any())


def group_copies(sample: Sample, order: RowOrder) -> tuple[Sample, IntArray]:
    """Widen the groups so that a row and its copies share one, and list the originals.

    The originals, in seeded order, are all rows but the copies, which a learner would
    take for evidence. Groups are numbered along that order too.
    """
    rows = originals = order.rows
    units = None if sample.groups is None else sample.groups[rows]
    # Copies within a group are already held out together, but still mislead a learner.
    if order.tie_sets is not None and count_copies(replace(sample, groups=None), order):
        units = order.tie_sets if units is None else _merge(units, order.tie_sets)
        distinct = combine_codes(order.tie_sets, sample.labels[rows])
        originals = rows[np.sort(np.unique(distinct, return_index=True)[1])]
    if units is None:
        return sample, originals
    groups = np.empty(len(rows), np.intp)
    groups[rows] = in_order_of_appearance(units)
    return replace(sample, groups=groups), originals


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

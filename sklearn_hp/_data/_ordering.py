"""A seeded order of the rows that does not depend on the order they came in.

Backends break ties by position, and draws take rows by position. Both are therefore
random, blind to how the data was sorted, and the same for the same set of rows.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._graphs import lexicographic_order
from .._legacy import RenamedAttributes
from .._statistics import in_order_of_appearance, size_goes_with_label, whole_groups
from .._typing import IntArray
from ._sample import Sample, as_numbers


@dataclass(frozen=True, eq=False)
class RowOrder(RenamedAttributes):
    """The rows of a sample by position."""

    #: Per position, the row of X.
    rows: IntArray
    #: Per position, its set of identical rows, numbered in lexicographic order. None
    #: if no two rows are identical.
    tie_sets: IntArray | None
    #: The number of rows minus the number of distinct rows.
    n_duplicates: int


def order_rows(sample: Sample, seed: int, *, by_label: bool = False) -> RowOrder:
    """Sort the rows by value, then shuffle them.

    Identical rows are sorted by group. Whatever picks rows by their labels also needs
    ``by_label``, or else the order of the input would decide which row stands where.
    """
    rng = np.random.default_rng(seed)
    n_rows = len(sample.labels)
    if sample.is_pairwise:
        return RowOrder(rng.permutation(n_rows), None, 0)

    rows, is_new = lexicographic_order(sample.X)
    n_duplicates = n_rows - int(np.count_nonzero(is_new))
    if n_duplicates == 0:
        rng.shuffle(rows)
        return RowOrder(rows, None, 0)

    tie_sets = np.cumsum(is_new, dtype=np.int32) - 1
    keys = [_label_key(sample)[rows]] if by_label else []
    if sample.groups is not None:
        keys.append(sample.groups[rows])
    if keys:
        rows = rows[np.lexsort([*keys, tie_sets])]
    shuffle = rng.permutation(n_rows)
    return RowOrder(rows[shuffle], tie_sets[shuffle], n_duplicates)


def _label_key(sample: Sample) -> Any:
    return sample.labels if sample.target.is_classes else sample.y


def order_raw_rows(sample: Sample, seed: int) -> RowOrder:
    """Order rows that may not be numbers. Text and missing values are only shuffled."""
    numeric = as_numbers(sample)
    if numeric is None:
        rows = np.random.default_rng(seed).permutation(len(sample.labels))
        return RowOrder(rows, None, 0)
    return order_rows(numeric, seed, by_label=True)


def rows_to_test(sample: Sample, seed: int) -> IntArray | None:
    """The rows on which labels can be permuted, or None if that is all of them.

    Groups can swap labels only if they are alike in size. So if size goes with the
    label, each is cut to a random few rows, as many as the smallest has.
    """
    if sample.groups is None:
        return None
    rows = order_rows(sample, seed, by_label=True).rows
    groups, labels = in_order_of_appearance(sample.groups[rows]), sample.labels[rows]
    moves, sizes = whole_groups(labels, groups), np.bincount(groups)
    firsts = np.unique(groups, return_index=True)[1]
    if not size_goes_with_label(sizes[moves], labels[firsts][moves]):
        return None
    by_group = np.argsort(groups, kind="stable")
    place = np.arange(len(rows)) - np.repeat(sizes.cumsum() - sizes, sizes)
    is_kept = (place < sizes[moves].min()) | ~moves[groups[by_group]]
    return np.sort(rows[by_group[is_kept]])

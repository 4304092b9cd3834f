"""A seeded order of the rows that does not depend on the order they came in.

Backends break ties by position, and draws take rows by position. Both are therefore
random, blind to how the data was sorted, and the same for the same set of rows.
"""

from dataclasses import dataclass
from numbers import Integral
from typing import TypeAlias

import numpy as np
from sklearn.utils import check_random_state

from .._graphs._ranks import lexicographic_order
from .._statistics import IntArray
from ._sample import Sample

Seed: TypeAlias = int | np.random.RandomState | np.random.Generator | None


@dataclass(frozen=True, eq=False)
class RowOrder:
    """The rows of a sample by position."""

    #: Per position, the row of X.
    rows: IntArray
    #: Per position, the row's lexicographic rank among the distinct rows. None if no
    #: two rows are identical.
    ranks: IntArray | None
    #: The number of rows less the number of distinct rows.
    n_duplicates: int


def draw_seed(random_state: Seed) -> int:
    """An integer seed: the one given, or the next from a generator."""
    if isinstance(random_state, Integral) and int(random_state) >= 0:
        return int(random_state)
    if isinstance(random_state, np.random.Generator):
        return int(random_state.integers(2**31))
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return int(check_random_state(random_state).randint(2**31 - 1))
    raise ValueError(
        "random_state must be a non-negative integer, a NumPy random generator or "
        f"None; got {random_state!r}."
    )


def order_rows(
    sample: Sample, seed: int, *, by_label: bool = False, precomputed: bool = False
) -> RowOrder:
    """Sort the rows by value, then shuffle them.

    Identical rows are sorted by group. Whatever picks rows by their labels also needs
    ``by_label``, or else the order of the input would decide which row stands where.
    """
    rng = np.random.default_rng(seed)
    n_rows = len(sample.labels)
    if precomputed:
        return RowOrder(rng.permutation(n_rows), None, 0)

    rows, is_new = lexicographic_order(sample.X)
    n_duplicates = n_rows - int(np.count_nonzero(is_new))
    if n_duplicates == 0:
        rng.shuffle(rows)
        return RowOrder(rows, None, 0)

    ranks = np.cumsum(is_new, dtype=np.int32) - 1
    keys = [sample.labels[rows]] if by_label else []
    if sample.groups is not None:
        keys.append(sample.groups[rows])
    if keys:
        rows = rows[np.lexsort([*keys, ranks])]
    shuffle = rng.permutation(n_rows)
    return RowOrder(rows[shuffle], ranks[shuffle], n_duplicates)


def combine_codes(first: IntArray, second: IntArray) -> IntArray:
    """Codes from 0, without gaps, that are equal where both inputs are."""
    keys = first.astype(np.int64) * (int(second.max()) + 1) + second
    return np.unique(keys, return_inverse=True)[1]

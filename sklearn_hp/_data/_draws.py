"""Choosing the subsets of the rows on which graphs are built.

`groups`, `balanced` and `max_samples` each narrow what one graph may hold. Rows are
named by their position in the seeded order, so taking the first few is taking a random
few.
"""

import math
from collections.abc import Iterator
from numbers import Integral

import numpy as np

from .._statistics import in_order_of_appearance
from .._typing import IntArray

MAX_DRAWS = 100
# A further draw is worth its graph if this share of its rows is in no earlier draw.
_MIN_NEW_SHARE = 0.02
# A smaller limit could leave a block with a single row.
MIN_BLOCK_LIMIT = 4


class _Rotation:
    """Takes up to a quota of rows from each stratum, and other rows each turn."""

    def __init__(self, strata: IntArray) -> None:
        self._members = np.argsort(strata, kind="stable")
        sizes = np.bincount(strata)
        self.sizes = sizes[sizes > 0]

    def take(self, quota: int, turn: int) -> IntArray:
        taken = np.minimum(self.sizes, quota)
        stratum = np.repeat(np.arange(len(taken)), taken)
        place = np.arange(len(stratum), dtype=np.int64)
        place -= (np.cumsum(taken) - taken)[stratum]
        place = (place + turn * quota) % self.sizes[stratum]
        starts = np.cumsum(self.sizes) - self.sizes
        return np.sort(self._members[starts[stratum] + place])


def plan_draws(
    labels: IntArray, groups: IntArray | None, balanced: bool
) -> list[IntArray] | None:
    """The positions in each draw, or None for a single draw of all the rows.

    The labels are read only if ``balanced``.
    """
    if groups is None and not balanced:
        return None
    draws: list[IntArray] = []
    is_used = np.zeros(len(labels), dtype=bool)
    for draw in _candidate_draws(labels, groups, balanced):
        if np.count_nonzero(~is_used[draw]) < _MIN_NEW_SHARE * len(draw):
            break
        draws.append(draw)
        is_used[draw] = True
        if is_used.all():
            break
    if not draws:
        raise ValueError(
            "balanced=True found no draw that holds every class and admits a graph "
            "across groups. Drop the classes that occur only within one large group."
        )
    return None if len(draws[0]) == len(labels) else draws


def _candidate_draws(
    labels: IntArray, groups: IntArray | None, balanced: bool
) -> Iterator[IntArray]:
    if groups is None:
        by_class = _Rotation(labels)
        for turn in range(MAX_DRAWS):
            yield by_class.take(int(by_class.sizes.min()), turn)
        return

    # A matching must place every row, so a group larger than its neighbours would
    # force edges across classes that are far apart.
    by_group = _Rotation(groups)
    median = int(np.sort(by_group.sizes)[(len(by_group.sizes) - 1) // 2])
    n_classes = np.count_nonzero(np.bincount(labels))
    for turn in range(MAX_DRAWS):
        draw = by_group.take(median, turn)
        if balanced:
            by_class = _Rotation(labels[draw])
            if len(by_class.sizes) < n_classes:
                continue
            draw = draw[by_class.take(int(by_class.sizes.min()), turn)]
        yield draw


def block_limit(max_samples: float | None, n_rows: int) -> int:
    """The most rows that one graph may hold."""
    if max_samples is None:
        return n_rows
    if isinstance(max_samples, Integral):
        return int(max_samples)
    return max(math.ceil(float(max_samples) * n_rows), MIN_BLOCK_LIMIT)


def deal_blocks(
    n_rows: int, limit: int, groups: IntArray | None
) -> list[slice | IntArray]:
    """Split positions into the fewest blocks within the limit, of about equal size."""
    n_blocks = -(-n_rows // limit)
    if n_blocks == 1:
        return [slice(0, n_rows)]
    if groups is not None:
        # Assign each group's rows to the blocks in turn, so that no block gets most of
        # a group.
        order = np.argsort(in_order_of_appearance(groups), kind="stable")
        return [np.sort(order[block::n_blocks]) for block in range(n_blocks)]

    # In pairs if the limit allows, since a matching leaves out a row of an odd block.
    steps = np.arange(n_blocks + 1, dtype=np.int64)  # The products exceed 32 bits.
    cuts = 2 * (steps * ((n_rows + 1) // 2) // n_blocks)
    cuts[-1] = n_rows
    if np.diff(cuts).max() > limit:
        cuts = steps * n_rows // n_blocks
    return [slice(*cuts[block : block + 2].tolist()) for block in range(n_blocks)]

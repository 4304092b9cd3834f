"""Subsamples of rising size, each of which holds the smaller ones.

Both the learning curve and `bound_curve` put the rows in one order and take its
beginnings. A group is never parted, so a smaller subsample has fewer groups, as a
smaller study would, and not fewer rows of each.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._statistics import in_order_of_appearance
from .._typing import IntArray
from ._sample import Sample


@dataclass(frozen=True, eq=False)
class NestedSubsamples:
    """Rows in an order whose beginnings are the subsamples."""

    rows: IntArray
    #: The places at which a unit, which is a row or a group, ends.
    ends: IntArray
    #: No subsample is smaller. If it is stratified, it holds two units of each class.
    n_required: int

    @classmethod
    def at_random(
        cls, sample: Sample, rows: IntArray, rng: np.random.Generator
    ) -> Self:
        """Stratified subsamples of these rows, which come in seeded order."""
        row_strata = sample.target.strata[rows]
        unit = in_order_of_appearance(sample.units[rows])
        # A group of several classes counts for its rarest.
        rarity = np.argsort(np.argsort(np.bincount(row_strata), kind="stable"))
        strata = np.full(unit.max() + 1, len(rarity))
        np.minimum.at(strata, unit, rarity[row_strata])

        # The units of a stratum take evenly spaced turns between 0 and 1, so that any
        # beginning of the order has each stratum's share. Its first two go ahead.
        counts = np.bincount(strata)
        place = np.empty(len(strata))
        by_stratum = np.lexsort([rng.random(len(strata)), strata])
        starts = np.repeat(counts.cumsum() - counts, counts)
        place[by_stratum] = np.arange(len(strata)) - starts
        turn = (place + rng.random(len(counts))[strata]) / counts[strata]
        units = np.argsort(np.where(place < 2, -1, turn), kind="stable")

        ordered = rows[np.argsort(np.argsort(units)[unit], kind="stable")]
        ends = np.bincount(unit)[units].cumsum()
        return cls(ordered, ends, int(ends[np.count_nonzero(place < 2) - 1]))

    @classmethod
    def latest(cls, sample: Sample, rows: IntArray) -> Self:
        """Ever longer histories, for rows whose numbers follow time.

        A random half of a series holds nearly all that the whole does, and so would
        hide what a longer one brings.
        """
        newest_first = np.sort(rows)[::-1]
        unit = in_order_of_appearance(sample.units[newest_first])
        ends = np.bincount(unit).cumsum()
        return cls(newest_first[np.argsort(unit, kind="stable")], ends, int(ends[0]))

    def first(self, n_rows: float) -> IntArray:
        """The fewest whole units that hold this many rows, and the required ones."""
        n_rows = min(max(n_rows, self.n_required), len(self.rows))
        return self.rows[: self.ends[np.searchsorted(self.ends, n_rows)]]

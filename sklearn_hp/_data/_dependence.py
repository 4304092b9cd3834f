"""Which rows belong together, in the form that graphs and folds act on."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .._typing import IntArray
from ._sample import Sample

# Blocks of time are this many times as long as the gaps between them, if that leaves
# enough blocks for five folds. A gap then takes at most a third of a block.
_BLOCK_TO_GAP, _MIN_BLOCKS, _MOST_IN_GAP = 10, 10, 1 / 3


@dataclass(frozen=True, eq=False)
class Timeline:
    """The rows' places in time, and how far along it a row gives labels away."""

    #: Per row of X, the number of rows that are earlier. Rows of one time share it.
    places: IntArray
    #: In places.
    reach: int

    def blocks(self, least: int = _MIN_BLOCKS) -> tuple[IntArray, NDArray[np.bool_]]:
        """Per row, its block of time, and whether it lies in the gap that ends it."""
        n_rows = len(self.places)
        n_blocks = max(n_rows // max(_BLOCK_TO_GAP * self.reach, 1), least, _MIN_BLOCKS)
        period = n_rows / n_blocks
        blocks, within = np.divmod(self.places, period)
        gap = min(self.reach, _MOST_IN_GAP * period)
        return blocks.astype(np.intp), np.asarray(within >= period - gap)

    def is_near(
        self, rows: IntArray, others: IntArray, reach: float
    ) -> NDArray[np.bool_]:
        """Per row, whether one of the others is within this many places of it."""
        theirs, own = np.sort(self.places[others]), self.places[rows]
        first = np.searchsorted(theirs, own - reach)
        return np.asarray(np.searchsorted(theirs, own + reach, "right") > first)


@dataclass(frozen=True, eq=False)
class Dependence:
    """What keeps the rows of a sample from being independent. Arrays are per row."""

    #: The user's groups, or else the sets of copies or the subjects that were found.
    groups: IntArray | None = None
    #: Whether it repeats an earlier row of its group. Learners pass over those.
    is_copy: NDArray[np.bool_] | None = None
    #: Whether it was made from other rows. Those take no part in anything.
    is_synthetic: NDArray[np.bool_] | None = None
    timeline: Timeline | None = None

    def real(self, rows: IntArray) -> IntArray:
        """Those of the rows that are not synthetic."""
        return rows if self.is_synthetic is None else rows[~self.is_synthetic[rows]]

    def originals(self, rows: IntArray) -> IntArray:
        """Those of the rows that a learner should learn from."""
        rows = self.real(rows)
        return rows if self.is_copy is None else rows[~self.is_copy[rows]]

    def rows_of_graph(self, strata: IntArray) -> tuple[IntArray, IntArray | None]:
        """The rows that one graph may join, in any order of time, and their groups."""
        rows = self.real(np.arange(len(strata)))
        if self.timeline is None:
            return rows, None if self.groups is None else self.groups[rows]
        blocks, is_out = self.timeline.blocks()
        if self.groups is not None:
            # A group keeps its rows in just one block, so that it stays in one fold.
            inside = np.random.default_rng(0).permutation(np.flatnonzero(~is_out))
            home = np.full(int(self.groups.max()) + 1, -1)
            home[self.groups[inside]] = blocks[inside]
            is_out = is_out | (blocks != home[self.groups])
        if len(np.unique(strata[rows[~is_out[rows]]])) > 1:
            rows = rows[~is_out[rows]]
        rows = rows[np.argsort(self.timeline.places[rows], kind="stable")]
        return rows, np.unique(blocks[rows], return_inverse=True)[1]

    def for_graph(self, sample: Sample) -> Sample:
        """The sample as a graph may join it, with no edge between dependent rows."""
        if self.timeline is None and self.is_synthetic is None:
            return replace(sample, groups=self.groups)
        rows, groups = self.rows_of_graph(sample.target.strata)
        return replace(sample.take(rows), groups=groups)

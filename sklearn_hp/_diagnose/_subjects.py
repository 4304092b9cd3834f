"""Finding a column whose repeating values mark the rows of one subject.

A patient's number and a postcode both repeat, and both can give the label away. The
difference is in the other columns: a patient's rows are near copies there, and those
of a postcode are not. A postcode is a category, and what it tells is signal.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._tables import SourceColumn, is_named_id
from .._typing import IntArray
from ._evidence import MIN_SETS, SMALL_SET, Leak, are_classes, are_subjects
from ._near_copies import N_PROBES
from ._space import Neighborhoods, Space

# Squared distances between the rows of one value, as a share of those between any two
# rows. Up to the first they are near copies. Up to the second they are if the label
# never changes within a value, as befits a property of the subject.
_NEAR, _ALIKE = 0.3, 0.8
_MAX_CHANGES = 0.01
# So many columns of numbers are examined, those that neighbours share most often.
_MAX_NUMBERS = 3


@dataclass(frozen=True, eq=False)
class Marker:
    """A column whose values give the label away to other rows with the same value."""

    column: SourceColumn
    leak: Leak
    n_values: int
    #: Per row of X, its subject. None if the values are taken for categories.
    sets: IntArray | None
    #: The squared distances within a value, as a share of those between any rows.
    spread: float

    @property
    def only_names(self) -> bool:
        """Whether it is no measurement, which could be the same at every visit too."""
        column = self.column
        return column.kind == "category" or is_named_id(column.name)


def find_markers(
    space: Space, first: Neighborhoods, sources: Sequence[SourceColumn]
) -> list[Marker]:
    """The columns that mark subjects or might, the most telling first."""
    columns = [
        column
        for column in sources
        if column.kind == "category" or is_named_id(column.name)
    ]
    for position in _shared_by_neighbors(space, first):
        owners = [column for column in sources if position in column.outputs]
        if not sources:
            values = space.sample.X[:, position].astype(np.float64)
            owners = [SourceColumn(f"x{position}", "number", values, np.r_[position])]
        columns += [c for c in owners if c.kind == "number" and c not in columns]
    markers = [marker for column in columns if (marker := _examine(space, column))]
    return sorted(markers, key=lambda m: (m.sets is None, not m.only_names, m.spread))


def _shared_by_neighbors(space: Space, probes: Neighborhoods) -> IntArray:
    """The columns of many values in which near rows are equal far more than others."""
    X = space.sample.X
    if space.sample.is_pairwise or not isinstance(X, np.ndarray):
        return np.arange(0)
    own, near = X[probes.rows][:, None], X[probes.nearest[:, :8]]
    shared = (own == near).any(axis=1).mean(axis=0)
    by_chance = (np.roll(own, 1, axis=0) == near).any(axis=1).mean(axis=0)
    excess = np.where(space.is_continuous & (by_chance < 0.4), shared - by_chance, 0)
    best = np.argsort(-excess, kind="stable")[:_MAX_NUMBERS]
    return best[excess[best] > 0.15]


def _examine(space: Space, column: SourceColumn) -> Marker | None:
    codes = column.codes
    known = space.rows[codes[space.rows] >= 0]
    sizes = np.bincount(codes[known])
    repeated = sizes[sizes > 1]
    if len(repeated) < MIN_SETS or repeated.sum() < 0.1 * len(space.rows):
        return None
    if are_classes(space.sample, int(np.count_nonzero(sizes))):
        return None
    # Each row is compared with the next of its value, in seeded order.
    by_value = np.argsort(codes[known], kind="stable")
    pairs = np.column_stack([by_value[:-1], by_value[1:]])
    pairs = pairs[codes[known[pairs[:, 0]]] == codes[known[pairs[:, 1]]]]
    rows, mates = known[pairs[np.argsort(pairs[:, 1])[:N_PROBES]]].T
    changes = space.sample.target.edge_values(np.column_stack([rows, mates])).mean()
    is_constant = changes <= _MAX_CHANGES
    size = float(np.median(sizes[codes[rows]]))
    if not (is_constant or are_subjects(len(repeated), size)):
        return None

    others = space.without(column.outputs)
    # Against rows of the same class, or features that tell the class would count too.
    by_class = np.argsort(space.sample.target.strata[rows], kind="stable")
    apart = np.median(others.between(rows[by_class], np.roll(mates[by_class], 1)))
    spread = (np.median(others.between(rows, mates)) / apart) ** 2 if apart else 1.0
    # The ratio of two medians is noisy, most of all with few pairs in few columns.
    n_columns = np.clip(np.count_nonzero(others.weights), 1, 8)
    most = _ALIKE * np.exp(-7 / (len(rows) * n_columns) ** 0.5) if is_constant else 0
    is_subject = spread <= max(most, _NEAR)
    if not (is_subject or (is_constant and size <= SMALL_SET)):
        return None

    # The nearest row with another value. It is sought with the column left in, or a
    # measurement that decides the label would seem to give it away.
    searched = space if column.kind == "number" else others
    count = min(int(2 * size) + 8, len(space.rows) - 1, 500)
    nearest = searched.search(rows, count).nearest
    is_stranger = codes[nearest] != codes[rows, None]
    strangers = nearest[np.arange(len(rows)), is_stranger.argmax(axis=1)]
    leak = Leak.of(space.sample, rows, mates, strangers)
    if not leak.is_clear:
        return None
    alone = codes.max() + 1 + np.arange(len(codes))
    sets = np.where(codes < 0, alone, codes) if is_subject else None
    return Marker(column, leak, len(repeated), sets, float(spread))

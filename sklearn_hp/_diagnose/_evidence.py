"""Whether rows that lie together give each other's labels away."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .._data import Sample
from .._typing import IntArray

# Sets of up to this many rows are subjects, and larger ones may be clusters.
SMALL_SET = 12
# Fewer sets than this are clusters or categories, however small they are.
MIN_SETS = 20


@dataclass(frozen=True)
class Leak:
    """How often some rows differ in label from a related row, and from a stranger.

    The stranger is the nearest row that is not related. So the two rates are the error
    of the nearest-neighbour rule on these rows, before and after they are kept apart.
    """

    related_error: float
    stranger_error: float
    #: The difference, in standard errors, as in McNemar's test.
    z: float
    #: For a numeric target the errors are of ranks, and mean nothing to a reader.
    is_of_classes: bool

    @classmethod
    def of(
        cls, sample: Sample, rows: IntArray, related: IntArray, strangers: IntArray
    ) -> Self:
        near, far = (
            sample.target.edge_values(np.column_stack([rows, others]))
            for others in (related, strangers)
        )
        z = (far - near).sum() / max(np.linalg.norm(far - near), 1e-12)
        return cls(
            float(near.mean()), float(far.mean()), float(z), sample.target.is_classes
        )

    @property
    def is_clear(self) -> bool:
        return self.z > 3.5


def are_subjects(n_sets: float, size: float) -> bool:
    """Many small sets are subjects, and a few large ones are clusters."""
    return n_sets >= 2.5 * size or (size <= SMALL_SET and n_sets >= MIN_SETS)


def are_classes(sample: Sample, n_sets: float) -> bool:
    """Whether there are so few sets that each may simply be a class."""
    return n_sets < 2.5 * sample.target.n_classes


def linked_sets(n_rows: int, first: IntArray, second: IntArray) -> IntArray:
    """Per row, a code that is equal for rows joined by a chain of these links."""
    links = sparse.csr_matrix((np.ones(len(first)), (first, second)), (n_rows, n_rows))
    sets: IntArray = connected_components(links, directed=False)[1]
    return sets


def merged(first: IntArray | None, second: IntArray) -> IntArray:
    """Codes that are equal for rows linked by a chain of equal codes of either kind."""
    if first is None:
        return second
    second = second + first.max() + 1
    return linked_sets(int(second.max()) + 1, first, second)[first]

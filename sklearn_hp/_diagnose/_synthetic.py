"""Finding rows that were interpolated between others, as SMOTE's are.

Such a row lies on the line between two rows of its class, which in two or more
continuous columns a measured row never does. They cannot be grouped with their parents,
since the lines join a whole class into one web. So they are left out.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .._typing import FloatArray, IntArray
from ._space import Neighborhoods, Space

# Projection keeps lines straight, so wider rows are projected to this many columns.
_MAX_COLUMNS = 16
_MIN_SHARE = 0.03
# One end of the line is sought among the first number of nearest rows, and the other
# among the second. Most rows are settled by the quicker search.
_SEARCHES = ((8, 48), (48, 512))


def find_synthetic_rows(space: Space, first: Neighborhoods) -> IntArray | None:
    """The rows of X that lie between two others of their class, if many do."""
    applies = space.sample.target.is_classes and not space.sample.is_pairwise
    fractional = _interpolated_columns(space) if applies else None
    if fractional is None:
        return None
    space = fractional
    is_between, directions = _lie_between(space, first, n_near=4)
    if np.count_nonzero(is_between) < max(2, _MIN_SHARE * len(is_between)):
        return None
    # Measurements that are proportional to each other put all rows on parallel lines.
    cosines = np.abs(directions[is_between] @ directions[is_between].T)
    if np.mean(cosines[np.triu_indices(len(cosines), 1)] > 0.99) > 0.3:
        return None

    labels = space.sample.labels[space.rows]
    classes = [replace(space, rows=space.rows[labels == k]) for k in np.unique(labels)]
    filled = [own for own in classes if _is_filled_in(own)]
    # A sampler leaves one class as it is. If none is, the rows lie on curves by nature.
    if len(filled) in (0, len(classes)):
        return None
    return np.concatenate([_search_class(own) for own in filled])


def _interpolated_columns(space: Space) -> Space | None:
    """The space without the columns that a sampler copies or rounds."""
    if space.is_sparse:
        return space
    values = space.sample.X[space.rows[:64]]
    values = values if isinstance(values, np.ndarray) else values.toarray()
    is_fractional = space.is_continuous & (values != np.round(values)).any(axis=0)
    if np.count_nonzero(is_fractional) < 2:
        return None
    return space.without(~is_fractional)


def _is_filled_in(own: Space) -> bool:
    """Whether many of a first few rows of a class lie between others."""
    few = own.rows[:100]
    return len(few) >= 10 and len(_among(own, few, *_SEARCHES[0])) >= 0.1 * len(few)


def _search_class(own: Space) -> IntArray:
    left = own.rows
    for n_near, n_far in _SEARCHES:
        left = left[~np.isin(left, _among(own, left, n_near, n_far))]
    return own.rows[~np.isin(own.rows, left)]


def _among(own: Space, queries: IntArray, n_near: int, n_far: int) -> IntArray:
    """Those of the queries that lie between two rows of their class."""
    parts = np.array_split(queries, len(queries) // 128 + 1)
    count = min(n_far, len(own.rows) - 1)
    return np.concatenate(
        [p[_lie_between(own, own.search(p, count), n_near)[0]] for p in parts]
    )


def _lie_between(
    space: Space, probes: Neighborhoods, n_near: int
) -> tuple[NDArray[np.bool_], FloatArray]:
    """Per probe, whether two neighbours lie on opposite sides, and one of those."""
    involved, places = np.unique(
        np.c_[probes.rows, probes.nearest], return_inverse=True
    )
    points = space.points(involved)
    n_columns = np.count_nonzero(space.weights)
    if n_columns > _MAX_COLUMNS:
        size = len(space.weights), _MAX_COLUMNS
        points = points @ np.random.default_rng(0).normal(size=size)
    else:
        points = points[:, space.weights > 0]
        points = points if isinstance(points, np.ndarray) else points.toarray()
    points = points[places.reshape(len(probes.rows), -1)]
    steps = points[:, 1:] - points[:, :1]
    lengths = np.sqrt(np.einsum("ijk,ijk->ij", steps, steps))
    directions = steps / np.maximum(lengths, 1e-300)[:, :, None]
    cosines = directions[:, :n_near] @ directions.transpose(0, 2, 1)

    # The more columns, the less likely a small angle is by chance, so the more can be
    # allowed for values that were rounded when they were written to a file.
    angle = {2: 1e-5, 3: 1e-3}.get(int(n_columns), 1e-2)
    probe, near, far = np.nonzero(cosines < angle**2 / 2 - 1)
    # Rows on a grid are in line too, but divide the line in a simple ratio.
    shares = lengths[probe, near] / (lengths[probe, near] + lengths[probe, far])
    multiples = shares[:, None] * np.arange(1, 21)
    is_off_grid = np.abs(multiples - multiples.round()).min(axis=1) > 1e-5
    probe, near = probe[is_off_grid], near[is_off_grid]
    in_line = np.unique(probe)
    is_between = np.zeros(len(points), dtype=bool)
    is_between[in_line] = _has_new_values(
        space, probes.rows[in_line], probes.nearest[in_line, :8]
    )
    ends = np.zeros(len(points), np.intp)
    ends[probe] = near
    return is_between, directions[np.arange(len(points)), ends]


def _has_new_values(
    space: Space, rows: IntArray, nearest: IntArray
) -> NDArray[np.bool_]:
    """Per row, whether it has a value that no near row has, in at least two columns.

    Rows that differ in just one column, or that combine a few usual values, are often
    in line without having been interpolated.
    """
    own = space.points(rows)
    n_unlike = sum(
        (own != space.points(others)).astype(np.int8) for others in nearest.T
    )
    return np.asarray(np.ravel(np.sum(n_unlike == nearest.shape[1], axis=1)) > 1)

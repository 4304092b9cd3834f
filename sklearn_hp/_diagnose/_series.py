"""Finding rows that depend on those near them in time.

In a slow series, a row resembles the one before it and has its label, whether or not
the features bear on the label. Time may be a column of dates, a column that counts, or
the order of the rows. In a panel, such as many sensors read every day, a row's
successor is not the next row in time but the most similar of the next few.

Sorting independent rows also makes labels persist and neighbours alike. But the sorted
column then goes one way, and the others jump as far in one step as in many.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, sparse

from .._tables import SourceColumn, is_named_id, is_named_time
from .._typing import FloatArray, IntArray
from ._evidence import Leak
from ._near_copies import N_PROBES
from ._space import Neighborhoods, Space

# A step to the next row is compared with a stride of this many rows.
_FAR = 16
_MIN_ROWS = 6 * _FAR
# A column with fewer distinct times holds batches, which are categories.
_MIN_TIMES = 30
_MIN_SERIES, _MAX_SERIES = 10, 1000
# A longer reach than the rows over this would leave too few of them to learn from.
_LONGEST_REACH = 16
_MAX_COUNTED, _MAX_STEPS, _MAX_COLUMNS = 4_000, 1000, 200
# In days: the hour, day, week, month and year.
_PERIODS = (1 / 24, 1, 7, 30.44, 365.25)


@dataclass(frozen=True, eq=False)
class Series:
    """Rows in order of time, on which labels persist."""

    space: Space
    #: The rows of X in order of time, and their times. Those are NaN if only the order
    #: is known, so that no two are equal.
    rows: IntArray
    times: FloatArray
    #: A row's successor is the most similar of this many next rows.
    width: int
    #: None if time is the order of the rows.
    column: SourceColumn | None = None

    def starts(self, room: int, most: int = N_PROBES) -> IntArray:
        """Evenly spread places that have `room` rows after them."""
        n_places = len(self.rows) - room
        return np.linspace(0, n_places - 1, min(most, n_places)).astype(np.intp)

    def after(self, starts: IntArray, lag: int) -> IntArray:
        """Per start, the most similar of `width` rows from `lag` places on."""
        if self.width == 1:
            return self.rows[starts + lag]
        found = []
        for part in np.array_split(starts, len(starts) // 16 + 1):
            places = part[:, None] + lag + np.arange(self.width)
            involved, where = np.unique(places, return_inverse=True)
            squares = self.space.squared_distances(self.rows[part], self.rows[involved])
            squares = np.take_along_axis(squares, where.reshape(places.shape), axis=1)
            found.append(self.rows[part + lag + squares.argmin(axis=1)])
        return np.concatenate(found)

    def steps(self) -> tuple[IntArray, IntArray, IntArray]:
        """Some rows, their successors, and what would be those much later."""
        far = max(_FAR, 4 * self.width)
        starts = self.starts(far + self.width)
        return self.rows[starts], self.after(starts, 1), self.after(starts, far)

    def error_at(self, lag: int, room: int) -> float:
        """How often a row differs in label from the one `lag` places after it."""
        starts = self.starts(
            room + self.width, _MAX_COUNTED if self.width == 1 else N_PROBES
        )
        edges = np.column_stack([self.rows[starts], self.after(starts, lag)])
        return float(self.space.sample.target.edge_values(edges).mean())

    def reach(self) -> int:
        """For how many rows a row still gives labels away."""
        n_rows = len(self.rows)
        room = max(n_rows // _LONGEST_REACH, 1)
        # In a panel, even a distant successor is a similar row, which is honest signal.
        background = _chance_error(self)
        if self.width > 1:
            background = self.error_at(n_rows // 3, n_rows // 3)
        enough = background - 0.1 * (background - self.error_at(1, room))
        lags = np.geomspace(min(max(self.width // 2, 1), room), room, 24).astype(int)
        for lag in np.unique(lags).tolist():
            if self.error_at(lag + 1, room + 1) >= enough:
                return int(lag)
        return room

    @property
    def is_sorted_by_class(self) -> bool:
        """Whether the rows list each class in one run, as files often do."""
        target = self.space.sample.target
        n_runs = 1 + np.count_nonzero(np.diff(target.strata[self.rows]))
        return self.column is None and int(n_runs) <= target.n_classes

    def leak(self) -> Leak | None:
        """The nearest rows against those from other times; None if few have any."""
        probes = self.space.probe(N_PROBES)
        lags = _lags(self, probes, probes.nearest.shape[1])
        is_distant = lags > max(_FAR, len(self.rows) / 20)
        seen = np.flatnonzero(is_distant.any(axis=1))
        if 2 * len(seen) <= len(probes.rows):
            return None
        distant = probes.nearest[seen, is_distant[seen].argmax(axis=1)]
        return Leak.of(
            self.space.sample, probes.rows[seen], probes.nearest[seen, 0], distant
        )

    def told_apart_by(self, sources: Sequence[SourceColumn]) -> SourceColumn | None:
        """In a panel, the column that says to which of many series a row belongs."""
        columns = [c for c in sources if c.kind == "category" or is_named_id(c.name)]
        if self.width == 1 or not columns:
            return None
        rows, successors, _ = self.steps()
        for column in columns:
            codes = column.codes
            n_series = codes.max() + 1
            # With few series, the same one comes again within a stride by chance.
            is_many = _MIN_SERIES <= n_series <= 4 * self.width
            # One usual value, or none, would be shared by any two rows.
            is_many &= np.bincount(codes + 1).max() < len(codes) / 3
            if is_many and np.mean(codes[rows] == codes[successors]) > 0.7:
                return column
        return None

    def members(self) -> IntArray | None:
        """In a panel that is read at shared times, the series of each row of X.

        At each time, the rows are assigned to the series whose last rows are nearest.
        """
        if self.width == 1:
            return None
        steps = np.split(self.rows, np.flatnonzero(np.diff(self.times)) + 1)
        sizes = [len(rows) for rows in steps]
        if np.median(sizes) < _MIN_SERIES or max(sizes) > _MAX_SERIES:
            return None
        members = np.full(len(self.space.sample.labels), -1)
        last, near, far = steps[0].copy(), [], []
        members[last] = np.arange(len(last))
        for rows in steps[1:]:
            squares = self.space.squared_distances(rows, last)
            own, series = optimize.linear_sum_assignment(squares)
            near.append(np.median(squares[own, series]))
            far.append(np.median(np.sort(squares, axis=1)[:, min(1, len(last) - 1)]))
            members[rows[own]], last[series] = series, rows[own]
            new = np.delete(rows, own)
            members[new] = len(last) + np.arange(len(new))
            last = np.append(last, new)
        # Unless the second nearest series is much further, they get mixed up.
        return members if np.median(near) < 0.4 * np.median(far) else None


def series_by(space: Space, rows: IntArray, times: FloatArray) -> Series | None:
    """The rows in order of the times that the user gave, if labels persist in it."""
    series = in_order_of(space, rows, SourceColumn("", "time", times, np.arange(0)))
    assert series is not None
    panel = as_panel(series) if len(rows) >= _MIN_ROWS else None
    is_one_time = series.times[0] == series.times[-1]
    return panel or (series if is_one_time or labels_persist(series) else None)


def find_series(
    space: Space, first: Neighborhoods, rows: IntArray, sources: Sequence[SourceColumn]
) -> Series | None:
    """Look for a series that matters among `rows`, which are in the order given."""
    series = _any_series(space, first, rows, sources)
    return series if series is not None and _does_harm(series) else None


def _any_series(
    space: Space, first: Neighborhoods, rows: IntArray, sources: Sequence[SourceColumn]
) -> Series | None:
    if len(rows) < _MIN_ROWS:
        return None
    dates = [column for column in sources if column.kind == "time"]
    # The features that come from a date drift by construction.
    timeless = space.without([position for c in dates for position in c.outputs])
    for column in (*dates, *_counters(space, first, sources)):
        series = in_order_of(timeless.without(column.outputs), rows, column)
        if series is None or np.count_nonzero(np.diff(series.times)) < _MIN_TIMES:
            continue
        if found := as_panel(series):
            return found
        if labels_persist(series):
            is_date = column.kind == "time"
            if _some_column_drifts(series) or (
                is_date and not _follows_calendar(series)
            ):
                return series

    series = Series(timeless, rows, np.broadcast_to(np.nan, len(rows)), 1)
    if labels_persist(series) and _some_column_drifts(series):
        return series
    return _as_interleaved_panel(series, first)


def in_order_of(space: Space, rows: IntArray, column: SourceColumn) -> Series | None:
    """The rows by a column's values, unless many lack one. Ties are in seeded order."""
    values = column.values
    if np.isnan(values[rows]).mean() > 0.1:
        return None
    rank = np.full(len(values), len(values))
    rank[space.rows] = np.arange(len(space.rows))
    rows = rows[~np.isnan(values[rows])]
    rows = rows[np.lexsort([rank[rows], values[rows]])]
    return Series(space, rows, values[rows], 1, column)


def _counters(
    space: Space, probes: Neighborhoods, sources: Sequence[SourceColumn]
) -> Iterator[SourceColumn]:
    """The one or two columns that could count time: evenly spread whole numbers."""
    X = space.sample.X
    if space.sample.is_pairwise or not isinstance(X, np.ndarray) or X.shape[1] < 3:
        return
    numbers = [column for column in sources if column.kind == "number"]
    if sources and not numbers:
        return
    values = np.column_stack(
        [c.values[probes.rows] for c in numbers] or [X[probes.rows]]
    )
    whole = np.flatnonzero((values == np.round(values)).all(axis=0))
    ordered = np.sort(values[:, whole].astype(np.float64), axis=0)
    spans = ordered[-1] - ordered[0]
    even = ordered[0] + np.linspace(0, 1, len(ordered))[:, None] * spans
    is_even = np.abs(ordered - even).max(axis=0) < 0.2 * spans
    found = whole[is_even & (spans >= _MIN_TIMES)]
    for j in found if len(found) <= 2 else ():
        column = (
            numbers[j]
            if numbers
            else SourceColumn(f"x{j}", "number", X[:, j].astype(np.float64), np.r_[j])
        )
        if is_named_time(column.name) or _ticks(column.values[space.rows]):
            yield column


def _ticks(values: FloatArray) -> bool:
    """Whether values come about equally often, as a clock's do and no measurement's.

    A measurement's counts vary as Poisson's, by as much as their mean.
    """
    counts = np.unique(values, return_counts=True)[1]
    return bool(counts.var() < 0.15 * counts.mean())


def _chance_error(series: Series) -> float:
    """How often two random rows differ in label."""
    rows = series.rows[:: len(series.rows) // _MAX_COUNTED + 1]
    edges = np.column_stack([rows, np.random.default_rng(0).permutation(rows)])
    return float(series.space.sample.target.edge_values(edges).mean())


def labels_persist(series: Series) -> bool:
    """Whether a row has the label of the next more often than chance would have it."""
    n_steps = min(len(series.rows) - 2, _MAX_COUNTED)
    by_chance = _chance_error(series)
    margin = max(
        0.1 * by_chance, 4 * (by_chance * (1 - by_chance) * 2 / n_steps) ** 0.5
    )
    return series.error_at(1, 1) < by_chance - margin


def as_panel(series: Series, probes: Neighborhoods | None = None) -> Series | None:
    """The series with a width, if rows resemble some that come shortly after them."""
    space = series.space
    if not space.varies:
        return None
    lags = _lags(series, probes or space.search(space.rows[:128], 1))
    n_rows = len(series.rows)
    widths = 2 ** np.arange(1, int(np.log2(n_rows / 8)) + 1)
    excess = (lags[:, None] <= widths).mean(axis=0) - 2 * widths / n_rows
    if not len(widths) or excess.max() < 0.2:
        return None
    width = int(widths[np.argmax(excess >= 0.8 * excess.max())])
    panel = Series(space, series.rows, series.times, width, series.column)
    rows, nexts, fars = panel.steps()
    is_closer = np.median(space.between(rows, nexts)) < 0.8 * np.median(
        space.between(rows, fars)
    )
    # If the next row in time says as much as the successor, there is just one series.
    adjacent = series.after(panel.starts(max(_FAR, 4 * width) + width), 1)
    leaks = (Leak.of(space.sample, rows, nexts, others) for others in (fars, adjacent))
    return panel if is_closer and all(leak.is_clear for leak in leaks) else None


def _lags(series: Series, probes: Neighborhoods, n_nearest: int = 1) -> IntArray:
    """How many places in time the probes' nearest rows are from them."""
    places = np.full(len(series.space.sample.labels), -len(series.rows), np.int32)
    places[series.rows] = np.arange(len(series.rows), dtype=np.int32)
    lags = np.abs(places[probes.nearest[:, :n_nearest]] - places[probes.rows, None])
    return np.asarray(lags[:, 0] if n_nearest == 1 else lags)


def _as_interleaved_panel(series: Series, probes: Neighborhoods) -> Series | None:
    """Rows that take turns among several series, so that neighbours are not alike."""
    space = series.space
    if np.mean(_lags(series, probes) <= len(series.rows) / 8) < 0.45:
        return None
    if not space.sample.is_pairwise:
        # Rows are near in a column by which they are sorted, whatever they are.
        points = space.points(series.rows[series.starts(0, 100)])
        if not sparse.issparse(points):
            space = space.without(_is_one_way(np.diff(points, axis=0), 0.95))
    rows = series.rows[series.starts(1)]
    adjacent = space.between(rows, series.after(series.starts(1), 1))
    at_random = space.between(rows, np.resize(space.rows[: len(rows)], len(rows)))
    if np.median(adjacent) < 0.85 * np.median(at_random):
        return None
    return as_panel(Series(space, series.rows, series.times, 1))


def _does_harm(series: Series) -> bool:
    """False if near rows from other times tell the label well, and about as well."""
    leak = series.leak() if series.space.varies else None
    if leak is None:
        return True
    chance = _chance_error(series)
    is_easy = leak.stranger_error <= 0.3 * chance
    # Blocks of time cost rows, so the gap must be wide by two standard errors.
    gap = (leak.stranger_error - leak.related_error) * (1 - 2 / max(leak.z, 2))
    return not (is_easy and gap < 0.06 * chance)


def _follows_calendar(series: Series) -> bool:
    """Whether labels persist by following a trend or a cycle, which is signal."""
    times, n_rows, target = series.times, len(series.rows), series.space.sample.target
    by_chance = _chance_error(series)

    def likeness(delay: float) -> float:
        starts = series.starts(
            int(np.count_nonzero(times + delay > times[-1])) + 1, _MAX_COUNTED
        )
        later = np.searchsorted(times, times[starts] + delay * (1 - 1e-6))
        edges = series.rows[np.column_stack([starts, later])]
        return by_chance - float(target.edge_values(edges).mean())

    nearest = by_chance - series.error_at(1, 1)
    if by_chance - series.error_at(n_rows // 10, n_rows // 10) > 0.5 * nearest:
        return True
    return any(
        likeness(period) > max(0.6 * nearest, likeness(period / 2) + 0.25 * nearest)
        for period in _PERIODS
        if times[n_rows // 3] + period < times[-1]
    )


def _some_column_drifts(series: Series) -> bool:
    """Whether an unsorted column mostly moves less in one step than in many."""
    # Within a class, since a step from one class to the next is long in any case.
    labels = series.space.sample.target.strata[series.rows]
    stays = (labels[:-_FAR] == labels[1 : 1 - _FAR]) & (labels[:-_FAR] == labels[_FAR:])
    starts = np.flatnonzero(stays)
    starts = starts[:: len(starts) // _MAX_STEPS + 1]
    if not len(starts):
        return False
    steps, longer, strides = _moves(series, starts)

    def lead(moves: FloatArray) -> Any:
        return np.sign(np.abs(moves) - np.abs(steps)).mean(axis=0)

    # A sign test, which also asks for the shorter step in 70% of the comparisons.
    drifts = lead(strides) > max(0.4, 4.5 / len(starts) ** 0.5)
    # Rows that are listed cluster by cluster jump now and then, and else stay put.
    is_gradual = lead(longer) > 0.3 * lead(strides)
    # A sorted column goes one way, and sorted categories seldom change.
    moves = np.count_nonzero(steps, axis=0) > 0.3 * len(starts)
    is_sorted = _is_one_way(steps) | _is_one_way(strides)
    return bool((drifts & is_gradual & moves & ~is_sorted).any())


def _moves(series: Series, starts: IntArray) -> list[FloatArray]:
    """Per start and column, the change in one step, in four, and in a stride."""
    space = series.space
    here, *later = (series.rows[starts + lag] for lag in (0, 1, 4, _FAR))
    if space.sample.is_pairwise:
        # Distances act as one column, whose sign says if the step nears the far row.
        nears = space.between(later[0], later[2]) < space.between(here, later[2])
        signs = np.where(nears, 1.0, -1.0)
        return [(signs * space.between(here, rows))[:, None] for rows in later]
    points = space.points(np.concatenate([here, *later]))
    if sparse.issparse(points):
        filled = np.bincount(points.indices, minlength=points.shape[1])
        points = points[:, np.argsort(-filled, kind="stable")[:_MAX_COLUMNS]].toarray()
    start, *ends = np.split(points[:, :: -(-points.shape[1] // _MAX_COLUMNS)], 4)
    return [end - start for end in ends]


def _is_one_way(moves: FloatArray, share: float = 0.7) -> Any:
    return np.abs(np.sign(moves).sum(axis=0)) > share * np.count_nonzero(moves, axis=0)

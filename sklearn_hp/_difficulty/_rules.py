"""Finding a rule of a few conditions that picks out the rows with a high score.

Each column is cut into at most a few dozen cells, so that the best condition on it
follows from two histograms. A beam search adds one condition at a time. The worth of a
rule is the variance that it explains, as for a split of a regression tree.
"""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from .._phrases import shortened
from .._tables import SourceColumn
from .._typing import FloatArray, IntArray

Mask = NDArray[np.bool_]

_MAX_CONDITIONS, _BEAM = 3, 4
_N_CELLS, _MAX_NAMED = 48, 5
# A further condition must explain this much more, and a rule cover at most this share.
_WORTH_READING, _MAX_SHARE = 1.06, 0.6
_LUCK = 2.5
_WEEKDAYS = (
    "Monday",
    "Tuesday",
    "Wednesday",
    "Thursday",
    "Friday",
    "Saturday",
    "Sunday",
)


@dataclass(frozen=True, eq=False)
class Axis:
    """A column, or a part of a date, cut into cells."""

    name: str
    #: Per row, its cell. The last of the `n_cells` holds the missing values.
    cells: IntArray
    n_cells: int
    #: The name of a category, or the lowest value of a cell, as it is written.
    spell: Callable[[int], str]
    is_ordered: bool


@dataclass(frozen=True, eq=False)
class Condition:
    axis: Axis
    #: Per cell, whether its rows meet the condition.
    takes: Mask

    @property
    def rows(self) -> Mask:
        return np.asarray(self.takes[self.axis.cells])

    def __str__(self) -> str:
        axis, takes, name = self.axis, self.takes[:-1], self.axis.name
        if takes.all() or not takes.any():
            return f"{name} is {'not ' if takes.any() else ''}missing"
        if axis.is_ordered:
            cut = int(np.flatnonzero(takes != takes[0])[0])
            text = f"{name} {'<' if takes[0] else '>='} {axis.spell(cut)}"
        else:
            is_listed = takes.sum() <= max(np.sum(~takes), 1)
            names = [axis.spell(int(k)) for k in np.flatnonzero(takes == is_listed)]
            which = names[0] if len(names) == 1 else f"one of {', '.join(names)}"
            text = f"{name} is {'' if is_listed else 'not '}{which}"
        has_missing = self.takes[-1] and (axis.cells == axis.n_cells - 1).any()
        return f"({text} or missing)" if has_missing else text


Rule = tuple[Condition, ...]


def rows_of(rule: Rule) -> Mask:
    return np.asarray(np.logical_and.reduce([condition.rows for condition in rule]))


def axes_of(columns: Sequence[SourceColumn]) -> list[Axis]:
    """The axes of all the columns that a rule can speak of."""
    return [axis for column in columns for axis in _axes(column) if axis.n_cells > 1]


def _axes(column: SourceColumn) -> Iterator[Axis]:
    name, values = column.name, column.values
    if column.kind == "category":
        yield _unordered(name, values, column.spell)
    elif column.kind != "text":
        yield _ordered(name, values, column.spell)
    if column.kind == "time":
        days = values + column.origin
        if np.nanmax(days % 1) > np.nanmin(days % 1):
            yield _ordered(
                f"hour of {name}", np.floor(days % 1 * 24 + 1e-6), "{:.0f}".format
            )
        # 1970 began on a Thursday.
        weekdays = (np.floor(days) + 3) % 7
        yield _unordered(f"weekday of {name}", weekdays, lambda k: _WEEKDAYS[int(k)])
        months = (
            np.nan_to_num(days).astype("M8[D]").astype("M8[M]").astype(int) % 12 + 1
        )
        yield _ordered(
            f"month of {name}",
            np.where(np.isnan(days), np.nan, months),
            "{:.0f}".format,
        )


def _unordered(name: str, values: FloatArray, spell: Callable[[float], str]) -> Axis:
    distinct = np.unique(values[~np.isnan(values)])

    def quoted(cell: int) -> str:
        return json.dumps(shortened(spell(distinct[cell]), 40), ensure_ascii=False)

    return Axis(
        name, np.searchsorted(distinct, values), len(distinct) + 1, quoted, False
    )


def _ordered(name: str, values: FloatArray, spell: Callable[[float], str]) -> Axis:
    present = np.sort(values[~np.isnan(values)])
    lowest = np.unique(present)
    if len(lowest) > _N_CELLS:
        # Each cut is the roundest number within a quarter of a cell of its quantile.
        places = (
            (np.arange(1, _N_CELLS)[:, None] + [-0.25, 0.25]) * len(present) / _N_CELLS
        )
        cuts = [_roundest(low, high) for low, high in present[places.astype(int)]]
        lowest = np.unique([present[0], *cuts])
    cells = np.searchsorted(lowest, values, "right") - 1
    cells[np.isnan(values)] = len(lowest)
    return Axis(name, cells, len(lowest) + 1, lambda cell: spell(lowest[cell]), True)


def _roundest(low: float, high: float) -> float:
    if high <= low:
        return high
    decimals = -int(np.floor(np.log10(high - low))) - 1
    return next(
        (
            cut
            for d in (decimals, decimals + 1)
            if low <= (cut := round((low + high) / 2, d)) <= high
        ),
        high,
    )


def best_rule(
    axes: Sequence[Axis], rows: IntArray, scores: FloatArray, least: int
) -> Rule:
    """The rule for at least `least` of these rows; empty if none stands out."""
    search = _Search(axes, rows, scores - scores.mean(), least)
    best: tuple[float, Rule] = (0.0, ())
    beam = [best]
    # About what the luckiest of all the conditions would explain of pure noise.
    by_chance = _LUCK * np.log(_N_CELLS * len(axes)) * scores.var() / len(scores)
    for _ in range(_MAX_CONDITIONS):
        longer = [found for _, rule in beam for found in search.extensions(rule)]
        beam = sorted(longer, key=lambda found: -found[0])[:_BEAM]
        polished = [search.polished(*found) for found in beam]
        polished = [p for p in polished if rows_of(p[1])[rows].mean() <= _MAX_SHARE]
        leader = max(polished, key=lambda found: found[0], default=best)
        n_more = max(len(leader[1]) - len(best[1]), 1)
        if leader[0] > max(_WORTH_READING * best[0], best[0] + n_more * by_chance):
            best = leader
    return best[1]


class _Search:
    def __init__(
        self, axes: Sequence[Axis], rows: IntArray, centred: FloatArray, least: int
    ) -> None:
        self._cells = {axis: axis.cells[rows] for axis in axes}
        self._centred, self._least = centred, least

    def extensions(
        self, rule: Rule, axes: Sequence[Axis] = ()
    ) -> Iterator[tuple[float, Rule]]:
        """Per axis, the rule with the best further condition on it, and its worth."""
        inside = np.ones(len(self._centred), dtype=bool)
        for condition in rule:
            inside &= condition.takes[self._cells[condition.axis]]
        scores, n_all = self._centred[inside], len(inside)
        for axis in axes or self._cells:
            cells = self._cells[axis][inside]
            counts = np.bincount(cells, minlength=axis.n_cells)
            sums = np.asarray(np.bincount(cells, scores, axis.n_cells), np.float64)
            options = _options(axis, counts, sums)
            n_rows, excess = options @ counts, options @ sums
            worth = excess * np.abs(excess) / np.maximum(n_rows * (n_all - n_rows), 1)
            worth[(n_rows < self._least) | (n_rows == len(scores))] = 0
            if worth.max() > 0:
                yield (
                    float(worth.max()),
                    (*rule, Condition(axis, options[worth.argmax()])),
                )

    def polished(self, worth: float, rule: Rule) -> tuple[float, Rule]:
        """Choose each condition again, now that the others are known."""
        for _ in range(len(rule) if len(rule) > 1 else 0):
            worth, rule = next(self.extensions(rule[1:], [rule[0].axis]), (worth, rule))
        return worth, rule


def _options(axis: Axis, counts: IntArray, sums: FloatArray) -> Mask:
    """The conditions worth trying, each as the cells that it takes."""
    n_values = axis.n_cells - 1
    if axis.is_ordered:
        return _thresholds(n_values)
    # The best set of categories has the highest means, which are shrunk here.
    means = (sums[:-1] - counts[:-1] * sums.sum() / counts.sum()) / (counts[:-1] + 5)
    ranks = np.argsort(np.argsort(-means, kind="stable"))
    sizes = np.r_[0 : _MAX_NAMED + 1, n_values - _MAX_NAMED : n_values + 1]
    return _with_and_without_missing(
        ranks < np.unique(sizes.clip(0, n_values))[:, None]
    )


@cache
def _thresholds(n_values: int) -> Mask:
    first = np.tri(n_values, dtype=bool)
    return _with_and_without_missing(np.vstack([first, ~first]))


def _with_and_without_missing(present: Mask) -> Mask:
    takes_missing = np.repeat([False, True], len(present))
    return np.column_stack([np.vstack([present, present]), takes_missing])

"""Columns that only say which period a table covers.

January's dates always differ from February's, and so do their running numbers. That is
no change in the data. The hours and weekdays of those dates are still worth comparing.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._typing import FloatArray
from ._cycles import varying_cycles
from ._feature import Feature
from ._identifiers import words_in_name
from ._options import TableOptions

# This share of each table may be stragglers from the other's period.
_STRAGGLERS = 0.02
_SECONDS_SINCE_1970 = 1e9
_PERIOD_NAME = re.compile(
    r"(?:.* )?(?:day|week|month|quarter|year|date|timestamp|period|batch)"
    r"(?: number| no)?"
)
_TICK_NAME = re.compile(r"(?:.* )?(?:t|time|hour|minute|second|step|tick|frame|cycle)")


def is_named_time(name: str) -> bool:
    """Whether a name, such as "weekNumber" or "step", says that it counts time."""
    words = words_in_name(name)
    return bool(_PERIOD_NAME.fullmatch(words) or _TICK_NAME.fullmatch(words))


def set_aside_when(
    features: Sequence[Feature], n_first: int, options: TableOptions
) -> tuple[list[Feature], list[str]]:
    """Reduce such dates to their cycles, and name the columns left with nothing."""
    kept, clocks = [], []
    for feature in features:
        if feature.name not in options.keep and _says_when(feature, n_first):
            feature = (
                _by_cycles(feature, n_first) if feature.kind == "date" else feature
            )
            if not feature.only_cycles:
                clocks.append(feature.name)
        kept.append(feature)
    return kept, clocks


def _present_parts(feature: Feature, n_first: int) -> list[FloatArray]:
    return [part[~np.isnan(part)] for part in np.split(feature.values, [n_first])]


def _says_when(feature: Feature, n_first: int) -> bool:
    parts = _present_parts(feature, n_first)
    if feature.kind not in ("date", "numeric") or not all(map(len, parts)):
        return False
    early, late = sorted(parts, key=np.median)
    if np.quantile(early, 1 - _STRAGGLERS) > np.quantile(late, _STRAGGLERS):
        return False
    if np.median(early) == np.median(late) or feature.notation.affixes:
        return False
    values = feature.present + feature.notation.origin
    if feature.kind == "date":
        return bool(np.abs(values).max() > 1)  # Otherwise they are times of day.
    if (values % 1).any() and values.min() < _SECONDS_SINCE_1970:
        return False
    if feature.named and _PERIOD_NAME.fullmatch(words_in_name(feature.name)):
        return True
    # A count seldom repeats, and goes on at an even pace from near where it stopped.
    is_near = late.min() - early.max() < 12 * max(map(np.ptp, parts))
    return is_near and all(map(_counts_on, parts))


def _counts_on(values: FloatArray) -> bool:
    distinct = np.unique(values)
    if len(distinct) < max(0.9 * len(values), 10):
        return False
    even = np.linspace(distinct[0], distinct[-1], len(distinct))
    allowed = 0.06 + 1 / len(distinct) ** 0.5
    return bool(np.abs(distinct - even).max() < allowed * np.ptp(distinct))


def _by_cycles(feature: Feature, n_first: int) -> Feature:
    days = feature.values + feature.notation.origin
    parts = np.split(days, [n_first])
    spans = [np.nanmax(part) - np.nanmin(part) for part in parts]
    cycles = [
        cycle
        for cycle in varying_cycles(days[~np.isnan(days)])
        if cycle == "day" or (cycle == "week" and min(spans) >= 6)
    ]
    if "week" in cycles:
        days = np.concatenate([_in_whole_weeks(part) for part in parts])
    notation = replace(feature.notation, origin=0)
    return replace(
        feature, values=days % 7, notation=notation, only_cycles=tuple(cycles)
    )


def _in_whole_weeks(days: FloatArray) -> FloatArray:
    """Spread the days beyond the last whole week over the days before.

    A month has five of some weekdays and four of the others, which is no change either.
    """
    dates = np.floor(days)
    first = np.nanmin(dates)
    end = first + (np.nanmax(dates) - first + 1) // 7 * 7
    beyond, within = np.flatnonzero(dates >= end), np.sort(dates[dates < end])
    beyond = beyond[np.argsort(days[beyond], kind="stable")]
    moved = days.copy()
    moved[beyond] += (
        np.random.default_rng(0).choice(within, len(beyond)) - dates[beyond]
    )
    return moved

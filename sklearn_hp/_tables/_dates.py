"""Dates, times and periods as days since 1970, and durations as days."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._options import CURRENT, Notation

_EPOCH = date(1970, 1, 1).toordinal()
_MONTH_NAMES = (
    "january february march april may june july august september october november "
    "december"
)
_MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), start=1)
    for spelling in (name, name[:3], name[:4])
}
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_TIME = re.compile(
    r"(?:^|,? |t)(\d{1,2}|(?<![\s\S])\d{3,5}):(\d\d)(?::(\d\d(?:\.\d+)?))?\s?([ap]m)?"
    r" ?(?:z|utc|gmt)?(?:([+-])(\d\d):?(\d\d)?)?$"
)
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"
_NAME = r"(?P<month>[a-z]{3,9})\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_ONE_READING = [
    re.compile(pattern)
    for pattern in (
        r"(?P<year>\d{4})[-/.](?P<month>\d{1,2}|[a-z]{3})[-/.](?P<day>\d{1,2})",
        r"(?P<year>\d{4})\u5e74(?P<month>\d{1,2})\u6708(?P<day>\d{1,2})\u65e5",
        r"(?P<year>(?:19|20)\d\d)[-/](?P<month>\d\d)",
        r"(?P<day>\d{1,2})\. ?(?P<month>\d{1,2})\. ?(?P<year>\d{4})",
        r"(?P<day>\d\d)\.(?P<month>\d\d)\.(?P<year>\d\d)",
        rf"{_DAY}\.?[-/ ]?{_NAME},?[-/ ]?{_YEAR}",
        rf"{_NAME}[-/ ]{_DAY},?[-/ ]{_YEAR}",
        rf"{_NAME}[- ](?P<year>\d{{4}})",
    )
]
_EITHER_ORDER = re.compile(rf"(\d{{1,2}})([-/])(\d{{1,2}})\2{_YEAR}")
_QUARTER = re.compile(r"(\d{4})[- ]?q([1-4])|q([1-4])[-/ ](\d{4})")
_WEEK = re.compile(r"(\d{4})-?w(\d\d)")
# pandas writes a week as its first and last day.
_SPAN = re.compile(r"(\d{4}-\d\d-\d\d)/\d{4}-\d\d-\d\d")
# As pandas and Python write a duration, and as ISO 8601 does.
_DURATION = re.compile(r"(-?\d+) days?(?:,? \+?(\d+):(\d\d):(\d\d(?:\.\d+)?))?")
_ISO_DURATION = re.compile(
    r"p(?=.*\d)(?:(-?\d+)d)?(?:t(?:(\d+)h)?(?:(\d+)m)?(?:(\d+(?:\.\d+)?)s)?)?"
)
_COMPACT = re.compile(r"^(\d{4})(\d\d)(\d\d)t(\d\d)(\d\d)(\d\d(?:\.\d+)?)?")
# As C's asctime writes a time, with the year last.
_YEAR_LAST = re.compile(r"([a-z]{3}) +(\d{1,2}) (\d\d:\d\d:\d\d(?: \S+)?) (\d{4})")
_STOPWATCH = re.compile(r"(?:(\d+):(?=\d\d:))?(\d+):([0-5]\d(?:\.\d+)?)")
_TWO_DIGIT_YEAR = re.compile(r"^(?:\w+[-/., ]+){2,3}?(\d\d)(?![\d:./-])")
_LONGEST_DATE = 48
_DAY_LENGTH = np.timedelta64(1, "D")


@dataclass(frozen=True)
class DateReadings:
    """The days of some texts under each order; NaN where there is none."""

    day_first: NDArray[np.float64]
    month_first: NDArray[np.float64]

    @property
    def ambiguous(self) -> NDArray[np.bool_]:
        """Mark the texts, such as 01/02/2024, that name two days."""
        return (self.day_first < self.month_first) | (self.day_first > self.month_first)

    @property
    def order(self) -> str | None:
        """The order that the texts with only one reading agree on."""
        needs_day_first = np.any(np.isnan(self.month_first) > np.isnan(self.day_first))
        needs_month_first = np.any(
            np.isnan(self.day_first) > np.isnan(self.month_first)
        )
        if needs_day_first == needs_month_first:
            return None
        return "dmy" if needs_day_first else "mdy"

    def values(self, order: str | None) -> NDArray[np.float64]:
        """Read every text, in `order` where both would do."""
        first, second = self.day_first, self.month_first
        if order == "mdy":
            first, second = second, first
        return np.where(np.isnan(first), second, first)


def notation_of_times(texts: Sequence[str]) -> Notation:
    """What only a whole column shows: its century, and what 57:03 means."""
    return replace(
        CURRENT, last_year=_last_year(texts), minutes_first=_has_minutes_first(texts)
    )


def _last_year(texts: Sequence[str]) -> int:
    """Cut the century where the column has no dates, and prefer the past."""
    this_year = date.today().year
    matches = map(_TWO_DIGIT_YEAR.match, texts)
    years = np.unique([int(match[1]) for match in matches if match])
    if not len(years):
        return CURRENT.last_year
    empty = np.diff(years, append=years[0] + 100)
    if empty.max() < 5:
        return this_year
    middle = years[empty.argmax()] - (100 - empty.max()) // 2
    latest_middle = this_year + 5
    return int(latest_middle - (latest_middle - middle) % 100 + 50)


def _has_minutes_first(texts: Sequence[str]) -> bool:
    clocks = [match.groups() for match in map(_STOPWATCH.fullmatch, texts) if match]
    hours = [int(hour) for hour, _, _ in clocks if hour]
    short = [(int(first), second) for hour, first, second in clocks if not hour]
    if not short or 2 * len(clocks) < len(texts):
        return False
    if any("." in second for _, second in short):
        return True
    # Beside 1:07:45, a short time has under 60 minutes, and most have more than hours.
    firsts = [first for first, _ in short]
    return bool(hours) and max(firsts) < 60 and bool(np.median(firsts) > max(hours))


def read_dates(texts: Sequence[str], notation: Notation) -> DateReadings:
    """Read the distinct texts of a column."""
    days = np.array([_read_date(text, notation) for text in texts]).reshape(-1, 2)
    return DateReadings(days[:, 0], days[:, 1])


def is_date(text: str) -> bool:
    """Whether a text is a date, in either order, or a time."""
    return bool(_STOPWATCH.fullmatch(text)) or not np.isnan(_read_date(text)).all()


def is_duration(text: str) -> bool:
    """Whether a text is a length of time, such as "2 days 03:00:00"."""
    return _duration(text.lower()) is not None


def typed_days(
    values: NDArray[Any], origin: int | None
) -> tuple[str, NDArray[np.float64], int] | None:
    """Give the kind, the days and the origin of NumPy's times or of timedeltas."""
    if values.dtype.kind == "O":
        days: list[Any] = []
        for cell in values:
            if isinstance(cell, timedelta | np.timedelta64):
                days.append(np.timedelta64(getattr(cell, "asm8", cell)) / _DAY_LENGTH)
            elif cell is None or str(cell) in ("nan", "NaT", "<NA>"):
                days.append(np.nan)
            else:
                return None
        return None if np.isnan(days).all() else ("duration", np.array(days), 0)
    if values.dtype.kind not in "mM":
        return None
    unit = np.datetime_data(values.dtype)[0]
    if unit in ("Y", "M"):
        values = values.astype(f"{values.dtype.kind}8[s]")
    if values.dtype.kind == "m":
        return "duration", values / _DAY_LENGTH, 0
    if origin is None:
        # As floats, days since 1970 cannot tell one nanosecond from the next.
        known = values[~np.isnat(values)]
        is_fine = unit == "ns" and (known.astype(np.int64) % 1000).any()
        origin = int(known.min().astype("M8[D]").astype(np.int64)) if is_fine else 0
    return "date", (values - np.datetime64(origin, "D")) / _DAY_LENGTH, origin


def compact_dates(numbers: NDArray[np.float64]) -> NDArray[np.float64] | None:
    """Read numbers such as 20240131 as dates, if that is what all of them are."""
    known = ~np.isnan(numbers)
    present = numbers[known]
    if not present.size or present.min() < 19e6 or present.max() > 21e6:
        return None
    days = compact_days(numbers)
    return None if np.isnan(days[known]).any() or (present % 1).any() else days


def compact_days(numbers: NDArray[np.float64]) -> NDArray[np.float64]:
    """Read numbers such as 20240131 as dates; NaN where they are none."""
    known = np.abs(numbers) < 1e8
    distinct, codes = np.unique(numbers[known], return_inverse=True)
    days = [_days(n // 10_000, n // 100 % 100, n % 100) for n in map(int, distinct)]
    result = np.full(len(numbers), np.nan)
    result[known] = np.array(days)[codes]
    return result


def _read_date(text: str, notation: Notation = CURRENT) -> tuple[float, float]:
    if len(text) > _LONGEST_DATE:
        return np.nan, np.nan
    text = _WEEKDAY.sub("", text.lower())
    if notation.minutes_first and (watch := _STOPWATCH.fullmatch(text)):
        hours, minutes, seconds = map(float, watch.groups("0"))
        return (((hours * 60 + minutes) * 60 + seconds) / 86_400,) * 2
    if notation.edition > 1:
        text = _COMPACT.sub(lambda m: "{}-{}-{} {}:{}:{}".format(*m.groups("00")), text)
        text = _YEAR_LAST.sub(r"\1 \2 \4 \3", text)
    for read in (_duration, _period):
        if (length := read(text)) is not None:
            return length, length
    time = 0.0
    if clock := _TIME.search(text):
        text, time = text[: clock.start()], _time_of_day(clock)
        # Without a date, 25:30 is a length of time.
        is_impossible = int(clock[2]) > 59 or (bool(text) and int(clock[1]) > 24)
        if is_impossible and notation.edition > 1:
            return np.nan, np.nan
        if not text:
            return time, time
    if match := _EITHER_ORDER.fullmatch(text):
        first, second, year = int(match[1]), int(match[3]), _year(match[4], notation)
        return _days(year, second, first) + time, _days(year, first, second) + time
    for pattern in _ONE_READING:
        if match := pattern.fullmatch(text):
            parts = match.groupdict()
            name = parts["month"]
            month = int(name) if name.isdigit() else _MONTHS.get(name, 0)
            days = (
                _days(_year(parts["year"], notation), month, int(parts.get("day", 1)))
                + time
            )
            return days, days
    return np.nan, np.nan


def _duration(text: str) -> float | None:
    match = _DURATION.fullmatch(text) or _ISO_DURATION.fullmatch(text)
    if match is None:
        return None
    days, hours, minutes, seconds = map(float, match.groups("0"))
    return days + ((hours * 60 + minutes) * 60 + seconds) / 86_400


def _period(text: str) -> float | None:
    """Give the first day of a quarter or a week."""
    if match := _QUARTER.fullmatch(text):
        return _days(int(match[1] or match[4]), 3 * int(match[2] or match[3]) - 2, 1)
    if (match := _WEEK.fullmatch(text)) and 1 <= int(match[2]) <= 53:
        # ISO's first week is the one with 4 January, and 1970 began on a Thursday.
        fourth = _days(int(match[1]), 1, 4)
        return fourth - (fourth + 3) % 7 + 7 * (int(match[2]) - 1)
    if match := _SPAN.fullmatch(text):
        return _read_date(match[1])[0]
    return None


def _time_of_day(clock: re.Match[str]) -> float:
    hour, minute, second, half, sign, zone_hour, zone_minute = clock.groups("0")
    hours = int(hour) if half == "0" else int(hour) % 12 + 12 * (half == "pm")
    zone = (int(zone_hour) * 60 + int(zone_minute)) * (-1 if sign == "-" else 1)
    return ((hours * 60 + int(minute) - zone) * 60 + float(second)) / 86_400


def _year(digits: str, notation: Notation) -> int:
    year, last = int(digits), notation.last_year
    return year if len(digits) == 4 else last - (last - year) % 100


def _days(year: int, month: int, day: int) -> float:
    try:
        return date(year, month, day).toordinal() - _EPOCH
    except ValueError:
        return np.nan

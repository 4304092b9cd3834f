"""A time's place in the day, the week and the year, each as a point on a circle."""

import numpy as np

from .._typing import FloatArray

#: The length of each cycle in days.
CYCLES = {"day": 1.0, "week": 7.0, "year": 365.2425}
# A circle adds the square of its radius to the variance. So all three together count
# for half of a standardized column, and cannot drown the others in a distance.
RADIUS = 0.4


def varying_cycles(days: FloatArray) -> tuple[str, ...]:
    """The cycles that these times go round, and in which their place varies."""
    if not len(days):
        return ()
    dates = np.unique(np.floor(days).astype("M8[D]"))
    # The first or last days of months stand for the months, whatever their weekdays.
    are_months = any(
        (firsts.astype("M8[M]") == firsts).all()
        for firsts in (dates, dates + np.timedelta64(1, "D"))
    )
    varies = {
        "day": np.ptp(np.round(days * 86_400) % 86_400) > 0,
        "week": np.ptp(np.floor(days) % 7) > 0 and not are_months,
        "year": len(np.unique(dates.astype("M8[M]").astype(int) % 12)) > 1,
    }
    # Within one turn, the trend says all.
    return tuple(
        n for n, length in CYCLES.items() if varies[n] and np.ptp(days) > length
    )


def on_circle(days: FloatArray, cycle: str) -> FloatArray:
    """The sine and the cosine of each time's place; 0 and 0 where it is missing."""
    # Whole seconds, so that one time of day has one value on every date.
    length = CYCLES[cycle] * 86_400
    angles = 2 * np.pi * (np.round(days * 86_400) % length) / length
    return np.asarray(np.nan_to_num(np.column_stack([np.sin(angles), np.cos(angles)])))

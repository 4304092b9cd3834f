"""How a time is taken and printed."""

import time

from threadpoolctl import threadpool_limits

# Short work is repeated for about this many seconds, and its fastest run counts.
PATIENCE = 2.0
MAX_REPEATS = 200


def seconds(work, *args, **options) -> float:
    """The wall time of ``work(*args, **options)``, with one thread for BLAS."""
    times = []
    with threadpool_limits(1):
        while sum(times) < PATIENCE and len(times) < MAX_REPEATS:
            start = time.perf_counter()
            work(*args, **options)
            times.append(time.perf_counter() - start)
    return min(times)


def as_time(duration: float) -> str:
    return f"{1000 * duration:.3g} ms" if duration < 0.1 else f"{duration:.3g} s"

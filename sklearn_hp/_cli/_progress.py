"""A progress bar on a terminal's standard error."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .._extras import require

_DELAY_SECONDS = 1.0
_TICK_SECONDS = 0.25


@contextmanager
def progress(n_steps: int) -> Iterator[Callable[[str], None]]:
    """Give a function to call as each step begins. Short work shows nothing."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda step: None
        return
    bar = require("tqdm").tqdm(
        total=n_steps,
        bar_format="|{bar:20}| {elapsed} {desc}",
        delay=_DELAY_SECONDS,
        miniters=0,
        leave=False,
    )
    begun = 0
    done = threading.Event()

    def begin(step: str) -> None:
        nonlocal begun
        bar.n, begun = begun, begun + 1
        bar.set_description_str(f"step {begun} of {n_steps}: {step}", refresh=False)

    def tick() -> None:
        # One step can take minutes, and the running clock shows that it is alive.
        while not done.wait(_TICK_SECONDS):
            bar.update(0)

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield begin
    finally:
        done.set()
        ticker.join()
        bar.close()

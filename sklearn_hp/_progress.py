"""A progress bar on standard error, in a terminal or a notebook."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

_DELAY_SECONDS = 2.0
_TICK_SECONDS = 0.5
_BAR, _LINE = 20, 72


@dataclass
class _Work:
    n_steps: int
    n_begun: int = 0
    step: str = ""

    def line(self, seconds: float) -> str:
        # The number of steps is a guess, so the bar stays short of its end.
        done = _BAR * max(self.n_begun - 1, 0) // max(self.n_steps, self.n_begun)
        clock = "{}:{:02}".format(*divmod(int(seconds), 60))
        return f"|{'#' * done:{_BAR}}| {clock} {self.step}"[:_LINE]


_WORK: ContextVar[_Work | None] = ContextVar("work", default=None)


def begin(step: str) -> None:
    """Say which step begins, if a bar is being shown."""
    work = _WORK.get()
    if work is not None:
        work.n_begun, work.step = work.n_begun + 1, step


@contextmanager
def progress(n_steps: int, is_wanted: bool = True) -> Iterator[None]:
    """Show a bar for the work in this block, if it is long and someone is watching."""
    stream = sys.stderr
    is_notebook = type(stream).__module__.startswith("ipykernel")
    is_watched = stream is not None and (is_notebook or stream.isatty())
    if not (is_wanted and is_watched) or _WORK.get() is not None:
        yield
        return
    work, done, start = _Work(n_steps), threading.Event(), time.monotonic()

    def draw() -> None:
        # One step can take minutes, and the running clock shows that it is alive.
        if done.wait(_DELAY_SECONDS):
            return
        while not done.is_set():
            line = work.line(time.monotonic() - start)
            print(f"\r{line:{_LINE}}", end="", file=stream, flush=True)
            done.wait(_TICK_SECONDS)
        print(f"\r{'':{_LINE}}\r", end="", file=stream, flush=True)

    token, drawing = _WORK.set(work), threading.Thread(target=draw, daemon=True)
    drawing.start()
    try:
        yield
    finally:
        done.set()
        drawing.join()
        _WORK.reset(token)

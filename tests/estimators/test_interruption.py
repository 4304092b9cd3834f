"""Ctrl-C and a lack of memory, each in a process of its own."""

import signal
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest

import sklearn_hp

pytestmark = pytest.mark.skipif(
    sys.platform != "linux", reason="needs signals, /proc and RLIMIT_AS"
)

# Prints, for each backend, what ended a second fit and whether the first one survived.
SCRIPT = """
import numpy as np
from sklearn_hp import BayesErrorBound

rng = np.random.default_rng(0)
X, y = rng.normal(size=(100, 2)), np.arange(100) % 2
{setup}
for backend in ("owm", "fr", "knn"):
    bound = BayesErrorBound(backend).fit(X, y)
    count = bound.statistic_
    try:
        bound.fit(large, np.arange(len(large)) % 2)
    except (KeyboardInterrupt, MemoryError) as error:
        print(type(error).__name__, bound.statistic_ == count, end=" ")
    print(bound.fit(X, y).statistic_ == count, flush=True)
"""

# These fits would take many minutes. A thread says when the solver has been entered,
# which it can do only if the solver releases the GIL.
SLOW = """
import signal, sys, threading, time

def announce(main=threading.get_ident()):
    announced = None
    while True:
        time.sleep(0.1)
        frame = sys._current_frames()[main]
        is_solving = frame.f_code.co_filename.endswith("_exact.py")
        if is_solving and frame is not announced:
            instruction = frame.f_lasti
            time.sleep(0.2)
            if sys._current_frames()[main] is frame and frame.f_lasti == instruction:
                announced = frame
                print("solving", flush=True)

signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=announce, daemon=True).start()
large = rng.random((1_000_000, 16), dtype=np.float32)
"""

# Leaves room for Python's share of a fit, and not for the solver's.
CRAMPED = """
import resource

large = rng.random((1_000_000, 2))
BayesErrorBound().fit(X, y)
with open("/proc/self/statm") as statm:
    limit = int(statm.read().split()[0]) * resource.getpagesize() + 90 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
"""


@contextmanager
def run(setup):
    with subprocess.Popen(
        [sys.executable, "-c", SCRIPT.format(setup=setup)],
        cwd=Path(sklearn_hp.__file__).parents[1],
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        # A solver that ignores the signal must fail the test, not hang it.
        watchdog = threading.Timer(120, process.kill)
        watchdog.start()
        try:
            yield process
        finally:
            watchdog.cancel()
            process.kill()


@pytest.mark.slow
def test_ctrl_c_stops_the_solver_and_leaves_the_estimator_usable():
    outcomes = []
    with run(SLOW) as process:
        for line in process.stdout:
            if line == "solving\n":
                process.send_signal(signal.SIGINT)
            else:
                outcomes.append(line)
    assert outcomes == ["KeyboardInterrupt True True\n"] * 3


@pytest.mark.slow
def test_running_out_of_memory_is_an_exception_and_no_crash():
    with run(CRAMPED) as process:
        assert list(process.stdout) == ["MemoryError True True\n"] * 3
        assert process.wait() == 0


# Each cap leaves a little more room, so some thread starts with almost none.
CAPPED_THREADS = """
import os, resource
from sklearn_hp._graphs import Points, minimum_spanning_trees

points = Points(rng.normal(size=(600, 2)))
expected = minimum_spanning_trees(points, 1)
points._n_threads = 3
with open("/proc/self/statm") as statm:
    used = int(statm.read().split()[0]) * resource.getpagesize()
stack = resource.getrlimit(resource.RLIMIT_STACK)[0]
for room in [*range(stack - 2**17, stack + 2**17, 2**12), stack + 2**24, 2**30]:
    if os.fork() == 0:
        resource.setrlimit(resource.RLIMIT_AS, (used + room,) * 2)
        try:
            os._exit(int((minimum_spanning_trees(points, 1) != expected).any()))
        except MemoryError:
            os._exit(2)
    print({0: "solved", 2: "MemoryError"}.get(os.wait()[1] / 256, "crash"))
raise SystemExit
"""


@pytest.mark.slow
def test_a_thread_without_room_is_a_memory_error_and_no_abort():
    with run(CAPPED_THREADS) as process:
        assert set(process.stdout) == {"MemoryError\n", "solved\n"}

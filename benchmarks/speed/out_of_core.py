"""Fit a memory-mapped float32 file in blocks, without a copy of it in memory.

    python -m benchmarks.speed.out_of_core [--rows 10000000] [--max-samples 2000]
        [--jobs 1]

The file goes to a temporary folder. Memory is sampled from /proc, so this needs Linux.
The figure is the rise in anonymous memory, which counts the compiled solver but not the
file's pages: those are cache, which the system drops when it needs the room. The exit
status is 1 if that rise is as large as X.
"""

import argparse
import re
import sys
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
from scipy import special, stats

from sklearn_hp import BayesErrorBound

N_FEATURES = 8
#: The distance between the means of the two Gaussian classes.
DISTANCE = 2.0


def anonymous_bytes() -> int:
    status = Path("/proc/self/status").read_text()
    return 1024 * int(re.search(r"RssAnon:\s*(\d+)", status)[1])


class PeakMemory(threading.Thread):
    """Watches how far the process's own memory rises."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.rise = 0
        self._start = anonymous_bytes()
        self._done = threading.Event()

    def run(self) -> None:
        while not self._done.wait(0.005):
            self.rise = max(self.rise, anonymous_bytes() - self._start)

    def finish(self) -> int:
        self._done.set()
        self.join()
        return self.rise


def write_rows(path: Path, y: np.ndarray) -> None:
    rng = np.random.default_rng(1)
    X = np.lib.format.open_memmap(path, "w+", np.float32, (len(y), N_FEATURES))
    for start in range(0, len(y), 100_000):
        block = X[start : start + 100_000]
        block[:] = rng.standard_normal(block.shape, dtype=np.float32)
        block[:, 0] += DISTANCE * y[start : start + 100_000]
    X.flush()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--max-samples", type=int, default=2_000)
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()

    y = np.random.default_rng(0).integers(0, 2, arguments.rows, dtype=np.int8)
    bound = BayesErrorBound(max_samples=arguments.max_samples, n_jobs=arguments.jobs)
    with tempfile.TemporaryDirectory() as folder:
        write_rows(Path(folder, "X.npy"), y)
        X = np.load(Path(folder, "X.npy"), mmap_mode="r")
        memory = PeakMemory()
        memory.start()
        wall, cpu = time.perf_counter(), time.process_time()
        bound.fit(X, y)
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        rise = memory.finish()

    # The limit is the chance that a label drawn from the posterior is wrong.
    limit = stats.norm(DISTANCE / 2).expect(lambda x: special.expit(-DISTANCE * x))
    print(f"X                 {X.shape[0]:,} x {X.shape[1]}, {X.nbytes / 1e6:.0f} MB")
    print(f"blocks            at most {arguments.max_samples:,} rows")
    print(f"fit               {wall:.0f} s, {cpu:.0f} s of this process's CPU time")
    print(f"peak memory added {rise / 1e6:.0f} MB, {rise / X.nbytes:.2f} of X")
    print(f"bounds            {bound.lower_bound_:.4f} to {bound.upper_bound_:.4f}")
    print(f"upper bound's limit {limit:.4f}")
    print(f"true Bayes error  {stats.norm.sf(DISTANCE / 2):.4f}")
    return 0 if rise < X.nbytes else 1


if __name__ == "__main__":
    sys.exit(main())

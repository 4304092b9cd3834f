"""Time ``sklearn-hp assess --quick`` against a brute-force search for 10 neighbours.

    python -m benchmarks.speed.assess_quick [FILE] [--target COL] [--repeats 3]

FILE defaults to adult-train.csv in the folder that SKLEARN_HP_DATA names. The command
runs as a user runs it, in a new process: starting Python, importing, reading and
encoding all count. The search is timed alone, on the table that the command encodes.
Both use one thread, and the fastest run of each counts. The exit status is 1 if the
command takes over twice the search's CPU time, or 1 GB of memory. This needs Linux.
"""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path

from sklearn.neighbors import NearestNeighbors
from threadpoolctl import threadpool_limits

from sklearn_hp._cli._arguments import find_column
from sklearn_hp._cli.read._files import read_table
from sklearn_hp._cli.read._options import ReadOptions
from sklearn_hp._tables._dataset import prepare
from sklearn_hp._tables._options import TableOptions

MAX_RATIO = 2.0
MAX_BYTES = 1e9
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def encoded_table(path: str, target: str | None):
    table = read_table(path, ReadOptions()).table
    name = find_column(target, table.names, "--target") if target else table.names[-1]
    return prepare(table.without(name), table.column(name), None, TableOptions()).X


def search_seconds(X) -> float:
    with threadpool_limits(1):
        start = time.process_time()
        NearestNeighbors(n_neighbors=10, algorithm="brute").fit(X).kneighbors()
        return time.process_time() - start


def command_seconds(path: str, target: str | None) -> float:
    command = [sys.executable, "-m", "sklearn_hp", "assess", path, "--quick"]
    command += ["--target", target] if target else []
    before = os.times()
    subprocess.run(
        command, env=os.environ | ONE_THREAD, stdout=subprocess.DEVNULL, check=True
    )
    after = os.times()
    user = after.children_user - before.children_user
    return user + after.children_system - before.children_system


def main() -> int:
    import resource  # Windows lacks it, and the tests import every benchmark.

    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    adult = Path(os.environ.get("SKLEARN_HP_DATA", ""), "adult-train.csv")
    parser.add_argument("file", nargs="?", default=str(adult))
    parser.add_argument("--target")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    source = arguments.file, arguments.target
    if not Path(arguments.file).is_file():
        parser.error(f"{arguments.file} not found: give FILE, or set SKLEARN_HP_DATA")

    # A child's peak starts from its parent's size, so it runs while this one is small.
    command = min(command_seconds(*source) for _ in range(arguments.repeats))
    peak = 1024 * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    X = encoded_table(*source)
    search = min(search_seconds(X) for _ in range(arguments.repeats))

    print(f"encoded table  {X.shape[0]:,} x {X.shape[1]}")
    print(f"10-NN search   {search:.2f} s of CPU")
    print(f"assess --quick {command:.2f} s of CPU")
    print(f"ratio          {command / search:.2f} (target: at most {MAX_RATIO:g})")
    print(f"peak memory    {peak / 1e6:.0f} MB (target: under {MAX_BYTES / 1e6:.0f})")
    return 0 if command <= MAX_RATIO * search and peak < MAX_BYTES else 1


if __name__ == "__main__":
    sys.exit(main())

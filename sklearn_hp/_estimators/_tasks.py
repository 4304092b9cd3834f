"""Running a backend on blocks of rows: here, in other processes or on a cluster."""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from joblib import cpu_count, effective_n_jobs
from joblib.parallel import get_active_backend
from sklearn.utils.parallel import Parallel, delayed

from .._graphs._metrics import Metric
from .._graphs._points import Points
from .._statistics import IntArray
from ..backends._base import GraphBackend, run_backend


@dataclass(frozen=True, eq=False)
class Block:
    """All that one graph needs: its own rows, and no labels.

    Being an object and no bare array matters on Dask. joblib would scatter an array to
    one worker, and lose it with that worker; an object travels inside its task, which
    the scheduler can run again.
    """

    X: Any
    groups: IntArray | None
    ranks: IntArray | None
    metric: Metric
    backend: GraphBackend

    def build(self, n_threads: int = 1, verbose: int = 0) -> tuple[IntArray, float]:
        """Return the edges, as positions in the block, and their nominal number."""
        points = Points._from_checked(self.X, self.metric, self.groups, self.ranks)
        points._n_threads, points._verbose = n_threads, verbose
        edges, nominal = run_backend(self.backend, points)
        return edges.astype(np.int32), nominal


def build_blocks(
    blocks: Iterable[Block], n_blocks: int, n_jobs: int | None, verbose: int
) -> list[tuple[IntArray, float]]:
    """Build the graphs of several blocks as joblib tasks, or of one on threads."""
    if verbose:
        blocks = _announce(blocks, n_blocks)
    if n_blocks == 1:
        return [block.build(count_threads(n_jobs), verbose) for block in blocks]
    if _is_inside_worker():
        return [block.build() for block in blocks]
    # Each block is used once, so writing it to a shared file would only cost disk.
    parallel = Parallel(n_jobs=n_jobs, max_nbytes=None)
    return list(parallel(delayed(Block.build)(block) for block in blocks))


def count_threads(n_jobs: int | None) -> int:
    """The threads for one graph; a worker of an outer parallel loop gets just one."""
    if n_jobs == 1:
        return 1
    n_threads = int(effective_n_jobs(n_jobs))
    if n_threads == 1 or _is_inside_worker():
        return 1
    return min(n_threads, int(cpu_count()))


def check_n_jobs(n_jobs: object) -> None:
    """Raise unless joblib would take this value."""
    if not (n_jobs is None or (isinstance(n_jobs, Integral) and n_jobs != 0)):
        raise ValueError(
            f"n_jobs must be a non-zero integer, such as -1, or None; got {n_jobs!r}."
        )


def _is_inside_worker() -> bool:
    if get_active_backend()[0].nesting_level:
        return True
    # joblib's Dask backend does not count its nesting.
    distributed = sys.modules.get("distributed")
    if distributed is None:
        return False
    try:
        distributed.get_worker()
    except ValueError:
        return False
    return True


def _announce(blocks: Iterable[Block], n_blocks: int) -> Iterator[Block]:
    for number, block in enumerate(blocks, start=1):
        print(
            f"[{type(block.backend).__name__}] graph {number} of {n_blocks}: "
            f"{block.X.shape[0]:,} rows",
            flush=True,
        )
        yield block

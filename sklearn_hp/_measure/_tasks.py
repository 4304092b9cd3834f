"""Running a backend on blocks of rows: here, in other processes or on a cluster."""

import math
import sys
from collections.abc import Iterable, Iterator
from numbers import Real

import numpy as np
from joblib import cpu_count, effective_n_jobs
from joblib.parallel import get_active_backend
from sklearn.utils.parallel import Parallel, delayed

from .._data import GraphOptions
from .._graphs import Points
from .._typing import IntArray
from ..backends import GraphBackend


def build_graphs(
    blocks: Iterable[Points], n_blocks: int, options: GraphOptions
) -> list[tuple[IntArray, float]]:
    """Per block, its edges and their nominal number.

    Several blocks become joblib tasks, and a single one gets threads. That a block is
    an object and no bare array matters on Dask: joblib would scatter an array to one
    worker, and lose it with that worker, whereas an object travels inside its task,
    which the scheduler can run again.
    """
    backend = options.backend
    if options.verbose:
        blocks = _announce(blocks, n_blocks, backend)
    if n_blocks == 1:
        (points,) = blocks
        points._n_threads = count_threads(options.n_jobs)
        points._verbose = options.verbose
        return [_run_backend(backend, points)]
    if _is_inside_worker():
        return [_run_backend(backend, points) for points in blocks]
    # Each block is used once, so writing it to a shared file would only cost disk.
    parallel = Parallel(n_jobs=options.n_jobs, max_nbytes=None)
    return list(parallel(delayed(_run_backend)(backend, points) for points in blocks))


def count_threads(n_jobs: int | None) -> int:
    """The threads for one graph; a worker of an outer parallel loop gets just one."""
    if n_jobs == 1:
        return 1
    n_threads = int(effective_n_jobs(n_jobs))
    if n_threads == 1 or _is_inside_worker():
        return 1
    return min(n_threads, int(cpu_count()))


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


def _announce(
    blocks: Iterable[Points], n_blocks: int, backend: GraphBackend
) -> Iterator[Points]:
    for number, block in enumerate(blocks, start=1):
        print(
            f"[{type(backend).__name__}] graph {number} of {n_blocks}: "
            f"{len(block):,} rows",
            flush=True,
        )
        yield block


def _run_backend(backend: GraphBackend, points: Points) -> tuple[IntArray, float]:
    """Build a graph, hold it to the contract, and return edges and nominal edges."""
    source = f"{type(backend).__name__}.build_graph"
    result = backend.build_graph(points)
    try:
        edges = np.asarray(result)
    except ValueError as error:
        raise ValueError(
            f"{source} must return edges as an array of shape (n_edges, 2): {error}"
        ) from error
    if edges.size == 0:
        raise ValueError(f"{source} returned no edges for {len(points)} rows.")
    if edges.ndim != 2 or edges.shape[1] != 2:
        raise ValueError(
            f"{source} must return edges as an array of shape (n_edges, 2); got "
            f"{type(result).__name__} of shape {edges.shape}."
        )
    if edges.dtype.kind not in "iu":
        raise ValueError(
            f"{source} must return edges as integer positions; got dtype {edges.dtype}."
        )
    if edges.min() < 0 or edges.max() >= len(points):
        raise ValueError(
            f"{source} returned edges out of range: their ends run from {edges.min()} "
            f"to {edges.max()}, and positions from 0 to {len(points) - 1}."
        )
    ends = edges if points.groups is None else points.groups[edges]
    forbidden = ends[:, 0] == ends[:, 1]
    if forbidden.any():
        i, j = edges[forbidden.argmax()]
        fault = "a row to itself (a self-loop)" if i == j else "two rows of one group"
        raise ValueError(
            f"{source} returned the edge ({i}, {j}), which joins {fault}. Leave out "
            "the edges to which points.distances gives inf."
        )

    nominal = backend.nominal_edges(len(points), len(edges))
    if not (isinstance(nominal, Real) and 0 < float(nominal) < math.inf):
        raise ValueError(
            f"{type(backend).__name__}.nominal_edges must return a positive number; "
            f"got {nominal!r}."
        )
    return edges.astype(np.int32), float(nominal)

"""The work that the speed benchmarks time, and how its memory is taken."""

import multiprocessing
import re
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import networkx
import numpy as np
import rustworkx
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist, pdist
from sklearn.neighbors import NearestNeighbors

from sklearn_hp import HPDivergenceEstimator
from sklearn_hp.exceptions import DuplicateRowsWarning


def peak_megabytes(make_rows, n, d, **options) -> float:
    """The peak memory of a new process that makes the rows and fits. Needs Linux."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_fit_and_read_peak, make_rows, n, d, options).result()


def _fit_and_read_peak(make_rows, n, d, options) -> float:
    made = make_rows(n, d)
    fit(*(made if isinstance(made, tuple) else [made]), **options)
    return own_peak_megabytes()


def own_peak_megabytes() -> float:
    status = Path("/proc/self/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024 / 1e6


def fit(X, groups=None, **options) -> HPDivergenceEstimator:
    """A whole fit. A matching whose certificate failed would raise."""
    with warnings.catch_warnings(action="ignore", category=DuplicateRowsWarning):
        y = np.arange(X.shape[0]) % 2
        return HPDivergenceEstimator(**options).fit(X, y, groups=groups)


def two_fits_at_once(X, **options) -> None:
    """What two threads gain here on work that is wholly apart."""
    with ThreadPoolExecutor(2) as threads:
        for future in [threads.submit(fit, X, **options) for _ in range(2)]:
            future.result()


def assignment(X, groups) -> None:
    """SciPy's matching of two groups, with the distances that it needs."""
    linear_sum_assignment(cdist(X[groups == 0], X[groups == 1]))


def ten_neighbors(X, algorithm="brute", metric="euclidean") -> None:
    search = NearestNeighbors(n_neighbors=10, algorithm=algorithm, metric=metric)
    search.fit(X).kneighbors()


def float32_products(X, tile=384) -> None:
    """Only the product of each pair of rows, once: the floor for any full pass."""
    X = X.astype(np.float32)
    out = np.empty((tile, tile), np.float32)
    for i in range(0, len(X), tile):
        for j in range(i, len(X), tile):
            rows, columns = X[i : i + tile], X[j : j + tile]
            np.matmul(rows, columns.T, out=out[: len(rows), : len(columns)])


def networkx_matching(X):
    """The peer's matching alone, as a function; building its graph is not timed."""
    graph = networkx.Graph()
    graph.add_weighted_edges_from(_complete_graph(len(X), pdist(X)))
    return lambda: networkx.min_weight_matching(graph)


def rustworkx_matching(X):
    """As `networkx_matching`. It maximises, and takes whole numbers."""
    distances = pdist(X)
    gains = (2**40 * (2 - distances / distances.max())).astype(np.int64)
    graph = rustworkx.PyGraph()
    graph.extend_from_weighted_edge_list(_complete_graph(len(X), gains))
    return lambda: rustworkx.max_weight_matching(graph, True, weight_fn=int)


def _complete_graph(n, weights) -> list[tuple]:
    first, second = np.triu_indices(n, 1)
    return list(zip(first.tolist(), second.tolist(), weights.tolist(), strict=True))

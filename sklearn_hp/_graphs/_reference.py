"""The matching by networkx: slow, and independent of the compiled solver."""

import numpy as np

from .._typing import IntArray
from ._points import Points

# Its time is cubic: seconds at 200 rows, and about an hour at this size.
MAX_NETWORKX_ROWS = 2_000


def networkx_matchings(points: Points, n_matchings: int) -> IntArray:
    """Successive minimum-weight matchings of the complete graph that share no edge."""
    import networkx as nx

    n_rows = len(points)
    if n_rows > MAX_NETWORKX_ROWS:
        raise ValueError(
            f"solver='networkx' takes at most {MAX_NETWORKX_ROWS:,} rows, since its "
            f"time is cubic; got {n_rows:,}. Use solver='auto', which finds the same "
            "optimum, or set max_samples."
        )
    distances = points.distances()
    first, second = np.nonzero(np.triu(np.isfinite(distances)))
    weights = _as_integers(distances[first, second].tolist())
    graph = nx.Graph()
    graph.add_weighted_edges_from(
        zip(first.tolist(), second.tolist(), weights, strict=True)
    )
    if n_rows % 2:
        # The ghost point is at distance 0 from every row, and takes one of them.
        graph.add_weighted_edges_from((n_rows, row, 0) for row in range(n_rows))

    edges = []
    for done in range(n_matchings):
        matching = nx.min_weight_matching(graph)
        if 2 * len(matching) < n_rows:
            raise ValueError(
                f"Cannot find n_matchings={n_matchings} matchings without a common "
                f"edge on {n_rows} rows: only {done} could be built. Lower "
                "n_matchings, and check that no group holds over half of the rows."
            )
        pairs = sorted(sorted(edge) for edge in matching if n_rows not in edge)
        graph.remove_edges_from(pairs)
        edges += pairs
    return np.array(edges, dtype=np.intp).reshape(-1, 2)


def _as_integers(distances: list[float]) -> list[int]:
    """Floats times a common power of two, since networkx is exact only on integers."""
    ratios = [distance.as_integer_ratio() for distance in distances]
    scale = max((denominator for _, denominator in ratios), default=1)
    return [numerator * (scale // denominator) for numerator, denominator in ratios]

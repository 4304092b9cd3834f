"""Point sets that are hard for a matching or a tree, and slow, obvious answers."""

from dataclasses import replace

import numpy as np
import rustworkx as rx
from scipy.spatial.distance import cdist

from sklearn_hp._graphs import _exact, _solver


def gaussian(rng, n, d):
    return rng.normal(size=(n, d))


def far_clusters(rng, n, d):
    centers = 1e4 * rng.normal(size=(n // 7 + 1, d))
    return centers[np.arange(n) // 7] + rng.normal(size=(n, d))


def islands(rng, n, d):
    """Clusters too large for any row to have a near neighbour outside its own."""
    centers = rng.choice([5, 1e3]) * rng.normal(size=(n // 25 + 1, d))
    return centers[rng.integers(len(centers), size=n)] + rng.normal(size=(n, d))


def two_distant_halves(rng, n, d):
    return 1e6 * (np.arange(n) < (n // 2 | 1))[:, None] + rng.normal(size=(n, d))


def cauchy(rng, n, d):
    return rng.standard_cauchy(size=(n, d))


def line(rng, n, d):
    return rng.random((n, 1)) * rng.normal(size=d)


def integer_grid(rng, n, d):
    return rng.integers(4, size=(n, d)).astype(float)


def binary(rng, n, d):
    return (rng.random((n, d)) < 0.3).astype(float)


def all_equal(rng, n, d):
    return np.tile(rng.normal(size=d), (n, 1))


def outlier(rng, n, d):
    X = rng.normal(size=(n, d))
    X[rng.integers(n)] = 1e9
    return X


FAMILIES = [
    gaussian,
    far_clusters,
    islands,
    two_distant_halves,
    cauchy,
    line,
    integer_grid,
    binary,
    all_equal,
    outlier,
]


def force(monkeypatch, method, instructions=None):
    """Send dense rows down one path of the solver, whatever their shape."""
    monkeypatch.setattr(_solver, "prefers_kd_tree", lambda *_: method == "kd_tree")
    if method == "host_tiles":
        monkeypatch.setattr(_solver, "_compiled_input", lambda *_: None)
    changes = {"instructions": instructions} if instructions else {}
    if method == "byte_tiles":
        changes["method"] = method
    monkeypatch.setattr(
        _exact,
        "solver_input",
        lambda *args, **named: replace(_solver.solver_input(*args, **named), **changes),
    )


def distance_matrix(X, metric="euclidean", groups=None):
    """All distances, with infinity where an edge is forbidden."""
    D = cdist(X, X, {"manhattan": "cityblock"}.get(metric, metric))
    groups = np.arange(len(X)) if groups is None else groups
    D[groups[:, None] == groups] = np.inf
    return D


def weight(D, edges):
    return D[edges[:, 0], edges[:, 1]].sum()


def forbid(D, edges):
    D[edges[:, 0], edges[:, 1]] = D[edges[:, 1], edges[:, 0]] = np.inf


def reference_matching(D):
    """rustworkx's lightest matching of the most edges."""
    i, j = np.nonzero(np.triu(np.isfinite(D)))
    longest = D[i, j].max(initial=0) or 1
    graph = rx.PyGraph()
    graph.add_nodes_from(range(len(D)))
    graph.add_edges_from(
        [
            (u, v, 2**101 - int(length * 2**100))
            for u, v, length in zip(
                i.tolist(), j.tolist(), (D[i, j] / longest).tolist(), strict=True
            )
        ]
    )
    pairs = rx.max_weight_matching(graph, max_cardinality=True, weight_fn=int)
    return np.array(list(pairs), dtype=int).reshape(-1, 2)


def reference_tree_lengths(D):
    """The sorted edge lengths that all minimum spanning trees share, by Prim."""
    to_tree, lengths = D[0].copy(), []
    outside = np.arange(len(D)) > 0
    while outside.any():
        nearest = np.flatnonzero(outside)[to_tree[outside].argmin()]
        lengths.append(to_tree[nearest])
        outside[nearest] = False
        to_tree = np.minimum(to_tree, D[nearest])
    return np.sort(lengths)

"""The solver's proof of optimality, checked against all pairs by plain NumPy."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy import sparse

from sklearn_hp._graphs._exact import _tie_sets
from sklearn_hp._graphs._solver import core, solver_input
from sklearn_hp.backends import Points
from tests.graphs.families import FAMILIES, distance_matrix, force

GHOST_WEIGHT = 2**56


@dataclass(frozen=True)
class Proof:
    weights: np.ndarray
    mate: np.ndarray
    vertex_dual: np.ndarray
    order: np.ndarray
    odd_sets: np.ndarray


def solve(X, groups=None, container=np.asarray):
    n = len(X)
    points = Points(container(X), groups=groups)
    problem = solver_input(points, _tie_sets(points), np.empty((0, 2), int))
    mate, _, unit, *duals = core.Solver(problem).matching(False)
    weights = np.minimum(distance_matrix(X, groups=groups), 2**61 * unit) / unit
    if n % 2:
        weights = np.pad(weights, (0, 1), constant_values=GHOST_WEIGHT)
    return Proof(weights, mate, *duals)


def find_fault(proof):
    """The first condition of Edmonds' theorem that fails, or None."""
    vertices = np.arange(len(proof.mate))
    if (proof.mate[proof.mate] != vertices).any() or (proof.mate == vertices).any():
        return "not perfect"
    if (proof.odd_sets["dual"] < 0).any():
        return "negative dual"
    if ((proof.odd_sets["end"] - proof.odd_sets["begin"]) % 2 == 0).any():
        return "even set"

    # What a pair must pay: its ends' duals, and those of the sets that it leaves.
    begin, end, dual = (proof.odd_sets[name] for name in ("begin", "end", "dual"))
    corners = np.zeros((len(vertices) + 1,) * 2, np.int64)
    for rows, cols, sign in [(begin, begin, 1), (begin, end, -1)]:
        np.add.at(corners, (rows, cols), sign * dual)
        np.add.at(corners, (end, begin + end - cols), sign * dual)
    position = np.argsort(proof.order)
    shared = corners.cumsum(0).cumsum(1)[np.ix_(position, position)]
    potential = proof.vertex_dual + shared.diagonal()
    price = potential[:, None] + potential - 2 * shared
    np.fill_diagonal(price, 0)

    # Breaking ties may add 2**-32 of a length, and rounding takes off up to 2 units.
    if (price > proof.weights * (1 + 2**-31) + 2).any():
        return "negative slack"
    primal = proof.weights[vertices, proof.mate].sum() / 2
    bound = sum(proof.vertex_dual.tolist()) + sum(dual.tolist())
    if primal > bound * (1 + 2**-40) + len(vertices):
        return "duality gap"
    return None


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(
    ("method", "d"),
    [("kd_tree", 2), ("kd_tree", 3), ("dense_tiles", 24), ("host_tiles", 8)],
)
@pytest.mark.parametrize(("n", "group_size"), [(900, 1), (601, 5), (400, 25)])
def test_certificate_holds_for_all_pairs(monkeypatch, n, group_size, method, d, family):
    force(monkeypatch, method)
    X = family(np.random.default_rng(0), n, d)
    assert find_fault(solve(X, groups=np.arange(n) // group_size)) is None


@pytest.mark.parametrize("family", FAMILIES)
def test_certificate_holds_on_several_sparse_tiles(family):
    rng = np.random.default_rng(1)
    X = family(rng, 1201, 20) * (rng.random((1201, 20)) < 0.4)
    assert find_fault(solve(X, container=sparse.csr_array)) is None


def test_each_broken_condition_is_found():
    proof = solve(np.random.default_rng(2).normal(size=(100, 2)))
    assert find_fault(proof) is None

    def changed(array, index, value):
        array = array.copy()
        array[index] = value
        return array

    a, c = 0, next(v for v in range(1, 100) if v != proof.mate[0])
    b, d = proof.mate[[a, c]]
    begin, end, dual = proof.odd_sets[0]
    broken = [
        ("not perfect", {"mate": changed(proof.mate, a, c)}),
        ("duality gap", {"mate": changed(proof.mate, [a, c, b, d], [c, a, d, b])}),
        ("duality gap", {"vertex_dual": proof.vertex_dual - 2**30}),
        ("negative slack", {"vertex_dual": proof.vertex_dual + 2**30}),
        ("negative slack", {"weights": changed(proof.weights, (a, c), 0)}),
        ("negative dual", {"odd_sets": changed(proof.odd_sets, 0, (begin, end, -1))}),
        ("even set", {"odd_sets": changed(proof.odd_sets, 0, (begin, end - 1, dual))}),
    ]
    for fault, changes in broken:
        assert find_fault(replace(proof, **changes)) == fault

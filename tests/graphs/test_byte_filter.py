"""The filter by bytes must let through every pair that the plain path would use."""

import numpy as np
import pytest

from sklearn_hp._graphs import minimum_matchings, nearest_neighbors
from sklearn_hp._graphs._solver import core
from sklearn_hp.backends import Points
from tests.graphs.families import FAMILIES, distance_matrix, force


def rounded_alike(rng, n, d):
    """Values just short of half a step, so that all the errors add up."""
    X = rng.integers(3, size=(n // 2, d)) + 0.499
    X[:, 0] = rng.choice([63, 127], size=n // 2)
    return np.vstack([X, -X])


def largest_bytes(rng, n, d):
    """Every product is as large as it can be, and would overflow a 16-bit sum."""
    return rng.choice([-1.0, 1.0], size=(n, d), p=[0.03, 0.97]) * rng.choice(
        [-1, 1], size=(n, 1)
    )


def uneven_rows(rng, n, d):
    return rng.normal(size=(n, d)) * 10 ** rng.uniform(-25, 5, size=(n, 1))


def uneven_columns(rng, n, d):
    return rng.normal(size=(n, d)) * np.logspace(-6, 3, d)


def near_copies(rng, n, d):
    return rng.normal(size=(n // 4, d)).repeat(4, 0) + 1e-4 * rng.normal(size=(n, d))


HOSTILE = [rounded_alike, largest_bytes, uneven_rows, uneven_columns, near_copies]


@pytest.mark.parametrize("instructions", core.INSTRUCTIONS)
@pytest.mark.parametrize("family", [*FAMILIES, *HOSTILE])
def test_bytes_give_the_edges_of_the_plain_path(monkeypatch, family, instructions):
    X = family(np.random.default_rng(0), 260, 67)
    force(monkeypatch, "dense_tiles", "plain")
    expected = minimum_matchings(Points(X), 1)
    force(monkeypatch, "byte_tiles", instructions)
    np.testing.assert_array_equal(minimum_matchings(Points(X), 1), expected)


@pytest.mark.parametrize("instructions", core.INSTRUCTIONS)
@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean"])
@pytest.mark.parametrize("family", HOSTILE)
def test_no_neighbour_is_filtered_out(monkeypatch, family, metric, instructions):
    X = family(np.random.default_rng(1), 240, 601)
    force(monkeypatch, "byte_tiles", instructions)
    nearest = nearest_neighbors(Points(X, metric=metric), 3)[0]
    D = distance_matrix(X, metric)
    np.testing.assert_allclose(
        np.take_along_axis(D, nearest, 1), np.sort(D)[:, :3], rtol=1e-9
    )

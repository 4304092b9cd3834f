import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.spatial.distance import cdist

from sklearn_hp.backends import Points


@pytest.fixture
def X():
    rng = np.random.default_rng(0)
    return rng.normal(size=(20, 6)) * (rng.random((20, 6)) < 0.8)


@pytest.mark.parametrize("container", [np.asarray, sparse.csc_matrix])
@pytest.mark.parametrize(
    ("metric", "params"),
    [
        ("euclidean", {}),
        ("sqeuclidean", {}),
        ("sqeuclidean", {"w": np.arange(6.0)}),
        ("cityblock", {}),
        ("cosine", {}),
        ("chebyshev", {}),
        ("correlation", {}),
        ("minkowski", {"p": 3}),
        ("minkowski", {"p": 1, "w": np.arange(6.0)}),
        ("seuclidean", {}),
        ("mahalanobis", {}),
        ("dice", {}),
    ],
)
def test_any_block_is_part_of_scipys_matrix(X, container, metric, params):
    values = X != 0 if metric == "dice" else X
    if metric == "seuclidean":
        expected = cdist(X, X, metric, V=X.var(axis=0, ddof=1))
    elif metric == "mahalanobis":
        expected = cdist(X, X, metric, VI=np.linalg.inv(np.cov(X.T)))
    else:
        expected = cdist(values, values, metric, **params)
    np.fill_diagonal(expected, np.inf)
    points = Points(container(X), metric=metric, metric_params=params)
    assert_allclose(points.distances(), expected, atol=1e-12)
    block = points.distances([7, -1, 3], slice(2, 9))
    assert_allclose(block, expected[[7, -1, 3], 2:9], atol=1e-12)


@pytest.mark.parametrize(
    ("metric", "params", "canonical"),
    [
        ("l2", None, "euclidean"),
        ("minkowski", None, "euclidean"),
        ("minkowski", {"p": 1}, "manhattan"),
        ("l1", None, "manhattan"),
        ("euclidean", {"squared": True}, "sqeuclidean"),
    ],
)
def test_aliases_are_resolved(X, metric, params, canonical):
    points = Points(X, metric=metric, metric_params=params)
    assert (points.metric, points.metric_params) == (canonical, {})


@pytest.mark.parametrize("container", [np.asarray, sparse.csr_array])
def test_distances_keep_their_precision_far_from_the_origin(X, container):
    assert_allclose(
        Points(container(X + 1e7)).distances(), Points(X).distances(), rtol=1e-7
    )
    single = container(np.array([[10000], [10001]], dtype=np.float32))
    assert Points(single).distances()[0, 1] == 1


def test_pairs_within_a_group_are_infinitely_far(X):
    groups = np.arange(20) % 3
    distances = Points(X, groups=groups).distances()
    assert_array_equal(np.isinf(distances), groups[:, None] == groups)


def test_points_are_read_only_and_leave_the_input_writable(X):
    points = Points(X, groups=np.arange(20))
    for array in (points.X, points.groups):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    with pytest.raises(AttributeError):
        points.metric = "cosine"
    assert X.flags.writeable


@pytest.mark.parametrize(
    ("metric", "message"),
    [
        (lambda a, b: np.nan, "returned NaN"),
        (lambda a, b: np.inf, "returned infinity"),
        (lambda a, b: -1.0, "negative"),
        (lambda a, b: np.maximum(a - b, 0).sum(), "symmetric"),
    ],
)
def test_a_callable_that_is_no_distance_is_refused(X, metric, message):
    with pytest.raises(ValueError, match=message):
        Points(X, metric=metric).distances()


def test_mahalanobis_names_a_singular_covariance(X):
    with pytest.raises(ValueError, match="7 columns of X have rank 6"):
        Points(np.c_[X, X[:, 0]], metric="mahalanobis")

from itertools import combinations, product

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse, stats

from sklearn_hp import (
    HPDivergenceEstimator,
    crossmatch_null,
    k_sample_test,
    two_sample_test,
)
from sklearn_hp.backends import OWMBackend


def noise(n_rows, n_columns=2, seed=0):
    return np.random.default_rng(seed).normal(size=(n_rows, n_columns))


def test_rosenbaums_example():
    x1 = ".47 .39 .47 .78 1 1 .54 1 .38 1 .27 .63 .22 0 -1 -.42 -1 -1"
    x2 = ".03 .11 .16 -.1 -.05 .16 .12 .4 .04 .71 .01 .21 -.18 -.08 -.35 .26 -.6 -1"
    ranks = stats.rankdata(np.array([x1.split(), x2.split()], dtype=float), axis=1).T
    covariance = np.corrcoef(ranks.T) * np.var(np.arange(1, 19), ddof=1)
    gaps = ranks[:, None] - ranks
    D = np.einsum("ijk,kl,ijl->ij", gaps, np.linalg.inv(covariance), gaps)
    y = np.repeat([0, 1], 9)

    edges = HPDivergenceEstimator(metric="precomputed").fit(D, y).edges_ + 1
    first, second = zip(*sorted(np.sort(edges).tolist()), strict=True)
    assert first == (1, 2, 3, 4, 6, 10, 11, 13, 15)
    assert second == (7, 9, 16, 5, 8, 12, 14, 18, 17)
    result = k_sample_test(D, y, metric="precomputed")
    assert (result.statistic, result.method) == (1, "exact")
    assert result.pvalue == pytest.approx(1260 / 48620)


def test_the_single_row_is_left_out_of_the_exact_law():
    result = two_sample_test([0, 1, 2, 3, 4, 5, 99], [10, 11, 12, 13])
    assert result.pvalue == pytest.approx(crossmatch_null(6, 4).cdf(0))


@pytest.mark.parametrize("backend", ["owm", "fr", "knn", OWMBackend(n_matchings=2)])
def test_blobs_far_apart_give_a_tiny_pvalue_that_is_not_zero(backend):
    result = two_sample_test(noise(30), noise(30, seed=1) + 50, backend=backend)
    assert 0 < result.pvalue <= 1e-4
    assert result.divergence > 0.9


@pytest.mark.parametrize(("backend", "method"), [("owm", "exact"), ("fr", "normal")])
def test_a_pvalue_below_the_range_of_floats_is_not_zero(backend, method):
    result = two_sample_test(noise(1500), noise(1500, seed=1) + 50, backend=backend)
    assert 0 < result.pvalue < 1e-300
    assert result.method == method


@pytest.mark.parametrize("backend", ["owm", "fr"])
def test_permutation_agrees_with_enumeration_on_identical_rows(backend):
    X = np.array([0, 0, 0, 1, 1, 3, 3, 3, 7, 9.5])[:, None]
    counts = {
        chosen: HPDivergenceEstimator(backend)
        .fit(X, np.isin(np.arange(10), chosen))
        .statistic_
        for chosen in combinations(range(10), 4)
    }
    result = k_sample_test(X, np.isin(np.arange(10), (0, 1, 3, 4)), backend=backend)
    expected = np.mean(np.array(list(counts.values())) <= counts[0, 1, 3, 4] + 1e-9)
    assert result.method == "permutation"
    assert result.pvalue == pytest.approx(expected, abs=0.015)


@pytest.mark.parametrize("whole_groups", [True, False])
def test_permutation_agrees_with_enumeration_on_groups(whole_groups):
    groups = np.repeat(np.arange(8), 2)
    X = noise(16)
    if whole_groups:
        labellings = [np.isin(groups, chosen) for chosen in combinations(range(8), 4)]
    else:
        labellings = [np.ravel(y) for y in product([(0, 1), (1, 0)], repeat=8)]
    edges = HPDivergenceEstimator("fr").fit(X, labellings[0], groups=groups).edges_
    counts = np.array([np.sum(y[edges[:, 0]] != y[edges[:, 1]]) for y in labellings])
    observed = np.argsort(counts)[len(counts) // 8]
    result = k_sample_test(X, labellings[observed], groups=groups, backend="fr")
    expected = np.mean(counts <= counts[observed])
    assert result.pvalue == pytest.approx(expected, abs=0.015)


@pytest.mark.parametrize(
    ("backend", "method", "n_classes"),
    [("owm", "exact", 2), ("fr", "normal", 2), ("knn", "normal", 3)],
)
def test_other_methods_agree_with_permutation(backend, method, n_classes):
    X, y = noise(600, 10), np.arange(600) % n_classes
    X[:, 0] += 0.4 * y
    first, second = (
        k_sample_test(X, y, backend=backend, method=name, n_permutations=3000).pvalue
        for name in (method, "permutation")
    )
    assert first == pytest.approx(second, abs=0.025)


def test_a_skewed_law_is_permuted_even_on_many_rows():
    options = {"backend": "fr", "n_permutations": 19}
    X, rows = noise(2000), np.arange(2000)
    assert k_sample_test(X, rows % 2, **options).method == "normal"
    assert k_sample_test(X, rows < 20, **options).method == "permutation"
    assert k_sample_test(X > 0, rows % 2, **options).method == "permutation"


@pytest.mark.parametrize("kind", ["plain", "bits", "groups"])
def test_the_pvalue_depends_on_the_seed_and_not_on_row_order(kind):
    rng = np.random.default_rng(0)
    X, y = noise(60, 3), rng.integers(0, 2, 60)
    X = X if kind == "plain" else X > 0
    groups = rng.integers(0, 6, 60)
    first, second = (
        k_sample_test(
            X[rows],
            y[rows],
            groups=groups[rows] if kind == "groups" else None,
            backend="fr",
            n_permutations=999,
        )
        for rows in (slice(None), rng.permutation(60))
    )
    assert first == second


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_frames_are_aligned_by_name_or_refused(frame):
    A, B = noise(30) + np.array([0, 50]), noise(30, seed=1) + np.array([0, 50])
    first = frame({"a": A[:, 0], "b": A[:, 1]})
    swapped = frame({"b": B[:, 1], "a": B[:, 0]})
    assert two_sample_test(first, swapped) == two_sample_test(A, B)
    with pytest.raises(ValueError, match=r"only X1 has \['b'\].*X2 has \['c'\]"):
        two_sample_test(first, frame({"a": B[:, 0], "c": B[:, 1]}))


def test_a_sparse_sample_can_be_compared_with_a_dense_one():
    A, B = noise(20), noise(25, seed=1)
    assert two_sample_test(sparse.csr_matrix(A), B) == two_sample_test(A, B)


@pytest.mark.parametrize(
    ("second", "options", "message"),
    [
        (noise(9, 3), {}, "X1 has 2 features and X2 has 3"),
        (np.full((9, 2), np.nan), {}, "X2.*NaN"),
        (noise(9, seed=1), {"metric": "precomputed"}, "k_sample_test"),
        (noise(9, seed=1), {"method": "bootstrap"}, "method must be"),
        (noise(9, seed=1), {"n_permutations": 0}, "n_permutations"),
        (noise(9, seed=1), {"method": "exact", "backend": "fr"}, "single matching"),
        (noise(9), {"method": "exact"}, "identical"),
        (noise(9), {"method": "normal", "groups": np.arange(18) // 2}, "groups"),
    ],
)
def test_what_would_be_invalid_is_refused(second, options, message):
    with pytest.raises(ValueError, match=message):
        two_sample_test(noise(9), second, **options)

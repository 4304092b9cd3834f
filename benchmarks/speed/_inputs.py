"""The seeded rows on which the graphs are timed. Each function takes N and d."""

import numpy as np
from scipy import sparse
from sklearn.feature_extraction.text import TfidfTransformer


def gaussian(n, d):
    return np.random.default_rng(0).standard_normal((n, d))


def far_clusters(n, d, n_clusters):
    """About half of the clusters are of odd size, and must send an edge far away."""
    rng = np.random.default_rng(1)
    centres = 1000 * rng.standard_normal((n_clusters, d))
    return gaussian(n, d) + centres[rng.integers(n_clusters, size=n)]


def integer_ties(n, d):
    n_levels = max(round(n ** (1 / d)), 3)
    return np.random.default_rng(2).integers(n_levels, size=(n, d)).astype(float)


def heavy_tails(n, d):
    return np.random.default_rng(3).standard_cauchy((n, d))


def curve(n, d):
    rng = np.random.default_rng(4)
    return np.sin(rng.random((n, 1)) * rng.uniform(1, 10, d) + rng.uniform(0, 6, d))


def tfidf(n, d):
    """Texts of 100 words, from a vocabulary of d with Zipf's frequencies."""
    frequency = 1 / np.arange(1, d + 1)
    words = np.random.default_rng(5).choice(d, 100 * n, p=frequency / frequency.sum())
    entries = np.ones(100 * n), (np.repeat(np.arange(n), 100), words)
    return TfidfTransformer().fit_transform(sparse.csr_matrix(entries, shape=(n, d)))


HARD = {
    "7 far clusters": lambda n, d: far_clusters(n, d, 7),
    "51 far clusters": lambda n, d: far_clusters(n, d, 51),
    "1,001 far clusters": lambda n, d: far_clusters(n, d, 1001),
    "integer ties": integer_ties,
    "Cauchy tails": heavy_tails,
    "points on a curve": curve,
}


def tight_groups(n, d, size, spread=0.1):
    """Rows and their groups, each a small cloud around a Gaussian centre."""
    groups = np.arange(n) // size
    centres = np.random.default_rng(6).standard_normal((groups[-1] + 1, d))
    return centres[groups] + spread * gaussian(n, d), groups


def pairs_in_tight_groups(n, d):
    X, groups = tight_groups(n, d, size=50)
    X[1::2] = X[::2]
    return X, groups


def shifted_groups(n, d, n_groups=2):
    """Rows and their groups, whose means lie 1.8 apart along the first feature."""
    X, groups = gaussian(n, d), np.arange(n) % n_groups
    X[:, 0] += 1.8 * groups
    return X, groups

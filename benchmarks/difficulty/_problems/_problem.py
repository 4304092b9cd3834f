"""What a problem is, and the parts from which problems are made."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import softmax
from scipy.stats import multivariate_normal, ortho_group


@dataclass(frozen=True)
class Truth:
    """The population values that the estimators aim at."""

    bayes_error: float
    true_divergence: float


@dataclass(frozen=True)
class Problem:
    """A named distribution: ``draw(rng, n)`` gives rows and their posterior."""

    name: str
    draw: Callable
    #: How often each row occurs, label included.
    n_copies: int = 1

    def sample(self, n_samples, seed):
        """Return ``n_samples`` independent rows with labels, and their copies."""
        rng = np.random.default_rng([seed, n_samples, *self.name.encode()])
        X, posterior = self.draw(rng, n_samples)
        thresholds = posterior.cumsum(axis=1)[:, :-1]
        y = (rng.random((n_samples, 1)) > thresholds).sum(axis=1)
        return X.repeat(self.n_copies, axis=0), y.repeat(self.n_copies)


@cache
def truth(problem, n_samples=400_000):
    """Integrate the posterior by Monte Carlo; the standard error is under 0.001."""
    _, posterior = problem.draw(np.random.default_rng(0), n_samples)
    edge_rate = 1 - (posterior**2).sum(axis=1).mean()
    null_rate = 1 - (posterior.mean(axis=0) ** 2).sum()
    return Truth(1 - posterior.max(axis=1).mean(), 1 - edge_rate / null_rate)


def rotation(d):
    return ortho_group.rvs(d, random_state=d)


def ill_conditioned(d):
    """Mix all features, with singular values from 1 to 1,000."""
    return rotation(d) * np.logspace(0, 3, d) @ rotation(d).T[::-1]


def two_classes(probability):
    return np.column_stack([1 - probability, probability])


def mixture(name, means, *, labels=None, covs=None, weights=None, noise=0, mix=None):
    """Gaussian components, with noise features appended and then a linear map."""
    means = np.asarray(means, dtype=float)
    n_components, d = means.shape
    membership = np.eye(n_components)
    if labels is not None:
        membership = np.eye(max(labels) + 1)[labels]
    covs = covs or [np.eye(d)] * n_components
    weights = weights or [1 / n_components] * n_components
    laws = [multivariate_normal(*pair) for pair in zip(means, covs, strict=True)]

    def draw(rng, n):
        component = rng.choice(n_components, n, p=weights)
        Z = rng.standard_normal((n, d))
        for k, cov in enumerate(covs):
            rows = component == k
            Z[rows] = means[k] + Z[rows] @ np.linalg.cholesky(cov).T
        log_joint = np.column_stack([law.logpdf(Z) for law in laws]) + np.log(weights)
        X = np.hstack([Z, rng.standard_normal((n, noise))])
        return X @ mix(d + noise) if mix else X, softmax(log_joint, axis=1) @ membership

    return Problem(name, draw)

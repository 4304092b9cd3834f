"""Problems that had no part in the design of check_headroom or the tight interval."""

import numpy as np
from scipy.special import expit, softmax

from ._problem import Problem, mixture, rotation, two_classes


def _dose_response(rng, n):
    X = rng.lognormal(sigma=0.7, size=(n, 12))
    effect = X[:, 0] ** 2 / (1 + X[:, 0] ** 2) / np.sqrt(X[:, 1])
    return X, two_classes(expit(7 * (effect - 0.5)))


def _saddle(rng, n):
    X = rng.standard_normal((n, 10))
    return X, two_classes(expit(1.5 * (X[:, 0] ** 2 - X[:, 1] ** 2) + X[:, 2]))


def _counts_of_visits(rng, n):
    X = rng.poisson(np.linspace(0.5, 6, 15), (n, 15)).astype(float)
    return X, two_classes(
        expit(1.4 * X[:, 1] - 0.5 * X[:, 9] + 2 * (X[:, 0] > 0) - 1.5)
    )


def _categories_and_a_number(rng, n):
    first, second = rng.integers(6, size=(2, n))
    X = np.hstack([np.eye(6)[first], np.eye(6)[second], rng.standard_normal((n, 4))])
    slope = np.array([-3, -2, 0, 1, 2, 3])[first]
    return X, two_classes(expit(slope * X[:, 12] + 0.6 * (second - 2.5)))


def _hour_of_the_day(rng, n):
    X = rng.uniform(0, 24, (n, 8))
    return X, two_classes(expit(3 * np.cos(np.pi * (X[:, 0] - 2) / 6) - 0.1 * X[:, 1]))


def _weakest_link(rng, n):
    X = rng.weibull(2, (n, 16))
    return X, two_classes(expit(12 * (0.25 - X[:, :4].min(axis=1))))


def _four_quadrants(rng, n):
    X = rng.laplace(size=(n, 10))
    logits = 2 * np.column_stack([X[:, 0], -X[:, 0], X[:, 1], -X[:, 1]])
    return X @ rotation(10), softmax(logits, axis=1)


_CHAIN = 0.8 ** abs(np.subtract.outer(np.arange(12), np.arange(12)))

FRESH = (
    mixture("correlated chain", [[0] * 12, [0.35, -0.35] * 6], covs=[_CHAIN] * 2),
    mixture("80:20 faint shift", [[0] * 3, [0.5] * 3], weights=[0.8, 0.2], noise=7),
    mixture(
        "a class inside another",
        np.zeros((2, 3)),
        covs=[np.eye(3), 0.15 * np.eye(3)],
        weights=[0.65, 0.35],
        noise=9,
    ),
    Problem("dose and response", _dose_response),
    Problem("saddle", _saddle),
    Problem("counts of visits", _counts_of_visits),
    Problem("categories and a number", _categories_and_a_number),
    Problem("hour of the day", _hour_of_the_day),
    Problem("weakest link", _weakest_link),
    Problem("four quadrants", _four_quadrants),
)

"""Problems that were written after the default learners were fixed.

Once one of them has guided a change to the learners, it is a development problem.
"""

import numpy as np
from scipy.special import expit, softmax

from ._problem import Problem, ill_conditioned, mixture, rotation, two_classes


def _three_by_three(rng, n):
    X = rng.uniform(0, 3, (n, 22))
    is_dark = (np.floor(X[:, 0]) + np.floor(X[:, 1])) % 2
    return X, two_classes(0.15 + 0.7 * is_dark)


def _skewed_rules(rng, n):
    X = rng.lognormal(size=(n, 30))
    score = 3.0 * ((X[:, 0] > 1) & (X[:, 1] < 2)) + 2.0 * (X[:, 2] > 1.5)
    return X, two_classes(expit(score - 2.5 * (X[:, 3] < 0.5) - 1.3))


def _ring(rng, n):
    X = rng.uniform(-2, 2, (n, 42))
    from_ring = abs(np.hypot(X[:, 0], X[:, 1]) - 1.3)
    return X, two_classes(expit(8 * (0.45 - from_ring)))


def _cauchy_plane(rng, n):
    X = rng.standard_cauchy((n, 25))
    return X, two_classes(expit(np.arctan(X[:, :3]) @ [2.0, -1.5, 1.0]))


def _rare_words(rng, n):
    X = (rng.random((n, 80)) < 0.15).astype(float)
    return X, two_classes(expit(X[:, :8] @ [4, 3, 3, 2, -4, -3, -2, -2] - 0.3))


def _s_sheet(rng, n):
    along, across = rng.uniform(-1.5 * np.pi, 1.5 * np.pi, n), rng.uniform(0, 2, n)
    sheet = [np.sin(along), across, np.sign(along) * (np.cos(along) - 1)]
    X = np.column_stack([*sheet, 0.3 * rng.standard_normal((n, 12))]) @ rotation(15)
    return X, two_classes(expit(3 * np.cos(along) + 2 * (across - 1)))


def _five_grades(rng, n):
    X = rng.exponential(size=(n, 20))
    grade = 1.5 * np.sqrt(X[:, 0]) + np.log1p(X[:, 1] * X[:, 2]) + 0.5 * X[:, 3]
    return X, softmax(-4 * (grade[:, None] - [1.0, 1.7, 2.4, 3.1, 3.8]) ** 2, axis=1)


def _rare_parabola(rng, n):
    X = rng.uniform(-1, 1, (n, 20))
    return X, two_classes(expit(7 * (X[:, 0] - 1.5 * X[:, 1] ** 2 - 0.85)))


HELD_OUT = (
    mixture("mean shift in 5, 75 noise", [[0] * 5, [0.9] * 5], noise=75),
    mixture(
        "opposite correlations",
        np.zeros((2, 2)),
        covs=[[[1, 0.9], [0.9, 1]], [[1, -0.9], [-0.9, 1]]],
        noise=13,
        mix=rotation,
    ),
    mixture(
        "three classes, ill-conditioned",
        [[0, 0], [2.5, 0], [0, 2.5]],
        weights=[0.5, 0.3, 0.2],
        noise=13,
        mix=ill_conditioned,
    ),
    mixture(
        "mean and scale shift",
        [[0] * 4, [0.8] * 4],
        covs=[np.eye(4), 2.5 * np.eye(4)],
        weights=[0.7, 0.3],
        noise=36,
    ),
    Problem("3 x 3 checkerboard", _three_by_three),
    Problem("skewed rules", _skewed_rules),
    Problem("ring", _ring),
    Problem("Cauchy features", _cauchy_plane),
    Problem("rare words", _rare_words),
    Problem("S-shaped sheet", _s_sheet),
    Problem("five grades", _five_grades),
    Problem("95:5 parabola", _rare_parabola),
)

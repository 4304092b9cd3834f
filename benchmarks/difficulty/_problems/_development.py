"""The problems that guided the choice of the default learners."""

import numpy as np
from scipy.special import expit, softmax

from ._problem import Problem, ill_conditioned, mixture, rotation, two_classes


def _checkerboard(rng, n):
    X = rng.random((n, 12))
    wave = np.sin(4 * np.pi * X[:, 0]) * np.sin(4 * np.pi * X[:, 1])
    return X, two_classes(expit(6 * wave))


def _rules(rng, n):
    X = rng.random((n, 20))
    fired = [(X[:, 0] > 0.6) & (X[:, 1] > 0.3), (X[:, 2] < 0.3) & (X[:, 3] < 0.7)]
    return X, two_classes(np.select([*fired, X[:, 4] > 0.8], [0.97, 0.8, 0.35], 0.03))


def _sine_boundary(rng, n):
    X = rng.uniform(-1, 1, (n, 22))
    return X, two_classes(expit(6 * (X[:, 1] - 0.6 * np.sin(5 * X[:, 0]))))


def _sparse_heavy_tails(rng, n):
    X = rng.standard_t(2, (n, 60))
    return X, two_classes(expit(X[:, :4] @ [1.5, -1.2, 1.0, 0.7]))


def _skewed_ratio(rng, n):
    Z = rng.standard_normal((n, 20))
    logit = 2 * (Z[:, 0] - Z[:, 1]) + 1.5 * Z[:, 2] * Z[:, 3]
    return np.exp(1.5 * Z), two_classes(expit(logit))


def _binary_clauses(rng, n):
    X = rng.random((n, 30)) < 0.5
    clauses = [X[:, 0] & X[:, 1], X[:, 2] & X[:, 3] & ~X[:, 4], X[:, 5] & ~X[:, 0]]
    logit = np.column_stack(clauses) @ [6.0, 4.5, 3.0] - 3.2
    return X.astype(float), two_classes(expit(logit))


def _swiss_roll(rng, n):
    angle, height = rng.uniform(1.5 * np.pi, 4.5 * np.pi, n), rng.uniform(0, 20, n)
    roll = np.column_stack([angle * np.cos(angle), height, angle * np.sin(angle)])
    X = np.hstack([roll, 3 * rng.standard_normal((n, 17))]) @ rotation(20)
    return X, two_classes(expit(4 * np.sin(angle * 0.9 + height / 6)))


def _friedman(rng, n):
    X = rng.random((n, 25))
    response = 10 * np.sin(np.pi * X[:, 0] * X[:, 1]) + 20 * (X[:, 2] - 0.5) ** 2
    response += 10 * X[:, 3] + 5 * X[:, 4]
    return X, two_classes(expit(0.7 * (response - 14.4)))


def _five_sectors(rng, n):
    X = rng.uniform(-1, 1, (n, 15))
    angle = np.arctan2(X[:, 1], X[:, 0]) + 2 * np.hypot(X[:, 0], X[:, 1])
    centres = 2 * np.pi * np.arange(5) / 5
    return X, softmax(5 * np.cos(angle[:, None] - centres), axis=1)


def _heavy_tailed_ball(rng, n):
    X = rng.standard_t(3, (n, 33))
    return X, two_classes(expit(3 * (np.linalg.norm(X[:, :3], axis=1) - 2)))


def _mixed_decision_list(rng, n):
    amounts, flags = rng.exponential(100, (n, 10)), rng.random((n, 10)) < 0.4
    fired = [
        flags[:, 0] & (amounts[:, 0] > 60),
        (amounts[:, 1] < 40) & ~flags[:, 1],
        amounts[:, 2] > amounts[:, 3] + 80,
    ]
    probability = np.select(fired, [0.95, 0.7, 0.85], 0.04)
    return np.hstack([amounts, flags]), two_classes(probability)


def _binary_votes(rng, n):
    X = (rng.random((n, 100)) < 0.3).astype(float)
    logit = 1.6 * (X[:, :6].sum(axis=1) - 1.8) + 3 * ((X[:, 6] != X[:, 7]) - 0.42)
    return X, two_classes(expit(logit))


def _helix(rng, n):
    position = rng.uniform(0, 4 * np.pi, n)
    helix = np.column_stack([np.cos(position), np.sin(position), position / 4])
    X = np.hstack([helix, rng.laplace(size=(n, 15))]) * np.logspace(0, 2, 18)
    return X, two_classes(expit(3.5 * np.sin(1.5 * position)))


def _rare_skewed(rng, n):
    X = rng.gamma(2, size=(n, 20))
    logit = 4.5 * (np.sqrt(X[:, 0] * X[:, 1]) + 0.3 * X[:, 2] - 4.55)
    return X, two_classes(expit(logit))


_CORNERS = np.array([[1, 1], [-1, -1], [1, -1], [-1, 1]])
_PENTAGON = [[np.cos(t), np.sin(t)] for t in 2 * np.pi * np.arange(5) / 5]

DEVELOPMENT = (
    mixture("mean shift in all of 20", [[0] * 20, [0.5] * 20]),
    mixture("mean shift, 100 noise", [[0, 0], [1.6, 1.6]], noise=100),
    mixture("scale shift", np.zeros((2, 8)), covs=[np.eye(8), 3 * np.eye(8)], noise=12),
    mixture("rotated XOR", 1.5 * _CORNERS, labels=[0, 0, 1, 1], noise=18, mix=rotation),
    mixture("ill-conditioned", [[0, 0], [1.8, 1.8]], noise=18, mix=ill_conditioned),
    mixture("95:5 mean shift", [[0, 0], [1.8, 1.8]], weights=[0.95, 0.05], noise=18),
    mixture("five Gaussians", 2.5 * np.array(_PENTAGON), noise=18),
    Problem("4 x 4 checkerboard", _checkerboard),
    Problem("rules", _rules),
    Problem("sine boundary", _sine_boundary),
    Problem("sparse, heavy tails", _sparse_heavy_tails),
    Problem("skewed ratio", _skewed_ratio),
    Problem("binary clauses", _binary_clauses),
    Problem("Swiss roll", _swiss_roll),
    Problem("Friedman's function", _friedman),
    Problem("five spiral sectors", _five_sectors),
    mixture(
        "ill-conditioned scale shift",
        [[0, 0, 0], [1, 0, 0]],
        covs=[np.eye(3), np.diag([1, 9, 1 / 9])],
        noise=12,
        mix=ill_conditioned,
    ),
    mixture(
        "three classes of two clusters",
        1.5 * np.random.default_rng(1).standard_normal((6, 5)),
        labels=[0, 0, 1, 1, 2, 2],
        noise=25,
    ),
    mixture(
        "XOR, 50 noise", 1.3 * _CORNERS @ rotation(2), labels=[0, 0, 1, 1], noise=50
    ),
    Problem("heavy-tailed ball", _heavy_tailed_ball),
    Problem("mixed decision list", _mixed_decision_list),
    Problem("binary votes", _binary_votes),
    Problem("helix, uneven scales", _helix),
    Problem("95:5 skewed", _rare_skewed),
)

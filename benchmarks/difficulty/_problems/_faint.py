"""Problems with little or no signal, which check that none is invented."""

import numpy as np

from ._problem import Problem, mixture, two_classes


def _weak_wave(rng, n):
    X = rng.random((n, 20))
    return X, two_classes(0.5 + 0.12 * np.sin(2 * np.pi * X[:, 0]))


def _noise(share):
    return lambda rng, n: (rng.normal(size=(n, 20)), two_classes(np.full(n, share)))


PURE_NOISE = (
    Problem("pure noise", _noise(0.5)),
    Problem("pure noise, rows doubled", _noise(0.5), n_copies=2),
    Problem("pure noise, 90:10", _noise(0.1)),
)

FAINT = (
    mixture("weak mean shift", [[0, 0], [0.25, 0.25]], noise=18),
    Problem("weak wave", _weak_wave),
    *PURE_NOISE,
)

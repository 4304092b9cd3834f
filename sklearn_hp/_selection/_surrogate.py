"""Choosing which of many drawn candidates to try, from those that were tried.

A Gaussian process foretells the rank of a candidate's score from its parameters. Its
kernel is half a sum over the parameters and half their product, so a dozen trials show
each parameter's effect, and more of them show how two interact.
"""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
from scipy import linalg, stats

from .._typing import FloatArray
from ._grid import Numbering

# As a share of the candidates, how far apart two numbers are before they act unalike.
_LENGTH = 0.35
_NOISE = 0.1
# The time grows with the square of the trials, so only the best and latest are used.
_MAX_KNOWN = 200


class Surrogate:
    """Candidates go by their positions."""

    def __init__(self, candidates: Sequence[Mapping[str, Any]]) -> None:
        names = sorted({name for candidate in candidates for name in candidate})
        axes = [_axis([c.get(name) for c in candidates]) for name in names]
        self._axes = [axis for axis in axes if np.ptp(axis)] or [
            np.zeros(len(candidates))
        ]

    def propose(self, scores: Mapping[int, float], n_wanted: int) -> list[int]:
        """The untried candidates with the best hopes. A failure scores -inf."""
        tried = list(scores)
        if len(tried) > _MAX_KNOWN:
            best = sorted(tried, key=lambda k: -scores[k])[: _MAX_KNOWN // 2]
            tried = list(dict.fromkeys([*best, *tried[-_MAX_KNOWN // 2 :]]))
        ranks = stats.rankdata([scores[k] for k in tried]) / (len(tried) + 1)
        known = stats.norm.ppf(ranks)
        for _ in range(n_wanted):
            kernel = self._kernel(tried)
            noisy = kernel[tried] + _NOISE * np.eye(len(tried))
            weights = linalg.solve(noisy, kernel.T, assume_a="pos")
            means = known @ weights
            spreads = np.sqrt(1 - np.einsum("ij,ji->i", kernel, weights))
            hopes = (means + spreads).round(9)
            hopes[[*scores, *tried]] = -np.inf
            # Believing the forecast keeps the next proposal away from this one.
            tried.append(int(hopes.argmax()))
            known = np.append(known, means[tried[-1]])
        return tried[len(tried) - n_wanted :]

    def _kernel(self, others: list[int]) -> FloatArray:
        squares = np.array([(a[:, None] - a[others]) ** 2 for a in self._axes])
        each = np.exp(-squares / (2 * _LENGTH**2))
        return np.asarray((each.mean(axis=0) + (0.3 + 0.7 * each).prod(axis=0)) / 2)


def _axis(values: list[Any]) -> FloatArray:
    """Numbers lie from 0 to 1 by rank, and each other value far from all the rest."""
    is_number = np.array(
        [isinstance(v, Real) and not isinstance(v, bool) for v in values]
    )
    numbering = Numbering()
    places = np.array(
        [
            10.0 * (1 + numbering.of(v)) if not n else 0.0
            for v, n in zip(values, is_number, strict=True)
        ]
    )
    numbers = np.nan_to_num(
        [float(v) for v, n in zip(values, is_number, strict=True) if n]
    )
    places[is_number] = stats.rankdata(numbers) / max(len(numbers), 1)
    return places

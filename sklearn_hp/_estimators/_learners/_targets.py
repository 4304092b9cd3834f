"""Labels as regression targets, and the rows that a costly step learns from."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def centred_indicators(y: NDArray[Any]) -> NDArray[np.float64]:
    """Return one zero-mean indicator column per class, the largest class first."""
    classes, counts = np.unique(y, return_counts=True)
    indicators = y[:, None] == classes[np.argsort(-counts, kind="stable")]
    centred: NDArray[np.float64] = indicators - indicators.mean(axis=0)
    return centred


def even_sample(y: NDArray[Any], limit: int) -> NDArray[np.intp]:
    """Return up to ``limit`` rows, the first of each class in turn.

    Rare classes keep all their rows. The rows must already be in random order.
    """
    turn = np.empty(len(y), dtype=np.intp)
    for label in np.unique(y):
        members = y == label
        turn[members] = np.arange(members.sum())
    return np.sort(np.argsort(turn, kind="stable")[:limit])

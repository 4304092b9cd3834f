"""Cross edges on a line, where the spanning tree joins each value to the next.

Without ties their number is one less than the runs of Wald and Wolfowitz (1940).
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._graph import IntArray


def cross_edges_on_a_line(
    values: NDArray[Any], labels: IntArray, counts: IntArray | None = None
) -> float:
    """The cross edges of the tree on these values, in expectation over equal ones.

    Entry i stands for ``counts[i]`` rows, which must be at least 1; by default for one.
    """
    order = np.argsort(values)
    values, labels = values[order], labels[order]
    is_step = values[1:] != values[:-1]
    if counts is None and is_step.all():
        return float(np.count_nonzero(labels[1:] != labels[:-1]))

    # A cell holds the rows of one class that have one value.
    n_classes = int(labels.max()) + 1
    levels = np.concatenate(([0], np.cumsum(is_step)))
    cells, cell = np.unique(levels * n_classes + labels, return_inverse=True)
    in_cell = np.bincount(cell, None if counts is None else counts[order])
    level = cells // n_classes
    shares = in_cell / np.bincount(level, in_cell)[level]

    # n equal values hold n - 1 edges, and one more leads on to the next value.
    agreeing = shares @ (in_cell - 1)
    above = np.minimum(np.searchsorted(cells, cells + n_classes), len(cells) - 1)
    agreeing += shares @ (shares[above] * (cells[above] == cells + n_classes))
    return float(in_cell.sum() - 1 - agreeing)

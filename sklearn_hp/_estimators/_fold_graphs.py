"""Graphs on held-out class probabilities."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from sklearn.utils.parallel import Parallel, delayed

from .._statistics import FloatArray, IntArray, LabelledGraph, pool_graphs
from ..backends._base import GraphBackend
from ..backends._builtin import OWMBackend, resolve_backend
from ._draws import block_limit, plan_draws
from ._folds import Arrangement
from ._measure import GraphOptions, measure
from ._sample import Sample

N_MATCHINGS = 3


def choose_backend(
    backend: object,
    arrangement: Arrangement,
    parts: list[IntArray],
    options: GraphOptions,
) -> GraphBackend:
    """The user's backend, or three matchings if the graphs have room for them.

    A class needs m + 1 rows in a graph to stay within itself through m matchings.
    """
    if backend is not None:
        return resolve_backend(backend)
    labels, units = arrangement.labels, arrangement.units
    n_rows = block_limit(options.max_samples, len(labels))
    for part in parts:
        groups = None if units is None else units[part]
        draws = plan_draws(labels[part], groups, options.balanced)
        n_rows = min(n_rows, len(part if draws is None else draws[0]))
    rows_per_class = n_rows // (int(labels.max()) + 1)
    return OWMBackend(n_matchings=min(max(rows_per_class - 1, 1), N_MATCHINGS))


def graph_on_probabilities(
    probabilities: FloatArray,
    arrangement: Arrangement,
    parts: list[IntArray],
    options: GraphOptions,
) -> LabelledGraph:
    """Build a graph within each part of the positions, and pool them.

    No edge joins two folds, whose probabilities come from different models. Equal
    probabilities are ties, however many there are, and never a sign of copies.
    """
    labels, units = arrangement.labels, arrangement.units
    classes: NDArray[np.intp] = np.arange(labels.max() + 1)
    # Rows that differ by rounding error alone become ties, and are averaged over. Of
    # two probabilities, one says all.
    points = probabilities[:, 1:] if probabilities.shape[1] == 2 else probabilities
    points = points.round(9)
    if options.max_samples is not None:
        # A share means a share of all the rows, not of a fold.
        limit = block_limit(options.max_samples, len(labels))
        options = replace(options, max_samples=limit)

    samples = (
        Sample(
            points[part], labels[part], classes, None if units is None else units[part]
        )
        for part in parts
    )
    parallel = Parallel(n_jobs=options.n_jobs if len(parts) > 1 else 1, max_nbytes=None)
    graphs = parallel(delayed(_graph)(sample, options) for sample in samples)
    rows = arrangement.order.rows
    return pool_graphs(graphs, [rows[part] for part in parts], len(rows))


def _graph(sample: Sample, options: GraphOptions) -> LabelledGraph:
    return measure(sample, options, check_copies=False).graph

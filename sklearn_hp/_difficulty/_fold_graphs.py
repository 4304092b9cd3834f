"""Graphs on held-out class probabilities."""

from dataclasses import replace

import numpy as np
from sklearn.utils.parallel import Parallel, delayed

from .._data import GraphOptions, Sample, block_limit, plan_draws
from .._measure import measure
from .._statistics import LabelledGraph, pool_graphs
from .._typing import FloatArray, IntArray
from ..backends import GraphBackend, OWMBackend

N_MATCHINGS = 3
# The share of the rows outside the largest class that may be too few for a matching.
_MAX_CRAMPED_SHARE = 0.02


def matchings_with_room(
    sample: Sample, parts: list[IntArray], options: GraphOptions
) -> GraphBackend:
    """Three matchings if the graphs have room for them, and otherwise fewer.

    A class needs m + 1 rows in a graph to stay within itself through m matchings. A
    single row crosses in any case, so it is no reason to take fewer.
    """
    labels, units = sample.labels, sample.groups
    limit = block_limit(options.max_samples, len(labels))
    counts = np.zeros((len(parts), int(labels.max()) + 1))
    for number, part in enumerate(parts):
        groups = None if units is None else units[part]
        draws = plan_draws(labels[part], groups, options.balanced)
        drawn = labels[part if draws is None else part[draws[0]]]
        n_blocks = -(-len(drawn) // limit)
        counts[number] = np.bincount(drawn, minlength=counts.shape[1]) / n_blocks
    allowed = _MAX_CRAMPED_SHARE * (counts.sum() - counts.sum(axis=0).max())
    # m matchings also need more than m rows in all.
    most = min(N_MATCHINGS, int(counts.sum(axis=1).min()) - 1)
    for n_matchings in range(most, 1, -1):
        if counts[(counts > 1) & (counts < n_matchings + 1)].sum() <= allowed:
            return OWMBackend(n_matchings=n_matchings)
    return OWMBackend(n_matchings=1)


def graph_on_probabilities(
    probabilities: FloatArray,
    sample: Sample,
    parts: list[IntArray],
    options: GraphOptions,
) -> LabelledGraph:
    """Build a graph within each part of the rows, and pool them.

    No edge joins two folds, whose probabilities come from different models. Equal
    probabilities are ties, however many there are, and never a sign of copies.
    """
    n_rows = len(sample.labels)
    # Rows that differ by rounding error alone become ties, and are averaged over. Of
    # two probabilities, one says all.
    points = probabilities[:, 1:] if probabilities.shape[1] == 2 else probabilities
    sample = replace(sample, X=points.round(9))
    if options.max_samples is not None:
        # A share means a share of all the rows, not of a fold.
        limit = block_limit(options.max_samples, n_rows)
        options = replace(options, max_samples=limit)

    parallel = Parallel(n_jobs=options.n_jobs if len(parts) > 1 else 1, max_nbytes=None)
    graphs = parallel(delayed(_graph)(sample.take(part), options) for part in parts)
    return pool_graphs(graphs, parts, n_rows)


def _graph(sample: Sample, options: GraphOptions) -> LabelledGraph:
    return measure(sample, options).graph

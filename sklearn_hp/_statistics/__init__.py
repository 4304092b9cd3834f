"""Pure functions of edges and labels: counts, bounds, intervals and null laws."""

from ._bounds import (
    Estimate,
    baseline_error,
    bounds_from_divergence,
    bounds_from_rate,
    chance_rate,
)
from ._counts import class_overlap, class_shares, count_cross_edges, sample_difficulty
from ._crossmatch import crossmatch_null
from ._graph import (
    FloatArray,
    IntArray,
    LabelledGraph,
    in_order_of_appearance,
    pool_graphs,
)
from ._intervals import (
    bayes_error_interval,
    check_confidence_level,
    divergence_interval,
    wilson_interval,
)
from ._pvalue import check_test_options, graph_pvalue

__all__ = [
    "Estimate",
    "FloatArray",
    "IntArray",
    "LabelledGraph",
    "baseline_error",
    "bayes_error_interval",
    "bounds_from_divergence",
    "bounds_from_rate",
    "chance_rate",
    "check_confidence_level",
    "check_test_options",
    "class_overlap",
    "class_shares",
    "count_cross_edges",
    "crossmatch_null",
    "divergence_interval",
    "graph_pvalue",
    "in_order_of_appearance",
    "pool_graphs",
    "sample_difficulty",
    "wilson_interval",
]

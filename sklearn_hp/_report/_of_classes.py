"""The parts of a report that are particular to classes."""

from typing import Any

import numpy as np

from .._crossfit import OutOfFold
from .._data import GraphOptions
from .._difficulty import FeatureGraph, HeldOutBounds, column_signals
from .._statistics import class_overlap, count_cross_edges
from .._tables import Dataset
from ._records import ColumnSignal
from ._summaries import (
    confused_classes,
    cross_fit_summary,
    graph_sketch,
    graph_summary,
    hard_segments,
    hardest_rows,
    outlook_summary,
    suitable_measure,
)

# A quick report seeks each row's neighbours among at most this many rows.
_QUICK_BLOCK = 5_000


def parts_for_classes(
    dataset: Dataset,
    measured: FeatureGraph,
    fit: OutOfFold | None,
    options: GraphOptions,
) -> dict[str, Any]:
    """The fields of a report, by name."""
    parts: dict[str, Any] = {"cross_fit": None}
    edges, probabilities, signal = measured.graph, None, {}
    if fit is None:
        scores = measured.label_error_scores(_QUICK_BLOCK)
    else:
        found = HeldOutBounds.of(fit, options, has_backend=False)
        edges, probabilities = found.graph, found.probabilities
        best, scores = fit.candidates[found.best_index], found.label_error_scores
        signal = column_signals(dataset, fit, best, options.seed)
        parts = {
            "cross_fit": cross_fit_summary(fit, found),
            "outlook": outlook_summary(
                fit, suitable_measure(dataset, options.balanced)
            ),
            "segments": hard_segments(fit, best),
        }
    overlap = np.nan_to_num(class_overlap(edges)).round(6)
    return parts | {
        "classes": dict(
            zip(dataset.classes, dataset.class_counts.tolist(), strict=True)
        ),
        "baseline_error": count_cross_edges(edges).baseline_error,
        "graph": graph_summary(measured, dataset.is_series),
        "confused_classes": confused_classes(dataset, overlap),
        "hardest_rows": hardest_rows(dataset, edges, scores, probabilities, signal),
        "signal": tuple(ColumnSignal(*column) for column in signal.items()),
        "class_overlap": tuple(map(tuple, overlap.tolist())),
        "sketch": graph_sketch(dataset, measured.graph),
    }

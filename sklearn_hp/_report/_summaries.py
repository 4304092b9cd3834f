"""Copying what was measured into the records of a report."""

from collections.abc import Iterable

import numpy as np

from .._crossfit import OutOfFold
from .._data import BACKENDS
from .._difficulty import (
    FeatureGraph,
    HeldOutBounds,
    confused_pairs,
    sketch_of,
    suspect_rows,
)
from .._statistics import LabelledGraph, count_cross_edges, sample_difficulty
from .._tables import Dataset
from .._typing import FloatArray
from ._records import ConfusedPair, CrossFitSummary, GraphSketch, GraphSummary, HardRow

_LEVEL = 0.95
_N_VALUES = 3


def graph_summary(measured: FeatureGraph, is_series: bool) -> GraphSummary:
    estimate = count_cross_edges(measured.graph)
    pvalue, method = measured.pvalue(is_series)
    names = {kind: name for name, kind in BACKENDS.items()}
    backend_type = type(measured.options.backend)
    lower, upper = _floats(estimate.bounds)
    return GraphSummary(
        backend=names.get(backend_type, backend_type.__name__),
        statistic=float(estimate.statistic),
        n_edges=len(measured.graph.edges),
        divergence=float(estimate.clipped_divergence),
        divergence_interval=_floats(measured.divergence_interval(_LEVEL)),
        lower_bound=lower,
        upper_bound=upper,
        error_interval=_floats(measured.error_interval(_LEVEL)),
        pvalue=float(pvalue),
        pvalue_method=method,
        n_duplicates=int(measured.measurement.order.n_duplicates),
    )


def cross_fit_summary(fit: OutOfFold, found: HeldOutBounds) -> CrossFitSummary:
    held_out, probabilities = fit.plan.losses(), found.probabilities[fit.plan.rows]
    lower, upper = _floats(found.bounds)
    return CrossFitSummary(
        lower_bound=lower,
        upper_bound=upper,
        error_interval=_floats(found.interval(_LEVEL, tight=False)),
        cv_error=found.cv_error,
        model=fit.candidates[found.best_index].name,
        tight_interval=_floats(found.interval(_LEVEL, tight=True)),
        balanced_error=held_out.loss("balanced_error", probabilities).value,
        roc_auc=1 - held_out.loss("roc_auc", probabilities).value,
        roc_auc_ceiling=1 - held_out.limit("roc_auc", probabilities),
    )


def confused_classes(dataset: Dataset, overlap: FloatArray) -> tuple[ConfusedPair, ...]:
    return tuple(
        ConfusedPair(
            (dataset.classes[i], dataset.classes[j]),
            (float(overlap[i, j]), float(overlap[j, i])),
        )
        for i, j in confused_pairs(dataset.class_counts, overlap)
    )


def hardest_rows(
    dataset: Dataset,
    graph: LabelledGraph,
    scores: FloatArray,
    probabilities: FloatArray | None,
    leading_columns: Iterable[str],
) -> tuple[HardRow, ...]:
    """The suspect rows, each with its values in a few columns."""
    scores = scores.round(6)
    difficulty = np.nan_to_num(sample_difficulty(graph)).round(6)
    place = {name: number for number, name in enumerate(leading_columns)}
    shown = [feature for feature in dataset.features if feature.kind != "vector"]
    shown.sort(key=lambda feature: place.get(feature.name, len(place)))
    return tuple(
        HardRow(
            index=dataset.rows.row_label(s.row),
            label=dataset.classes[dataset.y[s.row]],
            difficulty=float(difficulty[s.row]),
            neighbor_disagreement=round(s.disagreement, 6),
            resembles=None if s.resembles is None else dataset.classes[s.resembles],
            score=float(scores[s.row]),
            values=tuple((f.name, f.spell(f.values[s.row])) for f in shown[:_N_VALUES]),
        )
        for s in suspect_rows(dataset, scores, difficulty, probabilities)
    )


def graph_sketch(dataset: Dataset, graph: LabelledGraph) -> GraphSketch:
    rows, points, edges = sketch_of(dataset.X, graph.row_edges)
    return GraphSketch(
        points=tuple((float(f"{x:.4g}"), float(f"{y:.4g}")) for x, y in points),
        labels=tuple(dataset.y[rows].tolist()),
        edges=tuple((i, j) for i, j in edges.tolist()),
    )


def _floats(interval: tuple[float, float]) -> tuple[float, float]:
    return float(interval[0]), float(interval[1])

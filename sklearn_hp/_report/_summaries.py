"""Copying what was measured into the records of a report."""

from collections.abc import Iterable

import numpy as np

from .._crossfit import Candidate, OutOfFold
from .._data import BACKENDS
from .._difficulty import (
    FeatureGraph,
    HeldOutBounds,
    Prospect,
    confused_pairs,
    find_segments,
    rows_would_help,
    sketch_of,
    suspect_rows,
)
from .._statistics import MEASURES, LabelledGraph, count_cross_edges, sample_difficulty
from .._tables import Dataset, Feature
from .._typing import FloatArray
from ._records import (
    ConfusedPair,
    CrossFitSummary,
    GraphSketch,
    GraphSummary,
    HardRow,
    HardSegment,
    OutlookSummary,
)

LEVEL = 0.95
_N_VALUES = 3
_LOPSIDED = 0.625
_ROWS_FOR_BIAS = 4_000


def graph_summary(measured: FeatureGraph, is_series: bool) -> GraphSummary:
    estimate = count_cross_edges(measured.graph)
    pvalue, method = measured.pvalue(is_series)
    lower, upper = _floats(estimate.bounds)
    rates = measured.unbiased_rates(_ROWS_FOR_BIAS)
    return GraphSummary(
        backend=backend_name(measured.options.backend),
        statistic=float(estimate.statistic),
        n_edges=len(measured.graph.edges),
        divergence=float(estimate.clipped_divergence),
        divergence_interval=_floats(measured.divergence_interval(LEVEL)),
        lower_bound=lower,
        upper_bound=upper,
        error_interval=_floats(measured.error_interval(LEVEL, rates)),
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
        error_interval=_floats(found.interval(LEVEL, tight=False)),
        cv_error=found.cv_error,
        model=fit.candidates[found.best_index].name,
        tight_interval=_floats(found.interval(LEVEL, tight=True)),
        balanced_error=held_out.loss("balanced_error", probabilities).value,
        roc_auc=1 - held_out.loss("roc_auc", probabilities).value,
        roc_auc_ceiling=1 - held_out.limit("roc_auc", fit.curve, probabilities),
    )


def suitable_measure(dataset: Dataset, balanced: bool) -> str:
    """An error says little where always guessing one class is mostly right."""
    if balanced:
        return "balanced_error"
    counts = dataset.class_counts
    is_lopsided = counts.max() > _LOPSIDED * counts.sum()
    return "roc_auc" if is_lopsided else "error"


def outlook_summary(fit: OutOfFold, measure: str) -> OutlookSummary:
    held_out, kind = fit.plan.losses(), MEASURES[measure]
    prospect, n_rows = Prospect.of(fit, held_out, measure), len(fit.plan.originals)
    outlook, baseline = prospect.outlook, held_out.baseline(measure)
    helps = rows_would_help(
        outlook, n_rows, MEASURES[measure].worthwhile_gain(baseline)
    )
    curve, forecast = (
        tuple(tuple(float(f"{value:.12g}") for value in point) for point in points)
        for points in outlook.points(n_rows, kind)
    )
    return OutlookSummary(
        measure=measure,
        model=prospect.leader.name,
        baseline=float(kind.flip(baseline)),
        best=kind.flip(prospect.loss.value),
        limit=float(kind.flip(outlook.limit)),
        next_step="rows" if helps else "features",
        with_twice_the_rows=float(kind.flip(outlook.at(2 * n_rows)[0])),
        with_four_times_the_rows=float(kind.flip(outlook.at(4 * n_rows)[0])),
        curve=tuple((size, value) for size, value in curve),
        forecast=tuple((size, value, low, high) for size, value, low, high in forecast),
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
    shown = shown_features(dataset, leading_columns)
    return tuple(
        HardRow(
            index=dataset.rows.row_label(s.row),
            label=dataset.classes[dataset.y[s.row]],
            difficulty=float(difficulty[s.row]),
            neighbor_disagreement=round(s.disagreement, 6),
            resembles=None if s.resembles is None else dataset.classes[s.resembles],
            score=float(scores[s.row]),
            values=tuple((f.name, f.spell_row(s.row)) for f in shown),
        )
        for s in suspect_rows(dataset, scores, probabilities)
    )


def shown_features(dataset: Dataset, leading_columns: Iterable[str]) -> list[Feature]:
    """The few columns whose values are listed beside a row."""
    place = {name: number for number, name in enumerate(leading_columns)}
    shown = [feature for feature in dataset.features if feature.kind != "vector"]
    shown.sort(key=lambda feature: place.get(feature.name, len(place)))
    return shown[:_N_VALUES]


def hard_segments(fit: OutOfFold, best: Candidate) -> tuple[HardSegment, ...]:
    segments = find_segments(fit, best.held_out[fit.plan.rows], own=None)
    return tuple(HardSegment(s.rule, float(s.rows.mean()), s.best) for s in segments)


def backend_name(backend: object) -> str:
    names: dict[type, str] = {kind: name for name, kind in BACKENDS.items()}
    return names.get(type(backend), type(backend).__name__)


def graph_sketch(dataset: Dataset, graph: LabelledGraph) -> GraphSketch:
    rows, points, edges = sketch_of(dataset.X, graph.row_edges)
    return GraphSketch(
        points=tuple((float(f"{x:.4g}"), float(f"{y:.4g}")) for x, y in points),
        labels=tuple(dataset.y[rows].tolist()),
        edges=tuple((i, j) for i, j in edges.tolist()),
    )


def _floats(interval: tuple[float, float]) -> tuple[float, float]:
    return float(interval[0]), float(interval[1])

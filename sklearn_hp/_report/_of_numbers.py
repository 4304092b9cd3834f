"""The parts of a report that are particular to a numeric target."""

from typing import Any

from .._crossfit import OutOfFold
from .._data import GraphOptions
from .._difficulty import (
    FeatureGraph,
    NumericGraph,
    Prospect,
    column_signals,
    furthest_rows,
)
from .._statistics import MEASURES
from .._tables import Dataset
from ._records import ColumnSignal, CrossFitSummary, GraphSketch, GraphSummary, HardRow
from ._summaries import (
    LEVEL,
    backend_name,
    hard_segments,
    outlook_summary,
    shown_features,
)


def parts_for_numbers(
    dataset: Dataset,
    measured: FeatureGraph,
    fit: OutOfFold | None,
    options: GraphOptions,
) -> dict[str, Any]:
    """The fields of a report, by name."""
    parts: dict[str, Any] = {
        "task": "regression",
        "classes": {},
        "baseline_error": float(measured.sample.y.std()),
        "graph": _graph_summary(measured, dataset.is_series),
        "cross_fit": None,
        "confused_classes": (),
        "hardest_rows": (),
        "class_overlap": (),
        "sketch": GraphSketch((), (), ()),
    }
    if fit is None:
        return parts
    held_out = fit.plan.losses()
    r2, rmse, mae = (
        Prospect.of(fit, held_out, measure) for measure in held_out.measures
    )
    signal = column_signals(dataset, fit, rmse.leader, options.seed)
    interval = rmse.outlook.limit, rmse.loss.value + held_out.margin(rmse.loss)
    return parts | {
        "cross_fit": CrossFitSummary(
            lower_bound=rmse.outlook.limit,
            upper_bound=rmse.loss.value,
            error_interval=interval,
            cv_error=rmse.loss.value,
            model=rmse.leader.name,
            tight_interval=interval,
            r2=1 - r2.loss.value,
            r2_ceiling=1 - r2.outlook.limit,
            mae=mae.loss.value,
        ),
        "outlook": outlook_summary(fit, "rmse"),
        "segments": hard_segments(fit, rmse.leader),
        "signal": tuple(ColumnSignal(*column) for column in signal.items()),
        "hardest_rows": _furthest(dataset, fit, rmse, list(signal)),
    }


def _graph_summary(measured: FeatureGraph, is_series: bool) -> GraphSummary:
    graph = NumericGraph(measured.sample, measured.graph)
    low, high = graph.r2_interval(LEVEL)
    r2, spread = max(graph.r2, 0.0), float(measured.sample.y.std())
    return GraphSummary(
        backend=backend_name(measured.options.backend),
        statistic=float(graph.edge_values.sum()),
        n_edges=len(graph.edge_values),
        divergence=r2,
        divergence_interval=(low, high),
        # A graph's edges can only overstate the lowest squared error.
        lower_bound=0.0,
        upper_bound=spread * (1 - r2) ** 0.5,
        error_interval=(0.0, spread * (1 - low) ** 0.5),
        pvalue=graph.pvalue(measured.options.seed, is_series),
        pvalue_method="rotation",
        n_duplicates=int(measured.measurement.order.n_duplicates),
    )


def _furthest(
    dataset: Dataset, fit: OutOfFold, best: Prospect, leading_columns: list[str]
) -> tuple[HardRow, ...]:
    values, predictions = fit.plan.sample.y, best.leader.held_out[:, 0]
    shown, spell = shown_features(dataset, leading_columns), MEASURES["rmse"].spell
    return tuple(
        HardRow(
            index=dataset.rows.row_label(row),
            label=spell(values[row]),
            difficulty=0.0,
            neighbor_disagreement=0.0,
            resembles=spell(predictions[row]),
            score=round(
                float(abs(values[row] - predictions[row]) / best.loss.value), 6
            ),
            values=tuple((f.name, f.spell_row(row)) for f in shown),
        )
        for row in furthest_rows(values, predictions).tolist()
    )

"""The steps from an encoded table to its report: graph, cross-fit and diagnosis."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._crossfit import LearnerRows, OutOfFold, cross_fit
from .._data import Dependence, GraphOptions
from .._diagnose import (
    acted_on,
    check_room_for_graphs,
    diagnose,
    diagnose_table,
    dominant_column_findings,
    hub_findings,
    leak_findings,
    rare_class_findings,
)
from .._difficulty import FeatureGraph, HeldOutBounds, column_signals
from .._measure import measure
from .._phrases import percent
from .._statistics import class_overlap, count_cross_edges
from .._tables import Dataset, Finding, TableOptions
from ._records import ColumnSignal, CrossFitSummary, GraphSummary
from ._report import DifficultyReport
from ._summaries import (
    confused_classes,
    cross_fit_summary,
    graph_sketch,
    graph_summary,
    hardest_rows,
    outlook_summary,
    suitable_measure,
)

GRAPH_STEP = "building the graph"
CROSS_FIT_STEP = "cross-fitting models"
CHECK_STEP = "checking rows and columns"

_N_FOLDS = 5
# A quick report seeks each row's neighbours among at most this many rows.
_QUICK_BLOCK = 5_000
# Blocks of time are large groups, on which a matching slows down faster than N squared.
_SERIES_BLOCK = 10_000

# These change the answer most, so they come first among the findings.
_GRAVEST = (
    "regression_target",
    "label_leak",
    "duplicate_rows",
    "dependent_rows",
    "similar_labels",
    "dropped_rows",
)


def analyse(
    dataset: Dataset,
    options: GraphOptions,
    table_options: TableOptions,
    begin: Callable[[str], object],
    *,
    quick: bool,
) -> DifficultyReport:
    """Make the report, calling `begin` with the name of each step."""
    begin(GRAPH_STEP)
    diagnosis = diagnose_table(dataset, options.seed)
    dataset = acted_on(dataset, diagnosis)
    measured = measure_table(dataset, options)
    graph = graph_summary(measured, dataset.is_series)

    fit = None
    fold_findings: list[Finding] = []
    if not quick:
        begin(CROSS_FIT_STEP)
        fit, fold_findings = _try_cross_fit(dataset, options)
    if fit is None:
        edges, probabilities, summary, signal = measured.graph, None, None, {}
        scores = measured.label_error_scores(_QUICK_BLOCK)
    else:
        found = HeldOutBounds.of(fit, options, has_backend=False)
        edges, probabilities = found.graph, found.probabilities
        summary, scores = cross_fit_summary(fit, found), found.label_error_scores
        best = fit.candidates[found.best_index]
        signal = column_signals(dataset, fit, best, options.seed)

    begin(CHECK_STEP)
    # A leak is a dominant column too, and a rare class is scarce in the folds too.
    leaks = leak_findings(dataset, table_options)
    rare = rare_class_findings(dataset)
    findings = [
        *(leaks or dominant_column_findings(signal, table_options)),
        *diagnosis.findings(table_options.spell),
        *hub_findings(measured.graph, dataset, table_options.spell),
        *dataset.findings,
        *rare,
        *_beaten_lower_bound(graph, summary),
        *(f for f in fold_findings if not (rare and f.code == "rare_class")),
    ]
    findings.sort(key=lambda finding: finding.code not in _GRAVEST)
    overlap = np.nan_to_num(class_overlap(edges)).round(6)
    return DifficultyReport(
        target=dataset.target,
        groups=dataset.groups_name,
        time=dataset.time_name,
        balanced=options.balanced,
        n_samples=len(dataset.y),
        classes=dict(zip(dataset.classes, dataset.class_counts.tolist(), strict=True)),
        baseline_error=count_cross_edges(edges).baseline_error,
        graph=graph,
        cross_fit=summary,
        outlook=None
        if fit is None
        else outlook_summary(fit, suitable_measure(dataset, options.balanced)),
        confused_classes=confused_classes(dataset, overlap),
        hardest_rows=hardest_rows(dataset, edges, scores, probabilities, signal),
        signal=tuple(ColumnSignal(*column) for column in signal.items()),
        row_noun=dataset.rows.row_noun,
        findings=tuple(findings),
        columns=dataset.columns,
        class_overlap=tuple(map(tuple, overlap.tolist())),
        sketch=graph_sketch(dataset, measured.graph),
    )


def measure_table(dataset: Dataset, options: GraphOptions) -> FeatureGraph:
    """Build the graph on the encoded table."""
    if dataset.is_series and options.max_samples is None:
        options = replace(options, max_samples=_SERIES_BLOCK)
    sample = dataset.as_sample()
    return FeatureGraph(sample, measure(sample, options, warns_of_wait=True), options)


def _try_cross_fit(
    dataset: Dataset, options: GraphOptions
) -> tuple[OutOfFold | None, list[Finding]]:
    """The cross-fit if the table has rows enough, and what is amiss with its folds."""
    rows = LearnerRows.of_dataset(dataset)
    try:
        # The table has its groups by now, so this only marks the copies within them.
        sample = rows.given
        dependence = (
            Dependence()
            if sample.groups is None
            else diagnose(sample, options.seed).dependence
        )
        plan = rows.plan(_N_FOLDS, options.seed, dependence)
        findings = check_room_for_graphs(plan, options.balanced)
        return cross_fit(rows, plan, options, "assess"), findings
    except ValueError as error:
        skipped = Finding(
            "cross_fit_skipped",
            f"No model could be cross-validated: {error}",
            "The figures come from the graph on the raw features alone.",
        )
        return None, [skipped]


def _beaten_lower_bound(
    graph: GraphSummary, cross_fit: CrossFitSummary | None
) -> list[Finding]:
    """Report a lower bound that a model has already beaten."""
    if cross_fit is None or graph.lower_bound <= cross_fit.cv_error:
        return []
    return [
        Finding(
            "lower_bound_unreliable",
            f"The graph on the raw features gives a lower bound of "
            f"{percent(graph.lower_bound)}, yet a model reached "
            f"{percent(cross_fit.cv_error)}. Uninformative columns, many columns or "
            "few rows blur the distances that the graph relies on.",
            "Go by the figures at the top. Methods that rely on distances "
            "are likely to gain from selecting or weighting the features.",
        )
    ]

"""The steps from an encoded table to its report: graph, cross-fit and diagnosis."""

from dataclasses import replace

from .._crossfit import LearnerRows, OutOfFold, cross_fit, n_steps_of_cross_fit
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
from .._difficulty import FeatureGraph
from .._measure import measure
from .._phrases import percent
from .._progress import begin
from .._tables import Dataset, Finding, TableOptions
from ._of_classes import parts_for_classes
from ._of_numbers import parts_for_numbers
from ._records import CrossFitSummary, GraphSummary
from ._report import DifficultyReport

GRAPH_STEP = "building the graph"

_N_FOLDS = 5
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


def n_steps_of_analysis(quick: bool) -> int:
    """About how many steps `analyse` announces."""
    return 2 if quick else 2 + n_steps_of_cross_fit(_N_FOLDS)


def analyse(
    dataset: Dataset, options: GraphOptions, table_options: TableOptions, *, quick: bool
) -> DifficultyReport:
    """Diagnose the rows, build the graph, cross-fit the learners, and report."""
    is_numeric = dataset.values is not None
    if is_numeric and options.balanced:
        raise ValueError(
            f"{table_options.spell('balanced')} lets classes count equally, but the "
            f"target is a number. {dataset.task_reason}"
        )
    begin(GRAPH_STEP)
    diagnosis = diagnose_table(dataset, options.seed)
    dataset = acted_on(dataset, diagnosis)
    measured = measure_table(dataset, options)
    fit, fold_findings = (None, []) if quick else _try_cross_fit(dataset, options)

    begin("checking rows and columns")
    parts_for = parts_for_numbers if is_numeric else parts_for_classes
    parts = parts_for(dataset, measured, fit, options)
    signal = {column.name: column.share for column in parts.get("signal", ())}
    # A leak is a dominant column too, and a rare class is scarce in the folds too.
    leaks = leak_findings(dataset, table_options)
    rare = rare_class_findings(dataset)
    findings = [
        *(leaks or dominant_column_findings(dataset, signal, table_options)),
        *diagnosis.findings(table_options.spell),
        *hub_findings(measured.graph, dataset, table_options.spell),
        *dataset.findings,
        *rare,
        *_beaten_lower_bound(parts["graph"], parts["cross_fit"]),
        *(f for f in fold_findings if not (rare and f.code == "rare_class")),
    ]
    findings.sort(key=lambda finding: finding.code not in _GRAVEST)
    return DifficultyReport(
        target=dataset.target,
        task_reason=dataset.task_reason,
        groups=dataset.groups_name,
        time=dataset.time_name,
        balanced=options.balanced,
        n_samples=len(dataset.y),
        row_noun=dataset.rows.row_noun,
        findings=tuple(findings),
        columns=dataset.columns,
        notes=() if fit is None else fit.notes,
        **parts,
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
        findings = (
            check_room_for_graphs(plan, options.balanced) if dataset.classes else []
        )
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

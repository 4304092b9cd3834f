"""Run the estimators and the checks on an encoded table, and fill in the report."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from .._data import BACKENDS, GraphOptions, Sample, block_limit, rows_to_test
from .._difficulty import BayesErrorBound, BayesErrorBoundCV
from .._measure import measure, neighbor_disagreement
from .._statistics import HeldOutLabels, graph_pvalue, rotation_pvalue
from .._tables import Dataset, Finding, TableOptions
from .._typing import FloatArray
from ..exceptions import DependentRowsWarning, DuplicateRowsWarning, MissingClassWarning
from ._checks import (
    check_class_sizes,
    check_dependence,
    check_dominant_column,
    check_hub,
    check_leaks,
    check_lower_bound,
)
from ._copies import check_copies
from ._details import column_signals, confused_pairs, sketch, suspect_rows
from ._report import ColumnSignal, CrossFitSummary, DifficultyReport, GraphSummary
from ._wording import N_ROTATIONS

GRAPH_STEP = "building the graph"
CROSS_FIT_STEP = "cross-fitting models"
CHECK_STEP = "checking rows and columns"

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
    of_graph = options
    if dataset.is_series and options.max_samples is None:
        of_graph = replace(options, max_samples=_SERIES_BLOCK)
    bound, graph = measure_graph(dataset, of_graph)
    fitted: BayesErrorBound | BayesErrorBoundCV = bound
    cross_fit, skipped = None, []
    if not quick:
        begin(CROSS_FIT_STEP)
        try:
            fitted, cross_fit = _cross_fit(dataset, options)
        except ValueError as error:
            skipped.append(_cross_fit_skipped(error))

    begin(CHECK_STEP)
    signal, probabilities = [], None
    if isinstance(fitted, BayesErrorBoundCV):
        scores, probabilities = fitted.label_error_scores_, fitted.cv_probabilities_
        signal = _signal(dataset, fitted, options.seed)
    else:
        scores = _disagreement(dataset, bound, options)
    edges = bound._fitted_graph()
    # A leak is a dominant column too, and copies side by side look like a series.
    columns = check_leaks(dataset, table_options)
    columns = columns or check_dominant_column(signal, table_options)
    rows = check_copies(dataset, table_options)
    rows = rows or check_dependence(dataset, edges, not quick, table_options)
    findings = [
        *columns,
        *rows,
        *dataset.findings,
        *check_hub(dataset, edges, table_options),
        *check_class_sizes(dataset),
        *check_lower_bound(graph, cross_fit),
        *skipped,
    ]
    findings.sort(key=lambda finding: finding.code not in _GRAVEST)
    overlap = np.nan_to_num(fitted.class_overlap_).round(6)
    counts = dataset.class_counts
    return DifficultyReport(
        target=dataset.target,
        groups=dataset.groups_name,
        time=dataset.time_name,
        balanced=options.balanced,
        n_samples=len(dataset.y),
        classes=dict(zip(dataset.classes, counts.tolist(), strict=True)),
        baseline_error=float(fitted.baseline_error_),
        graph=graph,
        cross_fit=cross_fit,
        confused_classes=tuple(confused_pairs(dataset, overlap)),
        hardest_rows=tuple(
            suspect_rows(
                dataset, scores, fitted.sample_difficulty_, probabilities, signal
            )
        ),
        signal=tuple(signal),
        row_noun=dataset.rows.row_noun,
        findings=tuple(findings),
        columns=dataset.columns,
        class_overlap=tuple(map(tuple, overlap.tolist())),
        sketch=sketch(dataset, bound.edges_),
    )


def measure_graph(
    dataset: Dataset, options: GraphOptions
) -> tuple[BayesErrorBound, GraphSummary]:
    """Build one graph, and take the bounds and the test from it."""
    seed = options.seed
    bound = BayesErrorBound(
        options.backend,
        balanced=options.balanced,
        max_samples=options.max_samples,
        n_jobs=options.n_jobs,
        random_state=seed,
        verbose=options.verbose,
    )
    with _findings_unannounced(dataset):
        bound.fit(dataset.X, dataset.y, groups=dataset.groups)
        graph = bound._fitted_graph()
        pvalue, method = _pvalue(dataset, bound, options)
    names = {kind: name for name, kind in BACKENDS.items()}
    backend_type = type(bound.backend_)
    return bound, GraphSummary(
        backend=names.get(backend_type, backend_type.__name__),
        statistic=float(bound.statistic_),
        n_edges=len(graph.edges),
        divergence=float(bound.divergence_),
        divergence_interval=_floats(bound._divergence_interval(0.95)),
        lower_bound=float(bound.lower_bound_),
        upper_bound=float(bound.upper_bound_),
        error_interval=_floats(bound.confidence_interval()),
        pvalue=float(pvalue),
        pvalue_method=method,
        n_duplicates=int(bound.n_duplicates_),
    )


def _pvalue(
    dataset: Dataset, bound: BayesErrorBound, options: GraphOptions
) -> tuple[float, str]:
    """Test the bound's own graph, or another if that one admits no test."""
    sample, graph = bound._rule.sample, bound._fitted_graph()
    rows = None if dataset.is_series else rows_to_test(sample, options.seed)
    if rows is not None or options.balanced:
        sample = sample if rows is None else sample.take(rows)
        plain = replace(options, balanced=False)
        graph = measure(sample, plain, check_rows=False).graph
    if dataset.is_series:
        return rotation_pvalue(graph, N_ROTATIONS, options.seed), "rotation"
    return graph_pvalue(graph, options.seed, "auto", None)


class _BoundWithoutRefit(BayesErrorBoundCV):
    """Leaves the chosen learner unfitted, as a report predicts no new rows."""

    def _refit(self, model: Any, rows: Sample) -> Any:
        return model


def _cross_fit(
    dataset: Dataset, options: GraphOptions
) -> tuple[BayesErrorBoundCV, CrossFitSummary]:
    bound = _BoundWithoutRefit(
        balanced=options.balanced,
        max_samples=options.max_samples,
        n_jobs=options.n_jobs,
        random_state=options.seed,
        verbose=options.verbose,
    )
    with _findings_unannounced(dataset):
        bound.fit(dataset.X, dataset.y, groups=dataset.groups)
    held_out, probabilities = _held_out(dataset), bound.cv_probabilities_
    return bound, CrossFitSummary(
        lower_bound=float(bound.lower_bound_),
        upper_bound=float(bound.upper_bound_),
        error_interval=_floats(bound.confidence_interval()),
        cv_error=float(bound.cv_error_),
        model=str(bound.cv_results_["name"][bound.best_index_]),
        tight_interval=_floats(bound.confidence_interval(tight=True)),
        balanced_error=held_out.loss("balanced_error", probabilities).value,
        roc_auc=1 - held_out.loss("roc_auc", probabilities).value,
        roc_auc_ceiling=1 - held_out.limit("roc_auc", probabilities),
    )


def _held_out(dataset: Dataset) -> HeldOutLabels:
    units = np.arange(len(dataset.y)) if dataset.groups is None else dataset.groups
    return HeldOutLabels(dataset.y, units, dataset.class_counts / len(dataset.y))


def _signal(
    dataset: Dataset, bound: BayesErrorBoundCV, seed: int
) -> list[ColumnSignal]:
    """The columns that carry the signal, if there is a choice and a clear signal."""
    held_out, probabilities = _held_out(dataset), bound.cv_probabilities_
    guesses = np.broadcast_to(held_out.class_prior, probabilities.shape)
    gain = held_out.loss("brier", guesses) - held_out.loss("brier", probabilities)
    if len(set(dataset.encoder.output_columns_)) < 2 or held_out.interval(gain)[0] <= 0:
        return []
    with _findings_unannounced(dataset):
        return column_signals(dataset, bound.best_estimator_, seed)


def _disagreement(
    dataset: Dataset, bound: BayesErrorBound, options: GraphOptions
) -> FloatArray:
    """The label error scores, in blocks small enough for a quick report."""
    limit = min(block_limit(options.max_samples, len(dataset.y)), _QUICK_BLOCK)
    sample, metric = bound._rule.sample, bound._rule.measurement.metric
    return neighbor_disagreement(
        sample, metric, replace(options, max_samples=max(limit, 4))
    )


def _cross_fit_skipped(error: ValueError) -> Finding:
    return Finding(
        "cross_fit_skipped",
        f"No model could be cross-validated: {error}",
        "The figures come from the graph on the raw features alone.",
    )


@contextmanager
def _findings_unannounced(dataset: Dataset) -> Iterator[None]:
    """Keep the estimators from warning of what the report has findings for."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DuplicateRowsWarning)
        warnings.simplefilter("ignore", DependentRowsWarning)
        warnings.filterwarnings("ignore", r"Row \d+ of X is a hub")
        if check_class_sizes(dataset):
            warnings.simplefilter("ignore", MissingClassWarning)
        yield


def _floats(interval: tuple[float, float]) -> tuple[float, float]:
    return float(interval[0]), float(interval[1])

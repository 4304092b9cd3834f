"""Run the estimators and the checks on an encoded table, and fill in the report."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from .._estimators import BayesErrorBound, BayesErrorBoundCV, run_graph_test
from .._measure import BACKENDS, GraphOptions
from .._statistics import divergence_interval
from .._tables import Dataset, Finding, TableOptions
from ..exceptions import DuplicateRowsWarning, MissingClassWarning
from ._checks import check_class_sizes, check_leaks, check_lower_bound
from ._copies import check_copies
from ._details import confused_pairs, hardest_rows, sketch
from ._report import CrossFitSummary, DifficultyReport, GraphSummary

GRAPH_STEP = "building the graph"
CROSS_FIT_STEP = "cross-fitting models"
CHECK_STEP = "checking rows and columns"

# These change the answer most, so they come first among the findings.
_GRAVEST = (
    "regression_target",
    "label_leak",
    "duplicate_rows",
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
    bound, graph = measure_graph(dataset, options)
    fitted: BayesErrorBound | BayesErrorBoundCV = bound
    cross_fit, skipped = None, []
    if not quick:
        begin(CROSS_FIT_STEP)
        try:
            fitted, cross_fit = _cross_fit(dataset, options)
        except ValueError as error:
            skipped.append(_cross_fit_skipped(error))

    begin(CHECK_STEP)
    findings = [
        *check_leaks(dataset, table_options),
        *check_copies(dataset, table_options),
        *dataset.findings,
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
        n_samples=len(dataset.y),
        classes=dict(zip(dataset.classes, counts.tolist(), strict=True)),
        baseline_error=float(fitted.baseline_error_),
        graph=graph,
        cross_fit=cross_fit,
        confused_classes=tuple(confused_pairs(dataset, overlap)),
        hardest_rows=tuple(hardest_rows(dataset, fitted.sample_difficulty_)),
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
        max_samples=options.max_samples,
        n_jobs=options.n_jobs,
        random_state=seed,
        verbose=options.verbose,
    )
    with _findings_unannounced(dataset):
        bound.fit(dataset.X, dataset.y, groups=dataset.groups)
    graph = bound._fitted_graph()
    test = run_graph_test(graph, seed)
    names = {kind: name for name, kind in BACKENDS.items()}
    backend_type = type(bound.backend_)
    return bound, GraphSummary(
        backend=names.get(backend_type, backend_type.__name__),
        statistic=float(bound.statistic_),
        n_edges=len(graph.edges),
        divergence=float(bound.divergence_),
        divergence_interval=_floats(divergence_interval(graph, 0.95)),
        lower_bound=float(bound.lower_bound_),
        upper_bound=float(bound.upper_bound_),
        error_interval=_floats(bound.confidence_interval()),
        pvalue=float(test.pvalue),
        pvalue_method=test.method,
        n_duplicates=int(bound.n_duplicates_),
    )


def _cross_fit(
    dataset: Dataset, options: GraphOptions
) -> tuple[BayesErrorBoundCV, CrossFitSummary]:
    bound = BayesErrorBoundCV(
        max_samples=options.max_samples,
        n_jobs=options.n_jobs,
        random_state=options.seed,
        verbose=options.verbose,
    )
    with _findings_unannounced(dataset):
        bound.fit(dataset.X, dataset.y, groups=dataset.groups)
    return bound, CrossFitSummary(
        lower_bound=float(bound.lower_bound_),
        upper_bound=float(bound.upper_bound_),
        error_interval=_floats(bound.confidence_interval()),
        cv_error=float(bound.cv_error_),
        model=str(bound.cv_results_["name"][bound.best_index_]),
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
        if check_class_sizes(dataset):
            warnings.simplefilter("ignore", MissingClassWarning)
        yield


def _floats(interval: tuple[float, float]) -> tuple[float, float]:
    return float(interval[0]), float(interval[1])

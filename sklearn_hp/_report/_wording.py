"""What a report says, in one wording for the text and for the page."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from .._phrases import counted, listed, percent, probability, quoted, shortened
from .._tables import ColumnSummary

if TYPE_CHECKING:
    from ._report import DifficultyReport, GraphSummary, Interval


#: The nearest rows by which a hard row is judged.
N_NEIGHBORS = 10
_CLASSES_LISTED = 10
_COLUMNS_LISTED = 30
_NULL_LAWS = {"normal": "normal approximation", "permutation": "by permutation"}
_GRAPHS = {
    "owm": "optimal matching",
    "fr": "minimum spanning tree",
    "knn": "nearest neighbours",
}


@dataclass(frozen=True)
class Section:
    """A heading, a paragraph and a table. Without `header`, rows are name and value."""

    title: str
    lead: str = ""
    header: tuple[str, ...] = ()
    rows: Sequence[tuple[str, ...]] = ()


@dataclass(frozen=True)
class Bar:
    """An error rate, or a range of them, on the report's scale."""

    name: str
    value: str
    remark: str
    low: float
    high: float


def title(report: DifficultyReport) -> str:
    return f"How hard is it to predict {quoted(report.target)}?"


def subtitle(report: DifficultyReport) -> str:
    n_used = sum(c.n_encoded if c.kind == "sparse" else c.used for c in report.columns)
    facts = [
        counted(report.n_samples, "row"),
        f"{counted(n_used, 'column')} used",
        f"{len(report.classes):,} classes",
    ]
    facts += [f"grouped by {quoted(report.groups)}"] if report.groups else []
    return (f"{report.source}: " if report.source else "") + ", ".join(facts)


def answer(report: DifficultyReport) -> str:
    means = "features and models" if report.cross_fit else "features, as they are,"
    return (
        f"The best possible error is at most {percent(report.upper_bound)}; these "
        f"{means} do not get below about {percent(report.lower_bound)}."
    )


def cautions(report: DifficultyReport) -> list[str]:
    """What a reader who stops after the answer must still know."""
    codes = {finding.code for finding in report.findings}
    sentences = []
    if "regression_target" in codes:
        return [
            "This looks like regression, so these figures say little: see the findings."
        ]
    if "label_leak" in codes:
        sentences.append("A single column gives the label away: see the findings.")
    if "duplicate_rows" in codes:
        sentences.append(
            "Copied rows may make these figures too low: see the findings."
        )
    if report.upper_bound >= report.baseline_error and report.graph.pvalue > 0.05:
        sentences.append("Nothing shows that the features tell the classes apart.")
    if report.cross_fit is None:
        sentences.append(
            "No model was fitted. Uninformative columns raise both figures, so a "
            "model may well beat the lower one."
        )
    elif report.cross_fit.cv_error < report.upper_bound:
        sentences.append(
            f"A model already reached {percent(report.cross_fit.cv_error)}, which is "
            "the best single estimate."
        )
    high = (report.cross_fit or report.graph).error_interval[1]
    if report.upper_bound == 0:
        sentences.append("An error of 0% means too small to measure on these rows.")
    sentences.append(
        f"These are estimates: allowing for sampling, the upper bound could be as high "
        f"as {percent(high)}."
    )
    return sentences


def bars(report: DifficultyReport) -> list[Bar]:
    largest = max(report.classes, key=report.classes.__getitem__)
    baseline, fit = report.baseline_error, report.cross_fit
    shown = [
        Bar(
            "Baseline",
            percent(baseline),
            f"always guess {quoted(shortened(largest, 30))}",
            0,
            baseline,
        )
    ]
    if fit:
        remark = f"{fit.model}, cross-validated"
        shown.append(Bar("Best model", percent(fit.cv_error), remark, 0, fit.cv_error))
    bounds = report.lower_bound, report.upper_bound
    remark = f"95% interval {_range((fit or report.graph).error_interval)}"
    return [*shown, Bar("Best possible", _range(bounds), remark, *bounds)]


def graph_name(backend: str) -> str:
    return _GRAPHS.get(backend, backend)


def detail_source(report: DifficultyReport) -> str:
    """Name the edges behind the confused classes and the hardest rows."""
    return "the graphs on held-out predictions" if report.cross_fit else "the graph"


def evidence_rows(graph: GraphSummary) -> list[tuple[str, str]]:
    low, high = graph.divergence_interval
    law = _NULL_LAWS.get(graph.pvalue_method, graph.pvalue_method)
    statistic = f"{graph.statistic:,.1f}".removesuffix(".0")
    return [
        ("Cross edges", f"{statistic} of {graph.n_edges:,}"),
        (
            "Divergence",
            f"{graph.divergence:.3f} (95% interval {low:.3f} to {high:.3f})",
        ),
        ("p-value", f"{probability(graph.pvalue)} ({law})"),
    ]


def graph_section(report: DifficultyReport) -> Section:
    graph = report.graph
    bounds = _range((graph.lower_bound, graph.upper_bound))
    rows = evidence_rows(graph)
    rows.append(
        ("Error bounds", f"{bounds} (95% interval {_range(graph.error_interval)})")
    )
    if graph.n_duplicates:
        rows.append(("Repeated rows", f"{graph.n_duplicates:,}"))
    return Section(
        f"Graph on the raw features: {graph_name(graph.backend)}",
        "Edges join similar rows, and a cross edge joins two classes. A divergence of "
        "0 means that the classes look alike, and 1 that they are apart. A small "
        "p-value means that they differ by more than chance.",
        rows=rows,
    )


def classes_section(report: DifficultyReport) -> Section:
    by_size = sorted(report.classes.items(), key=lambda item: -item[1])
    sizes = [f"{quoted(label)} {count:,}" for label, count in by_size]
    lead = f"Rows in each class: {listed(sizes, _CLASSES_LISTED)}."
    source = detail_source(report)
    if not report.confused_classes:
        return Section(
            "Most confused classes", f"{lead} No edge of {source} joins two classes."
        )
    return Section(
        "Most confused classes",
        f"{lead} The shares are of one class's edges that end in the other, in "
        f"{source}.",
        ("Class A", "Class B", "A to B", "B to A"),
        [
            (*pair.classes, *map(percent, pair.shares))
            for pair in report.confused_classes
        ],
    )


def rows_section(report: DifficultyReport) -> Section:
    if not report.hardest_rows:
        return Section(
            "Hardest rows",
            f"No row is joined to another class in {detail_source(report)}.",
        )
    return Section(
        "Hardest rows",
        "Check their labels first. The shares are of a row's edges, and of its "
        f"{N_NEIGHBORS} nearest rows, that are in other classes.",
        (report.row_noun.capitalize(), "Label", "Resembles", "Edges", "Nearest"),
        [
            (
                str(row.index),
                row.label,
                row.resembles or "",
                f"{row.difficulty:.0%}",
                f"{row.neighbor_disagreement:.0%}",
            )
            for row in report.hardest_rows
        ],
    )


def columns_section(columns: Sequence[ColumnSummary]) -> Section:
    """List the columns, together where the same was done with them."""
    alike = defaultdict(list)
    for column in columns:
        alike[column.kind, column.action].append(shortened(column.name))
    rows = [
        (listed(names, _COLUMNS_LISTED), kind, action)
        for (kind, action), names in alike.items()
    ]
    return Section("Columns", header=("Column", "Kind", "What was done"), rows=rows)


def _range(interval: Interval) -> str:
    return f"{percent(interval[0])} to {percent(interval[1])}"

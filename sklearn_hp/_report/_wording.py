"""What a report says, in one wording for the text and for the page."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .._difficulty import N_ROTATIONS
from .._phrases import counted, listed, percent, probability, quoted, shortened
from .._statistics import default_permutations
from .._tables import ColumnSummary
from ._answer import as_error
from ._records import Interval, ReportContent

_CLASSES_LISTED = 10
_COLUMNS_LISTED = 30
_NULL_LAWS = {
    "normal": "normal approximation",
    "permutation": "by permutation",
    "rotation": "by moving the labels in time",
}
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


def title(report: ReportContent) -> str:
    return f"How hard is it to predict {quoted(report.target)}?"


def subtitle(report: ReportContent) -> str:
    n_used = sum(c.n_encoded if c.kind == "sparse" else c.used for c in report.columns)
    facts = [
        counted(report.n_samples, "row"),
        f"{counted(n_used, 'column')} used",
        f"{len(report.classes):,} classes" if report.classes else "a numeric target",
    ]
    facts += [f"grouped by {quoted(report.groups)}"] if report.groups else []
    facts += [f"in time by {quoted(report.time)}"] if report.time else []
    return (f"{report.source}: " if report.source else "") + ", ".join(facts)


def graph_name(backend: str) -> str:
    return _GRAPHS.get(backend, backend)


def detail_source(report: ReportContent) -> str:
    """Name the edges behind the confused classes and the hardest rows."""
    return "the graphs on held-out predictions" if report.cross_fit else "the graph"


def n_labellings(method: str, n_rows: int) -> int | None:
    """The number of random labellings behind a graph's p-value, if it had any."""
    return {"permutation": default_permutations(n_rows), "rotation": N_ROTATIONS}.get(
        method
    )


def evidence_rows(
    graph: Any, test: tuple[float, str] | None, n_rows: int
) -> list[tuple[str, str]]:
    """A graph's count and divergence, and the p-value and method of any test on it."""
    low, high = graph.divergence_interval
    statistic = f"{graph.statistic:,.1f}".removesuffix(".0")
    rows = [
        ("Cross edges", f"{statistic} of {graph.n_edges:,}"),
        (
            "Divergence",
            f"{graph.divergence:.3f} (95% interval {low:.3f} to {high:.3f})",
        ),
    ]
    if test is not None:
        pvalue, method = test
        figure = probability(pvalue, n_labellings(method, n_rows))
        rows.append(("p-value", f"{figure} ({_NULL_LAWS.get(method, method)})"))
    return rows


def graph_section(report: ReportContent) -> Section:
    graph, fit = report.graph, report.cross_fit
    if not report.classes:
        return _numeric_graph_section(report)
    rows = evidence_rows(graph, (graph.pvalue, graph.pvalue_method), report.n_samples)
    for name, summary in (
        ("The graph's bounds", graph),
        ("On held-out predictions", fit),
    ):
        if summary is not None:
            bounds = _range((summary.lower_bound, summary.upper_bound))
            rows.append(
                (name, f"{bounds} (95% interval {_range(summary.error_interval)})")
            )
    if fit is not None and fit.tight_interval is not None:
        why = "above the model's error, since that is measured on a sample"
        rows.append(
            ("Lowest possible error", f"{_range(fit.tight_interval)}; it ends {why}")
        )
    if graph.n_duplicates:
        rows.append(("Repeated rows", f"{graph.n_duplicates:,}"))
    return Section(
        f"Graph on the raw features: {graph_name(graph.backend)}",
        "Edges join similar rows, and a cross edge joins two classes. A divergence of "
        "0 means that the classes look alike, and 1 that they are apart. A small "
        "p-value means that they differ by more than chance. Uninformative columns "
        "raise the graph's bounds, so its lower one is no floor.",
        rows=rows,
    )


def _numeric_graph_section(report: ReportContent) -> Section:
    graph = report.graph
    low, high = graph.divergence_interval
    return Section(
        f"Graph on the raw features: {graph_name(graph.backend)}",
        "Edges join similar rows. The more their targets agree, the more of the "
        "variance the columns explain. With many columns a model explains more.",
        rows=[
            ("Edges", f"{graph.n_edges:,}"),
            (
                "R\u00b2",
                f"{graph.divergence:.3f} (95% interval {low:.3f} to {high:.3f})",
            ),
            ("p-value", probability(graph.pvalue, N_ROTATIONS)),
        ],
    )


def segments_section(report: ReportContent) -> Section | None:
    if not report.segments or report.cross_fit is None:
        return None
    name = "error" if report.classes else "RMSE"
    return Section(
        "Where it is hardest",
        f"Even the best model has a high {name} on these rows. Better columns "
        "would gain most there.",
        ("Share of rows", name[0].upper() + name[1:], "Rows"),
        [
            (f"{s.share:.0%}", as_error(report, s.error), s.rule)
            for s in report.segments
        ],
    )


def signal_section(report: ReportContent) -> Section | None:
    if not report.signal:
        return None
    return Section(
        "Columns that carry the signal",
        "The share of the best model's predictions that changes when a column is "
        "shuffled. Columns that repeat each other split their share.",
        rows=[(column.name, f"{column.share:.0%}") for column in report.signal],
    )


def classes_section(report: ReportContent) -> Section | None:
    if not report.classes:
        return None
    by_size = sorted(report.classes.items(), key=lambda item: -item[1])
    sizes = [f"{quoted(label)} {count:,}" for label, count in by_size]
    lead = f"Rows in each class: {listed(sizes, _CLASSES_LISTED)}."
    source = detail_source(report)
    if not report.confused_classes:
        lead += f" No edge of {source} joins two classes."
        return Section("Most confused classes", lead)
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


def rows_section(report: ReportContent) -> Section | None:
    rows = report.hardest_rows
    title, names = "Suspect labels", ("Label", "Seems")
    lead = "These rows lie deep within another class, where classes are well apart."
    if not report.classes:
        title, names = "Rows that are furthest off", ("Actual", "Predicted")
        lead = "They are unusual, which does not make them wrong."
    if not rows:
        lead = (
            "None. Where classes overlap some rows are surprising, but none stands out "
            "as mislabelled."
        )
        return Section(title, lead) if report.classes else None
    return Section(
        title,
        lead,
        (report.row_noun.capitalize(), *names, *(name for name, _ in rows[0].values)),
        [
            (
                str(row.index),
                row.label,
                row.resembles or "",
                *(shortened(value, 40) for _, value in row.values),
            )
            for row in rows
        ],
    )


def reading_notes(report: ReportContent) -> list[str]:
    return [note for note in (*report.notes, report.task_reason) if note]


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

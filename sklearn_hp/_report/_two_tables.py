"""The report on whether two tables come from one distribution."""

from dataclasses import dataclass

from .._measure import GraphOptions
from .._phrases import counted, probability, quoted_list
from .._tables import ColumnSummary, Dataset, Finding
from . import _json
from ._analysis import measure_graph
from ._checks import find_leaks
from ._copies import describe_copies
from ._report import Interval
from ._text import (
    columns_lines,
    findings_lines,
    join_blocks,
    notes_lines,
    paragraph,
    section_lines,
)
from ._wording import Section, columns_section, evidence_rows, graph_name

_LEVEL = 0.05


@dataclass(frozen=True)
class _Result:
    """Its fields are the keys of the JSON."""

    format_version: int
    files: tuple[str, ...]
    n_samples: tuple[int, ...]
    backend: str
    statistic: float
    n_edges: int
    divergence: float
    divergence_interval: Interval
    pvalue: float
    method: str
    findings: tuple[Finding, ...]
    columns: tuple[ColumnSummary, ...]
    notes: tuple[str, ...]


def report_on_two_tables(
    dataset: Dataset, options: GraphOptions, notes: tuple[str, ...], as_json: bool
) -> str:
    """Test the pooled tables, whose titles are the classes, and lay out the result."""
    _, graph = measure_graph(dataset, options)
    result = _Result(
        format_version=_json.FORMAT_VERSION,
        files=dataset.classes,
        n_samples=tuple(dataset.class_counts.tolist()),
        backend=graph.backend,
        statistic=graph.statistic,
        n_edges=graph.n_edges,
        divergence=graph.divergence,
        divergence_interval=graph.divergence_interval,
        pvalue=graph.pvalue,
        method=graph.pvalue_method,
        findings=(*_telling_columns(dataset), *_copies(dataset), *dataset.findings),
        columns=dataset.columns,
        notes=notes,
    )
    if as_json:
        return _json.dumps(_json.plain(result))
    return _as_text(result, evidence_rows(graph))


def _telling_columns(dataset: Dataset) -> list[Finding]:
    names = tuple(find_leaks(dataset))
    if not names:
        return []
    return [
        Finding(
            "label_leak",
            f"Which table a row is from shows in {quoted_list(names)} alone.",
            "To compare the other columns, leave that out with --drop.",
            names,
        )
    ]


def _copies(dataset: Dataset) -> list[Finding]:
    message = describe_copies(dataset)
    advice = "Drop the copies: within a table, they make the p-value too small."
    return [Finding("duplicate_rows", message, advice)] if message else []


def _as_text(result: _Result, rows: list[tuple[str, str]]) -> str:
    first, second = (
        f"{title} ({counted(size, 'row')})"
        for title, size in zip(result.files, result.n_samples, strict=True)
    )
    pvalue = f"p-value {probability(result.pvalue)}"
    verdict = f"The tables differ by more than chance explains ({pvalue})."
    if result.pvalue > _LEVEL:
        verdict = (
            f"No difference was found ({pvalue}). A small one can go unseen, most of "
            "all in small or wide tables."
        )
    graph = Section(
        f"Graph on both tables: {graph_name(result.backend)}",
        "Edges join similar rows, and a cross edge joins the two tables. A divergence "
        "of 0 means that they look alike, and 1 that they are apart.",
        rows=rows,
    )
    return join_blocks(
        paragraph(f"Do {first} and {second} come from one distribution?"),
        paragraph(verdict),
        section_lines(graph),
        findings_lines(result.findings),
        columns_lines(columns_section(result.columns)),
        notes_lines(result.notes),
    )

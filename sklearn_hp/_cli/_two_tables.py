"""The ``test`` subcommand."""

from argparse import Namespace
from dataclasses import dataclass, replace

from .._report._analysis import GRAPH_STEP, measure_graph
from .._report._checks._copies import describe_copies
from .._report._checks._leaks import find_leaks
from .._report._phrases import counted, probability, quoted_list
from .._report._records import ColumnSummary, Finding, Interval
from .._report._render import _json, _story, _text
from .._report._tables._dataset import Dataset
from .._report._tables._pooling import pool, renamed_like
from ._progress import progress
from ._reading import read_table, title_of
from ._settings import estimator_options, read_options, table_options

_LEVEL = 0.05


@dataclass(frozen=True)
class _Result:
    """Its fields are the keys of the JSON."""

    format_version: int
    files: tuple[str, str]
    n_samples: tuple[int, int]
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


def run_test(args: Namespace) -> None:
    """Test whether the rows of two files come from one distribution."""
    if args.first == args.second == "-":
        raise ValueError("Only one of the two tables can come from standard input.")
    titles = title_of(args.first), title_of(args.second)
    with progress(3) as begin:
        begin("reading the files")
        first = read_table(args.first, read_options(args))
        second = read_table(args.second, read_options(args))
        second = replace(second, table=renamed_like(second.table, first.table))
        begin("encoding the columns")
        names = list(dict.fromkeys(first.table.names + second.table.names))
        dataset = pool(first.table, second.table, titles, table_options(args, names))
        begin(GRAPH_STEP)
        _, graph = measure_graph(dataset, estimator_options(args))
        findings = (*_telling_columns(dataset), *_copies(dataset), *dataset.findings)
    result = _Result(
        format_version=_json.FORMAT_VERSION,
        files=titles,
        n_samples=(len(first.table), len(second.table)),
        backend=graph.backend,
        statistic=graph.statistic,
        n_edges=graph.n_edges,
        divergence=graph.divergence,
        divergence_interval=graph.divergence_interval,
        pvalue=graph.pvalue,
        method=graph.pvalue_method,
        findings=findings,
        columns=dataset.columns,
        notes=tuple(
            f"{title}: {note}"
            for title, read in zip(titles, (first, second), strict=True)
            for note in read.notes
        ),
    )
    rows = _story.evidence_rows(graph)
    print(_json.dumps(_json.plain(result)) if args.json else _as_text(result, rows))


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
    graph = _story.Section(
        f"Graph on both tables: {_story.graph_name(result.backend)}",
        "Edges join similar rows, and a cross edge joins the two tables. A divergence "
        "of 0 means that they look alike, and 1 that they are apart.",
        rows=rows,
    )
    return _text.join_blocks(
        _text.paragraph(f"Do {first} and {second} come from one distribution?"),
        _text.paragraph(verdict),
        _text.section_lines(graph),
        _text.findings_lines(result.findings),
        _text.columns_lines(_story.columns_section(result.columns)),
        _text.notes_lines(result.notes),
    )

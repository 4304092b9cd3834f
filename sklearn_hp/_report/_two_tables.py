"""The report on whether two tables come from one distribution."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._data import GraphOptions
from .._diagnose import acted_on, find_leaks, hub_findings
from .._layout import paragraph
from .._phrases import counted, quoted_list
from .._plot import SampleComparisonDisplay
from .._statistics import count_cross_edges
from .._tables import ColumnSummary, Dataset, Finding
from .._two_sample import (
    ColumnChange,
    SampleComparison,
    compare_pooled,
    diagnose_pooled,
    verdict_of,
)
from . import _html, _json, _text
from ._analysis import measure_table
from ._records import Interval
from ._summaries import graph_summary
from ._wording import Section, columns_section, evidence_rows, graph_name, n_labellings

_N_COLUMNS, _N_ROWS, _N_VALUES = 20, 5, 3


@dataclass(frozen=True)
class _UnlikeRow:
    """A row of the second table that is unlike the first."""

    index: int | str
    score: float
    values: tuple[tuple[str, str], ...]


@dataclass(frozen=True, kw_only=True)
class _Figures:
    """Its fields are the keys of the JSON."""

    format_version: int = _json.FORMAT_VERSION
    files: tuple[str, ...]
    n_samples: tuple[int, ...]
    backend: str
    statistic: float
    n_edges: int
    divergence: float
    divergence_interval: Interval
    pvalue: float
    method: str
    n_permutations: int | None = None
    drifted_columns: tuple[str, ...] = ()
    changes: tuple[ColumnChange, ...] = ()
    unlike_rows: tuple[_UnlikeRow, ...] = ()
    findings: tuple[Finding, ...]
    columns: tuple[ColumnSummary, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class TwoTablesReport:
    """The result of a test on two tables, as text, HTML and JSON."""

    figures: _Figures
    row_noun: str
    #: None if the test was that of a single graph.
    comparison: SampleComparison | None

    def to_json(self) -> str:
        return _json.dumps(_json.plain(self.figures))

    def __str__(self) -> str:
        figures = self.figures
        return _text.join_blocks(
            paragraph(self._question()),
            paragraph(verdict_of(figures.pvalue, figures.n_permutations)),
            *map(_text.section_lines, self._sections()),
            _text.findings_lines(figures.findings),
            _text.columns_lines(columns_section(figures.columns)),
            _text.notes_lines(figures.notes),
        )

    def to_html(self) -> str:
        figures, parts = self.figures, [*map(_html.section_html, self._sections())]
        if self.comparison is not None:
            height = 1.5 + 0.28 * min(len(self.comparison.columns), 15)
            draw = SampleComparisonDisplay(self.comparison).plot
            caption = "The columns that differ most between the tables."
            parts.insert(0, _html.figure_html(_html.draw(draw, (6.4, height), caption)))
        body = _html.element(
            "Did the data change?",
            self._question(),
            verdict_of(figures.pvalue, figures.n_permutations),
            *parts,
            _html.findings_html(figures.findings),
            _html.section_html(columns_section(figures.columns)),
            _html.notes_html(figures.notes),
        )
        return _html.document("Did the data change?", body)

    def _question(self) -> str:
        first, second = (
            f"{title} ({counted(size, 'row')})"
            for title, size in zip(
                self.figures.files, self.figures.n_samples, strict=True
            )
        )
        return f"Do {first} and {second} come from one distribution?"

    def _sections(self) -> list[Section]:
        figures, sections = self.figures, []
        if self.comparison is not None and (place := self.comparison._place()):
            rows = [(c.name, f"{c.change}: {c.detail}") for c in figures.changes]
            sections.append(Section("What changed", place, rows=rows[:_N_COLUMNS]))
        if unlike := figures.unlike_rows:
            sections.append(
                Section(
                    f"Rows of {figures.files[1]} that are least like "
                    f"{figures.files[0]}",
                    header=(
                        self.row_noun.capitalize(),
                        *(n for n, _ in unlike[0].values),
                    ),
                    rows=[(str(r.index), *(v for _, v in r.values)) for r in unlike],
                )
            )
        test = (figures.pvalue, figures.method) if self.comparison is None else None
        graph = Section(
            f"Graph on both tables: {graph_name(figures.backend)}",
            "Edges join similar rows, and a cross edge joins the two tables. A "
            "divergence "
            "of 0 means that they look alike, and 1 that they are apart.",
            rows=evidence_rows(figures, test, sum(figures.n_samples)),
        )
        return [*sections, graph]


def report_on_two_tables(
    dataset: Dataset,
    options: GraphOptions,
    notes: tuple[str, ...],
    spell: Callable[..., str],
    *,
    combined: bool,
) -> TwoTablesReport:
    """Test the pooled tables, whose titles are the classes.

    The test is that of `compare_samples` if ``combined``, and else of the one graph.
    """
    found, hubs = diagnose_pooled(dataset, options.seed), []
    if combined:
        comparison, edges = compare_pooled(dataset, found, options)
    else:
        tested = acted_on(dataset, found)
        measured = measure_table(tested, options)
        graph = graph_summary(measured, is_series=False)
        hubs = hub_findings(measured.graph, tested, spell)
    shared: dict[str, Any] = {
        "files": dataset.classes,
        "n_samples": tuple(dataset.class_counts.tolist()),
        "findings": (
            *_telling_columns(dataset),
            *found.findings(spell),
            *hubs,
            *dataset.findings,
        ),
        "columns": dataset.columns,
        "notes": notes,
    }
    if not combined:
        figures = _Figures(
            backend=graph.backend,
            statistic=graph.statistic,
            n_edges=graph.n_edges,
            divergence=graph.divergence,
            divergence_interval=graph.divergence_interval,
            pvalue=graph.pvalue,
            method=graph.pvalue_method,
            n_permutations=n_labellings(graph.pvalue_method, len(dataset.y)),
            **shared,
        )
        return TwoTablesReport(figures, dataset.rows.row_noun, None)

    figures = _Figures(
        backend="owm",
        statistic=count_cross_edges(edges).statistic,
        n_edges=len(edges.edges),
        divergence=comparison.divergence,
        divergence_interval=comparison.divergence_interval,
        pvalue=comparison.pvalue,
        method="permutation",
        n_permutations=comparison.n_permutations,
        drifted_columns=tuple(comparison.drifted_columns),
        changes=tuple(column for column in comparison.columns if column.drifted),
        **shared,
    )
    if comparison._differ():
        figures = replace(figures, unlike_rows=_unlike_rows(dataset, comparison))
    return TwoTablesReport(figures, dataset.rows.row_noun, comparison)


def _unlike_rows(
    dataset: Dataset, comparison: SampleComparison
) -> tuple[_UnlikeRow, ...]:
    features = {
        f.name: f for f in dataset.features if f.kind != "vector" and not f.only_cycles
    }
    shown = [features[c.name] for c in comparison.columns if c.name in features]
    second = np.flatnonzero(dataset.y == 1)
    scores = comparison.row_scores[dataset.places[second] - comparison.n_samples[0]]
    return tuple(
        _UnlikeRow(
            dataset.rows.row_label(second[k]),
            round(float(scores[k]), 4),
            tuple((f.name, f.spell_row(second[k])) for f in shown[:_N_VALUES]),
        )
        for k in np.argsort(-scores, kind="stable")[:_N_ROWS]
    )


def _telling_columns(dataset: Dataset) -> list[Finding]:
    names = tuple(find_leaks(dataset))
    if not names:
        return []
    return [
        Finding(
            "column_drift",
            f"Which table a row is from shows in {quoted_list(names)} alone.",
            "To compare the other columns, leave that out with --drop.",
            names,
        )
    ]

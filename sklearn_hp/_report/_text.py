"""A report as plain text."""

from collections.abc import Sequence

from .._layout import paragraph, table_lines
from .._phrases import shortened, visible
from .._tables import Finding
from . import _answer, _wording
from ._records import ReportContent
from ._wording import Section

_INDENT = "  "
_MAX_CELL = 24


def report_text(report: ReportContent) -> str:
    """Lay out the whole report."""
    return join_blocks(
        paragraph(_wording.title(report)) + paragraph(_wording.subtitle(report)),
        paragraph(_answer.answer(report)),
        _table(_answer.figures(report)),
        paragraph(" ".join(_answer.cautions(report))),
        findings_lines(report.findings),
        section_lines(_wording.segments_section(report)),
        section_lines(_wording.signal_section(report)),
        section_lines(_wording.rows_section(report)),
        columns_lines(_wording.columns_section(report.columns)),
        notes_lines(_wording.reading_notes(report)),
        section_lines(_wording.graph_section(report)),
        section_lines(_wording.classes_section(report)),
    )


def join_blocks(*blocks: list[str]) -> str:
    """Set the blocks that have lines apart by empty lines."""
    return "\n\n".join("\n".join(block) for block in blocks if block)


def section_lines(section: Section | None) -> list[str]:
    """Lay out a heading, its paragraph and its table."""
    if section is None:
        return []
    rows = [section.header, *section.rows] if section.header else section.rows
    lead = paragraph(section.lead, _INDENT)
    gap = [""] if lead and rows else []
    return [visible(section.title), *lead, *gap, *_table(rows)]


def findings_lines(findings: Sequence[Finding]) -> list[str]:
    """Lay out each finding with its advice."""
    lines = ["Findings"] if findings else ["Findings", f"{_INDENT}None."]
    for finding in findings:
        lines += paragraph(f"[{finding.code}] {finding.message}", _INDENT, _INDENT * 2)
        lines += paragraph(f"-> {finding.advice}", _INDENT * 2, _INDENT * 2 + "   ")
    return lines


def columns_lines(section: Section) -> list[str]:
    """Lay out the columns as a list, since their names can be long."""
    lines = [section.title]
    for names, kind, action in section.rows:
        lines += paragraph(f"{names} ({kind}): {action}", _INDENT, _INDENT * 2)
    return lines


def notes_lines(notes: Sequence[str]) -> list[str]:
    """Lay out the decisions made in reading a file."""
    lines = [line for note in notes for line in paragraph(note, _INDENT, _INDENT * 2)]
    return ["Reading", *lines] if lines else []


def _table(rows: Sequence[Sequence[str]]) -> list[str]:
    cells = [
        [*(shortened(visible(cell), _MAX_CELL) for cell in row[:-1]), row[-1]]
        for row in rows
    ]
    return [_INDENT + line for line in table_lines(cells)]

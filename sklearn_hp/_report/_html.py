"""A report as HTML: a fragment for a notebook, and a page that stands alone."""

from __future__ import annotations

import base64
import html
import io
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .._extras import require
from .._phrases import short_names, shortened, visible
from .._plot import MAX_NAME_LENGTH, ClassOverlapDisplay, GraphDisplay, draw_outlook
from .._statistics import MEASURES
from .._tables import Finding
from . import _answer, _wording
from ._records import OutlookSummary, ReportContent
from ._wording import Section, detail_source

if TYPE_CHECKING:
    from matplotlib.axes import Axes


# Every rule is under .sklearn-hp, and takes its text colour from the notebook's theme.
_STYLE = """
.sklearn-hp { font: 15px/1.5 system-ui, sans-serif; max-width: 54rem; }
.sklearn-hp * { box-sizing: border-box; }
.sklearn-hp :is(h1, p, li, td.text) { overflow-wrap: anywhere; }
.sklearn-hp h1 { font-size: 1.5em; line-height: 1.25; margin: 0; }
.sklearn-hp :is(h2, summary) { font-size: 1.1em; font-weight: 700; margin: 2em 0 .4em; }
.sklearn-hp summary { cursor: pointer; }
.sklearn-hp p { margin: .4em 0; }
.sklearn-hp .aside { opacity: .75; }
.sklearn-hp .answer { font-size: 1.25em; font-weight: 600; margin: 1em 0; }
.sklearn-hp .scroll { overflow-x: auto; }
.sklearn-hp table { border-collapse: collapse; width: 100%; font-size: inherit; }
.sklearn-hp :is(th, td) { padding: .3em .7em .3em 0; text-align: left;
  vertical-align: top; border-bottom: 1px solid #8884; }
.sklearn-hp .finding { border-left: 4px solid #e69f00; padding-left: .8em;
  margin: 1em 0; }
.sklearn-hp figure { margin: 1em 0; }
.sklearn-hp img { display: block; max-width: 100%; margin: auto; background: #fff; }
@media (max-width: 30rem) { .sklearn-hp table { font-size: .85em; } }
"""
_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
</head>
<body style="max-width: 54rem; margin: 2rem auto; padding: 0 1rem; color: #1a1a1a">
<main>
{body}
</main>
</body>
</html>"""
# Cells longer than this may break inside a word.
_LONG_WORD = 14
_SETTINGS = {
    # The browser sets the text, in fonts that cover far more scripts than matplotlib's.
    "svg.fonttype": "none",
    # With a fixed salt, and no date, one report always gives the same page.
    "svg.hashsalt": "sklearn-hp",
}
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
# Inches. Small figures keep their text legible when a phone shrinks them.
_CHARACTER_WIDTH = 0.075
_CLASSES_IN_LEGEND_COLUMN = 19


def page(report: ReportContent, *, plots: bool) -> str:
    """Lay out a complete document."""
    curve = edges = ""
    if plots:
        curve = figure_html(_curve_drawing(report.outlook)) if report.outlook else ""
    if plots and report.classes:
        edges = figure_html(_graph_drawing(report))
        edges += figure_html(_overlap_drawing(report))
    return document(_wording.title(report), fragment(report, curve, edges))


def fragment(report: ReportContent, curve: str = "", edges: str = "") -> str:
    """Lay out the report as one element, with any pictures of the curve and edges."""
    classes = section_html(_wording.classes_section(report))
    return element(
        _wording.title(report),
        _wording.subtitle(report),
        _answer.answer(report),
        *(_tag("p", caution) for caution in _answer.cautions(report)),
        curve,
        section_html(Section("", rows=_answer.figures(report))),
        findings_html(report.findings),
        section_html(_wording.segments_section(report)),
        section_html(_wording.signal_section(report)),
        section_html(_wording.rows_section(report)),
        section_html(_wording.columns_section(report.columns)),
        notes_html(_wording.reading_notes(report)),
        _folded(
            "The graph behind the bounds",
            section_html(_wording.graph_section(report)) + classes + edges,
        ),
    )


def document(title: str, body: str) -> str:
    """Make a page that stands alone."""
    return _PAGE.format(title=_escape(title), body=body)


def element(title: str, subtitle: str, answer: str, *parts: str) -> str:
    """Head the parts, which are HTML, with three texts, and give them their style."""
    lines = [
        f"<style>{_STYLE}</style>",
        # The two other classes keep notebooks from typesetting text between $ signs.
        '<div class="sklearn-hp tex2jax_ignore mathjax_ignore">',
        _tag("h1", title),
        _tag("p", subtitle, "aside"),
        _tag("p", answer, "answer"),
        *parts,
        "</div>",
    ]
    return "\n".join(line for line in lines if line)


def notes_html(notes: Sequence[str]) -> str:
    paragraphs = "".join(_tag("p", note) for note in notes)
    return _tag("h2", "Reading") + paragraphs if notes else ""


def _folded(summary: str, body: str) -> str:
    return f"<details>{_tag('summary', summary)}{body}</details>"


def _escape(text: str) -> str:
    return html.escape(visible(text))


def _tag(name: str, text: str, style: str = "") -> str:
    """Make an element of text. All of the user's text reaches the page through here."""
    opening = f'{name} class="{style}"' if style else name
    return f"<{opening}>{_escape(text)}</{name}>"


def section_html(section: Section | None) -> str:
    if section is None:
        return ""
    parts = [_tag("h2", section.title)] if section.title else []
    parts += [_tag("p", section.lead, "aside")] if section.lead else []
    rows = [[_tag("th", name) for name in section.header]] if section.header else []
    for first, *rest in section.rows:
        heading = _cell(first) if section.header else _tag("th", first)
        rows.append([heading, *map(_cell, rest)])
    if rows:
        body = "\n".join(f"<tr>{''.join(row)}</tr>" for row in rows)
        parts.append(f'<div class="scroll"><table>\n{body}\n</table></div>')
    return "\n".join(parts)


def _cell(text: str) -> str:
    is_long = any(len(word) > _LONG_WORD for word in text.split())
    return _tag("td", shortened(text, 2000), "text" if is_long else "")


def findings_html(findings: Sequence[Finding]) -> str:
    items = [
        f'<div class="finding">{_tag("code", finding.code)}{_tag("p", finding.message)}'
        f"{_tag('p', finding.advice, 'aside')}</div>"
        for finding in findings
    ]
    return "\n".join([_tag("h2", "Findings"), *(items or [_tag("p", "None.")])])


def figure_html(figure: Drawing) -> str:
    # As an image, the SVG can neither run anything nor clash with the page's styles.
    data = base64.b64encode(figure.svg).decode()
    return (
        f'<figure><img alt="{_escape(figure.caption)}" '
        f'src="data:image/svg+xml;base64,{data}">'
        f"{_tag('figcaption', figure.caption, 'aside')}</figure>"
    )


@dataclass(frozen=True)
class Drawing:
    """An SVG image and what it shows."""

    svg: bytes
    caption: str


def _curve_drawing(outlook: OutlookSummary) -> Drawing:
    """Draw the learning curve, its forecast and the limit."""
    kind = MEASURES[outlook.measure]

    def plot(ax: Axes) -> None:
        draw_outlook(ax, kind, outlook.curve, outlook.forecast, outlook.limit)
        ax.legend()

    return draw(
        plot,
        (5.4, 3.4),
        f"The best model's {kind.name} as it learns from more rows; "
        f"{'higher' if kind.is_score else 'lower'} is better. The band is the 95% "
        "interval of the forecast.",
    )


def _graph_drawing(report: ReportContent) -> Drawing:
    """Draw the report's sample of the graph."""
    sketch, names = report.sketch, short_names(report.classes, MAX_NAME_LENGTH)
    display = GraphDisplay(
        sketch.points,
        np.array(names, dtype=object)[list(sketch.labels)],
        sketch.edges,
        axis_labels=("First principal component", "Second principal component"),
    )

    def plot(ax: Axes) -> None:
        display.plot(ax)
        # The display counts the edges of the sample, and the table above counts all.
        ax.set_title("")

    n_columns = min(-(-len(names) // _CLASSES_IN_LEGEND_COLUMN), 2)
    legend_width = n_columns * _CHARACTER_WIDTH * max(16, *map(len, names))
    shown = "The graph"
    if len(sketch.edges) < report.graph.n_edges:
        shown = f"A sample of {len(sketch.edges):,} of the graph's edges"
    return draw(
        plot,
        (4.4 + legend_width, 4.0),
        f"{shown}, flattened to two dimensions. Edges were chosen using all the "
        "features, so some look long here.",
    )


def _overlap_drawing(report: ReportContent) -> Drawing:
    """Draw where the edges of each class end."""
    names = short_names(report.classes, MAX_NAME_LENGTH)
    display = ClassOverlapDisplay(report.class_overlap, display_labels=names)
    side = float(np.clip(2.2 + 0.2 * len(names), 3, 7))
    margin = _CHARACTER_WIDTH * max(map(len, names))
    return draw(
        display.plot,
        (side + margin + 0.8, side + 0.7 * margin),
        f"Where the edges of each class end in {detail_source(report)}, in per cent. "
        "It counts pairs of similar rows, and is no confusion matrix of a model.",
    )


def draw(
    plot: Callable[[Axes], object], size: tuple[float, float], caption: str
) -> Drawing:
    """Draw without pyplot, so that no window opens and a notebook shows nothing."""
    require("matplotlib")
    from matplotlib import style
    from matplotlib.figure import Figure

    svg = io.BytesIO()
    with style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does")
        figure = Figure(figsize=size, layout="constrained")
        plot(figure.add_subplot())
        figure.savefig(svg, format="svg", metadata=_NO_METADATA, bbox_inches="tight")
    return Drawing(svg.getvalue(), caption)

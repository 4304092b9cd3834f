"""The page's plots, drawn from the numbers in a report."""

import io
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..._extras import require
from ..._plot._canvas import MAX_NAME_LENGTH
from ..._plot._graph import GraphDisplay
from ..._plot._overlap import ClassOverlapDisplay
from .._content import ReportContent
from .._phrases import shortened, visible
from ._story import detail_source

if TYPE_CHECKING:
    from matplotlib.axes import Axes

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


@dataclass(frozen=True)
class Drawing:
    """An SVG image and what it shows."""

    svg: bytes
    caption: str


def graph_figure(report: ReportContent) -> Drawing:
    """Draw the report's sample of the graph."""
    sketch, names = report.sketch, _class_names(report)
    display = GraphDisplay(
        sketch.points,
        np.array(names, dtype=object)[list(sketch.labels)],
        sketch.edges,
        axis_labels=("First principal component", "Second principal component"),
    )

    def draw(ax: "Axes") -> None:
        display.plot(ax)
        # The display counts the edges of the sample, and the table above counts all.
        ax.set_title("")

    n_columns = min(-(-len(names) // _CLASSES_IN_LEGEND_COLUMN), 2)
    legend_width = n_columns * _CHARACTER_WIDTH * max(16, *map(len, names))
    shown = "The graph"
    if len(sketch.edges) < report.graph.n_edges:
        shown = f"A sample of {len(sketch.edges):,} of the graph's edges"
    return Drawing(
        _as_svg(draw, (4.4 + legend_width, 4.0)),
        f"{shown}, flattened to two dimensions. Edges were chosen using all the "
        "features, so some look long here.",
    )


def overlap_figure(report: ReportContent) -> Drawing:
    """Draw where the edges of each class end."""
    names = _class_names(report)
    display = ClassOverlapDisplay(report.class_overlap, display_labels=names)
    side = float(np.clip(2.2 + 0.2 * len(names), 3, 7))
    margin = _CHARACTER_WIDTH * max(map(len, names))
    return Drawing(
        _as_svg(display.plot, (side + margin + 0.8, side + 0.7 * margin)),
        f"Where the edges of each class end in {detail_source(report)}, in per cent.",
    )


def _class_names(report: ReportContent) -> list[str]:
    """Name the classes briefly, in characters that XML allows, and keep them apart."""
    names = [shortened(visible(label), MAX_NAME_LENGTH) for label in report.classes]
    if len(set(names)) == len(names):
        return names
    return [f"{number}: {name}" for number, name in enumerate(names, start=1)]


def _as_svg(draw: Callable[["Axes"], object], size: tuple[float, float]) -> bytes:
    """Draw without pyplot, so that no window opens and a notebook shows nothing."""
    require("matplotlib")
    from matplotlib import style
    from matplotlib.figure import Figure

    svg = io.BytesIO()
    with style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does")
        figure = Figure(figsize=size, layout="constrained")
        draw(figure.add_subplot())
        figure.savefig(svg, format="svg", metadata=_NO_METADATA, bbox_inches="tight")
    return svg.getvalue()

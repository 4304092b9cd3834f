"""Laying out paragraphs and tables as plain text."""

import textwrap
import unicodedata
from collections.abc import Sequence

from ._phrases import visible

_WIDTH = 79


def paragraph(text: str, first: str = "", rest: str | None = None) -> list[str]:
    """Wrap text, with an indent for its first line and one for the rest."""
    return textwrap.wrap(
        visible(text),
        _WIDTH,
        initial_indent=first,
        subsequent_indent=first if rest is None else rest,
        break_long_words=False,
        break_on_hyphens=False,
    )


def table_lines(rows: Sequence[Sequence[str]], align: str = "") -> list[str]:
    """Set cells in columns, two spaces apart.

    `align` has a "<" or a ">" for each column, and by default all are set left. The
    last cell of a row that has fewer cells than the first runs on.
    """
    if not rows:
        return []
    cells = [[visible(cell) for cell in row] for row in rows]
    n_columns = len(cells[0])
    widths = [0] * n_columns
    for row in cells:
        for j, cell in enumerate(row if len(row) == n_columns else row[:-1]):
            widths[j] = max(widths[j], _display_width(cell))
    lines = []
    for row in cells:
        padded = []
        for cell, width, side in zip(row, widths, align.ljust(n_columns), strict=False):
            padding = " " * (width - _display_width(cell))
            padded.append(padding + cell if side == ">" else cell + padding)
        lines.append("  ".join(padded).rstrip())
    return lines


def _display_width(text: str) -> int:
    """Count a terminal's columns: East Asian letters take two, and accents none."""
    return sum(
        2
        if unicodedata.east_asian_width(char) in "WF"
        else not unicodedata.combining(char)
        for char in text
    )

"""The page's plots, drawn from the numbers in a report."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Drawing:
    """An SVG image and what it shows."""

    svg: bytes
    caption: str

"""What the displays share: the axes, the colours and plain text."""

from typing import TYPE_CHECKING, Any

from .._extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's palette, which stays distinct under the common colour blindnesses.
# Its black is kept for lines.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PALETTE = (BLUE, ORANGE, GREEN, "#CC79A7", "#56B4E9", VERMILION, "#F0E442")
GREY = "#666666"

#: Text properties under which a dollar sign or a backslash is only itself.
PLAIN_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}

#: Longer names are cut in the middle.
MAX_NAME_LENGTH = 28


def axes_for(ax: "Axes | None", size: tuple[float, float]) -> "Axes":
    """The user's axes, or those of a new figure of this many inches."""
    if ax is None:
        _, ax = require("matplotlib.pyplot").subplots(
            figsize=size, layout="constrained"
        )
    return ax


def size_in_points(ax: "Axes") -> tuple[float, float]:
    """The width and height of the part of the figure that the axes may take."""
    box = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    return box.width * 72 / ax.figure.dpi, box.height * 72 / ax.figure.dpi

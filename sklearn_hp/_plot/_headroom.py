"""A model's place between the baseline and the limit, in each measure."""

from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._difficulty import MEASURE_NAMES, Headroom, check_headroom
from .._extras import require
from ._canvas import BLUE, GREY, VERMILION, axes_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class HeadroomDisplay:
    """Draw how much of the way from the baseline to a perfect score a model has come.

    Use :meth:`from_estimator`, or pass a result and call :meth:`plot`. Each measure has
    a line, on which your model, the best found and the limit carry their own values.

    Parameters
    ----------
    headroom : Headroom
        What :func:`check_headroom` returned.

    Attributes
    ----------
    ax_ : matplotlib Axes
        The axes that were drawn on.
    figure_ : matplotlib Figure
        Their figure.
    markers_ : dict of str to matplotlib Line2D
        The points for "Your model" and "Best found".

    See Also
    --------
    check_headroom : Compute the figures.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> from sklearn.datasets import make_circles
    >>> from sklearn.naive_bayes import GaussianNB
    >>> from sklearn_hp import HeadroomDisplay
    >>> X, y = make_circles(60, noise=0.2, factor=0.4, random_state=0)
    >>> display = HeadroomDisplay.from_estimator(GaussianNB(), X, y)
    >>> list(display.markers_)
    ['Your model', 'Best found']
    >>> plt.close(display.figure_)
    """

    def __init__(self, headroom: Headroom) -> None:
        self.headroom = headroom

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        X: Any,
        y: ArrayLike,
        *,
        ax: "Axes | None" = None,
        **options: Any,
    ) -> Self:
        """Run :func:`check_headroom`, and draw its result.

        Parameters
        ----------
        estimator : classifier or array-like
            Your model, or its out-of-fold probabilities.
        X : array-like of shape (n_samples, ...)
            The rows.
        y : array-like of shape (n_samples,)
            The class of each row.
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        **options : dict
            Passed to :func:`check_headroom`, such as `groups` and `cv`.

        Returns
        -------
        display : HeadroomDisplay
            The display, already drawn.
        """
        require("matplotlib")
        return cls.from_result(check_headroom(estimator, X, y, **options), ax=ax)

    @classmethod
    def from_result(cls, headroom: Headroom, *, ax: "Axes | None" = None) -> Self:
        """Draw what :func:`check_headroom` returned.

        Parameters
        ----------
        headroom : Headroom
            The result.
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.

        Returns
        -------
        display : HeadroomDisplay
            The display, already drawn.
        """
        return cls(headroom).plot(ax)

    def plot(self, ax: "Axes | None" = None) -> Self:
        """Draw the display.

        Parameters
        ----------
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.

        Returns
        -------
        display : HeadroomDisplay
            The display itself.
        """
        result, places = self.headroom, np.arange(len(MEASURE_NAMES))
        ax = axes_for(ax, (7, 4.2))
        baseline, model, best, limit = (
            np.array([values[measure] for measure in MEASURE_NAMES])
            for values in (result.baseline, result.model, result.best, result.limit)
        )
        way = np.array([measure == "roc_auc" for measure in MEASURE_NAMES]) - baseline
        # A model far below the baseline would squeeze the rest, so it sits at the edge.
        at_model, at_best, at_limit = (
            np.maximum((values - baseline) / way, -0.5)
            for values in (model, best, limit)
        )
        gains = np.array([result.gain_interval[m] for m in MEASURE_NAMES]).T / abs(way)
        reach = np.clip((model - baseline) / way + gains, -0.5, 1)

        ax.barh(places, 1 - at_limit, 0.7, at_limit, color="0.85", label="Out of reach")
        ax.hlines(places, *reach, color=BLUE, label="Interval of the gain")
        self.markers_ = {}
        for label, values, at, style, colour, rise in (
            ("Your model", model, at_model, "o", VERMILION, 9),
            ("Best found", best, at_best, "|", BLUE, -11),
        ):
            (self.markers_[label],) = ax.plot(
                at, places, style, color=colour, label=label, ms=7, mew=2
            )
            _write(ax, values, at, (0, rise), colour, "center")
        _write(ax, limit, np.ones(len(places)), (4, 0), GREY, "left", "limit ")

        ax.axvline(0, color=GREY, linewidth=0.8)
        names = [
            f"{name[0].upper()}{name[1:]}{' (room)' if result.has_room(m) else ''}"
            for m, name in MEASURE_NAMES.items()
        ]
        ax.set_yticks(places, names)
        ax.set_xticks(
            [0, 0.25, 0.5, 0.75, 1], ["baseline", "25%", "50%", "75%", "perfect"]
        )
        ax.set_xlim(min(at_model.min(), reach.min(), 0) - 0.06, 1)
        ax.set_ylim(len(places) - 0.5, -0.5)
        ax.set_xlabel("Share of the way from the baseline to a perfect score")
        ax.legend(
            loc="lower center",
            bbox_to_anchor=(0.5, 1),
            ncols=4,
            fontsize="small",
            frameon=False,
        )
        self.ax_, self.figure_ = ax, ax.figure
        return self


def _write(
    ax: "Axes",
    values: Any,
    at: Any,
    offset: tuple[int, int],
    colour: str,
    side: str,
    prefix: str = "",
) -> None:
    for place, (value, x) in enumerate(zip(values, at, strict=True)):
        ax.annotate(
            f"{prefix}{value:.3f}",
            (x, place),
            offset,
            textcoords="offset points",
            color=colour,
            fontsize="small",
            ha=side,
            va="center",
            annotation_clip=False,
        )

"""The candidates of a comparison, each with its distance from the best."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._extras import require
from .._phrases import short_names
from .._selection import PreprocessingComparison, compare_preprocessing
from .._statistics import MEASURES, Measure
from .._typing import FloatArray
from ._canvas import (
    BLUE,
    GREY,
    MAX_NAME_LENGTH,
    PLAIN_TEXT,
    VERMILION,
    axes_for,
    size_in_points,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class ComparisonDisplay:
    """Draw how far each preprocessing falls short of the best, with its interval.

    Use :meth:`from_candidates` or :meth:`from_result` to make one. The constructor
    takes numbers that are ready to draw.

    Parameters
    ----------
    names : sequence of str
        The candidates, from top to bottom.
    scores : array-like of shape (n_candidates,)
        Their scores; NaN for one that failed.
    intervals : array-like of shape (n_candidates, 2)
        The low and the high end of each score's difference from the best.
    confidence_level : float, default=0.95
        The level of the intervals, for the axis label.
    measure : str, default=None
        The measure of :class:`Headroom` that the scores are in, if any.

    Attributes
    ----------
    ax_ : matplotlib Axes
        The axes that were drawn on.
    figure_ : matplotlib Figure
        Their figure.
    markers_ : dict of str to matplotlib Line2D
        The differences, for those of "Best", "May be as good" and "Worse" that occur.
    bars_ : dict of str to matplotlib LineCollection
        Their intervals.

    See Also
    --------
    compare_preprocessing : Compute the ranking.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> from sklearn.datasets import load_wine
    >>> from sklearn.preprocessing import StandardScaler
    >>> from sklearn_hp import ComparisonDisplay
    >>> X, y = load_wine(return_X_y=True)
    >>> candidates = {"raw": None, "scaled": StandardScaler()}
    >>> display = ComparisonDisplay.from_candidates(candidates, X, y)
    >>> list(display.markers_)
    ['Best', 'Worse']
    >>> plt.close(display.figure_)
    """

    # The pickles of 0.2.0 and earlier lack it.
    measure: str | None = None

    def __init__(
        self,
        names: Sequence[str],
        scores: ArrayLike,
        intervals: ArrayLike,
        *,
        confidence_level: float = 0.95,
        measure: str | None = None,
    ) -> None:
        self.names = names
        self.scores = scores
        self.intervals = intervals
        self.confidence_level = confidence_level
        self.measure = measure

    @classmethod
    def from_candidates(
        cls,
        candidates: Any,
        X: Any,
        y: ArrayLike,
        *,
        ax: "Axes | None" = None,
        **options: Any,
    ) -> Self:
        """Rank the candidates with :func:`compare_preprocessing`, and draw them.

        Parameters
        ----------
        candidates : dict, or list of (str, transformer)
            The transformers, by name.
        X : {array-like, sparse matrix} of shape (n_samples, ...)
            The rows.
        y : array-like of shape (n_samples,)
            The class of each row.
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        **options : dict
            Passed to :func:`compare_preprocessing`, such as `groups` and `cv`.

        Returns
        -------
        display : ComparisonDisplay
            The display, already drawn.
        """
        require("matplotlib")
        comparison = compare_preprocessing(candidates, X, y, **options)
        return cls.from_result(comparison, ax=ax)

    @classmethod
    def from_result(
        cls, comparison: PreprocessingComparison, *, ax: "Axes | None" = None
    ) -> Self:
        """Draw what :func:`compare_preprocessing` returned.

        Parameters
        ----------
        comparison : PreprocessingComparison
            The ranking.
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.

        Returns
        -------
        display : ComparisonDisplay
            The display, already drawn.
        """
        display = cls(
            comparison.names,
            comparison.scores,
            comparison.intervals,
            confidence_level=comparison.confidence_level,
            measure=comparison.measure,
        )
        return display.plot(ax)

    def plot(self, ax: "Axes | None" = None) -> Self:
        """Draw the display.

        Parameters
        ----------
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.

        Returns
        -------
        display : ComparisonDisplay
            The display itself.
        """
        scores, intervals = self._check()
        names = short_names(self.names, MAX_NAME_LENGTH)
        size = (5.6 + 0.08 * max(map(len, names)), min(1.4 + 0.3 * len(names), 30))
        ax = axes_for(ax, size)

        places = np.arange(len(names))
        best = np.nanargmin((-scores if self._kind.is_score else scores).round(12))
        is_worse = (intervals[:, 1] < 0) | (intervals[:, 0] > 0)
        is_close = ~(is_worse | np.isnan(scores) | (places == best))
        ax.axvline(0, color=GREY, linewidth=0.8)
        self.markers_, self.bars_ = {}, {}
        for label, chosen, colour, marker in (
            ("Best", places == best, "black", "D"),
            ("May be as good", is_close, BLUE, "o"),
            ("Worse", is_worse, VERMILION, "s"),
        ):
            if chosen.any():
                rows, gaps = places[chosen], scores[chosen] - scores[best]
                self.bars_[label] = ax.hlines(rows, *intervals[chosen].T, color=colour)
                (self.markers_[label],) = ax.plot(
                    gaps, rows, marker, color=colour, label=label
                )

        self._label(ax, names, scores)
        self.ax_, self.figure_ = ax, ax.figure
        return self

    @property
    def _kind(self) -> Measure:
        return MEASURES[self.measure] if self.measure else Measure("score", True)

    def _check(self) -> tuple[FloatArray, FloatArray]:
        scores = np.asarray(self.scores, dtype=np.float64)
        intervals = np.asarray(self.intervals, dtype=np.float64)
        n = len(self.names)
        if scores.shape != (n,) or intervals.shape != (n, 2):
            raise ValueError(
                f"{n} names need scores of shape ({n},) and intervals of shape "
                f"({n}, 2); got {scores.shape} and {intervals.shape}."
            )
        if np.isnan(scores).all():
            raise ValueError("scores must hold at least one number that is not NaN.")
        return scores, intervals

    def _label(self, ax: "Axes", names: list[str], scores: FloatArray) -> None:
        places = range(len(names))
        font = min(0.7 * size_in_points(ax)[1] / len(names), 10)
        ax.set_yticks(places, names, fontsize=font, **PLAIN_TEXT)
        ax.set_ylim(len(names) - 0.5, -0.5)
        ax.set_ylabel("Candidate")
        level = f"{100 * self.confidence_level:g}%"
        name, spell = self._kind.name, self._kind.spell
        ax.set_xlabel(f"Difference from the best {name}, with {level} interval")
        ax.grid(axis="x", alpha=0.3)

        right = ax.secondary_yaxis("right")
        texts = ["failed" if np.isnan(score) else spell(score) for score in scores]
        right.set_yticks(places, texts, fontsize=font)
        right.set_ylabel(name[0].upper() + name[1:])
        ax.legend(
            loc="lower center",
            bbox_to_anchor=(0.5, 1),
            ncols=3,
            fontsize="small",
            frameon=False,
        )

"""How strongly each column differs between two samples."""

from typing import TYPE_CHECKING, Any, Self

from .._extras import require
from .._phrases import probability, short_names
from .._two_sample import SampleComparison, compare_samples
from ._canvas import MAX_NAME_LENGTH, PLAIN_TEXT, VERMILION, axes_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_COLUMNS = 15


class SampleComparisonDisplay:
    """Draw the columns that differ most between two samples, and say how they changed.

    Use :meth:`from_samples`, or pass a result and call :meth:`plot`.

    Parameters
    ----------
    comparison : SampleComparison
        What :func:`compare_samples` returned.

    Attributes
    ----------
    ax_ : matplotlib Axes
        The axes that were drawn on.
    figure_ : matplotlib Figure
        Their figure.
    bars_ : matplotlib BarContainer
        One bar for each of up to 15 columns.

    See Also
    --------
    compare_samples : Compute the figures.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> from sklearn.datasets import load_iris
    >>> from sklearn_hp import SampleComparisonDisplay
    >>> X = load_iris().data
    >>> display = SampleComparisonDisplay.from_samples(X[50:100], X[100:])
    >>> len(display.bars_)
    4
    >>> plt.close(display.figure_)
    """

    def __init__(self, comparison: SampleComparison) -> None:
        self.comparison = comparison

    @classmethod
    def from_samples(
        cls, X1: Any, X2: Any, *, ax: "Axes | None" = None, **options: Any
    ) -> Self:
        """Run :func:`compare_samples`, and draw its result.

        Parameters
        ----------
        X1, X2 : {frame, array-like, sparse matrix} of shape (n_rows, n_features)
            The two samples.
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        **options : dict
            Passed to :func:`compare_samples`, such as `groups`.

        Returns
        -------
        display : SampleComparisonDisplay
            The display, already drawn.
        """
        require("matplotlib")
        return cls.from_result(compare_samples(X1, X2, **options), ax=ax)

    @classmethod
    def from_result(
        cls, comparison: SampleComparison, *, ax: "Axes | None" = None
    ) -> Self:
        """Draw what :func:`compare_samples` returned.

        Parameters
        ----------
        comparison : SampleComparison
            The result.
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.

        Returns
        -------
        display : SampleComparisonDisplay
            The display, already drawn.
        """
        return cls(comparison).plot(ax)

    def plot(self, ax: "Axes | None" = None) -> Self:
        """Draw the display.

        Parameters
        ----------
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.

        Returns
        -------
        display : SampleComparisonDisplay
            The display itself.
        """
        result = self.comparison
        columns = result.columns[:_MAX_COLUMNS]
        ax = axes_for(ax, (6.4, 1.5 + 0.28 * len(columns)))
        places = range(len(columns))
        self.bars_ = ax.barh(
            places,
            [column.score for column in columns],
            color=[VERMILION if column.drifted else "0.7" for column in columns],
        )
        ax.bar_label(
            self.bars_, [c.change for c in columns], padding=4, fontsize="small"
        )
        names = short_names((column.name for column in columns), MAX_NAME_LENGTH)
        ax.set_yticks(places, names, **PLAIN_TEXT)
        ax.set_ylim(len(columns) - 0.4, -0.6)
        longest = max(len(column.change) for column in columns)
        ax.set_xlim(0, max(columns[0].score * (1.08 + 0.025 * longest), 4))
        ax.set_xlabel("Strongest change, in standard errors (grey: within chance)")
        ax.set_title(
            f"p-value {probability(result.pvalue, result.n_permutations)}, divergence "
            f"{result.divergence:.3f}\n{len(result.drifted_columns):,} of "
            f"{len(result.columns):,} columns changed",
            fontsize="medium",
        )
        self.ax_, self.figure_ = ax, ax.figure
        return self

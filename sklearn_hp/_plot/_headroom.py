"""A model beside the learning curve of the best, its forecast and the limit."""

from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._difficulty import Headroom, check_headroom
from .._extras import require
from .._statistics import MEASURES
from ._canvas import VERMILION, axes_for
from ._outlook import draw_outlook

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class HeadroomDisplay:
    """Draw the best learner's curve on into the future, with the limit and your model.

    Use :meth:`from_estimator`, or pass a result and call :meth:`plot`. The band around
    the forecast is its interval.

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
        measure: str | None = None,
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
        measure : str, default=None
            The measure to draw. None means the first of the result's.
        **options : dict
            Passed to :func:`check_headroom`, such as `groups` and `cv`.

        Returns
        -------
        display : HeadroomDisplay
            The display, already drawn.
        """
        require("matplotlib")
        result = check_headroom(estimator, X, y, **options)
        return cls.from_result(result, ax=ax, measure=measure)

    @classmethod
    def from_result(
        cls, headroom: Headroom, *, ax: "Axes | None" = None, measure: str | None = None
    ) -> Self:
        """Draw what :func:`check_headroom` returned.

        Parameters
        ----------
        headroom : Headroom
            The result.
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        measure : str, default=None
            The measure to draw. None means the first of the result's.

        Returns
        -------
        display : HeadroomDisplay
            The display, already drawn.
        """
        return cls(headroom).plot(ax, measure=measure)

    def plot(self, ax: "Axes | None" = None, *, measure: str | None = None) -> Self:
        """Draw the display.

        Parameters
        ----------
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        measure : str, default=None
            The measure to draw. None means the first of the result's.

        Returns
        -------
        display : HeadroomDisplay
            The display itself.
        """
        result = self.headroom
        measure = result._key(measure)
        kind, model = MEASURES[measure], result.model[measure]
        # A result that release 0.2.0 stored has no curve.
        measured, future = (
            np.array([[result.n_samples, result.best[measure]]]),
            np.empty(0),
        )
        if result._details is not None:
            outlook = result._details.outlooks[measure]
            measured, future = outlook.points(result._details.n_rows, kind)

        ax = axes_for(ax, (6.4, 4))
        best = draw_outlook(ax, kind, measured, future, result.limit[measure])
        label = f"Your model, {kind.spell(model)}"
        (own,) = ax.plot(measured[-1:, 0], [model], "D", color=VERMILION, label=label)
        ax.legend()
        self.markers_ = {"Your model": own, "Best found": best}
        self.ax_, self.figure_ = ax, ax.figure
        return self

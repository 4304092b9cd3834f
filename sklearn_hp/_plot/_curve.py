"""The bounds against the number of rows."""

from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._difficulty import BoundCurve, bound_curve
from .._extras import require
from .._typing import FloatArray
from ._canvas import BLUE, GREY, VERMILION, axes_for, mark_sizes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class BoundCurveDisplay:
    """Draw the bounds on the Bayes error against the number of rows.

    Use :meth:`from_estimator` or :meth:`from_result` to make one. The constructor takes
    numbers that are ready to draw. A line is the mean over the repeats, and its band
    their range.

    Parameters
    ----------
    sample_sizes : array-like of shape (n_sizes,)
        The numbers of rows.
    lower_bounds : array-like of shape (n_sizes,) or (n_sizes, n_repeats)
        The lower bounds.
    upper_bounds : array-like of shape (n_sizes,) or (n_sizes, n_repeats)
        The upper bounds.
    baseline_errors : array-like of shape (n_sizes,) or (n_sizes, n_repeats), \
default=None
        The errors of always predicting the largest class.

    Attributes
    ----------
    ax_ : matplotlib Axes
        The axes that were drawn on.
    figure_ : matplotlib Figure
        Their figure.
    lines_ : list of matplotlib Line2D
        The upper bound, the lower bound and, if it was drawn, the baseline.
    bands_ : list of matplotlib PolyCollection
        The range of the upper and of the lower bound.

    See Also
    --------
    bound_curve : Compute the curve.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> from sklearn.datasets import load_iris
    >>> from sklearn_hp import BayesErrorBound, BoundCurveDisplay
    >>> X, y = load_iris(return_X_y=True)
    >>> display = BoundCurveDisplay.from_estimator(BayesErrorBound(), X, y)
    >>> print(f"{display.lines_[0].get_ydata()[-1]:.3f}")
    0.053
    >>> plt.close(display.figure_)
    """

    def __init__(
        self,
        sample_sizes: ArrayLike,
        lower_bounds: ArrayLike,
        upper_bounds: ArrayLike,
        *,
        baseline_errors: ArrayLike | None = None,
    ) -> None:
        self.sample_sizes = sample_sizes
        self.lower_bounds = lower_bounds
        self.upper_bounds = upper_bounds
        self.baseline_errors = baseline_errors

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
        """Compute the curve with :func:`bound_curve`, and draw it.

        Parameters
        ----------
        estimator : estimator
            A :class:`BayesErrorBound`, a :class:`BayesErrorBoundCV` or a pipeline that
            ends in one.
        X : {array-like, sparse matrix} of shape (n_samples, n_features)
            The rows.
        y : array-like of shape (n_samples,)
            The class of each row.
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        **options : dict
            Passed to :func:`bound_curve`, such as `groups` and `sample_sizes`.

        Returns
        -------
        display : BoundCurveDisplay
            The display, already drawn.
        """
        require("matplotlib")
        return cls.from_result(bound_curve(estimator, X, y, **options), ax=ax)

    @classmethod
    def from_result(cls, curve: BoundCurve, *, ax: "Axes | None" = None) -> Self:
        """Draw what :func:`bound_curve` returned.

        Parameters
        ----------
        curve : BoundCurve
            The curve.
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.

        Returns
        -------
        display : BoundCurveDisplay
            The display, already drawn.
        """
        display = cls(
            curve.sample_sizes,
            curve.lower_bounds,
            curve.upper_bounds,
            baseline_errors=curve.baseline_errors,
        )
        return display.plot(ax)

    def plot(self, ax: "Axes | None" = None, *, baseline: bool | None = None) -> Self:
        """Draw the display.

        Parameters
        ----------
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        baseline : bool, default=None
            Draw the baseline errors, if there are any. None does so unless they are
            over twice the highest bound, and would flatten the curve.

        Returns
        -------
        display : BoundCurveDisplay
            The display itself.
        """
        sizes = np.asarray(self.sample_sizes, dtype=np.float64)
        if sizes.ndim != 1 or not sizes.size or not (sizes > 0).all():
            raise ValueError(
                f"sample_sizes must list positive numbers; got {self.sample_sizes!r}."
            )
        upper = _by_size(self.upper_bounds, "upper_bounds", len(sizes))
        lower = _by_size(self.lower_bounds, "lower_bounds", len(sizes))
        ax = axes_for(ax, (6, 4))

        self.lines_, self.bands_ = [], []
        for label, values, colour, marker in (
            ("Upper bound", upper, VERMILION, "v"),
            ("Lower bound", lower, BLUE, "^"),
        ):
            means, least, most = values.mean(1), values.min(1), values.max(1)
            self.lines_ += ax.plot(sizes, means, marker + "-", c=colour, label=label)
            self.bands_.append(
                ax.fill_between(sizes, least, most, color=colour, alpha=0.2, lw=0)
            )
        if self.baseline_errors is not None:
            errors = _by_size(self.baseline_errors, "baseline_errors", len(sizes))
            if errors.min() <= 2 * upper.max() if baseline is None else baseline:
                label = "Always the largest class"
                self.lines_ += ax.plot(sizes, errors.mean(1), "--", c=GREY, label=label)

        mark_sizes(ax, sizes)
        # Automatic scaling stays on, for a second curve on the same axes.
        ax.set_ylim(bottom=0, auto=None)
        ax.set(xlabel="Number of rows", ylabel="Bounds on the error")
        ax.grid(alpha=0.3)
        ax.legend()
        self.ax_, self.figure_ = ax, ax.figure
        return self


def _by_size(values: ArrayLike, name: str, n_sizes: int) -> FloatArray:
    table = np.asarray(values, dtype=np.float64)
    if table.ndim not in (1, 2) or len(table) != n_sizes or not table.size:
        raise ValueError(
            f"{name} must have one row for each of the {n_sizes} sample sizes; got the "
            f"shape {table.shape}."
        )
    return table.reshape(n_sizes, -1)

"""The overlap between classes, as a confusion matrix is drawn."""

from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._extras import require
from .._phrases import short_names
from .._typing import FloatArray
from ._canvas import (
    MAX_NAME_LENGTH,
    PLAIN_TEXT,
    axes_for,
    fitted_graph_estimator,
    size_in_points,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# With more classes, cells hold no numbers and only some classes are named.
_MAX_CLASSES_WITH_VALUES = 32
_MAX_NAMED_CLASSES = 52
# With more classes, cells that round to 0 stay empty so that the others stand out.
_MAX_CLASSES_WITH_ZEROS = 6


class ClassOverlapDisplay:
    """Draw where the edges of each class end: a confusion matrix with no classifier.

    Use :meth:`from_estimator` to make one. The constructor takes numbers that are
    ready to draw. Colour follows the root of a share, so that small overlaps show.

    Parameters
    ----------
    class_overlap : array-like of shape (n_classes, n_classes)
        Row i holds the shares of the classes in which the edges of class i end.
    display_labels : array-like of shape (n_classes,), default=None
        The names of the classes. None numbers them from 0.

    Attributes
    ----------
    ax_ : matplotlib Axes
        The axes that were drawn on.
    figure_ : matplotlib Figure
        Their figure.
    im_ : matplotlib AxesImage
        The matrix.
    text_ : ndarray of shape (n_classes, n_classes) or None
        The matplotlib Text in each cell, or None if values were left out.

    See Also
    --------
    GraphDisplay : The edges themselves.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> from sklearn.datasets import load_iris
    >>> from sklearn_hp import BayesErrorBound, ClassOverlapDisplay
    >>> bound = BayesErrorBound().fit(*load_iris(return_X_y=True))
    >>> display = ClassOverlapDisplay.from_estimator(bound)
    >>> [text.get_text() for text in display.text_[1]]
    ['0', '92', '8']
    >>> plt.close(display.figure_)
    """

    def __init__(
        self, class_overlap: ArrayLike, *, display_labels: ArrayLike | None = None
    ) -> None:
        self.class_overlap = class_overlap
        self.display_labels = display_labels

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        X: Any = None,
        y: ArrayLike | None = None,
        *,
        groups: ArrayLike | None = None,
        display_labels: ArrayLike | None = None,
        include_values: bool | None = None,
        cmap: Any = "Blues",
        colorbar: bool = True,
        ax: "Axes | None" = None,
    ) -> Self:
        """Draw an estimator's `class_overlap_`.

        Parameters
        ----------
        estimator : estimator
            One of this package's estimators, or a pipeline that ends in one. If it is
            not fitted, a clone is.
        X : {array-like, sparse matrix} of shape (n_samples, n_features), default=None
            The rows. A fitted estimator needs none.
        y : array-like of shape (n_samples,), default=None
            The class of each row.
        groups : array-like of shape (n_samples,), default=None
            Passed to `fit`.
        display_labels : array-like of shape (n_classes,), default=None
            Names to show instead of `classes_`.
        include_values : bool, default=None
            Write the percentages in the cells. None does so up to 32 classes.
        cmap : str or matplotlib Colormap, default="Blues"
            The colours.
        colorbar : bool, default=True
            Add a colour bar.
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.

        Returns
        -------
        display : ClassOverlapDisplay
            The display, already drawn.
        """
        require("matplotlib")
        fitted, _ = fitted_graph_estimator(estimator, X, y, groups)
        names = fitted.classes_ if display_labels is None else display_labels
        display = cls(fitted.class_overlap_, display_labels=names)
        return display.plot(
            ax, include_values=include_values, cmap=cmap, colorbar=colorbar
        )

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        include_values: bool | None = None,
        cmap: Any = "Blues",
        colorbar: bool = True,
    ) -> Self:
        """Draw the display.

        Parameters
        ----------
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        include_values : bool, default=None
            Write the percentages in the cells. None does so up to 32 classes.
        cmap : str or matplotlib Colormap, default="Blues"
            The colours.
        colorbar : bool, default=True
            Add a colour bar.

        Returns
        -------
        display : ClassOverlapDisplay
            The display itself.
        """
        shares, names = self._check()
        n_classes = len(names)
        side = float(np.clip(2 + 0.2 * n_classes, 3.4, 8))
        margin = 0.07 * max(map(len, names))
        size = (side + margin + 1, side + 0.7 * margin)
        ax = axes_for(ax, size)
        from matplotlib.colors import PowerNorm

        self.im_ = ax.imshow(shares, cmap=cmap, norm=PowerNorm(0.5, 0, 1))
        self.im_.set_cmap(self.im_.get_cmap().with_extremes(bad="0.8"))
        if colorbar:
            ticks = [0, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 1]
            bar = ax.figure.colorbar(self.im_, cax=ax.inset_axes((1.03, 0, 0.04, 1)))
            bar.set_ticks(ticks, labels=[f"{100 * tick:g}" for tick in ticks])
            bar.set_label("Per cent of the row's edges")

        cell = min(size_in_points(ax)) / n_classes
        if include_values is None:
            include_values = n_classes <= _MAX_CLASSES_WITH_VALUES
        self.text_ = self._write(ax, shares, cell) if include_values else None
        _name_classes(ax, names, cell)
        self.ax_, self.figure_ = ax, ax.figure
        return self

    def _check(self) -> tuple[FloatArray, list[str]]:
        shares = np.asarray(self.class_overlap, dtype=np.float64)
        if shares.ndim != 2 or not 0 < shares.shape[0] == shares.shape[1]:
            raise ValueError(f"class_overlap must be square; got {shares.shape}.")
        outside = shares[(shares < 0) | (shares > 1 + 1e-9)]
        if len(outside):
            raise ValueError(
                f"class_overlap must hold shares from 0 to 1; got {outside[0]:g}. "
                "Divide each row by its sum."
            )
        given: Any = self.display_labels
        labels = range(len(shares)) if given is None else given
        if len(labels) != len(shares):
            raise ValueError(
                f"display_labels must name each of the {len(shares)} classes; got "
                f"{len(labels)} names."
            )
        return shares, short_names(labels, MAX_NAME_LENGTH)

    def _write(self, ax: "Axes", shares: FloatArray, cell: float) -> NDArray[Any]:
        colours = self.im_.to_rgba(shares)
        is_dark = colours[..., :3] @ [0.299, 0.587, 0.114] < 0.5
        texts = np.empty(shares.shape, dtype=object)
        for (i, j), share in np.ndenumerate(shares):
            texts[i, j] = ax.text(
                j,
                i,
                _percentage(share, len(shares) <= _MAX_CLASSES_WITH_ZEROS),
                color="white" if is_dark[i, j] else "black",
                fontsize=min(0.48 * cell, 10),
                ha="center",
                va="center",
                in_layout=False,
            )
        return texts


def _percentage(share: float, show_small: bool) -> str:
    if np.isnan(share):
        return ""
    if share >= 0.005:
        return f"{max(100 * share, 1):.0f}"
    if not show_small:
        return ""
    return "<1" if share > 1e-12 else "0"


def _name_classes(ax: "Axes", names: list[str], cell: float) -> None:
    step = -(-len(names) // _MAX_NAMED_CLASSES)
    ticks, shown = range(0, len(names), step), names[::step]
    font = min(0.8 * cell * step, 10)
    style = {"fontsize": font, **PLAIN_TEXT}
    ax.set_yticks(ticks, shown, **style)
    if 0.7 * font * max(map(len, shown)) > cell * step:
        style |= {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
    ax.set_xticks(ticks, shown, **style)
    ax.set_ylabel("Class at one end of an edge")
    ax.set_xlabel("Class at the other end")

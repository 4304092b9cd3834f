"""The rows by class, with the edges that cross picked out."""

from numbers import Integral
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from sklearn.base import clone
from sklearn.decomposition import PCA, KernelPCA

from .._data import encode_column
from .._extras import require
from .._graphs import check_features
from .._phrases import short_names
from .._typing import FloatArray, IntArray
from ._canvas import (
    MAX_NAME_LENGTH,
    PALETTE,
    PLAIN_TEXT,
    axes_for,
    fitted_graph_estimator,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import LineCollection

# Eight markers and seven colours give 56 different pairs before any comes round again.
_MARKERS = "o^sDvPX*"
_MAX_LEGEND_CLASSES = 40
_LEGEND_ROWS = 22
# Above this many points, a vector file holds them as an image.
_MAX_VECTOR_POINTS = 5000


class GraphDisplay:
    """Draw the rows by class, and pick out the edges that join two classes.

    Use :meth:`from_estimator` to make one. The constructor takes numbers that are
    ready to draw.

    Parameters
    ----------
    points : array-like of shape (n_samples, 2)
        Where to draw each row.
    labels : array-like of shape (n_samples,)
        The class of each row.
    edges : array-like of shape (n_edges, 2)
        Pairs of row numbers.
    axis_labels : pair of str, default=("Dimension 1", "Dimension 2")
        The names of the horizontal and the vertical axis.

    Attributes
    ----------
    ax_ : matplotlib Axes
        The axes that were drawn on.
    figure_ : matplotlib Figure
        Their figure.
    scatters_ : list of matplotlib PathCollection
        The points of each class, in the sorted order of the classes.
    cross_edges_ : matplotlib LineCollection
        The edges drawn between classes.
    within_edges_ : matplotlib LineCollection
        The edges drawn within a class.
    legend_ : matplotlib Legend
        The key to the classes and the edges.

    See Also
    --------
    ClassOverlapDisplay : The same edges, counted by pair of classes.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> from sklearn.datasets import load_iris
    >>> from sklearn_hp import BayesErrorBound, GraphDisplay
    >>> X, y = load_iris(return_X_y=True)
    >>> display = GraphDisplay.from_estimator(BayesErrorBound(), X, y)
    >>> len(display.cross_edges_.get_segments())
    4
    >>> plt.close(display.figure_)
    """

    def __init__(
        self,
        points: ArrayLike,
        labels: ArrayLike,
        edges: ArrayLike,
        *,
        axis_labels: tuple[str, str] = ("Dimension 1", "Dimension 2"),
    ) -> None:
        self.points = points
        self.labels = labels
        self.edges = edges
        self.axis_labels = axis_labels

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        X: Any,
        y: ArrayLike,
        *,
        groups: ArrayLike | None = None,
        projection: Any = None,
        max_edges: int | None = 2000,
        ax: "Axes | None" = None,
    ) -> Self:
        """Draw an estimator's graph.

        Parameters
        ----------
        estimator : estimator
            One of this package's estimators, or a pipeline that ends in one. If it is
            not fitted, a clone is.
        X : {array-like, sparse matrix} of shape (n_samples, n_features)
            The rows; for a fitted estimator, those that it was fitted on.
        y : array-like of shape (n_samples,)
            The class of each row.
        groups : array-like of shape (n_samples,), default=None
            Passed to `fit`.
        projection : transformer, default=None
            Places the rows by the first two columns of its `fit_transform`. None
            draws up to two features as they are, and more by their principal
            components. The edges are always those found among all the features.
        max_edges : int or None, default=2000
            Of more edges than this, draw a random sample. None draws all.
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.

        Returns
        -------
        display : GraphDisplay
            The display, already drawn.
        """
        require("matplotlib")
        if X is None:
            raise ValueError("GraphDisplay needs the rows to draw, but X is None.")
        fitted, features = fitted_graph_estimator(estimator, X, y, groups)
        metric = getattr(fitted, "metric", "euclidean")
        points, axis_labels = project(features, y, projection, metric)
        display = cls(points, y, fitted.edges_, axis_labels=axis_labels)
        return display.plot(ax, max_edges=max_edges)

    def plot(self, ax: "Axes | None" = None, *, max_edges: int | None = 2000) -> Self:
        """Draw the display.

        Parameters
        ----------
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        max_edges : int or None, default=2000
            Of more edges than this, draw a random sample. None draws all. Every row
            is drawn either way.

        Returns
        -------
        display : GraphDisplay
            The display itself.
        """
        points, edges = _check_graph(self.points, self.edges)
        classes, labels = encode_column(self.labels, "labels", len(points))
        drawn = _sample_edges(edges, max_edges)
        names = short_names(classes[:_MAX_LEGEND_CLASSES], MAX_NAME_LENGTH)
        n_columns = -(-(len(names) + 3) // _LEGEND_ROWS)
        legend_width = n_columns * (0.5 + 0.075 * max(13, *map(len, names)))
        ax = axes_for(ax, (5.6 + legend_width, 4.8))

        crosses = labels[drawn[:, 0]] != labels[drawn[:, 1]]
        self.scatters_ = _draw_points(ax, points, labels, len(classes))
        self.within_edges_ = _draw_edges(ax, points[drawn[~crosses]], cross=False)
        self.cross_edges_ = _draw_edges(ax, points[drawn[crosses]], cross=True)
        self.legend_ = _draw_legend(ax, names, len(classes), n_columns)

        n_cross = np.count_nonzero(labels[edges[:, 0]] != labels[edges[:, 1]])
        title = f"{n_cross:,} of {len(edges):,} edges cross"
        if len(drawn) < len(edges):
            title += f" (a sample of {len(drawn):,} edges is drawn)"
        ax.set_title(title, fontsize="medium")
        x_label, y_label = (short_names([name], 60)[0] for name in self.axis_labels)
        ax.set_xlabel(x_label, **PLAIN_TEXT)
        ax.set_ylabel(y_label, **PLAIN_TEXT)
        self.ax_, self.figure_ = ax, ax.figure
        return self


def _check_graph(points: ArrayLike, edges: ArrayLike) -> tuple[FloatArray, IntArray]:
    places, pairs = np.asarray(points, dtype=np.float64), np.asarray(edges)
    if places.ndim != 2 or places.shape[1] != 2:
        raise ValueError(
            f"points must have the shape (n_samples, 2); got {places.shape}. "
            "GraphDisplay.from_estimator projects rows with more features."
        )
    if pairs.size == 0:
        return places, np.empty((0, 2), np.intp)
    if not (
        pairs.shape[1:] == (2,)
        and pairs.dtype.kind in "iu"
        and 0 <= pairs.min() <= pairs.max() < len(places)
    ):
        raise ValueError(
            f"edges must be pairs of row numbers from 0 to {len(places) - 1}; got "
            f"{np.array2string(pairs, threshold=6)}."
        )
    return places, pairs


def _sample_edges(edges: IntArray, max_edges: object) -> IntArray:
    if max_edges is None:
        return edges
    if not (isinstance(max_edges, Integral) and int(max_edges) >= 0):
        raise ValueError(
            f"max_edges must be a non-negative integer or None; got {max_edges!r}."
        )
    chosen = np.random.default_rng(0).permutation(len(edges))[: int(max_edges)]
    return edges[np.sort(chosen)]


def _style(code: int) -> dict[str, Any]:
    return {
        "color": PALETTE[code % len(PALETTE)],
        "marker": _MARKERS[code % len(_MARKERS)],
    }


def _draw_points(
    ax: "Axes", points: FloatArray, labels: IntArray, n_classes: int
) -> list[Any]:
    counts = np.bincount(labels)
    # A large class goes underneath, where it cannot hide a small one.
    depth = np.argsort(np.argsort(-counts, kind="stable")) / n_classes
    return [
        ax.scatter(
            points[labels == code, 0],
            points[labels == code, 1],
            s=np.clip(700 / np.sqrt(len(points)), 2, 45),
            alpha=np.clip(60 / np.sqrt(len(points)), 0.4, 0.95),
            linewidths=0,
            zorder=1.1 + 0.8 * depth[code],
            rasterized=len(points) > _MAX_VECTOR_POINTS,
            **_style(code),
        )
        for code in range(n_classes)
    ]


def _draw_edges(ax: "Axes", segments: NDArray[Any], cross: bool) -> "LineCollection":
    from matplotlib.collections import LineCollection

    width = np.clip(14 / np.sqrt(max(len(segments), 1)), 0.6, 1.6 if cross else 0.9)
    lines = LineCollection(
        list(segments),
        colors="black" if cross else "0.7",
        linewidths=width,
        # Round ends keep an edge in sight when it is shorter than it is wide.
        capstyle="round",
        zorder=2 if cross else 1,
    )
    ax.add_collection(lines, autolim=False)
    return lines


def _draw_legend(ax: "Axes", names: list[str], n_classes: int, n_columns: int) -> Any:
    from matplotlib.lines import Line2D

    entries = [
        ("Cross edge", Line2D([], [], color="black", linewidth=1.6)),
        ("Within a class", Line2D([], [], color="0.7", linewidth=0.9)),
    ]
    for code, name in enumerate(names):
        entries.append((name, Line2D([], [], linestyle="", **_style(code))))
    if n_classes > len(names):
        rest = f"and {n_classes - len(names):,} more"
        entries.append((rest, Line2D([], [], linestyle="")))
    # The names are set afterwards, as a legend drops those that start with "_".
    legend = ax.legend(
        [handle for _, handle in entries],
        ["name"] * len(entries),
        loc="upper left",
        bbox_to_anchor=(1, 1),
        ncols=n_columns,
        fontsize="small",
        frameon=False,
        handlelength=1.2,
        columnspacing=1,
    )
    for text, (name, _) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=name, **PLAIN_TEXT)
    return legend


def project(
    X: Any, y: Any, projection: Any, metric: object
) -> tuple[FloatArray, tuple[str, str]]:
    """Two coordinates for each row, and the names of the two axes."""
    if projection is not None:
        return _apply(projection, X, y)
    names = [str(name) for name in getattr(X, "columns", ["Feature 0", "Feature 1"])]
    X = check_features(X, metric).astype(np.float64)
    if metric == "precomputed":
        # Classical scaling: the principal components, if the distances are Euclidean.
        scaling = KernelPCA(2, kernel="precomputed", random_state=0)
        axes = ("Principal coordinate 1", "Principal coordinate 2")
        return scaling.fit_transform(-(X**2) / 2), axes
    if metric == "nan_euclidean":
        X = np.ma.masked_invalid(X)
        X = np.where(X.mask, X.mean(axis=0).filled(0), X.data)
    if sparse.issparse(X) and min(X.shape) <= 2:
        X = X.toarray()
    if X.shape[1] == 1:
        height = np.random.default_rng(0).random(len(X))
        return np.column_stack([X, height]), (names[0], "Random spread")
    if X.shape[1] == 2:
        return X, (names[0], names[1])
    return _principal_components(X)


def _principal_components(X: Any) -> tuple[FloatArray, tuple[str, str]]:
    if (X.max(axis=0) - X.min(axis=0)).max() == 0:
        points, shares = np.zeros((X.shape[0], 2)), [0.0, 0.0]
    else:
        # Centred first, since the solver for tall tables loses precision far from 0.
        pca = PCA(2, random_state=0)
        points = pca.fit_transform(X if sparse.issparse(X) else X - X.mean(axis=0))
        shares = pca.explained_variance_ratio_
    first, second = (
        f"Principal component {number} ({share:.0%} of the variance)"
        for number, share in enumerate(shares, start=1)
    )
    return points, (first, second)


def _apply(projection: Any, X: Any, y: Any) -> tuple[FloatArray, tuple[str, str]]:
    if not hasattr(projection, "fit_transform"):
        raise ValueError(
            "projection must be None or a transformer, such as TSNE(); got "
            f"{projection!r}."
        )
    points = check_features(clone(projection).fit_transform(X, y))
    name = type(projection).__name__
    if points.shape[1] < 2:
        raise ValueError(f"projection must give two columns, but {name} gave one.")
    points = points[:, :2].toarray() if sparse.issparse(points) else points[:, :2]
    return points.astype(np.float64), (f"{name} 1", f"{name} 2")

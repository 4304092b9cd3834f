"""The preprocessings of a screened search, and how far each one got."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._crossfit import steps_of
from .._phrases import short_names
from .._selection import ScreenedSearchCV
from ._canvas import BLUE, GREY, ORANGE, PLAIN_TEXT, axes_for, size_in_points

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_NAME_LENGTH = 56
_STAGES = {
    "final": ("Reached the final", BLUE, "D"),
    "race": ("Left in the race", ORANGE, "o"),
    "screen": ("Left at the screen", GREY, "x"),
}


class ScreeningDisplay:
    """Draw what each preprocessing scored at the screen, and where it left the search.

    The model's best cross-validated score stands beside those that were raced. If the
    screen could read none, that score is drawn instead.

    Parameters
    ----------
    screening_results : dict of arrays
        The ``screening_results_`` of a :class:`ScreenedSearchCV`.

    Attributes
    ----------
    ax_ : matplotlib Axes
        The axes that were drawn on.
    figure_ : matplotlib Figure
        Their figure.
    markers_ : dict of str to matplotlib Line2D
        The scores, for those of the stages "final", "race" and "screen" that occur.

    See Also
    --------
    ScreenedSearchCV : Run the search.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> from sklearn.datasets import load_wine
    >>> from sklearn.pipeline import Pipeline
    >>> from sklearn.preprocessing import StandardScaler
    >>> from sklearn.svm import SVC
    >>> from sklearn_hp import ScreenedSearchCV, ScreeningDisplay
    >>> pipeline = Pipeline([("scale", None), ("svc", SVC())])
    >>> grid = {"scale": [None, StandardScaler()]}
    >>> X, y = load_wine(return_X_y=True)
    >>> search = ScreenedSearchCV(pipeline, grid, n_keep=1).fit(X, y)
    >>> display = ScreeningDisplay.from_estimator(search)
    >>> list(display.markers_)
    ['final', 'screen']
    >>> plt.close(display.figure_)
    """

    def __init__(self, screening_results: Mapping[str, Any]) -> None:
        self.screening_results = screening_results

    @classmethod
    def from_estimator(
        cls, estimator: ScreenedSearchCV, *, ax: "Axes | None" = None
    ) -> Self:
        """Draw a fitted search.

        Parameters
        ----------
        estimator : ScreenedSearchCV
            The search, already fitted.
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.

        Returns
        -------
        display : ScreeningDisplay
            The display, already drawn.
        """
        if not isinstance(estimator, ScreenedSearchCV):
            raise ValueError(
                f"estimator must be a ScreenedSearchCV; got {type(estimator).__name__}."
            )
        check_is_fitted(estimator, "screening_results_")
        return cls(estimator.screening_results_).plot(ax)

    def plot(self, ax: "Axes | None" = None) -> Self:
        """Draw the display.

        Parameters
        ----------
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.

        Returns
        -------
        display : ScreeningDisplay
            The display itself.
        """
        results = self.screening_results
        scores, raced, stages = (
            np.asarray(results[key])
            for key in ("screen_score", "best_test_score", "stage")
        )
        is_screened = not np.isnan(scores).all()
        scores = scores if is_screened else raced
        order = np.argsort(-scores, kind="stable")
        order = order[~(np.isnan(scores) & (stages == "screen"))[order]]
        scores, raced, stages = scores[order], raced[order], stages[order]
        # A step's arguments are left out unless they are what tells two apart.
        for in_full in (False, True):
            names = [_describe(results["params"][index], in_full) for index in order]
            if len(set(names)) == len(names):
                break
        names = short_names(names, _MAX_NAME_LENGTH)
        size = (5.6 + 0.075 * max(map(len, names)), min(1.5 + 0.26 * len(names), 30))
        ax = axes_for(ax, size)

        places, self.markers_ = np.arange(len(names)), {}
        for stage, (label, colour, marker) in _STAGES.items():
            if (chosen := stages == stage).any():
                (self.markers_[stage],) = ax.plot(
                    scores[chosen], places[chosen], marker, color=colour, label=label
                )
        font = min(0.7 * size_in_points(ax)[1] / len(names), 9)
        for place in places[np.isnan(scores)] if is_screened else ():
            where: dict[str, Any] = {
                "transform": ax.get_yaxis_transform(),
                "va": "center",
            }
            ax.text(0.01, place, "unread, so kept", color=GREY, size=font, **where)
        ax.set_yticks(places, names, fontsize=font, **PLAIN_TEXT)
        ax.set_ylim(len(names) - 0.5, -0.5)
        ax.set_xlabel("Score at the screen" if is_screened else "Model's best score")
        ax.grid(alpha=0.3)
        ax.legend(
            loc="lower right",
            bbox_to_anchor=(1, 1),
            ncols=3,
            fontsize="small",
            frameon=False,
        )

        n_settings = np.asarray(results["n_settings"])[order]
        texts = [
            "" if not n else "failed" if np.isnan(score) else f"{score:.3f}"
            for n, score in zip(n_settings, raced, strict=True)
        ]
        right = ax.secondary_yaxis("right")
        right.set_yticks(places, texts, fontsize=font)
        right.set_ylabel("Model's best score")
        for text, score in zip(right.get_yticklabels(), raced, strict=True):
            text.set_fontweight("bold" if score == np.fmax.reduce(raced) else "normal")
        self.ax_, self.figure_ = ax, ax.figure
        return self


def _describe(params: Mapping[str, Any], in_full: bool) -> str:
    """Steps go by their class, and other values by the last part of their name."""
    parts = []
    for name, value in params.items():
        if hasattr(value, "get_params"):
            steps = (" ".join(repr(s.estimator).split()) for s in steps_of(value))
            steps = (
                s.removesuffix("()") if in_full else s.partition("(")[0] for s in steps
            )
            parts.append(" + ".join(steps))
        elif value is None or (isinstance(value, str) and value == "passthrough"):
            parts.append(f"no {name.rpartition('__')[2]}")
        else:
            parts.append(
                f"{name.rpartition('__')[2]}={getattr(value, '__name__', value)}"
            )
    return ", ".join(parts) or "as given"

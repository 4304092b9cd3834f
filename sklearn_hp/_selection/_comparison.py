"""The ranking that `compare_preprocessing` returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._extras import require
from .._layout import table_lines
from .._phrases import one_line, short_names
from .._statistics import MEASURES, Measure
from .._typing import FloatArray

_MAX_NAME_LENGTH = 40


@dataclass(frozen=True, eq=False, repr=False)
class PreprocessingComparison:
    """The result of :func:`compare_preprocessing`: the candidates, best first.

    It prints as a table. Candidates that failed come last, with NaN for their figures.

    Attributes
    ----------
    names : tuple of str
        The candidates' names. Equal scores keep the order in which they were given.
    fold_scores : ndarray of shape (n_candidates, n_folds)
        The score on each test fold: the `measure` if there is one; else the estimate of
        the divergence or of R²; or with a graph, the share of edges within a class.
    intervals : ndarray of shape (n_candidates, 2)
        The low and the high end for each of `differences`. They hold all together at
        `confidence_level`. The best candidate's is (0, 0).
    confidence_level : float
        The level of the intervals.
    errors : dict of str to str
        For each candidate that failed, the reason.
    method : {"graph", "kernel"}
        How the candidates were scored.
    measure : str or None
        What the scores are in. Of an error or a loss, the lowest is the best.

    Examples
    --------
    >>> from sklearn.datasets import load_wine
    >>> from sklearn.preprocessing import StandardScaler
    >>> from sklearn_hp import compare_preprocessing
    >>> candidates = {"raw": None, "scaled": StandardScaler()}
    >>> ranking = compare_preprocessing(candidates, *load_wine(return_X_y=True))
    >>> ranking.names, ranking.is_worse
    (('scaled', 'raw'), array([False,  True]))
    """

    names: tuple[str, ...]
    fold_scores: FloatArray
    intervals: FloatArray
    confidence_level: float
    errors: dict[str, str]
    method: str = "graph"
    measure: str | None = None

    @property
    def best_name(self) -> str:
        """The name of the candidate with the best score."""
        return self.names[0]

    @property
    def scores(self) -> FloatArray:
        """Per candidate, the mean of `fold_scores`."""
        return np.asarray(self.fold_scores.mean(axis=1))

    @property
    def differences(self) -> FloatArray:
        """Per candidate, its score less the best one's."""
        return np.asarray(self.scores - self.scores[0])

    @property
    def is_worse(self) -> NDArray[np.bool_]:
        """Per candidate, whether its interval excludes 0."""
        return (self.intervals[:, 1] < 0) | (self.intervals[:, 0] > 0)

    def to_frame(self) -> Any:
        """Convert to a pandas DataFrame.

        Returns
        -------
        frame : pandas.DataFrame
            Indexed by name, with the columns "score", "difference", "low", "high",
            "is_worse" and "error".
        """
        pd = require("pandas")
        columns = {
            "score": self.scores,
            "difference": self.differences,
            "low": self.intervals[:, 0],
            "high": self.intervals[:, 1],
            "is_worse": self.is_worse,
            "error": [self.errors.get(name) for name in self.names],
        }
        return pd.DataFrame(columns, index=pd.Index(self.names, name="candidate"))

    def __repr__(self) -> str:
        level = f"{100 * self.confidence_level:g}% interval"
        rows = [["candidate", self._kind.name, "difference", level, "verdict"]]
        for index, name in enumerate(short_names(self.names, _MAX_NAME_LENGTH)):
            rows.append([name, *self._cells(index)])
        return "\n".join(table_lines(rows, "<>>"))

    def _cells(self, index: int) -> list[str]:
        if self.names[index] in self.errors:
            reason = self.errors[self.names[index]].splitlines()[0]
            return [f"failed: {one_line(reason)}"]
        spell = self._kind.spell
        score = spell(self.scores[index])
        if index == 0:
            return [score, "", "", "best"]
        low, high = self.intervals[index]
        verdict = "worse" if self.is_worse[index] else "may be as good"
        difference = spell(self.differences[index], "+")
        return [score, difference, f"{spell(low, '+')} to {spell(high, '+')}", verdict]

    @property
    def _kind(self) -> Measure:
        return MEASURES[self.measure] if self.measure else Measure("score")

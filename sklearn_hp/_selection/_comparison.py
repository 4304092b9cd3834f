"""The ranking that compare_preprocessing returns, as a table and as a frame."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._extras import require
from .._statistics import FloatArray
from ._names import one_line, short_names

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
        The share of edges within a class, on each test fold.
    intervals : ndarray of shape (n_candidates, 2)
        The low and the high end for each of `differences`. They hold all together at
        `confidence_level`. The best candidate's is (0, 0).
    confidence_level : float
        The level of the intervals.
    errors : dict of str to str
        For each candidate that failed, the reason.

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

    @property
    def best_name(self) -> str:
        """The name of the candidate with the highest score."""
        return self.names[0]

    @property
    def scores(self) -> FloatArray:
        """Per candidate, the mean of `fold_scores`; higher is easier."""
        return np.asarray(self.fold_scores.mean(axis=1))

    @property
    def differences(self) -> FloatArray:
        """Per candidate, its score less the best one's."""
        return np.asarray(self.scores - self.scores[0])

    @property
    def is_worse(self) -> NDArray[np.bool_]:
        """Per candidate, whether its whole interval lies below 0."""
        return self.intervals[:, 1] < 0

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
        names = ["candidate", *short_names(self.names, _MAX_NAME_LENGTH)]
        level = f"{100 * self.confidence_level:g}% interval"
        cells = [f"score  difference  {level:<16}  verdict"]
        cells += [self._cells(index) for index in range(len(self.names))]
        width = max(map(len, names))
        return "\n".join(
            f"{name:<{width}}  {rest}" for name, rest in zip(names, cells, strict=True)
        )

    def _cells(self, index: int) -> str:
        if self.names[index] in self.errors:
            reason = self.errors[self.names[index]].splitlines()[0]
            return f"failed: {one_line(reason)}"
        score = f"{self.scores[index]:5.3f}"
        if index == 0:
            return f"{score}  {'':28}  best"
        low, high = self.intervals[index]
        verdict = "worse" if self.is_worse[index] else "may be as good"
        difference = f"{self.differences[index]:+10.3f}"
        return f"{score}  {difference}  {low:+.3f} to {high:+.3f}  {verdict}"

"""Ranking a search's preprocessings without fitting its model."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import joblib
import numpy as np
from scipy import sparse, stats

from .._data import Fold, Sample
from .._typing import FloatArray
from ._grid import with_model
from ._probing import Probed, Probes, Probing
from ._scorer import MetaLearningScorer
from ._trials import Prepared

# Preprocessings whose rows' losses correlate more than this are as good as one.
_ALIKE = 0.99
_CLEARLY_WORSE = 0.999


@dataclass(eq=False)
class Screen:
    """Scores a preprocessing on each fold, and keeps the results in order."""

    #: Runs in the workers. None if there is nothing that it could score.
    score: Callable[[Prepared, Fold], Any] | None
    #: Present if `score` gives the probes' outputs, and not a number.
    probing: Probing | None = None
    #: Why `score` is None.
    obstacle: str | None = None
    scores: list[float] = field(default_factory=list)
    errors: list[str | None] = field(default_factory=list)
    _probed: dict[int, Probed] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        method: str | MetaLearningScorer,
        sample: Sample,
        folds: list[Fold],
        balanced: bool,
        model_path: str,
    ) -> "Screen":
        if isinstance(method, MetaLearningScorer):
            scorer = copy.copy(method)
            if scorer.task == "auto" and not sample.target.is_classes:
                scorer.task = "regression"
            return cls(partial(_graph_score, scorer, sample, model_path))
        probing = Probing.of(sample, folds, balanced=balanced, with_trees=False)
        return cls(partial(_probe, probing.probes), probing)

    def record(self, folds: Sequence[Any]) -> None:
        """Take the next preprocessing's results, in which text is a failure."""
        error = next((fold for fold in folds if isinstance(fold, str)), self.obstacle)
        if error is not None:
            folds = [np.nan]
        elif self.probing is not None:
            self._probed[len(self.scores)] = probed = self.probing.judge(folds)
            folds = probed.fold_scores.tolist()
        self.scores.append(float(np.mean(folds)))
        self.errors.append(error)

    def rank(self, steps: list[int], *, varied: bool) -> tuple[list[int], list[int]]:
        """These preprocessings from best to worst, and those that have no score.

        Near-equal ones crowd the top. If ``varied``, they go behind all the distinct
        ones that are not clear losers.
        """
        unread = [p for p in steps if np.isnan(self.scores[p])]
        # Rounded, so that the order of a sum does not decide between equal scores.
        ranked = sorted(
            (p for p in steps if p not in unread),
            key=lambda p: -round(self.scores[p], 9),
        )
        if not varied or self.probing is None:
            return ranked, unread
        distinct = ranked[:1]
        for p in ranked[1:]:
            if not any(self._are_alike(p, other) for other in distinct):
                distinct.append(p)
        front = [p for p in distinct if not self._is_clear_loser(p, ranked[0])]
        return front + [p for p in ranked if p not in front], unread

    def _are_alike(self, first: int, second: int) -> bool:
        a, b = (self._probed[p].losses for p in (first, second))
        a, b = a - a.mean(), b - b.mean()
        return bool(a @ b >= _ALIKE * np.sqrt((a @ a) * (b @ b)))

    def _is_clear_loser(self, p: int, best: int) -> bool:
        assert self.probing is not None
        margin = self.probing.margin(
            self._probed[p], self._probed[best], _CLEARLY_WORSE
        )
        return self.scores[best] - self.scores[p] > margin


def fingerprint(prepared: Prepared, _: Fold) -> bytes:
    """The same for two preprocessings that put the rows of each column in one order."""
    train, test = prepared.X, prepared.X_test
    has_categories = any(
        str(t).lower().startswith(("categor", "enum"))
        for t in getattr(train, "dtypes", ())
    )
    if not (has_categories or sparse.issparse(train)):
        numbers = np.asarray(train), np.asarray(test)
        if numbers[0].dtype.kind in "biuf":
            # A tree sends all that lies beyond its training rows the same way.
            ends = np.fmin.reduce(numbers[0]), np.fmax.reduce(numbers[0])
            X = np.concatenate([numbers[0], numbers[1].clip(*ends)], dtype=np.float64)
            train, test = stats.rankdata(X, "dense", axis=0, nan_policy="omit"), None
            train = np.ascontiguousarray(train)
    return str(joblib.hash((train, test, np.asarray(prepared.y)))).encode()


def _probe(probes: Probes, prepared: Prepared, _: Fold) -> FloatArray:
    return probes.run(prepared.X, prepared.y, prepared.X_test, seed=0)


def _graph_score(
    scorer: MetaLearningScorer,
    sample: Sample,
    model_path: str,
    prepared: Prepared,
    fold: Fold,
) -> Any:
    test = sample.take(fold.test)
    pipeline = with_model(prepared.pipeline, model_path, "passthrough")
    return scorer(pipeline, test.X, test.y, groups=test.groups)

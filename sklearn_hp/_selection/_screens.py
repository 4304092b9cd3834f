"""Ranking a search's preprocessings without fitting its model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from .._data import Fold, Sample
from .._statistics import HeldOutRows
from .._typing import FloatArray
from ._compare import kernel_fold
from ._grid import with_model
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
    #: Present if `score` gives the kernels' losses, and not a number.
    held_out: HeldOutRows | None = None
    #: Why `score` is None.
    obstacle: str | None = None
    scores: list[float] = field(default_factory=list)
    errors: list[str | None] = field(default_factory=list)
    _losses: dict[int, FloatArray] = field(default_factory=dict)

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
            return cls(partial(_graph_score, method, sample, model_path))
        tests = [fold.test for fold in folds]
        held_out = HeldOutRows.of(tests, sample.labels, sample.units, balanced)
        return cls(partial(_kernel_losses, replace(sample, X=None), balanced), held_out)

    def record(self, folds: Sequence[Any]) -> None:
        """Take the next preprocessing's results, in which text is a failure."""
        error = next((fold for fold in folds if isinstance(fold, str)), self.obstacle)
        if error is not None:
            folds = [np.nan]
        elif self.held_out is not None:
            self._losses[len(self.scores)] = losses = self.held_out.best_kernel(folds)
            folds = self.held_out.fold_scores(losses).tolist()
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
        if not varied or self.held_out is None:
            return ranked, unread
        distinct = ranked[:1]
        for p in ranked[1:]:
            if not any(self._are_alike(p, other) for other in distinct):
                distinct.append(p)
        front = [p for p in distinct if not self._is_clear_loser(p, ranked[0])]
        return front + [p for p in ranked if p not in front], unread

    def _are_alike(self, first: int, second: int) -> bool:
        a, b = (self._losses[p] - self._losses[p].mean() for p in (first, second))
        return bool(a @ b >= _ALIKE * np.sqrt((a @ a) * (b @ b)))

    def _is_clear_loser(self, p: int, best: int) -> bool:
        assert self.held_out is not None
        losses = self._losses[p], self._losses[best]
        margin = self.held_out.margin(*losses, _CLEARLY_WORSE)
        return self.scores[best] - self.scores[p] > margin


def _kernel_losses(
    sample: Sample, balanced: bool, prepared: Prepared, fold: Fold
) -> FloatArray:
    test = replace(sample, X=prepared.X_test, target=sample.target.take(fold.test))
    return kernel_fold(prepared.X, prepared.y, test, balanced, seed=0)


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

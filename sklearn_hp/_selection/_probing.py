"""Scoring a preprocessing by quick models that learn from its features."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from .._crossfit import best_probe, run_probes
from .._data import Fold, Sample, Target
from .._graphs import check_features
from .._statistics import HeldOut, HeldOutRows, Loss
from .._typing import FloatArray, IntArray

# The measures that do not depend on the shares of the classes.
_BALANCED_MEASURES = ("balanced_error", "roc_auc")


@dataclass(frozen=True, eq=False)
class Probes:
    """The quick models, as the workers run them."""

    target: Target
    balanced: bool
    with_trees: bool

    def run(self, X: Any, y: Any, X_test: Any, seed: int) -> FloatArray:
        """Their outputs on one fold, from the features that a preprocessing made."""
        train, test = check_features(X), check_features(X_test)
        target = self.target.like(y)
        return run_probes(train, target, test, self.balanced, self.with_trees, seed)


@dataclass(frozen=True, eq=False)
class Probed:
    """How one preprocessing did on the test rows of all the folds."""

    #: Per fold, the skill, or minus the loss in the measure. Higher is better.
    fold_scores: FloatArray
    #: Per row, its squared error as a share of a guess's.
    losses: FloatArray
    in_measure: Loss | None


@dataclass(frozen=True, eq=False)
class Probing:
    """Turns the probes' outputs into scores, and two scores into an interval."""

    probes: Probes
    held_out: HeldOutRows
    units: IntArray
    measure: str | None

    @classmethod
    def of(
        cls,
        sample: Sample,
        folds: Sequence[Fold],
        *,
        balanced: bool,
        with_trees: bool,
        measure: str | None = None,
    ) -> Self:
        target = sample.target
        if balanced and measure not in (None, *_BALANCED_MEASURES):
            raise ValueError(
                f"balanced=True does not suit measure={measure!r}. Pass "
                "measure='balanced_error'."
            )
        balanced = balanced or measure == "balanced_error"
        strata = target.labels if balanced else None
        held_out = HeldOutRows.of([fold.test for fold in folds], sample.units, strata)
        if target.take(held_out.rows).is_constant:
            raise ValueError(
                "The held-out rows are all of one class or value, so they cannot be "
                "scored. Use stratified folds, or hold out more rows."
            )
        probing = cls(
            Probes(target, balanced, with_trees), held_out, sample.units, measure
        )
        if measure is not None and measure not in probing._scored.measures:
            raise ValueError(
                f"measure must be one of {list(probing._scored.measures)}, or None; "
                f"got {measure!r}."
            )
        return probing

    def judge(self, outputs: Sequence[FloatArray]) -> Probed:
        """From what `probes` gave on each fold."""
        held_out = self.held_out
        target = self.probes.target.take(held_out.rows)
        best = best_probe(np.concatenate(outputs, axis=1), target, held_out.weights)
        losses = held_out.losses(best, target.as_outputs())
        if self.measure is None:
            return Probed(held_out.fold_scores(losses), losses, None)

        if target.is_classes:
            # The probes can be sure of a class, which the log loss would not forgive.
            prior = self._scored.guesses()
            best = best * prior if self.probes.balanced else best
            best = best / np.maximum(best.sum(axis=1, keepdims=True), 1e-300)
            best += (prior - best) / len(best) ** 0.75
        loss = self._scored.loss(self.measure, best)
        return Probed(-self._by_fold(best, loss), losses, loss)

    def margin(self, first: Probed, second: Probed, level: float) -> float:
        """Half the width of the interval for the difference between two scores."""
        if first.in_measure is None or second.in_measure is None:
            return self.held_out.margin(first.losses, second.losses, level)
        by_rows = self._scoring(self.held_out.rows, level)
        inflation = self.held_out.inflation(first.losses, second.losses)
        return float(
            by_rows.margin(first.in_measure - second.in_measure) * inflation**0.5
        )

    @cached_property
    def _scored(self) -> HeldOut:
        return self._scoring(self.held_out.rows).by_folds(self.held_out.folds)

    def _scoring(self, rows: IntArray, level: float = 0.95) -> HeldOut:
        everything = np.arange(len(self.units))
        return self.probes.target.losses(rows, self.units, everything, level)

    def _by_fold(self, predictions: FloatArray, whole: Loss) -> FloatArray:
        """Per fold, its loss. Their mean is the whole's, even if one lacks a class."""
        assert self.measure is not None
        rows, folds = self.held_out.rows, self.held_out.folds
        values = np.full(folds[-1] + 1, whole.value)
        for fold in range(len(values)):
            inside = folds == fold
            if not self.probes.target.take(rows[inside]).is_constant:
                scored = self._scoring(rows[inside])
                values[fold] = scored.loss(self.measure, predictions[inside]).value
        return np.asarray(values + whole.value - values.mean())

"""Where the error is: segments that a better model mends, and those that none does.

A search on a model's own loss finds mostly noise, about which nothing can be done. So
there are two searches: one on what the best learner gains over the user's model, and
one on the best learner's own loss. Rules are found on half of the rows and measured on
the other half, so that the search does not flatter their figures.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .._crossfit import OutOfFold, OwnPredictions
from .._statistics import HeldOut, Loss, in_order_of_appearance
from .._typing import FloatArray, IntArray
from ._rules import Axis, Mask, Rule, axes_of, best_rule, rows_of

_MAX_OF_A_KIND = 3
_MAX_COLUMNS, _MAX_SEARCHED = 200, 10_000
_MIN_ROWS, _MIN_SHARE = 20, 0.02
# A noisy segment has at least this many times the squared error of the other rows.
_NOISIER = 1.5
_CONFIDENCE = 0.95


@dataclass(frozen=True, eq=False)
class Segment:
    """Rows that a rule picks out. `Headroom` describes the fields. Pickles hold it."""

    kind: Literal["fixable", "noisy"]
    rule: str
    rows: Mask
    model: float
    best: float
    gain_interval: tuple[float, float]

    def __repr__(self) -> str:
        low, high = self.gain_interval
        return (
            f"Segment(kind={self.kind!r}, rule={self.rule!r}, "
            f"rows=<{self.rows.sum():,} of {len(self.rows):,}>, "
            f"model={self.model:.4g}, best={self.best:.4g}, "
            f"gain_interval=({low:.4g}, {high:.4g}))"
        )


def find_segments(
    fit: OutOfFold, best: FloatArray, own: OwnPredictions | None
) -> tuple[Segment, ...]:
    """From the best predictions of the held-out rows, and those of the user's model."""
    plan, columns = fit.plan, fit.rows.sources
    axes = axes_of(columns) if len(columns) <= _MAX_COLUMNS else []
    if not axes or len(plan.rows) < 4 * _MIN_ROWS:
        return ()
    judge = _Judge(fit, best, own)
    losses = plan.losses().row_losses(best)
    if plan.sample.target.is_classes:
        # The loss that the learner expects is far less noisy than the one it had.
        losses = (losses + 2 * (1 - (best**2).sum(axis=1))) / 3
    else:
        losses = np.sqrt(losses)

    segments = []
    if own is not None:
        # If the best learner is right, its gain is on average this distance squared.
        distances = np.linalg.norm(own.probabilities - best, axis=1)
        for rule, rows in _rules(axes, judge, distances):
            if not judge.gains_clearly(rows):
                break
            segments.append(judge.segment("fixable", rule))
    calm = np.ones(len(plan.rows), dtype=bool)
    for rule, rows in _rules(axes, judge, losses):
        calm &= ~rows
        if not judge.is_noisier(rows, calm):
            break
        segments.append(judge.segment("noisy", rule))
    return tuple(segments)


def _rules(
    axes: Sequence[Axis], judge: "_Judge", scores: FloatArray
) -> Iterator[tuple[Rule, Mask]]:
    """Rules in turn, each with the held-out rows that no earlier one has taken."""
    held_out = judge.fit.plan.rows
    scores = np.minimum(scores, np.quantile(scores, 0.99))
    is_left, first_excess = np.ones(len(held_out), dtype=bool), 0.0
    for _ in range(_MAX_OF_A_KIND):
        searched = np.flatnonzero(is_left & judge.is_searched)[:_MAX_SEARCHED]
        least = max(_MIN_ROWS, int(_MIN_SHARE * len(searched)))
        rule = (
            best_rule(axes, held_out[searched], scores[searched], least)
            if len(searched) > 2 * least
            else ()
        )
        if not rule:
            return
        meets = rows_of(rule)[held_out]
        rows = meets & is_left
        is_left &= ~rows
        # A later rule must stand out about as the first did, and be mostly new rows.
        excess = scores[rows].mean() - scores[is_left].mean()
        first_excess = first_excess or excess
        if excess < 0.5 * first_excess or rows.sum() < 0.5 * meets.sum():
            return
        yield rule, rows


class _Judge:
    """Measures segments on the half of the held-out rows that is not searched."""

    def __init__(
        self, fit: OutOfFold, best: FloatArray, own: OwnPredictions | None
    ) -> None:
        self.fit, self._best, self._own = fit, best, own
        # The rows are in seeded order, so alternate units are a random half.
        self.is_searched = (
            in_order_of_appearance(fit.plan.sample.units[fit.plan.rows]) % 2 == 0
        )
        self._measure = "error" if fit.plan.sample.target.is_classes else "rmse"

    def _on(self, rows: Mask) -> tuple[HeldOut, IntArray]:
        plan, places = self.fit.plan, np.flatnonzero(rows & ~self.is_searched)
        target, units = plan.sample.target, plan.sample.units
        return target.losses(
            plan.rows[places], units, plan.originals, _CONFIDENCE
        ), places

    def _losses(self, held_out: HeldOut, places: IntArray) -> tuple[Loss, Loss]:
        """That of the user's model, or else of the best, and that of the best."""
        best = held_out.loss(self._measure, self._best[places])
        if self._own is None:
            return best, best
        # As predictions, a classifier's own decisions are probabilities of 1.
        own = self._own.probabilities[places]
        if own.shape[1] > 1:
            own = np.eye(own.shape[1])[self._own.decisions[places]]
        return held_out.loss(self._measure, own), best

    def gains_clearly(self, rows: Mask) -> bool:
        held_out, places = self._on(rows)
        if len(places) < _MIN_ROWS:
            return False
        own, best = self._losses(held_out, places)
        return held_out.low_end(own - best) > 0

    def is_noisier(self, rows: Mask, others: Mask) -> bool:
        sides = [self._on(part) for part in (rows, others)]
        if min(len(places) for _, places in sides) < _MIN_ROWS:
            return False
        inside, outside = (
            h.loss(self._measure, self._best[places]) for h, places in sides
        )
        margin = np.hypot(sides[0][0].margin(inside), sides[1][0].margin(outside))
        factor = _NOISIER if self._measure == "error" else _NOISIER**0.5
        return bool(
            inside.value - outside.value > margin
            and inside.value > factor * outside.value
        )

    def segment(self, kind: Literal["fixable", "noisy"], rule: Rule) -> Segment:
        rows = rows_of(rule)
        held_out, places = self._on(rows[self.fit.plan.rows])
        own, best = self._losses(held_out, places)
        gain, margin = own.value - best.value, held_out.margin(own - best)
        text = " and ".join(map(str, sorted(rule, key=lambda c: c.axis.name)))
        return Segment(
            kind, text, rows, own.value, best.value, (gain - margin, gain + margin)
        )

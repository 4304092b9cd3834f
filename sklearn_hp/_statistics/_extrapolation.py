"""Following a learning curve on to more rows than there are.

The loss of a model trained on m rows is taken to be ``a + b m**-c``. Given the exponent
c, least squares makes b linear in the rows' losses, so each row has an effect on it,
and their spread gives its standard error. Four points say little of the exponent, so it
stays between 1/2 and 1, unless the curve clearly does not level off.

No sample can bound the lowest loss from below for every distribution (Antos, Devroye
and Györfi, 1999). The constants were therefore set on real tables, and
benchmarks/difficulty/witness.py measures them on others.
"""

import math
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np
from scipy import optimize

from .._typing import FloatArray
from ._mean_loss import Loss, weighted_sum
from ._measures import Measure
from ._paired import paired_margin

_SLOWEST, _USUAL, _FASTEST = 0.2, 0.5, 1.0
# More rows also admit more flexible learners, which the curve has not seen at work.
_LATE_LEARNERS = 1.2
# A sample of n rows can miss a pattern that is worth (90 / n) ** 1.75 of the baseline's
# loss: a sixth at 250 rows, and 1.5% at 1,000.
_BLIND_ROWS, _BLIND_POWER = 90, 1.75
# Real curves stray from the formula. That widens the margin of the gain by a share of
# the loss and a share of the gain itself.
_MISFIT, _MISFIT_PER_GAIN = 0.2, 0.6
_MOST_DOUBLINGS = 30
# A curve that has all but reached 0 would give any exponent.
_STEEPEST = 4.0


class Variances(Protocol):
    """Whatever knows which held-out rows are independent."""

    def variance(self, loss: Loss) -> tuple[float, int]:
        """The variance of a loss, and the number of units behind it."""


@dataclass(frozen=True, eq=False)
class LearningCurve:
    """Predictions of the same held-out rows by models of ever more training rows."""

    sizes: FloatArray
    #: Of very many held-out rows, only the first are predicted.
    predictions: list[FloatArray]

    @property
    def n_rows(self) -> int:
        return len(self.predictions[0])

    def trend(self, rows: Variances, losses: list[Loss]) -> "Trend":
        """Fit the losses of the `predictions`, in a measure that should be smooth."""
        if len(losses) == 1:  # Nothing shows that the loss could not fall to 0.
            return Trend(losses[0], losses[0], _USUAL)
        exponent = _exponent(self.sizes, losses, rows)
        shares = self.sizes / self.sizes[-1]
        design = np.column_stack([np.ones(len(shares)), shares**-exponent])
        # The largest sizes say most about what comes next, and are the least noisy.
        slopes = np.linalg.pinv(design * shares[:, None])[1] * shares
        return Trend(losses[-1], weighted_sum(losses, slopes), exponent)


def _exponent(sizes: FloatArray, losses: list[Loss], rows: Variances) -> float:
    """From how much less the loss falls over the later of two overlapping spans."""
    if len(losses) < 4:
        return _USUAL
    early, late = losses[-4] - losses[-2], losses[-3] - losses[-1]
    if late.value <= 0:
        return _FASTEST
    step = math.log(sizes[-1] / sizes[-2])
    exponent = math.log(max(early.value / late.value, 2**-_SLOWEST)) / step
    if exponent >= _USUAL:
        return min(exponent, _FASTEST)
    # Noise alone often makes a curve look straight, so two standard errors are added.
    standard_error = math.sqrt(rows.variance(late)[0]) / late.value / step
    return min(max(exponent + 2 * standard_error, _SLOWEST), _USUAL)


@dataclass(frozen=True, eq=False)
class Trend:
    """A loss at the full size, and how much of it endless rows would take away."""

    last: Loss
    gain: Loss
    exponent: float

    def floor(self, rows: Variances, level: float, unseen: float) -> "Floor":
        """Where the curve ends, if the best loss known at the full size is `level`."""
        end = self.last - self.gain if self.gain.value > 0 else self.last
        if level < self.last.value:
            end = end * (level / self.last.value)
        return Floor(max(end.value - unseen, 0.0), *rows.variance(end))


def unseen_gain(baseline: float, n_rows: float, n_outputs: float = 1) -> float:
    """What a pattern may be worth that so few rows do not show.

    More can hide where there are more outputs to learn, such as many classes.
    """
    return float(baseline * n_outputs**0.5 * (_BLIND_ROWS / n_rows) ** _BLIND_POWER)


@dataclass(frozen=True)
class Floor:
    """The lowest loss that any number of rows should bring, and its sampling error."""

    value: float
    variance: float
    n_units: int

    def low_end(self, confidence_level: float) -> float:
        margin = paired_margin(self.variance, self.n_units, confidence_level)
        return max(self.value - margin, 0.0)


@dataclass(frozen=True)
class Outlook:
    """The best learner's loss against its training rows, measured and foreseen.

    Users' pickles hold it.
    """

    sizes: tuple[float, ...]
    #: The last is that of the best learner, and the forecast starts from it.
    losses: tuple[float, ...]
    #: The share of the last loss that endless rows would take away, and how fast.
    share: float
    exponent: float
    #: The margins of the last loss and of that share.
    margin: float
    share_margin: float
    #: No forecast passes these.
    limit: float
    worst: float

    @classmethod
    def of(
        cls,
        sizes: FloatArray,
        losses: list[float],
        trend: Trend,
        *,
        margins: tuple[float, float],
        span: tuple[float, float],
    ) -> Self:
        """`margins` are those of the last loss and of the trend's gain."""
        last = trend.last.value or 1.0
        share = _LATE_LEARNERS * max(trend.gain.value, 0.0) / last
        exponent = trend.exponent
        share_margin = math.hypot(margins[1] / last, _MISFIT + _MISFIT_PER_GAIN * share)
        if share > 1:  # A power law that ends at 0, with the same slope at first.
            exponent = min(exponent * share, _STEEPEST)
            share, share_margin = 1.0, share_margin / share
        points = tuple(map(float, sizes)), tuple(map(float, losses))
        return cls(*points, share, exponent, margins[0], share_margin, *span)

    def at(self, n_rows: float) -> tuple[float, float, float]:
        """The loss after training on this many rows, with its interval."""
        last = self.losses[-1]
        progress = 1 - (n_rows / self.sizes[-1]) ** -self.exponent
        value = last * (1 - self.share * progress)
        margin = math.hypot(self.margin, last * self.share_margin * progress)
        if n_rows < self.sizes[-1]:
            # Where the curve was measured, only the sampling error remains. It grows
            # about as the root of the loss.
            measured = float(
                np.interp(math.log(n_rows), np.log(self.sizes), self.losses)
            )
            value = max(value, measured) if n_rows < self.sizes[0] else measured
            margin = self.margin * (max(measured / last, 1) ** 0.5 if last else 1)
            margin += value - measured
        value, low, high = (
            min(max(end, self.limit), max(self.worst, *self.losses))
            for end in (value, value - margin, value + margin)
        )
        return value, low, high

    def points(self, n_rows: int, kind: Measure) -> tuple[FloatArray, FloatArray]:
        """The curve in a measure's values, up to 16 times `n_rows`.

        The measured points are (size, value), and the others (size, value, low, high).
        """
        measured = np.column_stack([self.sizes, [*map(kind.flip, self.losses)]])
        future = []
        for size in np.geomspace(self.sizes[-1], 16 * n_rows, 25):
            value, *ends = map(kind.flip, self.at(size))
            future.append((size, value, *sorted(ends)))
        return measured, np.array(future)

    def rows_for(self, target: float) -> tuple[float, float, float]:
        """The rows at which the value, the low end and the high end reach a loss."""
        rows, fewest, most = (self._first_size(target, end) for end in range(3))
        return rows, min(fewest, rows), max(most, rows)

    def _first_size(self, target: float, end: int) -> float:
        def excess(doublings: float) -> float:
            return self.at(self.sizes[0] * 2**doublings)[end] - target

        steps = np.arange(0, _MOST_DOUBLINGS, 0.25)
        reached = next((step for step in steps if excess(step) <= 0), None)
        if reached is None:
            return math.inf
        if reached > 0:
            reached = optimize.brentq(excess, reached - 0.25, reached)
        return float(math.ceil(self.sizes[0] * 2**reached))

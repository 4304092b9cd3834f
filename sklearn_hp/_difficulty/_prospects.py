"""What a cross-fit says in one measure: the best learner, its limit and its future."""

from dataclasses import dataclass
from typing import Literal, Self

from .._crossfit import BASELINES, Candidate, OutOfFold, is_plain
from .._statistics import MEASURES, HeldOut, Loss, Outlook
from .._typing import FloatArray

Step = Literal["model", "rows", "features"]

#: "More rows" means this many times as many.
MORE_ROWS = 4
# Below this many rows, a smaller forecast gain is enough to advise more: the curve of a
# small sample understates what is to come.
_SETTLED_ROWS, _LEAST_SHARE = 1000, 0.35


@dataclass(frozen=True, eq=False)
class Prospect:
    """The learner that leads in a measure, and what more rows could bring."""

    leader: Candidate
    #: Its predictions of the held-out rows, and their loss.
    predictions: FloatArray
    loss: Loss
    outlook: Outlook

    @classmethod
    def of(
        cls,
        fit: OutOfFold,
        held_out: HeldOut,
        measure: str,
        own: tuple[FloatArray, Loss] | None = None,
    ) -> Self:
        """`own` has the predictions and the loss of a user's model, if it has a say."""
        found = _predictions(fit)
        leader = min(found, key=lambda c: held_out.guide(measure, found[c]).value)
        truest = found[leader]
        best = loss = held_out.loss(measure, truest)
        if own is not None:
            truest = min(truest, own[0], key=lambda p: held_out.guide(measure, p).value)
            best = min(loss, own[1], key=lambda loss: loss.value)
        limit = min(held_out.limit(measure, fit.curve, truest), best.value)
        limit = 0.0 if fit.rows.lacks_a_column else limit
        outlook = held_out.outlook(measure, fit.curve, best, limit)
        return cls(leader, found[leader], loss, outlook)

    def plainest(self, fit: OutOfFold, held_out: HeldOut, measure: str) -> Candidate:
        """A learner of scikit-learn's parts that ties with the leader, if any."""

        def ties(predictions: FloatArray) -> bool:
            shortfalls = (
                held_out.loss(measure, predictions) - self.loss,
                held_out.guide(measure, predictions)
                - held_out.guide(measure, self.predictions),
            )
            return all(s.value <= held_out.standard_error(s) for s in shortfalls)

        found = _predictions(fit)
        plain = [c for c in found if is_plain(c.estimator) and ties(found[c])]
        if held_out.has_skill(self.predictions):
            plain = [c for c in plain if c.name not in BASELINES]
        return min(
            plain,
            key=lambda c: held_out.guide(measure, found[c]).value,
            default=self.leader,
        )


def _predictions(fit: OutOfFold) -> dict[Candidate, FloatArray]:
    fitted = (c for c in fit.candidates if c.probabilities is not None)
    return {candidate: candidate.held_out[fit.plan.rows] for candidate in fitted}


def rows_would_help(outlook: Outlook, n_rows: int, worthwhile: float) -> bool:
    """Whether the forecast for several times the rows gains enough."""
    gain = outlook.losses[-1] - outlook.at(MORE_ROWS * n_rows)[0]
    return gain >= worthwhile * min(max(n_rows / _SETTLED_ROWS, _LEAST_SHARE), 1)


def rows_sentence(outlook: Outlook, measure: str, n_rows: int, helps: bool) -> str:
    """Say what two and four times the rows would bring, without a full stop."""
    kind = MEASURES[measure]
    now = outlook.losses[-1]
    twice, more = (outlook.at(factor * n_rows)[0] for factor in (2, MORE_ROWS))
    if not helps:
        gain = kind.spell(now - more)
        return f"four times the rows would gain about {gain} in {kind.name}"
    now_is, twice_is, more_is = (kind.spell(kind.flip(v)) for v in (now, twice, more))
    return (
        f"twice the rows would take the {kind.name} from {now_is} to about {twice_is}, "
        f"and four times to {more_is}"
    )

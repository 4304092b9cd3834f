"""The measures in which models are compared, and their relation to losses."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Measure:
    """A figure as users know it. Computing is done on its loss: lower is better."""

    name: str
    #: Whether it is 1 minus its loss.
    is_score: bool = False
    #: The largest that its loss can be.
    worst: float = 1.0
    #: A gain is worth acting on from this size. In the target's units, it is a share of
    #: the baseline's loss.
    worthwhile: float = 0.01
    has_units: bool = False

    def flip(self, value: float) -> float:
        """From a value to its loss, or back."""
        return 1 - value if self.is_score else value

    def worthwhile_gain(self, baseline_loss: float) -> float:
        """The gain from which acting is advised."""
        return self.worthwhile * (baseline_loss if self.has_units else 1)

    def spell(self, value: float, sign: str = "") -> str:
        if not self.has_units:
            return f"{value:{sign}.3f}"
        is_large = 1000 <= abs(value) < 1e15
        return f"{value:{sign},.0f}" if is_large else f"{value:{sign}.4g}"


MEASURES = {
    "error": Measure("error"),
    "balanced_error": Measure("balanced error"),
    "roc_auc": Measure("ROC AUC", is_score=True, worthwhile=0.007),
    "log_loss": Measure("log loss", worst=math.inf, worthwhile=0.02),
    "brier": Measure("Brier score", worst=2.0, worthwhile=0.014),
    "average_precision": Measure("average precision", is_score=True, worthwhile=0.015),
    "r2": Measure("R\u00b2", is_score=True, worst=math.inf, worthwhile=0.015),
    "rmse": Measure("RMSE", worst=math.inf, worthwhile=0.015, has_units=True),
    "mae": Measure("MAE", worst=math.inf, worthwhile=0.015, has_units=True),
}

"""Classification problems whose posterior, and so whose Bayes error, is known.

A problem draws rows together with their true class probabilities, and labels are then
drawn from those.
"""

from ._development import DEVELOPMENT
from ._faint import FAINT, PURE_NOISE
from ._fresh import FRESH
from ._held_out import HELD_OUT
from ._problem import truth

__all__ = ["DEVELOPMENT", "FAINT", "FRESH", "HELD_OUT", "PURE_NOISE", "truth"]

"""How hard is it? The three estimators, the headroom, the curve and the check step."""

from ._base import GraphEstimator as GraphEstimator
from ._base import unweighted as unweighted
from ._bound import BayesErrorBound as BayesErrorBound
from ._bound_cv import BayesErrorBoundCV as BayesErrorBoundCV
from ._check import DifficultyCheck as DifficultyCheck
from ._check_headroom import check_headroom as check_headroom
from ._curve import BoundCurve as BoundCurve
from ._curve import bound_curve as bound_curve
from ._divergence import HPDivergenceEstimator as HPDivergenceEstimator
from ._feature_graph import N_ROTATIONS as N_ROTATIONS
from ._feature_graph import FeatureGraph as FeatureGraph
from ._headroom import Headroom as Headroom
from ._held_out_bounds import HeldOutBounds as HeldOutBounds
from ._in_pipeline import fit_copy as fit_copy
from ._numeric_graph import NumericGraph as NumericGraph
from ._prospects import Prospect as Prospect
from ._prospects import rows_would_help as rows_would_help
from ._segments import find_segments as find_segments
from ._signal import column_signals as column_signals
from ._whereabouts import confused_pairs as confused_pairs
from ._whereabouts import furthest_rows as furthest_rows
from ._whereabouts import sketch_of as sketch_of
from ._whereabouts import suspect_rows as suspect_rows

"""How hard is it? The three estimators, the headroom, the curve and the check step."""

from ._base import GraphEstimator as GraphEstimator
from ._base import unweighted as unweighted
from ._bound import BayesErrorBound as BayesErrorBound
from ._bound_cv import BayesErrorBoundCV as BayesErrorBoundCV
from ._check import DifficultyCheck as DifficultyCheck
from ._curve import BoundCurve as BoundCurve
from ._curve import bound_curve as bound_curve
from ._divergence import HPDivergenceEstimator as HPDivergenceEstimator
from ._headroom import MEASURE_NAMES as MEASURE_NAMES
from ._headroom import Headroom as Headroom
from ._headroom import check_headroom as check_headroom
from ._pipelines import Step as Step
from ._pipelines import features_seen as features_seen
from ._pipelines import final_step as final_step
from ._pipelines import fit_copy as fit_copy
from ._pipelines import fit_step as fit_step
from ._pipelines import is_sampler as is_sampler
from ._pipelines import preprocessing_steps as preprocessing_steps
from ._pipelines import steps_of as steps_of
from ._pipelines import transform_held_out as transform_held_out

"""Tools for choosing between features and preprocessings."""

from ._check import DifficultyCheck as DifficultyCheck
from ._compare import PreprocessingComparison as PreprocessingComparison
from ._compare import compare_preprocessing as compare_preprocessing
from ._curve import BoundCurve as BoundCurve
from ._curve import bound_curve as bound_curve
from ._feature_score import hp_classif as hp_classif
from ._headroom import MEASURE_NAMES as MEASURE_NAMES
from ._headroom import Headroom as Headroom
from ._headroom import check_headroom as check_headroom
from ._pipelines import features_seen as features_seen
from ._pipelines import final_step as final_step
from ._pipelines import fit_copy as fit_copy
from ._pipelines import steps_of as steps_of
from ._scorer import MetaLearningScorer as MetaLearningScorer
from ._search import ScreenedSearchCV as ScreenedSearchCV

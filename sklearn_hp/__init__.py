"""How hard is this classification problem, and did my preprocessing help?

Henze-Penrose divergence, Bayes error bounds and two-sample tests from exact graphs,
for scikit-learn.
"""

from . import backends, exceptions
from ._estimators._bound import BayesErrorBound
from ._estimators._bound_cv import BayesErrorBoundCV
from ._estimators._divergence import HPDivergenceEstimator
from ._estimators._hypothesis import GraphTestResult, k_sample_test, two_sample_test
from ._plot._comparison import ComparisonDisplay
from ._plot._curve import BoundCurveDisplay
from ._plot._graph import GraphDisplay
from ._plot._overlap import ClassOverlapDisplay
from ._report._assess import assess
from ._report._report import DifficultyReport
from ._selection._check import DifficultyCheck
from ._selection._compare import compare_preprocessing
from ._selection._comparison import PreprocessingComparison
from ._selection._curve import BoundCurve, bound_curve
from ._selection._feature_score import hp_classif
from ._selection._scorer import MetaLearningScorer
from ._statistics import bounds_from_divergence, crossmatch_null

__version__ = "0.1.0"

__all__ = [
    "BayesErrorBound",
    "BayesErrorBoundCV",
    "BoundCurve",
    "BoundCurveDisplay",
    "ClassOverlapDisplay",
    "ComparisonDisplay",
    "DifficultyCheck",
    "DifficultyReport",
    "GraphDisplay",
    "GraphTestResult",
    "HPDivergenceEstimator",
    "MetaLearningScorer",
    "PreprocessingComparison",
    "assess",
    "backends",
    "bound_curve",
    "bounds_from_divergence",
    "compare_preprocessing",
    "crossmatch_null",
    "exceptions",
    "hp_classif",
    "k_sample_test",
    "two_sample_test",
]

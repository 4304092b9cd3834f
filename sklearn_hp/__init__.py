"""How hard is this classification problem, and did my preprocessing help?

Henze-Penrose divergence, Bayes error bounds and two-sample tests from exact graphs,
for scikit-learn.
"""

from . import backends, exceptions
from ._estimators._bound import BayesErrorBound
from ._estimators._bound_cv import BayesErrorBoundCV
from ._estimators._divergence import HPDivergenceEstimator
from ._estimators._hypothesis import GraphTestResult, k_sample_test, two_sample_test
from ._plot._graph import GraphDisplay
from ._plot._overlap import ClassOverlapDisplay
from ._report._assess import assess
from ._report._report import DifficultyReport
from ._selection._scorer import MetaLearningScorer
from ._statistics import bounds_from_divergence, crossmatch_null

__version__ = "0.1.0"

__all__ = [
    "BayesErrorBound",
    "BayesErrorBoundCV",
    "ClassOverlapDisplay",
    "DifficultyReport",
    "GraphDisplay",
    "GraphTestResult",
    "HPDivergenceEstimator",
    "MetaLearningScorer",
    "assess",
    "backends",
    "bounds_from_divergence",
    "crossmatch_null",
    "exceptions",
    "k_sample_test",
    "two_sample_test",
]

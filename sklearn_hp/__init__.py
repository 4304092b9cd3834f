"""How hard is this classification problem, and did my preprocessing help?

Henze-Penrose divergence, Bayes error bounds and two-sample tests from exact graphs,
for scikit-learn.
"""

from . import _legacy, backends, exceptions
from ._difficulty import (
    BayesErrorBound,
    BayesErrorBoundCV,
    BoundCurve,
    DifficultyCheck,
    Headroom,
    HPDivergenceEstimator,
    bound_curve,
    check_headroom,
)
from ._plot import (
    BoundCurveDisplay,
    ClassOverlapDisplay,
    ComparisonDisplay,
    GraphDisplay,
    HeadroomDisplay,
    SampleComparisonDisplay,
    ScreeningDisplay,
)
from ._report import DifficultyReport, assess
from ._selection import (
    MetaLearningScorer,
    PreprocessingComparison,
    ScreenedSearchCV,
    compare_preprocessing,
    hp_classif,
)
from ._statistics import bounds_from_divergence, crossmatch_null
from ._tables import TableEncoder
from ._two_sample import (
    GraphTestResult,
    SampleComparison,
    compare_samples,
    k_sample_test,
    two_sample_test,
)

__version__ = "0.3.0"

_legacy.serve_old_paths()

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
    "Headroom",
    "HeadroomDisplay",
    "MetaLearningScorer",
    "PreprocessingComparison",
    "SampleComparison",
    "SampleComparisonDisplay",
    "ScreenedSearchCV",
    "ScreeningDisplay",
    "TableEncoder",
    "assess",
    "backends",
    "bound_curve",
    "bounds_from_divergence",
    "check_headroom",
    "compare_preprocessing",
    "compare_samples",
    "crossmatch_null",
    "exceptions",
    "hp_classif",
    "k_sample_test",
    "two_sample_test",
]

"""Which preprocessing? The scorer, the comparison, the search and the feature score."""

from ._compare import compare_preprocessing as compare_preprocessing
from ._comparison import PreprocessingComparison as PreprocessingComparison
from ._feature_score import hp_classif as hp_classif
from ._scorer import MetaLearningScorer as MetaLearningScorer
from ._search import ScreenedSearchCV as ScreenedSearchCV

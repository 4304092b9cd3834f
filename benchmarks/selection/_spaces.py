"""The models of the selection benchmark, and the spaces that are searched for them."""

from dataclasses import dataclass, field

from scipy import stats
from sklearn.decomposition import PCA, TruncatedSVD
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import HistGradientBoostingClassifier, RandomForestClassifier
from sklearn.feature_extraction.text import CountVectorizer, TfidfVectorizer
from sklearn.feature_selection import SelectPercentile, f_regression
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import KNeighborsClassifier
from sklearn.preprocessing import (
    MinMaxScaler,
    Normalizer,
    QuantileTransformer,
    RobustScaler,
    StandardScaler,
)
from sklearn.svm import SVC, SVR, LinearSVC

from benchmarks.harness import datasets, texts

# Every table of `datasets` with at least 350 rows, in alphabetical order.
TABLES = (
    *("adult", "anneal", "balance scale", "breast cancer", "car", "cmc", "credit a"),
    *("dermatology", "digits", "eucalyptus", "hypothyroid", "kr vs kp", "letter"),
    *("mammography", "page blocks", "pima", "red wine", "segment", "splice"),
    *("tic-tac-toe", "vehicle", "vote", "waveform5000", "wisconsin"),
)
FEW_TABLES = ("adult", "credit a", "kr vs kp", "pima", "vehicle", "waveform5000")
TEXTS = (*texts.INTENTS, *list(texts.CORPORA)[:3])
NUMBERS = tuple(datasets.NUMERIC_TARGETS)
SET_ASIDE = (*TABLES[2::3], *TEXTS[2::3], *NUMBERS[1::3])

SCALERS = [
    "passthrough",
    StandardScaler(),
    MinMaxScaler(),
    RobustScaler(),
    QuantileTransformer(n_quantiles=50, random_state=0),
    Normalizer(),
]
OF_TABLES = {
    "scale": SCALERS,
    "reduce": [
        "passthrough",
        PCA(0.9),
        SelectPercentile(percentile=50),
        LinearDiscriminantAnalysis(),
    ],
}
OF_NUMBERS = {
    "scale": SCALERS,
    "reduce": [
        "passthrough",
        PCA(0.9),
        *(SelectPercentile(f_regression, percentile=p) for p in (30, 60)),
    ],
}
OF_TEXTS = {
    "count": [
        CountVectorizer(),
        TfidfVectorizer(),
        TfidfVectorizer(ngram_range=(1, 2)),
        TfidfVectorizer(analyzer="char_wb", ngram_range=(2, 4)),
    ],
    "reduce": ["passthrough", *(TruncatedSVD(k, random_state=0) for k in (10, 50))],
}
# No two draws from these share a preprocessing.
DRAWN = {
    "scale": SCALERS,
    "reduce": [SelectPercentile()],
    "reduce__percentile": stats.uniform(25, 75),
}


def in_turn(start: int) -> tuple:
    """Nine tables, of which three are set aside. Three starts cover them all."""
    return tuple(TABLES[(3 * start + 9 * (k // 3) + k % 3) % 24] for k in range(9))


def lightgbm(kind: str):
    import lightgbm  # Only the benchmark needs it.

    return getattr(lightgbm, kind)(n_estimators=50, n_jobs=1, verbose=-1)


@dataclass(frozen=True)
class Model:
    """A model, its settings, of which one is its default, and its data."""

    make: object
    settings: dict
    tables: tuple
    preprocessings: dict = field(default_factory=OF_TABLES.copy)
    distributions: dict | None = None
    max_rows: int = 400


SVM = {"C": [0.1, 1.0, 10.0, 100.0], "gamma": ["scale", 0.02]}
NEIGHBORS = {"n_neighbors": [2, 5, 11, 25], "weights": ["uniform", "distance"]}
RATES = {"learning_rate": [0.03, 0.1, 0.2, 0.4]}
MODELS = {
    "SVM": Model(
        SVC,
        SVM,
        in_turn(0),
        distributions={
            "C": stats.loguniform(0.1, 100),
            "gamma": stats.loguniform(0.001, 1),
        },
    ),
    "k-NN": Model(KNeighborsClassifier, NEIGHBORS, in_turn(1)),
    "Logistic": Model(
        LogisticRegression,
        {"C": [0.003, 0.03, 0.1, 0.3, 1.0, 3.0, 30.0, 300.0]},
        in_turn(2),
    ),
    "Forest": Model(
        lambda: RandomForestClassifier(20, random_state=0),
        {"min_samples_leaf": [1, 2, 5, 12], "max_features": ["sqrt", 0.4]},
        FEW_TABLES,
    ),
    "LightGBM": Model(
        lambda: lightgbm("LGBMClassifier"),
        RATES | {"num_leaves": [4, 31]},
        FEW_TABLES,
        distributions={
            "learning_rate": stats.loguniform(0.01, 0.5),
            "num_leaves": stats.randint(3, 32),
            "min_child_samples": stats.randint(5, 50),
        },
    ),
    "Text": Model(
        lambda: LinearSVC(random_state=0),
        {"C": [0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0]},
        TEXTS,
        OF_TEXTS,
    ),
    "SVR": Model(SVR, SVM | {"C": [0.1, 0.3, 1.0, 10.0]}, NUMBERS, OF_NUMBERS),
    "LightGBM regression": Model(
        lambda: lightgbm("LGBMRegressor"),
        RATES | {"num_leaves": [4, 31]},
        NUMBERS,
        OF_NUMBERS,
    ),
    "Boosting": Model(
        lambda: HistGradientBoostingClassifier(max_iter=50, random_state=0),
        RATES | {"max_depth": [3, None]},
        FEW_TABLES,
    ),
    "Large SVM": Model(
        SVC,
        SVM,
        ("adult", "hypothyroid", "kr vs kp", "letter", "page blocks", "waveform5000"),
        max_rows=3_000,
    ),
}
DEAR_MODELS = ("Boosting", "Large SVM")

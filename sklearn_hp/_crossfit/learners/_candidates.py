"""The candidate learners: the user's, or defaults that suit the size of the data.

Among the defaults, variety matters more than tuning: the blend needs only one member
that suits the problem. One family sees every feature, another only those that
pass a test of their effect on the label.
"""

from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from math import isqrt
from typing import Any

import numpy as np
from sklearn.base import clone, is_classifier
from sklearn.calibration import CalibratedClassifierCV
from sklearn.decomposition import PCA, TruncatedSVD
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.dummy import DummyClassifier
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import (
    FunctionTransformer,
    MaxAbsScaler,
    Normalizer,
    QuantileTransformer,
    SplineTransformer,
    StandardScaler,
)

from ._boosting import Boosting
from ._feature_tests import FeatureScreen
from ._kernel_machines import KernelLogistic, KernelRidgeVotes, Logistic
from ._kernel_metrics import GradientProjection, RelevanceScaler
from ._network import Network
from ._seeding import seeded
from ._steps import (
    BoostedRules,
    ClassMixtures,
    Diagonals,
    TailCompressor,
    TreeRules,
    Whitener,
    as_dense,
)

CLASS_PRIOR = "class prior"
# Training rows below which only the simplest models can be told apart, and above
# which an exact kernel machine is too slow but a network has enough to learn from.
_FEW_ROWS = 50
_MANY_ROWS = 3000
# Above this many features, dense models see a projection in place of X.
WIDE = 200
# Boosting grows a tree per class in every round.
_MANY_CLASSES = 10
_N_PRINCIPAL_AXES = 12
_ROWS_PER_TREE, _MAX_TREE_CELLS = 30_000, 400_000


@dataclass(frozen=True)
class Family:
    """Named classifiers behind one transformer, which is fitted once per fold."""

    learners: dict[str, Any]
    view: Any = None
    #: Whether they are ours, and get numbers. The user's get X as it came.
    is_default: bool = False

    @property
    def has_costly_view(self) -> bool:
        """Whether the view takes about as long to fit as a learner."""
        steps = self.view if isinstance(self.view, Pipeline) else ()
        return any(isinstance(step, FeatureScreen | TruncatedSVD) for step in steps)

    def only(self, names: Container[str]) -> "Family":
        """Return the family of those of its classifiers that are named."""
        kept = {name: self.learners[name] for name in self.learners if name in names}
        return replace(self, learners=kept)

    def standalone(self, name: str) -> Any:
        """Return one of the classifiers, unfitted, as a model of the raw features."""
        learner = clone(self.learners[name])
        if self.view is None:
            return learner
        return Pipeline([("view", clone(self.view)), ("learner", learner)])


def families_of(families: Sequence[Family], names: Container[str]) -> list[Family]:
    """Return the families with only the named classifiers, unless that leaves none."""
    narrowed = (family.only(names) for family in families)
    return [family for family in narrowed if family.learners]


def as_defaults(families: list[Family], seed: int) -> list[Family]:
    """Seed our own families, and mark them as such."""
    return [
        Family(
            {name: seeded(learner, seed) for name, learner in family.learners.items()},
            None if family.view is None else seeded(family.view, seed),
            is_default=True,
        )
        for family in families
    ]


def is_plain(estimator: Any) -> bool:
    """Whether all its parts are scikit-learn's, so that it runs wherever that does."""
    parts = [estimator, *estimator.get_params(deep=True).values()]
    parts = [part for part in parts if callable(part) or hasattr(part, "fit")]
    packages = {getattr(part, "__module__", "").partition(".")[0] for part in parts}
    return packages <= {"sklearn", "numpy", "builtins"}


def named_estimators(estimators: Any, taken: Sequence[str]) -> list[tuple[str, Any]]:
    if isinstance(estimators, dict):
        estimators = list(estimators.items())
    elif hasattr(estimators, "fit"):
        estimators = [estimators]
    if not isinstance(estimators, list | tuple) or not estimators:
        raise ValueError(
            "estimators must be None, an estimator, or a non-empty list or dict of "
            f"estimators; got {estimators!r}."
        )
    entries = [
        (str(entry[0]), entry[1])
        if isinstance(entry, tuple) and len(entry) == 2
        else (type(entry).__name__, entry)
        for entry in estimators
    ]
    uses = Counter([*taken, *(name for name, _ in entries)])
    return [
        (name if uses[name] == 1 else f"{name}-{position}", estimator)
        for position, (name, estimator) in enumerate(entries)
    ]


def as_classifier(name: str, estimator: Any, n_train: int) -> Any:
    if hasattr(estimator, "get_params") and not isinstance(estimator, type):
        if is_classifier(estimator):
            if hasattr(estimator, "predict_proba"):
                return estimator
            if hasattr(estimator, "decision_function"):
                return CalibratedClassifierCV(estimator, cv=3, ensemble=False)
            return estimator
        if hasattr(estimator, "transform"):
            return make_pipeline(estimator, KNeighborsClassifier(isqrt(n_train)))
    raise ValueError(
        f"The candidate {name!r} is {estimator!r}, but each of estimators must be an "
        "instance of a scikit-learn classifier or transformer, or a pipeline that "
        "ends in one."
    )


@dataclass(frozen=True)
class TrainingSize:
    """The least that any training fold holds."""

    n_samples: int
    n_features: int
    n_classes: int
    smallest_class: int
    is_sparse: bool

    @property
    def is_large(self) -> bool:
        return self.n_samples > _MANY_ROWS


def default_classifiers(size: TrainingSize) -> list[Family]:
    """Return the default candidates, not yet seeded."""
    families = [
        Family({CLASS_PRIOR: DummyClassifier()}),
        Family(_on_all_features(size), dense_view(size)),
    ]
    if size.n_features > WIDE:
        families.append(Family(_on_wide_features(size), wide_scaler(size)))
    if size.n_features > WIDE and size.is_sparse:
        # Scaling the columns would undo the weights of words.
        families.append(Family({"unit-length logistic": _logistic(C=30)}, Normalizer()))
    if size.n_samples >= _FEW_ROWS:
        view = make_pipeline(FeatureScreen(), StandardScaler())
        families.append(Family(_on_screened_features(size), view))
    return families


def dense_view(size: TrainingSize) -> Any:
    if size.n_features <= WIDE:
        to_doubles = FunctionTransformer(np.asarray, kw_args={"dtype": np.float64})
        if size.is_sparse:
            to_doubles = FunctionTransformer(as_dense, accept_sparse=True)
        return make_pipeline(to_doubles, StandardScaler())
    projection = TruncatedSVD(min(50, size.n_samples))
    return make_pipeline(wide_scaler(size), projection, StandardScaler())


def wide_scaler(size: TrainingSize) -> Any:
    # Centring would fill a sparse matrix, and unit variance inflate its rare columns.
    return MaxAbsScaler() if size.is_sparse else StandardScaler()


def _on_all_features(size: TrainingSize) -> dict[str, Any]:
    if size.n_samples < _FEW_ROWS:
        return {"logistic": Logistic(), "kernel": KernelLogistic(gamma=None)}

    learners = {"whitened logistic": make_pipeline(Whitener(), Logistic())}
    learners["projected kernel"] = make_pipeline(
        Whitener(),
        GradientProjection(),
        _weighted_kernel(size, n_steps=5),
    )
    if size.n_features <= WIDE:
        # Rows on a curved manifold vary most along it.
        principal = PCA(min(_N_PRINCIPAL_AXES, size.n_features))
        learners["principal kernel"] = make_pipeline(
            principal, _weighted_kernel(size, n_steps=8)
        )
        learners["extra trees"] = _extra_trees(size)
    if size.smallest_class >= 5:
        learners["shrunk LDA"] = LinearDiscriminantAnalysis("lsqr", shrinkage="auto")
        learners["shrunk QDA"] = make_pipeline(Whitener(), ClassMixtures(reg_covar=0.1))
    if size.is_large:
        learners["network"] = _compressed(_network(size))
    else:
        learners["kernel"] = _compressed(KernelRidgeVotes())
    return learners


def _on_wide_features(size: TrainingSize) -> dict[str, Any]:
    """Models that take any number of features, and keep sparse ones sparse."""
    logistic = _logistic(C=3 if size.is_sparse else 0.1)
    return {"wide logistic": logistic, "extra trees": _extra_trees(size)}


def _on_screened_features(size: TrainingSize) -> dict[str, Any]:
    ranks = make_pipeline(QuantileTransformer(n_quantiles=_FEW_ROWS), StandardScaler())
    kernel = _weighted_kernel(size, n_steps=10)
    learners = {
        "screened splines": make_pipeline(ranks, SplineTransformer(), Logistic(C=3)),
        "screened rank kernel": make_pipeline(ranks, kernel),
        "screened tree": make_pipeline(TreeRules(), Logistic(C=3)),
    }
    if size.smallest_class >= 5:
        learners["screened QDA"] = _compressed(ClassMixtures())
    if size.n_classes <= _MANY_CLASSES:
        learners["screened boosting"] = _boosting(size)
    if size.is_large:  # Boosting and the network leave nothing for the rest to add.
        return learners
    learners["screened logistic"] = _compressed(Logistic())
    learners["screened kernel"] = _compressed(kernel)
    if size.smallest_class >= 5:
        learners["screened naive Bayes"] = ClassMixtures(covariance_type="diag")
    if size.n_classes == 2:
        learners["oblique boosting"] = make_pipeline(Diagonals(), _boosting(size))
        lasso = _logistic(C=0.3, lasso=True)
        learners["screened rules"] = make_pipeline(BoostedRules(), lasso)
    return learners


def _network(size: TrainingSize) -> Any:
    batch = min(max(size.n_samples // 40, 100), 400)
    return Network(batch, n_epochs=round(20 * (_MANY_ROWS / size.n_samples) ** 0.25))


def _boosting(size: TrainingSize) -> Any:
    if size.is_large:
        return Boosting(n_rounds=100, max_leaves=16, learning_rate=0.15)
    return Boosting(n_rounds=50, max_leaves=8, learning_rate=0.13)


def _logistic(C: float, *, lasso: bool = False) -> Any:
    """A logistic regression, in the parameters of the installed scikit-learn."""
    known = LogisticRegression().get_params()
    if "alpha" in known:  # From 1.10, which also picks a solver for the penalty.
        return LogisticRegression(alpha=1 / C, l1_ratio=float(lasso))
    if not lasso:
        return LogisticRegression(C=C)
    # Before 1.8, the kind of penalty has a parameter of its own.
    kind = {"penalty": "l1"} if known.get("penalty") == "l2" else {"l1_ratio": 1}
    return LogisticRegression(C=C, solver="liblinear", **kind)


def _compressed(learner: Any) -> Any:
    return make_pipeline(TailCompressor(), StandardScaler(), learner)


def _weighted_kernel(size: TrainingSize, n_steps: int) -> Any:
    kernel = KernelLogistic(400 if size.is_large else 200)
    return make_pipeline(RelevanceScaler(n_steps=n_steps), kernel)


def _extra_trees(size: TrainingSize) -> Any:
    n_trees = 40 if size.is_large and size.n_features < 50 else 30
    trees = ExtraTreesClassifier(n_trees)
    if size.n_samples > 2 * _ROWS_PER_TREE:
        trees.set_params(bootstrap=True, max_samples=_ROWS_PER_TREE / size.n_samples)
    # This bounds the memory, which is leaves x classes for each tree.
    if size.n_samples * size.n_classes > _MAX_TREE_CELLS:
        trees.set_params(max_leaf_nodes=4096)
    return trees

"""Store this release's fitted estimators, which every later release must load.

python -m tests.api.pickles
"""

import gzip
import pickle
from pathlib import Path

import numpy as np
import sklearn
from sklearn.datasets import load_iris
from sklearn.pipeline import make_pipeline

import sklearn_hp as hp
from sklearn_hp.backends import FRBackend, OWMBackend

FOLDER = Path(__file__).parent
X, y = (part[50:] for part in load_iris(return_X_y=True))


def fitted_estimators():
    groups = np.arange(len(y)) // 2
    three = OWMBackend(n_matchings=3)
    return [
        hp.HPDivergenceEstimator(FRBackend(), metric="mahalanobis").fit(X, y),
        hp.BayesErrorBound(three, balanced=True).fit(X[9:].round(), y[9:]),
        hp.BayesErrorBoundCV(cv=3).fit(X, y, groups=groups),
        make_pipeline(hp.DifficultyCheck(), hp.BayesErrorBound("knn")).fit(X, y),
    ]


def behaviour(estimator):
    """What a user can ask of a loaded estimator, as one flat array."""
    bound = estimator[-1] if hasattr(estimator, "steps") else estimator
    return np.concatenate(
        [
            [estimator.score(X[::2], y[::2]), bound.divergence_],
            estimator.predict(X),
            bound.confidence_interval(),
            bound.class_overlap_.ravel(),
            bound.sample_difficulty_,
            bound.edges_.ravel(),
        ]
    )


if __name__ == "__main__":
    # Pickled before they are asked anything, so that nothing is cached.
    stored = [(pickle.dumps(e), behaviour(e).tolist()) for e in fitted_estimators()]
    path = FOLDER / f"{hp.__version__}-sklearn-{sklearn.__version__}.pickle.gz"
    path.write_bytes(gzip.compress(pickle.dumps(stored), mtime=0))

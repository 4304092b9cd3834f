"""A small search, and its comparison with GridSearchCV."""

import numpy as np
from sklearn.datasets import load_wine
from sklearn.decomposition import PCA
from sklearn.model_selection import (
    GridSearchCV,
)
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import (
    MinMaxScaler,
    Normalizer,
    StandardScaler,
)
from sklearn.svm import SVC

from sklearn_hp import (
    ScreenedSearchCV,
)

X, y = load_wine(return_X_y=True)
PIPELINE = Pipeline([("scale", None), ("reduce", None), ("model", SVC())])
SCALERS = {"scale": [None, Normalizer(), MinMaxScaler(), StandardScaler()]}
GRID = SCALERS | {
    "reduce": [None, PCA(1), PCA(5)],
    "model__C": [0.01, 0.1, 1, 10, 100],
}


def assert_agrees_with_grid_search(estimator, grid, X, y, params=None, **options):
    """Fit both, compare every candidate that ran, and return the screened search."""
    own = {
        name: options.pop(name)
        for name in ("screen", "n_keep", "n_iter")
        if name in options
    }
    options = {"cv": 3} | options
    ours = ScreenedSearchCV(estimator, grid, **options, **own)
    found = ours.fit(X, y, **params or {}).cv_results_
    ran = [{name: [value] for name, value in p.items()} for p in found["params"]]
    theirs = GridSearchCV(estimator, ran, **options).fit(X, y, **params or {})
    assert found.keys() == theirs.cv_results_.keys()
    for key, expected in theirs.cv_results_.items():
        if key.startswith("param_"):
            assert found[key].dtype == expected.dtype
            assert repr(found[key].tolist()) == repr(expected.tolist())
        elif "_test_" in key or "_train_" in key:
            np.testing.assert_allclose(found[key], expected, atol=1e-12, err_msg=key)
    for name in ("best_index_", "best_score_", "multimetric_", "n_splits_"):
        assert getattr(ours, name, None) == getattr(theirs, name, None)
    if ours.refit:
        np.testing.assert_array_equal(ours.predict(X), theirs.predict(X))
    return ours

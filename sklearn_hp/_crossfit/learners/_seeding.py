"""Giving a seed to the steps of an estimator that have none."""

from functools import partial
from numbers import Integral
from typing import Any

from sklearn.base import clone
from sklearn.feature_selection import mutual_info_classif
from sklearn.frozen import FrozenEstimator
from sklearn.model_selection import KFold, StratifiedKFold
from sklearn.preprocessing import TargetEncoder


def seeded(estimator: Any, seed: int) -> Any:
    """Return a clone in which whatever draws at random without a seed has ``seed``.

    That takes in splitters, and the estimators in a search's grid. A frozen estimator
    is the user's own object, and stays as it is.
    """
    estimator = clone(estimator)
    _seed(estimator, seed)
    return estimator


def _seed(value: Any, seed: int) -> None:
    if isinstance(value, FrozenEstimator | type):
        return
    if isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            _seed(item, seed)
    elif hasattr(value, "get_params"):
        params = value.get_params(deep=False)
        _seed(params, seed)
        if changes := _missing_seeds(value, params, seed):
            value.set_params(**changes)
    elif hasattr(value, "get_n_splits") and getattr(value, "random_state", 0) is None:
        value.random_state = seed


def _missing_seeds(estimator: Any, params: dict[str, Any], seed: int) -> dict[str, Any]:
    if params.get("random_state", 0) is None:
        return {"random_state": seed}
    if params.get("score_func", 0) is mutual_info_classif:
        return {"score_func": partial(mutual_info_classif, random_state=seed)}
    # From scikit-learn 1.9, this encoder takes its seed only through a splitter.
    if (
        isinstance(estimator, TargetEncoder)
        and params.get("random_state", "deprecated") == "deprecated"
        and params.get("shuffle", True)
        and isinstance(params["cv"], Integral | None)
    ):
        splitter = KFold if params["target_type"] == "continuous" else StratifiedKFold
        return {"cv": splitter(params["cv"] or 5, shuffle=True, random_state=seed)}
    return {}

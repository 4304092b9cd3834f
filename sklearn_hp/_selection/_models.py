"""What a search can assume of a model, by the package that it comes from."""

from typing import Any

# These work with distances or penalised sums of the features, as the probes do.
_LIKE_THE_PROBES = (
    "sklearn.gaussian_process.",
    "sklearn.kernel_ridge.",
    "sklearn.linear_model.",
    "sklearn.neighbors.",
    "sklearn.neural_network.",
    "sklearn.svm.",
)
_MADE_OF_TREES = ("sklearn.tree.", "lightgbm.", "xgboost.", "catboost.")
_ENSEMBLES_OF_TREES = ("RandomForest", "GradientBoosting")


def is_like_the_probes(model: Any) -> bool:
    """Whether the probes foretell which preprocessing suits it."""
    params = model.get_params() if hasattr(model, "get_params") else {}
    is_unpenalised = type(model).__name__ == "LinearRegression"
    is_euclidean = params.get("metric", "euclidean") in ("euclidean", "minkowski")
    return (
        _path(model).startswith(_LIKE_THE_PROBES)
        and is_euclidean
        and not is_unpenalised
    )


def sees_only_ranks(model: Any) -> bool:
    """Whether it splits the training rows alike however each column is stretched.

    Extra trees do not: they draw their thresholds evenly from a column's range.
    """
    path = _path(model)
    if path.startswith("sklearn.ensemble."):
        return any(name in path for name in _ENSEMBLES_OF_TREES)
    if not path.startswith(_MADE_OF_TREES) or "ExtraTree" in path:
        return False
    params = model.get_params()
    return not (params.get("linear_tree") or params.get("booster") == "gblinear")


def _path(model: Any) -> str:
    return f"{type(model).__module__}.{type(model).__name__}"

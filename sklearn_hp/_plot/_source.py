"""Getting from what `from_estimator` is given to a fitted graph."""

from typing import Any

from .._estimators._base import GraphEstimator
from .._estimators._sample import check_sample
from .._selection._bound_fit import final_step, fit_copy
from .._selection._features_seen import features_seen


def fitted_graph_estimator(
    estimator: Any, X: Any, y: Any, groups: Any
) -> tuple[GraphEstimator, Any]:
    """The estimator that holds the graph of X and y, and the features that it saw.

    With no X, the estimator must be fitted, and the features are None.
    """
    last = final_step(estimator)
    if not isinstance(last, GraphEstimator):
        raise ValueError(
            "estimator must be an HPDivergenceEstimator, a BayesErrorBound, a "
            f"BayesErrorBoundCV or a pipeline that ends in one; got {estimator!r}."
        )
    if X is None:
        last._fitted_graph()
        return last, None
    if not hasattr(last, "statistic_"):
        return fit_copy(estimator, X, y, groups)

    features = features_seen(estimator, X)
    graph = last._fitted_graph()
    metric = getattr(last, "metric", "euclidean")
    sample = check_sample(features, y, metric=metric)
    if len(sample.labels) != graph.n_rows or (
        sample.classes[sample.labels[graph.rows]].tolist()
        != last.classes_[graph.labels].tolist()
    ):
        raise ValueError(
            f"The estimator holds the graph of the {graph.n_rows:,} rows that it was "
            f"fitted on, and these {len(sample.labels):,} rows are not those, in that "
            "order. Pass the same X and y, or an unfitted estimator."
        )
    if groups is not None and graph.groups is None:
        raise ValueError(
            "groups was given, but the estimator was fitted without it. Pass groups "
            "to fit, or pass an unfitted estimator."
        )
    last._check_columns(features, sample.X, reset=False)
    return last, features

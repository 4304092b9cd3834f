"""A scorer that judges the features a pipeline makes, not its predictions."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.metadata_routing import MetadataRequest

from .._crossfit import check_learner_rows, features_seen
from .._data import (
    GraphOptions,
    check_sample,
    options_of,
    target_kind,
)
from .._difficulty import unweighted
from .._measure import measure_claim
from .._statistics import Estimate, count_cross_edges
from .._typing import MetricLike, Seed
from ..backends import GraphBackend

MEASURES: dict[str, Callable[[Estimate], float]] = {
    "edge_agreement": lambda estimate: 1 - estimate.rate,
    "divergence": lambda estimate: estimate.divergence,
    "neg_upper_bound": lambda estimate: -estimate.bounds[1],
    "neg_lower_bound": lambda estimate: -estimate.bounds[0],
}


class MetaLearningScorer:
    """Score how well the classes separate in the features that reach a predictor.

    Pass it as ``scoring`` to a search or to cross-validation. It applies the fitted
    pipeline's preprocessing to the held-out rows and builds a graph on them. The
    predictor takes no part and may be left out, so the score cannot choose between
    its parameters.

    Parameters
    ----------
    backend : {"owm", "fr", "knn"} or GraphBackend, default="owm"
        The graph.
    measure : str or list of str, default="edge_agreement"
        What to return; higher is always easier. "edge_agreement", the share of edges
        within a class, and "divergence" are not clipped and suit ranking.
        "neg_upper_bound" and "neg_lower_bound" suit reporting. A list gives a dict of
        scores from one graph.
    after_step : str, default=None
        The name of the last step to apply, as ``"outer__inner"`` if it is nested. By
        default the final step is applied only if it transforms and does not predict.
    balanced : bool, default=False
        Draw equally many rows of each class, as for the balanced error.
    metric : str or callable, default="euclidean"
        Any metric of :func:`sklearn.metrics.pairwise_distances` but "precomputed".
    metric_params : dict, default=None
        Keyword arguments of the metric.
    max_samples : int or float, default=None
        Build the graph in blocks of at most this many rows, or this share of them.
    random_state : int, RandomState instance or None, default=0
        Decides between equally short edges, and which rows are drawn together.
    task : {"auto", "classification", "regression"}, default="auto"
        "auto" goes by the estimator, or else takes y for a number if it has fractions.
        For a number, "edge_agreement" and "divergence" are both the graph's R²: 1 minus
        half the mean squared difference along the edges, over the variance.

    See Also
    --------
    BayesErrorBound : Gives the same score as the last step of a pipeline.

    Notes
    -----
    A fold with one class is an error, and one that lacks a class raises
    ``MissingClassWarning``. So give a pipeline of transformers alone
    ``cv=StratifiedKFold()``, and in a halving search raise ``min_resources`` until a
    test fold can expect ten rows of the smallest class.

    The scorer skips samplers, and looks inside nested pipelines, fitted searches and
    frozen estimators, but not inside ensembles. It takes a last step that can predict,
    such as LDA, for the predictor.

    Examples
    --------
    >>> from sklearn.datasets import load_wine
    >>> from sklearn.model_selection import GridSearchCV
    >>> from sklearn.pipeline import Pipeline
    >>> from sklearn.preprocessing import StandardScaler
    >>> from sklearn.svm import SVC
    >>> from sklearn_hp import MetaLearningScorer
    >>> search = GridSearchCV(
    ...     Pipeline([("scale", "passthrough"), ("svc", SVC())]),
    ...     {"scale": ["passthrough", StandardScaler()]},
    ...     scoring=MetaLearningScorer(),
    ...     error_score="raise",
    ... )
    >>> search.fit(*load_wine(return_X_y=True)).best_params_
    {'scale': StandardScaler()}
    """

    # The pickles of 0.2.0 and earlier lack it.
    task = "auto"

    def __init__(
        self,
        backend: str | GraphBackend = "owm",
        *,
        measure: str | Sequence[str] = "edge_agreement",
        after_step: str | None = None,
        balanced: bool = False,
        metric: MetricLike = "euclidean",
        metric_params: dict[str, Any] | None = None,
        max_samples: float | None = None,
        random_state: Seed = 0,
        task: str = "auto",
    ) -> None:
        self.backend = backend
        self.measure = measure
        self.after_step = after_step
        self.balanced = balanced
        self.metric = metric
        self.metric_params = metric_params
        self.max_samples = max_samples
        self.random_state = random_state
        self.task = task

    @unweighted
    def __call__(
        self, estimator: Any, X: Any, y: ArrayLike, *, groups: ArrayLike | None = None
    ) -> float | dict[str, float]:
        """Score a fitted estimator's features on these rows.

        Parameters
        ----------
        estimator : estimator
            A fitted pipeline, transformer, predictor or search.
        X : array-like of shape (n_samples, ...)
            Rows in the form that the estimator takes.
        y : array-like of shape (n_samples,)
            The class of each row, or its number.
        groups : array-like of shape (n_samples,), default=None
            No edge joins two rows of a group. By default such rows are looked for.

        Returns
        -------
        score : float or dict of str to float
            A dict if `measure` is a list.
        """
        names = self._measure_names()
        options = self._options()
        kind = target_kind(self.task, y, estimator)
        kind.check_balance(self.balanced)
        if not kind.is_classes and any(name.endswith("bound") for name in names):
            raise ValueError(
                "The bounds are on the error of a classifier. For a numeric target, "
                f"use measure='edge_agreement'; got {self.measure!r}."
            )
        classes = getattr(estimator, "classes_", None)
        sample = check_sample(
            features_seen(estimator, X, self.after_step),
            y,
            groups,
            metric=self.metric,
            known_classes=None if classes is None else np.asarray(classes),
            is_fold=True,
            kind=kind,
        )
        # The rows are diagnosed as they came, so all candidates get the same groups.
        rows = check_learner_rows(X, y, groups, needs_numbers=False, kind=kind)
        found = None if rows.numeric is None else rows.diagnose(options.seed)
        graph, target = measure_claim(sample, options, found).graph, sample.target
        if target.is_classes:
            estimate = count_cross_edges(graph)
            scores = {name: MEASURES[name](estimate) for name in names}
        else:
            scores = dict.fromkeys(names, target.edge_skill(graph))
        return scores[self.measure] if isinstance(self.measure, str) else scores

    def get_metadata_routing(self) -> MetadataRequest:
        """Ask scikit-learn's metadata routing for `groups`.

        Returns
        -------
        request : MetadataRequest
            The request.
        """
        request = MetadataRequest(owner=type(self).__name__)
        request.score.add_request(param="groups", alias=True)
        return request

    def _accept_sample_weight(self) -> bool:
        """Multi-metric scoring asks every scorer; there is no weighted statistic."""
        return False

    @property
    def __name__(self) -> str:
        """What scikit-learn's displays write on the axis of the score."""
        return "_and_".join(self._measure_names())

    def __repr__(self) -> str:
        changed = [
            f"{name}={getattr(self, name)!r}"
            for name, parameter in inspect.signature(type(self)).parameters.items()
            if repr(getattr(self, name)) != repr(parameter.default)
        ]
        return f"{type(self).__name__}({', '.join(changed)})"

    def _measure_names(self) -> list[str]:
        is_list = isinstance(self.measure, list | tuple)
        names: list[Any] = list(self.measure) if is_list else [self.measure]
        if not names or not all(isinstance(n, str) and n in MEASURES for n in names):
            raise ValueError(
                f"measure must be one of {list(MEASURES)}, or a list of them; got "
                f"{self.measure!r}."
            )
        return names

    def _options(self) -> GraphOptions:
        if self.metric == "precomputed":
            raise ValueError(
                "MetaLearningScorer cannot use metric='precomputed': a fold would hold "
                "the distances from test rows to training rows. Pass the features and "
                "a metric instead."
            )
        return options_of(self)

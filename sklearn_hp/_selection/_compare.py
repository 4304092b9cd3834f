"""Ranking preprocessings by how well the classes separate in held-out rows."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.exceptions import FitFailedWarning
from sklearn.utils.parallel import Parallel, delayed

from .._crossfit import (
    check_learner_rows,
    fit_step,
    is_sampler,
    kernel_losses,
    preprocessing_steps,
    seeded,
    transform_held_out,
)
from .._data import (
    Fold,
    FoldPlan,
    GraphOptions,
    Sample,
    check_options,
    check_sample,
    learner_classes,
    plan_folds,
)
from .._diagnose import (
    check_each_fold_scores,
    warn_of,
)
from .._extras import require
from .._graphs import check_features
from .._layout import table_lines
from .._measure import measure
from .._phrases import listed, one_line, short_names
from .._statistics import (
    FoldEdges,
    HeldOutRows,
    LabelledGraph,
    check_confidence_level,
    count_cross_edges,
    edge_margin,
)
from .._typing import FloatArray, MetricLike, Seed
from .._warnings import warn
from ..backends import GraphBackend

_MAX_NAME_LENGTH = 40


@dataclass(frozen=True, eq=False, repr=False)
class PreprocessingComparison:
    """The result of :func:`compare_preprocessing`: the candidates, best first.

    It prints as a table. Candidates that failed come last, with NaN for their figures.

    Attributes
    ----------
    names : tuple of str
        The candidates' names. Equal scores keep the order in which they were given.
    fold_scores : ndarray of shape (n_candidates, n_folds)
        The score on each test fold: the share of edges within a class, or with the
        kernel method the estimate of the divergence.
    intervals : ndarray of shape (n_candidates, 2)
        The low and the high end for each of `differences`. They hold all together at
        `confidence_level`. The best candidate's is (0, 0).
    confidence_level : float
        The level of the intervals.
    errors : dict of str to str
        For each candidate that failed, the reason.
    method : {"graph", "kernel"}
        How the candidates were scored.

    Examples
    --------
    >>> from sklearn.datasets import load_wine
    >>> from sklearn.preprocessing import StandardScaler
    >>> from sklearn_hp import compare_preprocessing
    >>> candidates = {"raw": None, "scaled": StandardScaler()}
    >>> ranking = compare_preprocessing(candidates, *load_wine(return_X_y=True))
    >>> ranking.names, ranking.is_worse
    (('scaled', 'raw'), array([False,  True]))
    """

    names: tuple[str, ...]
    fold_scores: FloatArray
    intervals: FloatArray
    confidence_level: float
    errors: dict[str, str]
    method: str = "graph"

    @property
    def best_name(self) -> str:
        """The name of the candidate with the highest score."""
        return self.names[0]

    @property
    def scores(self) -> FloatArray:
        """Per candidate, the mean of `fold_scores`; higher is easier."""
        return np.asarray(self.fold_scores.mean(axis=1))

    @property
    def differences(self) -> FloatArray:
        """Per candidate, its score less the best one's."""
        return np.asarray(self.scores - self.scores[0])

    @property
    def is_worse(self) -> NDArray[np.bool_]:
        """Per candidate, whether its whole interval lies below 0."""
        return self.intervals[:, 1] < 0

    def to_frame(self) -> Any:
        """Convert to a pandas DataFrame.

        Returns
        -------
        frame : pandas.DataFrame
            Indexed by name, with the columns "score", "difference", "low", "high",
            "is_worse" and "error".
        """
        pd = require("pandas")
        columns = {
            "score": self.scores,
            "difference": self.differences,
            "low": self.intervals[:, 0],
            "high": self.intervals[:, 1],
            "is_worse": self.is_worse,
            "error": [self.errors.get(name) for name in self.names],
        }
        return pd.DataFrame(columns, index=pd.Index(self.names, name="candidate"))

    def __repr__(self) -> str:
        level = f"{100 * self.confidence_level:g}% interval"
        rows = [["candidate", "score", "difference", level, "verdict"]]
        for index, name in enumerate(short_names(self.names, _MAX_NAME_LENGTH)):
            rows.append([name, *self._cells(index)])
        return "\n".join(table_lines(rows, "<>>"))

    def _cells(self, index: int) -> list[str]:
        if self.names[index] in self.errors:
            reason = self.errors[self.names[index]].splitlines()[0]
            return [f"failed: {one_line(reason)}"]
        score = f"{self.scores[index]:.3f}"
        if index == 0:
            return [score, "", "", "best"]
        low, high = self.intervals[index]
        verdict = "worse" if self.is_worse[index] else "may be as good"
        difference = f"{self.differences[index]:+.3f}"
        return [score, difference, f"{low:+.3f} to {high:+.3f}", verdict]


def compare_preprocessing(
    candidates: Any,
    X: Any,
    y: ArrayLike,
    *,
    groups: ArrayLike | None = None,
    cv: Any = 5,
    method: str = "graph",
    confidence_level: float = 0.95,
    backend: str | GraphBackend = "owm",
    balanced: bool = False,
    metric: MetricLike = "euclidean",
    metric_params: dict[str, Any] | None = None,
    max_samples: float | None = None,
    n_jobs: int | None = None,
    random_state: Seed = 0,
) -> PreprocessingComparison:
    """Rank preprocessings without training your classifier.

    On the same folds for all, each candidate is fitted on the training rows and applied
    to the test rows, where the classes should then lie apart. A candidate that fails is
    reported with a warning, and the rest go on.

    Parameters
    ----------
    candidates : dict, or list of (str, transformer)
        The transformers, or pipelines of them, by name. Each is applied, even one that
        can also predict, such as LDA. None or "passthrough" leaves X as it is. The
        kernel method also judges samplers.
    X : {array-like, sparse matrix} of shape (n_samples, ...)
        The rows, in any form that the candidates take.
    y : array-like of shape (n_samples,)
        The class of each row.
    groups : array-like of shape (n_samples,), default=None
        Marks rows that are not independent. A group stays in one fold, no edge joins
        two of its rows, and the intervals count it as one observation. By default such
        rows are looked for.
    cv : int, splitter or iterable of splits, default=5
        The number of shuffled, stratified folds, or the splits to use.
    method : {"graph", "kernel"}, default="graph"
        "graph" scores the share of edges within a class, in a graph on the test rows
        alone. "kernel" scores the test rows against the training rows, by the Brier
        skill of a kernel regression, which estimates the divergence. It picks better,
        respects a time order and takes linear time, but has no use for `backend`,
        `metric` or `max_samples`.
    confidence_level : float, default=0.95
        The level at which all the intervals hold together.
    backend : {"owm", "fr", "knn"} or GraphBackend, default="owm"
        The graph.
    balanced : bool, default=False
        Let the classes count equally, as for the balanced error.
    metric : str or callable, default="euclidean"
        Any metric of :func:`sklearn.metrics.pairwise_distances` but "precomputed".
    metric_params : dict, default=None
        Keyword arguments of the metric.
    max_samples : int or float, default=None
        Build each graph in blocks of at most this many rows, or this share of a fold.
    n_jobs : int, default=None
        The number of joblib workers. None means 1, and -1 all processors. It does not
        change the result.
    random_state : int, RandomState instance or None, default=0
        Decides the folds and the ties, and seeds every step that has no seed.

    Returns
    -------
    comparison : PreprocessingComparison
        The candidates, best first, each with an interval for its difference from the
        best.

    See Also
    --------
    ComparisonDisplay : Draw the result.
    ScreenedSearchCV : Go on to tune a model on the best candidates.
    MetaLearningScorer : The graph's score, for a grid search.

    Examples
    --------
    >>> from sklearn.datasets import load_wine
    >>> from sklearn.preprocessing import StandardScaler
    >>> from sklearn_hp import compare_preprocessing
    >>> candidates = {"raw": None, "scaled": StandardScaler()}
    >>> X, y = load_wine(return_X_y=True)
    >>> compare_preprocessing(candidates, X, y, method="kernel").best_name
    'scaled'
    """
    named = _check_candidates(candidates)
    check_confidence_level(confidence_level)
    options = check_options(
        backend,
        metric=metric,
        metric_params=metric_params,
        max_samples=max_samples,
        balanced=balanced,
        n_jobs=n_jobs,
        random_state=random_state,
    )
    _check_method(method, options)
    options, seed = replace(options, n_jobs=1), options.seed
    rows = check_learner_rows(X, y, groups, needs_numbers=False)
    found = rows.diagnose(seed)
    warn_of(found.findings())
    plan = plan_folds(cv, rows.given, rows.order(seed).rows, found.dependence)
    sample = plan.sample
    splits = (
        plan.folds if plan.was_diagnosed or plan.leaks(plan.splits) else plan.splits
    )
    if method == "graph":
        splits = _without_gaps(splits, plan)
        warn_of(check_each_fold_scores(splits, sample))
    else:
        tests = [split.test for split in splits]
        held_out = HeldOutRows.of(tests, sample.labels, sample.units, options.balanced)

    seeds = np.random.default_rng([seed, 1]).integers(2**31, size=len(splits)).tolist()
    outcomes = iter(
        Parallel(n_jobs=n_jobs)(
            delayed(_try_fold)(method, candidate, sample, split, options, fold_seed)
            for candidate in named.values()
            for split, fold_seed in zip(splits, seeds, strict=True)
        )
    )
    results, errors = {}, {}
    for name in named:
        folds = [next(outcomes) for _ in splits]
        if reasons := [fold for fold in folds if isinstance(fold, str)]:
            errors[name] = reasons[0]
        else:
            results[name] = folds if method == "graph" else held_out.best_kernel(folds)
    _report_failures(errors, len(named))

    if method == "graph":
        ranking = _rank(results, _edge_agreements, edge_margin, confidence_level)
    else:
        ranking = _rank(
            results, held_out.fold_scores, held_out.margin, confidence_level
        )
    names, scores, intervals = ranking
    failed = ((0, len(errors)), (0, 0))
    return PreprocessingComparison(
        names=(*names, *errors),
        fold_scores=np.pad(scores, failed, constant_values=np.nan),
        intervals=np.pad(intervals, failed, constant_values=np.nan),
        confidence_level=confidence_level,
        errors=errors,
        method=method,
    )


def _without_gaps(splits: list[Fold], plan: FoldPlan) -> list[Fold]:
    """A graph joins a test fold's own rows, so its blocks of time must not touch."""
    if plan.dependence.timeline is None:
        return splits
    _, is_in_gap = plan.dependence.timeline.blocks(2 * len(splits))
    return [Fold(split.train, split.test[~is_in_gap[split.test]]) for split in splits]


def _check_method(method: object, options: GraphOptions) -> None:
    if method not in ("graph", "kernel"):
        raise ValueError(f"method must be 'graph' or 'kernel'; got {method!r}.")
    if options.metric == "precomputed":
        raise ValueError(
            "compare_preprocessing cannot use metric='precomputed': a transformer "
            "needs features. Pass the features and a metric instead."
        )
    is_set = {
        "backend": repr(options.backend) != "OWMBackend()",
        "metric": options.metric != "euclidean" or bool(options.metric_params),
        "max_samples": options.max_samples is not None,
    }
    if method == "kernel" and (unused := [name for name in is_set if is_set[name]]):
        raise ValueError(
            f"method='kernel' builds no graph, so it cannot use {listed(unused)}. Its "
            "distance is Euclidean; end a candidate in Normalizer() for the cosine."
        )


def _check_candidates(candidates: Any) -> dict[str, Any]:
    pairs = list(candidates.items()) if isinstance(candidates, Mapping) else candidates
    if not (
        isinstance(pairs, list | tuple)
        and pairs
        and all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs)
        and all(isinstance(name, str) for name, _ in pairs)
    ):
        raise ValueError(
            "candidates must name at least one transformer, as in {'raw': None, "
            f"'scaled': StandardScaler()}}; got {candidates!r}."
        )
    names = [name for name, _ in pairs]
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        raise ValueError(f"candidates must have distinct names; {repeated} recur.")
    return dict(pairs)


def _try_fold(
    method: str,
    candidate: Any,
    sample: Sample,
    split: Fold,
    options: GraphOptions,
    seed: int,
) -> FoldEdges | FloatArray | str:
    """The edges or the kernels' losses on one test fold, or why there are none."""
    train, test = sample.take(split.train), sample.take(split.test)
    try:
        if preprocessing_steps(candidate):
            candidate = seeded(candidate, seed)
        if method == "graph":
            graph = _graph_on_test_rows(candidate, train, test, options)
            return FoldEdges(
                units=sample.units[split.test][graph.row_edges],
                crosses=test.target.edge_values(graph.row_edges),
                nominal_edges=graph.nominal_edges,
                rate=count_cross_edges(graph).rate,
            )
        steps, X, y = preprocessing_steps(candidate), train.X, train.y
        for step in steps:
            X, y = fit_step(step, X, y)
        test = replace(test, X=transform_held_out(steps, test.X))
        return kernel_fold(X, y, test, options.balanced, seed)
    except Exception as error:
        # A candidate is the user's code, and can raise anything.
        return f"{type(error).__name__}: {error}"


def _graph_on_test_rows(
    candidate: Any, train: Sample, test: Sample, options: GraphOptions
) -> LabelledGraph:
    X, steps = test.X, preprocessing_steps(candidate)
    if steps and is_sampler(steps[-1]):
        raise TypeError(
            f"{type(steps[-1]).__name__} changes only the training rows, which a graph "
            "on the test rows never sees. Pass method='kernel' to judge it."
        )
    if steps:
        candidate.fit(train.X, train.y)
        X = candidate.transform(X)
    features = check_sample(X, test.y, test.groups, metric=options.metric, is_fold=True)
    return measure(features, options).graph


def _edge_agreements(folds: list[FoldEdges]) -> FloatArray:
    return np.array([1 - fold.rate for fold in folds])


def _report_failures(errors: dict[str, str], n_candidates: int) -> None:
    reasons = "".join(f"\n{name!r}: {reason}" for name, reason in errors.items())
    if len(errors) == n_candidates:
        raise ValueError(f"Every candidate failed.{reasons}")
    if errors:
        warn(
            f"{len(errors)} of the {n_candidates} candidates failed.{reasons}",
            FitFailedWarning,
        )


def _rank(
    results: dict[str, Any],
    fold_scores: Callable[[Any], FloatArray],
    margin: Callable[[Any, Any, float], float],
    confidence_level: float,
) -> tuple[list[str], FloatArray, FloatArray]:
    """The names from best to worst, their folds' scores, and their intervals."""
    scores = {name: fold_scores(result) for name, result in results.items()}
    means = {name: float(np.mean(values)) for name, values in scores.items()}
    # Rounded, so that the order of a sum does not decide between equal scores.
    best, *others = names = sorted(means, key=lambda name: -round(means[name], 12))

    # The best is chosen by looking, so any pair could be one of those reported.
    level = 1 - (1 - confidence_level) / max(math.comb(len(results), 2), 1)
    intervals = [(0.0, 0.0)]
    for name in others:
        gap = means[name] - means[best]
        radius = margin(results[name], results[best], level)
        intervals.append((max(gap - radius, min(gap, -1)), min(gap + radius, 1)))
    return names, np.array([scores[name] for name in names]), np.array(intervals)


def kernel_fold(X: Any, y: Any, test: Sample, balanced: bool, seed: int) -> FloatArray:
    """The kernels' losses on test rows, learned from X and y; all are transformed."""
    labels = np.searchsorted(learner_classes(test.classes), np.ravel(y))
    features = check_features(X), check_features(test.X)
    return kernel_losses(features[0], labels, features[1], test.labels, balanced, seed)

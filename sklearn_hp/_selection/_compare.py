"""Ranking preprocessings by how much their features tell of held-out rows."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from joblib import effective_n_jobs
from numpy.typing import ArrayLike
from sklearn.exceptions import FitFailedWarning
from sklearn.utils import gen_batches
from sklearn.utils.parallel import Parallel, delayed

from .._crossfit import (
    check_learner_rows,
    fit_step,
    is_sampler,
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
    plan_folds,
    target_kind,
)
from .._diagnose import (
    check_each_fold_scores,
    warn_of,
)
from .._measure import measure as measure_graph
from .._phrases import listed
from .._statistics import (
    MEASURES,
    FoldEdges,
    HeldOutValues,
    check_confidence_level,
    edge_margin,
)
from .._typing import FloatArray, MetricLike, Seed
from .._warnings import warn
from ..backends import GraphBackend, OWMBackend
from ._comparison import PreprocessingComparison
from ._probing import Probes, Probing


def compare_preprocessing(
    candidates: Any,
    X: Any,
    y: ArrayLike,
    *,
    groups: ArrayLike | None = None,
    cv: Any = 5,
    method: str = "auto",
    measure: str | None = None,
    confidence_level: float = 0.95,
    backend: str | GraphBackend | None = None,
    balanced: bool = False,
    metric: MetricLike | None = None,
    metric_params: dict[str, Any] | None = None,
    max_samples: float | None = None,
    n_jobs: int | None = None,
    random_state: Seed = 0,
    task: str = "auto",
) -> PreprocessingComparison:
    """Rank preprocessings without training your model.

    On the same folds for all, each candidate is fitted on the training rows and applied
    to the test rows, whose target its features should then tell. A candidate that fails
    is reported with a warning, and the rest go on.

    Parameters
    ----------
    candidates : dict, or list of (str, transformer)
        The transformers, or pipelines of them, by name. Each is applied, even one that
        can also predict, such as LDA. None or "passthrough" leaves X as it is. The
        kernel method also judges samplers.
    X : {array-like, sparse matrix} of shape (n_samples, ...)
        The rows, in any form that the candidates take.
    y : array-like of shape (n_samples,)
        The class of each row, or its number.
    groups : array-like of shape (n_samples,), default=None
        Marks rows that are not independent. A group stays in one fold, no edge joins
        two of its rows, and the intervals count it as one observation. By default such
        rows are looked for.
    cv : int, splitter or iterable of splits, default=5
        The number of shuffled, stratified folds, or the splits to use.
    method : {"auto", "kernel", "graph"}, default="auto"
        "kernel" scores the test rows by the best of some quick models: kernel and
        linear regressions, and a small forest. It picks better, judges samplers and
        takes linear time. "graph" scores the share of edges within a class, in a graph
        on the test rows alone. "auto" is "kernel", unless `backend`, `metric`,
        `metric_params` or `max_samples` asks for a graph.
    measure : str, default=None
        One of the measures of :class:`Headroom`, such as "error" or "roc_auc", for the
        kernel method. None is the Brier skill, which estimates the divergence, or R².
    confidence_level : float, default=0.95
        The level at which all the intervals hold together.
    backend : {"owm", "fr", "knn"} or GraphBackend, default=None
        The graph. None means "owm".
    balanced : bool, default=False
        Let the classes count equally, as for the balanced error.
    metric : str or callable, default=None
        Any metric of :func:`sklearn.metrics.pairwise_distances` but "precomputed".
        None means "euclidean".
    metric_params : dict, default=None
        Keyword arguments of the metric.
    max_samples : int or float, default=None
        Build each graph in blocks of at most this many rows, or this share of a fold.
    n_jobs : int, default=None
        The number of joblib workers. None means 1, and -1 all processors. It does not
        change the result.
    random_state : int, RandomState instance or None, default=0
        Decides the folds and the ties, and seeds every step that has no seed.
    task : {"auto", "classification", "regression"}, default="auto"
        "auto" takes y for a number if it has fractions, or if `measure` is for one.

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
    >>> compare_preprocessing(candidates, X, y).best_name
    'scaled'
    """
    named = _check_candidates(candidates)
    check_confidence_level(confidence_level)
    options = check_options(
        "owm" if backend is None else backend,
        metric="euclidean" if metric is None else metric,
        metric_params=metric_params,
        max_samples=max_samples,
        balanced=balanced,
        n_jobs=n_jobs,
        random_state=random_state,
    )
    if method == "auto":
        of_graphs = (backend, metric, metric_params, max_samples)
        method = "kernel" if all(value is None for value in of_graphs) else "graph"
    _check_method(method, measure, options)
    if task == "auto" and measure in HeldOutValues.measures:
        task = "regression"
    kind = target_kind(task, y)
    kind.check_balance(balanced)
    options, seed = replace(options, n_jobs=1), options.seed
    rows = check_learner_rows(X, y, groups, needs_numbers=False, kind=kind)
    found = rows.diagnose(seed)
    warn_of(found.findings())
    plan = plan_folds(cv, rows.given, rows.order(seed).rows, found.dependence)
    keeps_splits = not (plan.was_diagnosed or plan.leaks(plan.splits))
    sample, splits = plan.sample, plan.splits if keeps_splits else plan.folds

    scoring: Probing | _Graphing
    score_fold: Callable[[Any, Sample, Fold, int], Any]
    if method == "graph":
        splits, scoring = _without_gaps(splits, plan), _Graphing()
        warn_of(check_each_fold_scores(splits, sample))
        score_fold = partial(_edges_on_test_rows, options)
    else:
        scoring = Probing.of(
            sample, splits, balanced=balanced, with_trees=True, measure=measure
        )
        score_fold = partial(_probe_test_rows, scoring.probes)

    seeds = np.random.default_rng([seed, 1]).integers(2**31, size=len(splits)).tolist()
    results, errors = {}, {}
    with Parallel(n_jobs=n_jobs) as parallel:
        # A few candidates at a time, since their predictions can be large.
        for batch in gen_batches(len(named), effective_n_jobs(n_jobs)):
            names = list(named)[batch]
            outcomes = parallel(
                delayed(_try_fold)(score_fold, named[name], sample, split, fold_seed)
                for name in names
                for split, fold_seed in zip(splits, seeds, strict=True)
            )
            for name, part in zip(
                names, gen_batches(len(outcomes), len(splits)), strict=True
            ):
                if reasons := [o for o in outcomes[part] if isinstance(o, str)]:
                    errors[name] = reasons[0]
                else:
                    results[name] = scoring.judge(outcomes[part])
    _report_failures(errors, len(named))

    names, scores, intervals = _rank(results, scoring.margin, confidence_level)
    if measure is not None and MEASURES[measure].is_score:
        scores = 1 + scores
    elif measure is not None:
        scores, intervals = 0 - scores, 0 - intervals[:, ::-1]
    failed = ((0, len(errors)), (0, 0))
    return PreprocessingComparison(
        names=(*names, *errors),
        fold_scores=np.pad(scores, failed, constant_values=np.nan),
        intervals=np.pad(intervals, failed, constant_values=np.nan),
        confidence_level=confidence_level,
        errors=errors,
        method=method,
        measure=measure,
    )


@dataclass(frozen=True, eq=False)
class _Graphed:
    folds: list[FoldEdges]

    @property
    def fold_scores(self) -> FloatArray:
        return np.array([1 - fold.rate for fold in self.folds])


class _Graphing:
    """The counterpart of `Probing` for graphs."""

    judge = _Graphed

    @staticmethod
    def margin(first: _Graphed, second: _Graphed, level: float) -> float:
        return edge_margin(first.folds, second.folds, level)


def _without_gaps(splits: list[Fold], plan: FoldPlan) -> list[Fold]:
    """A graph joins a test fold's own rows, so its blocks of time must not touch."""
    if plan.dependence.timeline is None:
        return splits
    _, is_in_gap = plan.dependence.timeline.blocks(2 * len(splits))
    return [Fold(split.train, split.test[~is_in_gap[split.test]]) for split in splits]


def _check_method(method: object, measure: object, options: GraphOptions) -> None:
    if method not in ("graph", "kernel"):
        raise ValueError(f"method must be 'auto', 'kernel' or 'graph'; got {method!r}.")
    if method == "graph" and measure is not None:
        raise ValueError(
            f"A graph makes no predictions, so it cannot give measure={measure!r}. "
            "Leave out method, backend, metric and max_samples."
        )
    if options.metric == "precomputed":
        raise ValueError(
            "compare_preprocessing cannot use metric='precomputed': a transformer "
            "needs features. Pass the features and a metric instead."
        )
    is_set = {
        "backend": not _is_default(options.backend),
        "metric": options.metric != "euclidean" or bool(options.metric_params),
        "max_samples": options.max_samples is not None,
    }
    if method == "kernel" and (unused := [name for name in is_set if is_set[name]]):
        raise ValueError(
            f"method='kernel' builds no graph, so it cannot use {listed(unused)}. Its "
            "distance is Euclidean; end a candidate in Normalizer() for the cosine."
        )


def _is_default(backend: GraphBackend) -> bool:
    return type(backend) is OWMBackend and vars(backend) == vars(OWMBackend())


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
    score_fold: Callable[[Any, Sample, Fold, int], Any],
    candidate: Any,
    sample: Sample,
    split: Fold,
    seed: int,
) -> Any:
    """The edges or the probes' outputs on one test fold, or why there are none."""
    try:
        if preprocessing_steps(candidate):
            candidate = seeded(candidate, seed)
        return score_fold(candidate, sample, split, seed)
    except Exception as error:
        # A candidate is the user's code, and can raise anything.
        return f"{type(error).__name__}: {error}"


def _probe_test_rows(
    probes: Probes, candidate: Any, sample: Sample, split: Fold, seed: int
) -> FloatArray:
    train, steps = sample.take(split.train), preprocessing_steps(candidate)
    X, y = train.X, train.y
    for step in steps:
        X, y = fit_step(step, X, y)
    return probes.run(X, y, transform_held_out(steps, sample.take(split.test).X), seed)


def _edges_on_test_rows(
    options: GraphOptions, candidate: Any, sample: Sample, split: Fold, _: int
) -> FoldEdges:
    train, test = sample.take(split.train), sample.take(split.test)
    X, steps = test.X, preprocessing_steps(candidate)
    if steps and is_sampler(steps[-1]):
        raise TypeError(
            f"{type(steps[-1]).__name__} changes only the training rows, which a graph "
            "on the test rows never sees. Pass method='kernel' to judge it."
        )
    if steps:
        candidate.fit(train.X, train.y)
        X = candidate.transform(X)
    target = test.target
    features = check_sample(
        X, test.y, test.groups, metric=options.metric, is_fold=True, kind=type(target)
    )
    graph = measure_graph(features, options).graph
    return FoldEdges(
        units=sample.units[split.test][graph.row_edges],
        crosses=target.edge_values(graph.row_edges) / target.edge_unit,
        nominal_edges=graph.nominal_edges,
        rate=target.edge_rate(graph) / target.edge_unit,
    )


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
    margin: Callable[[Any, Any, float], float],
    confidence_level: float,
) -> tuple[list[str], FloatArray, FloatArray]:
    """The names from best to worst, their folds' scores, and their intervals."""
    scores = {name: result.fold_scores for name, result in results.items()}
    means = {name: float(np.mean(values)) for name, values in scores.items()}
    # Rounded, so that the order of a sum does not decide between equal scores.
    names = sorted(means, key=lambda name: -float(f"{means[name]:.11e}"))
    best, *others = names

    # The best is chosen by looking, so any pair could be one of those reported.
    level = 1 - (1 - confidence_level) / max(math.comb(len(results), 2), 1)
    intervals = [(0.0, 0.0)]
    for name in others:
        gap = means[name] - means[best]
        radius = margin(results[name], results[best], level)
        intervals.append((gap - radius, gap + radius))
    return names, np.array([scores[name] for name in names]), np.array(intervals)

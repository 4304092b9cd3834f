"""Bounds on the Bayes error, read from a cross-fit."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .._crossfit import Candidate, OutOfFold
from .._data import FoldPlan, GraphOptions
from .._statistics import (
    ClassWeights,
    HeldOutLabels,
    LabelledGraph,
    bayes_error_interval,
    count_cross_edges,
    lower_bound_from_rate,
    wilson_interval,
)
from .._typing import FloatArray
from ..backends import GraphBackend
from ._fold_graphs import graph_on_probabilities, matchings_with_room


@dataclass(frozen=True, eq=False)
class HeldOutBounds:
    """The best learner of a cross-fit, and the graphs on its held-out probabilities."""

    #: Per candidate, its "name", "brier_score" and "error".
    results: dict[str, NDArray[Any]]
    best_index: int
    probabilities: FloatArray
    label_error_scores: FloatArray
    weights: ClassWeights
    graph: LabelledGraph
    backend: GraphBackend
    #: The lower bound at which the learning curve ends.
    floor: float

    @classmethod
    def of(cls, fit: OutOfFold, options: GraphOptions, *, has_backend: bool) -> Self:
        """Without ``has_backend``, the graphs are as many matchings as have room."""
        plan, labels = fit.plan, fit.plan.sample.labels
        weights = ClassWeights.of(
            labels[plan.rows],
            plan.sample.units[plan.rows],
            labels[plan.originals],
            options.balanced,
        )
        results = _results(fit.candidates, weights, plan)
        best_index = int(np.nanargmin(results["brier_score"]))
        probabilities = fit.candidates[best_index].probabilities
        assert probabilities is not None

        parts = [fold.test for fold in plan.folds]
        if not has_backend:
            backend = matchings_with_room(plan.sample, parts, options)
            options = replace(options, backend=backend)
        adjusted = weights.adjust(probabilities)
        graph = graph_on_probabilities(adjusted, plan.sample, parts, options)
        scores = 1 - probabilities[np.arange(len(labels)), labels]
        held_out = plan.losses()
        assert isinstance(held_out, HeldOutLabels)
        # The graph calibrates the probabilities, so its rate can beat their score.
        floor = held_out.rate_floor(
            fit.curve,
            min(count_cross_edges(graph).rate, results["brier_score"][best_index]),
            balanced=options.balanced,
        )
        later = lower_bound_from_rate(floor.value, graph.n_classes)
        later = 0.0 if fit.rows.lacks_a_column else later
        best = results, best_index, probabilities, scores
        return cls(*best, weights, graph, options.backend, later)

    @property
    def cv_error(self) -> float:
        return float(self.results["error"][self.best_index])

    @property
    def bounds(self) -> tuple[float, float]:
        lower, upper = count_cross_edges(self.graph).bounds
        return min(lower, self.floor, self.cv_error), upper

    def interval(self, confidence_level: float, *, tight: bool) -> tuple[float, float]:
        reached = self.cv_error, self.weights.n_trials
        return held_out_interval(
            self.graph, self.bounds[0], reached, confidence_level, tight
        )


def held_out_interval(
    graph: LabelledGraph,
    lower_bound: float,
    cv_error: tuple[float, float],
    level: float,
    tight: bool,
) -> tuple[float, float]:
    """An interval for the Bayes error, which is at most the error of any model.

    `cv_error` is such an error, with the number of trials behind it.
    """
    low, high = bayes_error_interval(graph, level)
    quantile = float(special.ndtri((1 + level) / 2))
    reached, reached_high = wilson_interval(*cv_error, quantile)
    return min(low, lower_bound, reached), min(high, reached_high) if tight else high


def _results(
    candidates: list[Candidate], weights: ClassWeights, plan: FoldPlan
) -> dict[str, NDArray[Any]]:
    labels = plan.sample.labels[plan.rows]
    results = {"name": np.array([candidate.name for candidate in candidates])}
    for name, loss in (("brier_score", weights.brier_score), ("error", weights.error)):
        held_out = (candidate.probabilities for candidate in candidates)
        results[name] = np.array(
            [np.nan if p is None else loss(p[plan.rows], labels) for p in held_out]
        )
    return results

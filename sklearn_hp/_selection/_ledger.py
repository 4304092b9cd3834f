"""Runs the trials of a search, and reports them in the form of GridSearchCV."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np
from joblib import effective_n_jobs
from scipy import stats
from sklearn.exceptions import FitFailedWarning
from sklearn.utils import gen_batches
from sklearn.utils.parallel import delayed

from .._data import Fold
from .._phrases import counted
from .._warnings import warn
from ._grid import Grid
from ._trials import Prepared, Rows, Rules, Task, Trial

#: The numbers of a preprocessing and of a setting.
Pair = tuple[int, int]


@dataclass(eq=False)
class Ledger:
    """Every trial so far. Preprocessings, settings and folds go by their numbers."""

    grid: Grid
    rows: Rows
    folds: list[Fold]
    rules: Rules
    parallel: Any
    #: The score that decides, from what the scorer returned.
    decisive: Callable[[Any], Any]
    error_score: float
    verbose: int
    _prepared: dict[tuple[int, int], Prepared] = field(default_factory=dict)
    _trials: dict[Pair, dict[int, Trial]] = field(default_factory=dict)

    def screen(
        self, score: Callable[[Prepared, Fold], Any], folds: Sequence[int]
    ) -> Iterator[list[Any]]:
        """Per preprocessing, what `score` makes of its features on these folds."""
        steps = range(len(self.grid.pipelines))
        # A few at a time, since the results can be large.
        for batch in gen_batches(len(steps), effective_n_jobs(self.parallel.n_jobs)):
            keys = [(p, k) for p in steps[batch] for k in folds]
            outcomes = self.parallel(
                delayed(Task.screen)(self._task(*key), score) for key in keys
            )
            results = self._keep(keys, outcomes)
            yield from (results[part] for part in gen_batches(len(keys), len(folds)))

    def run(self, stage: str, pairs: Iterable[Pair], folds: Sequence[int]) -> None:
        """Try these pairs on those of these folds that they have not met."""
        work: dict[tuple[int, int], list[int]] = {}
        for p, s in dict.fromkeys(pairs):
            for k in folds:
                if k not in self._trials.get((p, s), ()):
                    work.setdefault((p, k), []).append(s)
        if not work:
            return
        n_steps, n_fits = len({p for p, _ in work}), sum(map(len, work.values()))
        self.say(
            f"{stage}: {counted(n_steps, 'preprocessing')}, {counted(n_fits, 'fit')}"
        )
        # Settings can go to separate workers only if the features are at hand.
        n_parts = -(-2 * effective_n_jobs(self.parallel.n_jobs) // n_steps)
        jobs = [
            (key, part.tolist())
            for key, wanted in work.items()
            for part in np.array_split(
                wanted, min(n_parts, len(wanted)) if key in self._prepared else 1
            )
        ]
        outcomes = self.parallel(
            delayed(Task.run)(self._task(*key), [self.grid.models[s] for s in part])
            for key, part in jobs
        )
        results = self._keep([key for key, _ in jobs], outcomes)
        for ((p, k), part), trials in zip(jobs, results, strict=True):
            for s, trial in zip(part, trials, strict=True):
                self._trials.setdefault((p, s), {})[k] = trial

    def _task(self, p: int, k: int) -> Task:
        prepared = self._prepared.get((p, k))
        return Task(
            self.grid.pipelines[p], self.rows, self.folds[k], self.rules, prepared
        )

    def _keep(self, keys: list[tuple[int, int]], outcomes: Any) -> list[Any]:
        pairs = zip(keys, outcomes, strict=True)
        self._prepared |= {key: kept for key, (_, kept) in pairs if kept is not None}
        return [result for result, _ in outcomes]

    def n_folds_met(self, pair: Pair) -> int:
        return len(self._trials.get(pair, ()))

    def is_complete(self, pair: Pair) -> bool:
        return self.n_folds_met(pair) == len(self.folds)

    def mean(self, pair: Pair, folds: Iterable[int] | None = None) -> float:
        """The mean score on these folds, or all that it has met; -inf for a failure."""
        trials = self._trials[pair]
        scores = [
            self.decisive(trials[k].scores.get("test")) for k in sorted(folds or trials)
        ]
        mean = float(np.mean([_or_else(score, np.nan) for score in scores]))
        return -np.inf if np.isnan(mean) else mean

    def best(self, steps: Iterable[int], settings: Iterable[int]) -> float:
        """The highest mean score of those of these pairs that have met every fold."""
        pairs = filter(self.is_complete, product(steps, settings))
        return max(map(self.mean, pairs), default=-np.inf)

    @property
    def complete(self) -> list[Pair]:
        return list(filter(self.is_complete, self._trials))

    def say(self, message: str) -> None:
        if self.verbose:
            print(f"[ScreenedSearchCV] {message}", flush=True)

    def report_failures(self) -> None:
        trials = [trial for folds in self._trials.values() for trial in folds.values()]
        failures = Counter(trial.fit_error for trial in trials if trial.fit_error)
        details = "".join(
            f"\n\n{counted(count, 'fit')} failed with this error:\n{error}"
            for error, count in failures.items()
        )
        advice = "To debug, pass error_score='raise'."
        if failures.total() == len(trials):
            raise ValueError(f"All the {len(trials)} fits failed. {advice}{details}")
        if failures:
            warn(
                f"{failures.total()} fits failed out of a total of {len(trials)}, and "
                f"their scores are set to {self.error_score}. {advice}{details}",
                FitFailedWarning,
            )
        for error in {
            score
            for trial in trials
            for scores in trial.scores.values()
            for score in (scores.values() if isinstance(scores, dict) else [scores])
            if isinstance(score, str)
        }:
            warn(
                f"Scoring failed, and the score is set to {self.error_score}. {advice}"
                f"\n{error}"
            )

    @property
    def metric_names(self) -> list[str] | None:
        """The names of the scores, or None if the scorer gives a single number."""
        scores = (
            t.scores.get("test") for ts in self._trials.values() for t in ts.values()
        )
        return next((list(score) for score in scores if isinstance(score, dict)), None)

    def cv_results(self) -> dict[str, Any]:
        """The candidates that were cross-validated, in the order of the grid."""
        pairs = zip(self.grid.candidates, self.grid.pairs, strict=True)
        ran = [
            (params, [self._trials[key][k] for k in range(len(self.folds))])
            for params, key in pairs
            if self.is_complete(key)
        ]
        candidates, trials = map(list, zip(*ran, strict=True))
        results: dict[str, Any] = {}
        for name in ("fit_time", "score_time"):
            times = np.array([[getattr(t, name) for t in folds] for folds in trials])
            results |= {f"mean_{name}": times.mean(1), f"std_{name}": times.std(1)}
        results |= parameter_columns(candidates)
        for metric in self.metric_names or ["score"]:
            for side in ("test", "train")[: 1 + self.rules.return_train_score]:
                scores = [[self._score(t, side, metric) for t in ts] for ts in trials]
                results |= _score_columns(np.array(scores), side, metric)
        return results

    def _score(self, trial: Trial, side: str, metric: str) -> float:
        score = trial.scores.get(side)
        score = score.get(metric) if isinstance(score, dict) else score
        return _or_else(score, self.error_score)


def _or_else(score: Any, instead: float) -> float:
    """A score, unless fitting or scoring failed."""
    return instead if score is None or isinstance(score, str) else float(score)


def parameter_columns(candidates: list[dict[str, Any]]) -> dict[str, Any]:
    columns: dict[str, Any] = {}
    for name in dict.fromkeys(name for params in candidates for name in params):
        values = {
            i: params[name] for i, params in enumerate(candidates) if name in params
        }
        is_numeric = all(
            isinstance(v, int | float | np.number) for v in values.values()
        )
        dtype = np.array(list(values.values())).dtype if is_numeric else object
        column: Any = np.ma.MaskedArray(np.empty(len(candidates), dtype), mask=True)
        for index, value in values.items():
            column.data[index], column.mask[index] = value, False
        columns[f"param_{name}"] = column
    return columns | {"params": candidates}


def _score_columns(scores: Any, side: str, metric: str) -> dict[str, Any]:
    name, means = f"{side}_{metric}", scores.mean(axis=1)
    columns = {f"split{k}_{name}": fold for k, fold in enumerate(scores.T)}
    columns |= {f"mean_{name}": means, f"std_{name}": scores.std(axis=1)}
    if not np.isfinite(means).all():
        warn(f"One or more of the {side} scores are non-finite: {means}")
    if side == "test":
        losses = np.where(np.isnan(means), np.inf, -means)
        columns[f"rank_{name}"] = stats.rankdata(losses, "min").astype(np.int32)
    return columns

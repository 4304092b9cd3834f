"""The stages of a screened search, and its results in the form of GridSearchCV's.

Within each heat, the screen picks the entrants without fitting the model. The model is
tuned on the screen's favourite, and the other entrants race at the setting that won.
The best of them then try the next best settings, and the leader tries them all. Last,
a few preprocessings that differ from the leader in one parameter try its best setting.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from joblib import effective_n_jobs
from scipy import stats
from sklearn.exceptions import FitFailedWarning
from sklearn.utils.parallel import delayed

from .._data import Fold
from .._phrases import counted
from .._warnings import warn
from ._grid import Grid, Heat
from ._screens import Screen
from ._trials import Rows, Rules, Task, Trial

_N_ENTRANTS = 6
_N_VARIANTS = 3
_N_FINALISTS = 2
_N_FINAL_SETTINGS = 3

Pair = tuple[int, int]


@dataclass(eq=False)
class Race:
    """The state of one search. Preprocessings and settings go by their numbers."""

    grid: Grid
    rows: Rows
    folds: list[Fold]
    rules: Rules
    parallel: Any
    #: The score that decides, from what the scorer returned.
    decisive: Callable[[Any], Any]
    error_score: float
    verbose: int
    _tasks: list[list[Task]] = field(default_factory=list)
    _trials: dict[Pair, list[Trial]] = field(default_factory=dict)
    _stages: dict[int, str] = field(default_factory=dict)

    def run(self, screen: Screen, n_keep: int | None) -> None:
        """Screen all the preprocessings, and then run each heat."""
        n_steps, n_folds = len(self.grid.pipelines), len(self.folds)
        self._say(f"screening {counted(n_steps, 'preprocessing')} on {n_folds} folds")
        blanks = [
            [Task(pipeline, self.rows, fold, self.rules) for fold in self.folds]
            for pipeline in self.grid.pipelines
        ]
        outcomes = iter(
            self.parallel(
                delayed(Task.screen)(task, screen.score)
                for tasks in blanks
                for task in tasks
            )
        )
        for tasks in blanks:
            results, prepared = zip(*(next(outcomes) for _ in tasks), strict=True)
            screen.record(results)
            pairs = zip(tasks, prepared, strict=True)
            self._tasks.append([replace(task, prepared=kept) for task, kept in pairs])
        for heat in self.grid.heats:
            self._run_heat(heat, screen, n_keep)
        self._report_failures()

    def _run_heat(self, heat: Heat, screen: Screen, n_keep: int | None) -> None:
        settings = heat.settings
        ranked, unread = screen.rank(heat.preprocessings, varied=n_keep is None)
        entrants = ranked[: n_keep or _N_ENTRANTS] + unread
        reserves = ranked[n_keep or _N_ENTRANTS :]
        if n_keep is not None:
            self._try("final", entrants, settings)
            if self._best(entrants, settings) > -np.inf:
                return

        # The model may refuse what the screen likes, such as negative values.
        for favourite in entrants + reserves:
            self._try("race", [favourite], settings)
            if self._best([favourite], settings) > -np.inf:
                break
        if n_keep is not None:
            return
        settings = sorted(settings, key=lambda s: -self._best([favourite], [s]))
        self._try("race", entrants, settings[:1])
        while reserves and (n_lost := _N_ENTRANTS - self._count_scored(heat)) > 0:
            self._try("race", reserves[:n_lost], settings[:1])
            reserves = reserves[n_lost:]

        def by_score(steps: Iterable[int]) -> list[int]:
            scored = [p for p in steps if self._best([p], settings) > -np.inf]
            return sorted(scored, key=lambda p: -self._best([p], settings))

        others = by_score(p for p in ranked + unread if p != favourite)
        finalists = [favourite, *others[:_N_FINALISTS]]
        self._try("final", finalists, settings[:_N_FINAL_SETTINGS])
        for leader in by_score(finalists)[:1]:
            self._try("final", [leader], settings)
            best = max(settings, key=lambda s: self._best([leader], [s]))
            variants = [
                p
                for p in ranked
                if self.grid.differ_in_one(p, leader) and (p, best) not in self._trials
            ]
            self._try("race", variants[:_N_VARIANTS], [best])

    def _count_scored(self, heat: Heat) -> int:
        return sum(
            self._best([p], heat.settings) > -np.inf for p in heat.preprocessings
        )

    def _best(self, steps: Sequence[int], settings: Sequence[int]) -> float:
        """The highest mean score of those of these pairs that ran without failing."""
        pairs = ((p, s) for p in steps for s in settings)
        means = (self._mean(self._trials[key]) for key in pairs if key in self._trials)
        return max((mean for mean in means if not np.isnan(mean)), default=-np.inf)

    def _mean(self, trials: list[Trial]) -> float:
        scores = [self.decisive(trial.scores.get("test")) for trial in trials]
        return float(np.mean([_number(score, np.nan) for score in scores]))

    def _try(self, stage: str, steps: Sequence[int], settings: Sequence[int]) -> None:
        """Cross-validate those of these pairs that have not run yet."""
        for p in steps:
            self._stages[p] = "final" if self._stages.get(p) == "final" else stage
        work = {p: [s for s in settings if (p, s) not in self._trials] for p in steps}
        work = {p: wanted for p, wanted in work.items() if wanted}
        if not work:
            return
        n_fits = sum(map(len, work.values())) * len(self.folds)
        self._say(f"{stage}: {counted(len(work), 'preprocessing')}, {n_fits:,} fits")
        # Settings can go to separate workers only if the features are at hand.
        n_parts = -(-2 * effective_n_jobs(self.parallel.n_jobs) // len(work))
        jobs = [
            (p, task, part.tolist())
            for p, wanted in work.items()
            for task in self._tasks[p]
            for part in np.array_split(
                wanted, min(n_parts, len(wanted)) if task.prepared else 1
            )
        ]
        results = self.parallel(
            delayed(Task.run)(task, [self.grid.models[s] for s in part])
            for _, task, part in jobs
        )
        for (p, _, part), trials in zip(jobs, results, strict=True):
            for s, trial in zip(part, trials, strict=True):
                self._trials.setdefault((p, s), []).append(trial)

    def _say(self, message: str) -> None:
        if self.verbose:
            print(f"[ScreenedSearchCV] {message}", flush=True)

    def _report_failures(self) -> None:
        trials = [trial for folds in self._trials.values() for trial in folds]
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
        scores = (t.scores.get("test") for ts in self._trials.values() for t in ts)
        return next((list(score) for score in scores if isinstance(score, dict)), None)

    def cv_results(self) -> dict[str, Any]:
        """The candidates that were cross-validated, in the order of the grid."""
        pairs = zip(self.grid.candidates, self.grid.pairs, strict=True)
        ran = [
            (params, self._trials[key]) for params, key in pairs if key in self._trials
        ]
        candidates, trials = map(list, zip(*ran, strict=True))
        results: dict[str, Any] = {}
        for name in ("fit_time", "score_time"):
            times = np.array([[getattr(t, name) for t in folds] for folds in trials])
            results |= {f"mean_{name}": times.mean(1), f"std_{name}": times.std(1)}
        results |= _parameter_columns(candidates)
        for metric in self.metric_names or ["score"]:
            for side in ("test", "train")[: 1 + self.rules.return_train_score]:
                scores = [[self._score(t, side, metric) for t in ts] for ts in trials]
                results |= _score_columns(np.array(scores), side, metric)
        return results

    def _score(self, trial: Trial, side: str, metric: str) -> float:
        score = trial.scores.get(side)
        score = score.get(metric) if isinstance(score, dict) else score
        return _number(score, self.error_score)

    def screening_results(self, screen: Screen) -> dict[str, Any]:
        """Per preprocessing, what it scored, and the last stage that it reached."""
        steps = range(len(self.grid.pipelines))
        settings = range(len(self.grid.models))
        best = np.array([self._best([p], settings) for p in steps])
        n_settings = Counter(p for p, _ in self._trials)
        return _parameter_columns(self.grid.preprocessings) | {
            "screen_score": np.array(screen.scores),
            "screen_error": np.array(screen.errors, dtype=object),
            "stage": np.array([self._stages.get(p, "screen") for p in steps]),
            "n_settings": np.array([n_settings[p] for p in steps]),
            "best_test_score": np.where(best > -np.inf, best, np.nan),
        }


def _number(score: Any, instead: float) -> float:
    """A score, unless fitting or scoring failed."""
    if score is None or isinstance(score, str):
        return instead
    if np.size(score) != 1:
        raise ValueError(f"scoring must return a number; got {score!r}.")
    return float(np.ravel(score)[0])


def _parameter_columns(candidates: list[dict[str, Any]]) -> dict[str, Any]:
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
    if side == "test":
        losses = np.where(np.isnan(means), np.inf, -means)
        columns[f"rank_{name}"] = stats.rankdata(losses, "min").astype(np.int32)
    return columns

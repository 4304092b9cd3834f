"""A search that screens the preprocessings before it fits the model."""

import time
import warnings
from functools import partial
from numbers import Integral, Real
from typing import Any, Self

import numpy as np
from sklearn import get_config
from sklearn.base import clone, is_classifier, is_regressor
from sklearn.metrics import check_scoring, get_scorer
from sklearn.model_selection import (
    GridSearchCV,
    ParameterGrid,
    ParameterSampler,
    check_cv,
)
from sklearn.utils import indexable
from sklearn.utils.metadata_routing import process_routing
from sklearn.utils.parallel import Parallel

from .._data import Fold, check_raw_sample, splits_of, target_kind
from .._typing import Seed
from ._grid import Grid, has_callbacks, only_hands_on, split_grid
from ._ledger import Ledger
from ._models import is_like_the_probes
from ._race import Race
from ._scorer import MetaLearningScorer
from ._screens import Screen
from ._trials import Rows, Rules

# Scores to which every row adds alike. The others favour the small classes.
_ROW_SCORES = ("accuracy", "neg_log_loss", "neg_brier_score", "_micro", "_weighted")


class ScreenedSearchCV(GridSearchCV):  # type: ignore[misc]
    """Search a pipeline's grid, fitting the model only where it could win.

    It takes the place of :class:`~sklearn.model_selection.GridSearchCV`, and with
    `n_iter` of :class:`~sklearn.model_selection.RandomizedSearchCV`. The parameters of
    the last step are the model's settings, and the others make up a preprocessing. The
    preprocessings are screened, and the best race with the real model, under `scoring`.

    Parameters
    ----------
    estimator : estimator
        A pipeline of scikit-learn or imbalanced-learn. Anything else has no
        preprocessing to screen, and gets a full grid search.
    param_grid : dict or list of dicts
        The values to try for each parameter. It may swap any step, the model too.
    n_iter : int, default=None
        Draw this many candidates, as RandomizedSearchCV does; `param_grid` may then
        hold distributions. The most promising are tried on one fold, and race on.
    screen : "kernel" or MetaLearningScorer, default="kernel"
        "kernel" ranks by the kernel and linear probes of :func:`compare_preprocessing`
        if the model is like them, as SVMs, neighbours, linear models and networks are,
        and has settings to tune. Otherwise the model itself ranks, fold by fold. A
        preprocessing that the screen cannot read, such as one that leaves missing
        values or text, goes on to the race. Drawn candidates are not screened.
    n_keep : int or "auto", default="auto"
        A number keeps so many of the best preprocessings, and tries every setting on
        them; with `n_iter`, so many candidates meet every fold. "auto" keeps a few,
        tunes the model on the first, races the others at the setting that won, and
        tries further settings on the best of those. Each kind of model and each sampler
        in a grid keeps its own.
    scoring : str, callable, list, tuple or dict, default=None
        As for GridSearchCV. Of several scores, the one that `refit` names decides the
        race, or else the first.
    n_jobs : int, default=None
        The number of joblib workers. None means 1, and -1 all processors.
    refit : bool, str or callable, default=True
        As for GridSearchCV: whether, or by which score, to refit the best candidate.
    cv : int, splitter or iterable of splits, default=None
        As for GridSearchCV. None means five folds. All stages use the same folds.
    verbose : int, default=0
        Above 0, print each stage. Above 1, also joblib's progress within it.
    pre_dispatch : int or str, default="2*n_jobs"
        The number of tasks that are dispatched at a time.
    error_score : "raise" or float, default=numpy.nan
        The score of a candidate that fails.
    return_train_score : bool, default=False
        Whether `cv_results_` also holds the scores on the training rows.
    random_state : int, RandomState instance or None, default=0
        Decides the draws for `n_iter`.

    Attributes
    ----------
    cv_results_ : dict of arrays
        As GridSearchCV's, for the candidates that met every fold, in the order of the
        grid. The times of fitting include those of the preprocessing.
    screening_results_ : dict of arrays
        Per preprocessing: its "params", and a ``param_<name>`` column for each of them;
        its "screen_score", which is the model's on the first fold where the model
        ranks, or NaN and the "screen_error"; the "stage" at which it left, which is
        "screen", "race" or "final"; and the "n_settings" that met every fold on it,
        with their "best_test_score".
    best_estimator_, best_score_, best_params_, best_index_
        As GridSearchCV's.
    scorer_, n_splits_, refit_time_, multimetric_
        As GridSearchCV's.
    classes_, n_features_in_, feature_names_in_
        Those of the best estimator.

    See Also
    --------
    ScreeningDisplay : Draw `screening_results_`.
    compare_preprocessing : The screen alone, with intervals.

    Notes
    -----
    - Screen: after the probes, six preprocessings go on. Where the model ranks them,
      one in k + 1 is left after k folds, and three go on. Those that trees cannot tell
      apart, such as two scalers, count as one.
    - Race: the model is tuned on the favourite, and the others try the setting that
      won. For a regressor after the probes, all six try every setting on one fold
      instead, and the best pairs go on.
    - Final: the best two try the next best settings, and the leader tries them all.
      After the probes, three variants of the leader race too.

    The transformed folds are kept between the stages if together they fit in
    scikit-learn's ``working_memory``, by default 1 GiB. Larger ones are made again in
    each stage that needs them.

    Every candidate runs if the estimator cannot be taken apart: with a bare model, a
    precomputed kernel, callbacks, or metadata that a step needs to transform.

    Examples
    --------
    >>> from sklearn.datasets import load_wine
    >>> from sklearn.pipeline import Pipeline
    >>> from sklearn.preprocessing import Normalizer, StandardScaler
    >>> from sklearn.svm import SVC
    >>> from sklearn_hp import ScreenedSearchCV
    >>> search = ScreenedSearchCV(
    ...     Pipeline([("scale", "passthrough"), ("svc", SVC())]),
    ...     {"scale": [None, Normalizer(), StandardScaler()], "svc__C": [0.01, 1]},
    ...     n_keep=1,
    ... )
    >>> search.fit(*load_wine(return_X_y=True)).best_params_
    {'scale': StandardScaler(), 'svc__C': 1}
    >>> search.screening_results_["stage"].tolist()
    ['screen', 'screen', 'final']
    """

    cv_results_: dict[str, Any]
    # The pickles of 0.2.0 lack these.
    n_iter: int | None = None
    random_state: Seed = 0
    param_grid: Any

    def __init__(
        self,
        estimator: Any,
        param_grid: Any,
        *,
        n_iter: int | None = None,
        screen: str | MetaLearningScorer = "kernel",
        n_keep: int | str = "auto",
        scoring: Any = None,
        n_jobs: int | None = None,
        refit: Any = True,
        cv: Any = None,
        verbose: int = 0,
        pre_dispatch: int | str = "2*n_jobs",
        error_score: Any = np.nan,
        return_train_score: bool = False,
        random_state: Seed = 0,
    ) -> None:
        super().__init__(
            estimator,
            param_grid,
            scoring=scoring,
            n_jobs=n_jobs,
            refit=refit,
            cv=cv,
            verbose=verbose,
            pre_dispatch=pre_dispatch,
            error_score=error_score,
            return_train_score=return_train_score,
        )
        self.screen = screen
        self.n_keep = n_keep
        self.n_iter = n_iter
        self.random_state = random_state

    def fit(self, X: Any, y: Any = None, **params: Any) -> Self:
        """Screen the preprocessings, race the best, and refit the winner.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_samples, ...)
            The rows, in any form that the pipeline takes.
        y : array-like of shape (n_samples,), default=None
            The target.
        **params : dict
            As for GridSearchCV: `groups`, and the metadata of the steps, the scorer and
            the splitter. The screen respects `groups`, and ignores weights.

        Returns
        -------
        self : object
            The fitted search.
        """
        self._check_options()
        grid = split_grid(self.estimator, self._candidates(), set(params))
        if grid is None or has_callbacks(self):
            super().fit(X, y, **params)
            self.screening_results_ = _unscreened(self.cv_results_, self.refit)
            return self

        scorer, scorers = self._scorers()
        X, y = indexable(X, y)
        rows, split_params = self._route(X, y, params)
        cv = check_cv(self.cv, y, classifier=is_classifier(self.estimator))
        folds = splits_of(cv, X, y, **split_params)

        budget = 2**20 * get_config()["working_memory"]
        rules = Rules(
            grid.model_path,
            scorer,
            _scores_predictions(self.scoring)
            and all(map(only_hands_on, grid.pipelines)),
            bool(self.return_train_score),
            raises=self.error_score == "raise",
            max_bytes=budget / (len(grid.pipelines) * len(folds)),
        )
        progress = 10 * (self.verbose > 1)
        with Parallel(
            self.n_jobs, verbose=progress, pre_dispatch=self.pre_dispatch
        ) as p:
            decisive = partial(_decisive, self.refit)
            error_score = np.nan if rules.raises else self.error_score
            ledger = Ledger(
                grid, rows, folds, rules, p, decisive, error_score, self.verbose
            )
            race = self._race(ledger, params.get("groups"))

        ledger.report_failures()
        results = ledger.cv_results()
        self._choose(results, ledger.metric_names, rows)
        self.cv_results_, self.screening_results_ = results, race.screening_results()
        self.multimetric_ = ledger.metric_names is not None
        self.scorer_, self.n_splits_ = scorers or scorer, len(folds)
        return self

    def _candidates(self) -> list[dict[str, Any]]:
        if self.n_iter is not None:
            draws = ParameterSampler(
                self.param_grid, self.n_iter, random_state=self.random_state
            )
            return list(draws)
        grids = (
            self.param_grid if isinstance(self.param_grid, list) else [self.param_grid]
        )
        for grid in (grid for grid in grids if isinstance(grid, dict)):
            if drawn := [name for name in grid if hasattr(grid[name], "rvs")]:
                raise TypeError(
                    f"param_grid has a distribution for {drawn[0]!r}. Pass n_iter, the "
                    "number of candidates to draw."
                )
        return list(ParameterGrid(self.param_grid))

    def _run_search(
        self, evaluate_candidates: Any, *, callback_ctx: Any = None
    ) -> None:
        """The full search, for an estimator that cannot be taken apart."""
        grids = [{k: [v] for k, v in params.items()} for params in self._candidates()]
        context = {} if callback_ctx is None else {"callback_ctx": callback_ctx}
        given, self.param_grid = self.param_grid, grids
        try:
            super()._run_search(evaluate_candidates, **context)
        finally:
            self.param_grid = given

    def _race(self, ledger: Ledger, groups: Any) -> Race:
        race, grid = Race(ledger), ledger.grid
        n_keep = None if isinstance(self.n_keep, str) else self.n_keep
        # Without settings to tune, the model costs about what its screen would.
        has_settings = any(len(heat.settings) > 1 for heat in grid.heats)
        suits = all(map(is_like_the_probes, grid.models)) and (has_settings or n_keep)
        if self.n_iter is not None:
            race.run_drawn(n_keep)
        elif suits or len(grid.pipelines) == 1 or not isinstance(self.screen, str):
            screen = self._screen(grid, ledger.rows, groups, ledger.folds)
            race.run_screened(screen, n_keep, is_smooth=is_regressor(self.estimator))
        else:
            race.run_unscreened(n_keep)
        return race

    def _check_options(self) -> None:
        screen, n_keep, error_score = self.screen, self.n_keep, self.error_score
        if isinstance(screen, MetaLearningScorer):
            screen._options()
            if screen._measure_names() != [screen.measure]:
                raise ValueError(f"screen must have a single measure; got {screen!r}.")
        elif not (isinstance(screen, str) and screen == "kernel"):
            raise ValueError(
                f"screen must be 'kernel' or a MetaLearningScorer; got {screen!r}."
            )
        if not (self.n_iter is None or _is_count(self.n_iter)):
            raise ValueError(
                f"n_iter must be None or an integer of at least 1; got {self.n_iter!r}."
            )
        if not (_is_count(n_keep) or n_keep == "auto"):
            raise ValueError(
                f"n_keep must be 'auto' or an integer of at least 1; got {n_keep!r}."
            )
        if not (isinstance(error_score, Real) or error_score == "raise"):
            raise ValueError(
                f"error_score must be 'raise' or a number; got {error_score!r}."
            )

    def _scorers(self) -> tuple[Any, dict[str, Any] | None]:
        """The scorer to call, and its parts if `scoring` lists several."""
        raises = self.error_score == "raise"
        scorer = check_scoring(self.estimator, self.scoring, raise_exc=raises)
        if not isinstance(self.scoring, list | tuple | set | dict):
            return scorer, None
        named = _named(self.scoring)
        _check_refit(self.refit, list(named))
        return scorer, {k: check_scoring(self.estimator, v) for k, v in named.items()}

    def _route(self, X: Any, y: Any, params: dict[str, Any]) -> tuple[Rows, Any]:
        """The rows with the steps' and the scorer's metadata, and the splitter's."""
        if get_config()["enable_metadata_routing"]:
            routed = process_routing(self, "fit", **params)
            rows = Rows(X, y, routed.estimator.fit, routed.scorer.score)
            return rows, routed.splitter.split
        of_steps = {name: value for name, value in params.items() if name != "groups"}
        return Rows(X, y, of_steps, {}), {"groups": params.get("groups")}

    def _screen(self, grid: Grid, rows: Rows, groups: Any, folds: list[Fold]) -> Screen:
        if len(grid.pipelines) == 1:
            return Screen(None, obstacle="There is only one preprocessing.")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # The model says what it makes of y.
                kind = target_kind("auto", rows.y, grid.models[0])
                sample = check_raw_sample(rows.X, rows.y, groups, kind)
            scoring = _decisive(self.refit, _named(self.scoring))
            balanced = kind.is_classes and not _counts_rows_alike(scoring)
            return Screen.of(self.screen, sample, folds, balanced, grid.model_path)
        except ValueError as error:
            return Screen(None, obstacle=f"ValueError: {error}")

    def _choose(
        self, results: dict[str, Any], metrics: list[str] | None, rows: Rows
    ) -> None:
        """Set the best candidate, and refit it, as GridSearchCV does."""
        refit, metric = self.refit, "score"
        if metrics is not None:
            _check_refit(refit, metrics)
            if refit is False:
                return
            metric = refit
        if callable(refit):
            best = refit(results)
            if not isinstance(best, Integral):
                raise TypeError(f"refit must return an integer; got {best!r}.")
            if not 0 <= int(best) < len(results["params"]):
                raise IndexError(f"refit returned {best}, which is out of range.")
        else:
            best = results[f"rank_test_{metric}"].argmin()
            self.best_score_ = results[f"mean_test_{metric}"][best]
        self.best_index_, self.best_params_ = best, results["params"][best]
        if not refit:
            return
        model = clone(self.estimator).set_params(**clone(self.best_params_, safe=False))
        start = time.perf_counter()
        self.best_estimator_ = model.fit(rows.X, rows.y, **rows.fit_params)
        self.refit_time_ = time.perf_counter() - start
        self.__dict__.pop("feature_names_in_", None)
        if hasattr(model, "feature_names_in_"):
            self.feature_names_in_ = model.feature_names_in_


def _is_count(value: Any) -> bool:
    return (
        isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= 1
    )


def _named(scoring: Any) -> dict[str, Any]:
    if isinstance(scoring, list | tuple | set):
        return {name: name for name in scoring}
    return scoring if isinstance(scoring, dict) else {"score": scoring}


def _decisive(refit: Any, scores: Any) -> Any:
    """Of a dict by metric, the entry that decides the race."""
    if not isinstance(scores, dict):
        return scores
    return scores[
        refit if isinstance(refit, str) and refit in scores else next(iter(scores))
    ]


def _check_refit(refit: Any, metrics: list[str]) -> None:
    if not (refit is False or callable(refit) or refit in metrics):
        raise ValueError(
            f"For multi-metric scoring, refit must be one of {metrics}, a callable or "
            f"False; got {refit!r}."
        )


def _scores_predictions(scoring: Any) -> bool:
    """Whether all the scorers are scikit-learn's own, which only call the model."""
    kinds = str, type(None), type(get_scorer("accuracy"))
    return all(isinstance(scorer, kinds) for scorer in _named(scoring).values())


def _counts_rows_alike(scoring: Any) -> bool:
    if isinstance(scoring, str):
        return scoring.endswith(_ROW_SCORES) and scoring != "balanced_accuracy"
    return scoring is None or repr(scoring) == repr(get_scorer("accuracy"))


def _unscreened(results: dict[str, Any], refit: Any) -> dict[str, Any]:
    """The `screening_results_` of a full grid search."""
    prefix = "mean_test_"
    means = {
        k.removeprefix(prefix): results[k] for k in results if k.startswith(prefix)
    }
    return {
        "params": [{}],
        "screen_score": np.array([np.nan]),
        "screen_error": np.array(
            ["There is no preprocessing to screen."], dtype=object
        ),
        "stage": np.array(["final"]),
        "n_settings": np.array([len(results["params"])]),
        "best_test_score": np.fmax.reduce(_decisive(refit, means), keepdims=True),
    }

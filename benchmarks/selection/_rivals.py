"""Other ways to search a space in less than the full search's time."""

import time

import numpy as np
from sklearn.experimental import enable_halving_search_cv  # noqa: F401
from sklearn.model_selection import HalvingGridSearchCV

from benchmarks.selection._spaces import NUMBERS, TEXTS


def outcomes(case, seconds: float) -> dict[str, dict]:
    """Per rival, its choice and CPU time. Those that need a budget get `seconds`."""
    found = {
        "Random search": random_search(case, seconds),
        "TPE with a pruner": tpe(case, seconds),
    }
    if case.kind == "grid" and case.table not in (*NUMBERS, *TEXTS):
        found["Two stages"] = two_stages(case)
        found["`HalvingGridSearchCV`"] = case.stored("halving", lambda: halving(case))
    return found


def best_among(case, tried: np.ndarray) -> dict:
    """The choice and the time of a search that runs these of the full one's fits."""
    full = case.full_search()
    best = tried[np.nan_to_num(full["scores"][tried], nan=-np.inf).argmax()]
    return {"choice": full["candidates"][best], "seconds": full["times"][tried].sum()}


def random_search(case, seconds: float) -> dict:
    times = case.full_search()["times"]
    order = np.random.default_rng([case.split, *case.table.encode()]).permutation(
        len(times)
    )
    return best_among(
        case, order[: 1 + np.searchsorted(times[order].cumsum(), seconds)]
    )


def two_stages(case) -> dict:
    """The default setting on every preprocessing, then all on the best three."""
    full, defaults = case.full_search(), case.pipeline.get_params()
    candidates = full["candidates"]
    steps = np.array(
        [repr([c[name] for name in case.preprocessings]) for c in candidates]
    )
    is_default = np.array(
        [
            all(defaults[k] == v for k, v in c.items() if "model__" in k)
            for c in candidates
        ]
    )
    best = np.argsort(-full["scores"][is_default], kind="stable")[:3]
    return best_among(
        case, np.flatnonzero(is_default | np.isin(steps, steps[is_default][best]))
    )


def halving(case) -> dict:
    search = HalvingGridSearchCV(
        case.pipeline,
        case.space,
        cv=case.cv,
        refit=False,
        return_train_score=False,
        random_state=0,
    )
    try:
        return case.run(search)
    except ValueError:  # Every fit can fail on its first dozen rows.
        return case.run(search.set_params(min_resources=40))


def tpe(case, seconds: float) -> dict:
    """Optuna's default sampler, with a median pruner that acts after each fold."""
    import optuna  # Only this rival needs it.

    X, y = case.data[:2]

    def suggest(trial, name, values):
        if hasattr(values, "rvs"):
            value = values.ppf(trial.suggest_float(name, 1e-6, 1))
            return int(value) if hasattr(values, "pmf") else value
        if all(isinstance(value, int | float) for value in values):
            return values[trial.suggest_int(name, 0, len(values) - 1)]
        return values[trial.suggest_categorical(name, range(len(values)))]

    def objective(trial):
        params = {name: suggest(trial, name, v) for name, v in case.space.items()}
        tried.append(params)
        scores = []
        for train, test in case.cv.split(X, y):
            model = case.model_with(params).fit(X[train], y[train])
            scores.append(model.score(X[test], y[test]))
            trial.report(np.mean(scores), len(scores))
            if trial.should_prune():
                raise optuna.TrialPruned
        return np.mean(scores)

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    tried, start = [], time.process_time()
    study = optuna.create_study(
        sampler=optuna.samplers.TPESampler(seed=case.split),
        pruner=optuna.pruners.MedianPruner(),
        direction="maximize",
    )
    while time.process_time() - start < seconds or not study.best_trials:
        study.optimize(objective, n_trials=1, catch=Exception)
    return {
        "choice": tried[study.best_trial.number],
        "seconds": time.process_time() - start,
    }

"""Do the limits, forecasts and next steps hold on real tables?

    python -m benchmarks.difficulty.witness [--sizes 250 1000 4000] [--runs 3]
        [--jobs 1]

The best possible error of a real table is unknown, but it is at most any model's test
error. So a limit is computed on a small sample, and four plain models, the witnesses,
are trained on up to 16,000 rows. If the best of them beats the limit, the limit was
wrong. A limit of 0 is never beaten, so its closeness is given too: the sum of the
limits over the sum of the witnesses' errors.

The user's model is the best learner itself, which leaves `next_step` the hard choice
between rows and features. What more rows bring is the test error of the best learner
on a sample four times as large.
"""

import argparse
import warnings
from itertools import product

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

from benchmarks.difficulty import _witnesses
from benchmarks.difficulty._sharing import learners_fitted_once
from benchmarks.harness.markdown import print_table
from sklearn_hp import BayesErrorBound, BayesErrorBoundCV, check_headroom


def run(name: str, n_rows: int, seed: int) -> dict | None:
    rows = _witnesses.sample(name, n_rows, seed)
    if rows is None:
        return None
    X_all, y_all = _witnesses.table(name)
    (X, y), (X_test, y_test) = ((X_all[part], y_all[part]) for part in rows)
    # Real data has constant columns and tiny classes, of which every fit would warn.
    with warnings.catch_warnings(action="ignore"), threadpool_limits(1):
        with learners_fitted_once():
            bound = BayesErrorBoundCV().fit(X, y)
            headroom = check_headroom(bound.cv_probabilities_, X, y)
        plain = BayesErrorBound().fit(X, y)
        plain_low = plain.confidence_interval()[0]
        witnesses = _witnesses.witnesses(name).values()
    sides = bound.classes_[1:] if len(bound.classes_) == 2 else bound.classes_
    forecast, low, high = headroom.forecast(4 * n_rows)
    return {
        "table": name,
        "rows": n_rows,
        "seed": seed,
        "witness": min(w["error"] for w in witnesses),
        "witness AUC": max(
            np.mean([w["auc"][k] for k in sides if k in w["auc"]]) for w in witnesses
        ),
        "limit": headroom.limit["error"],
        "AUC limit": headroom.limit["roc_auc"],
        "lower bound": bound.lower_bound_,
        "plain lower bound": plain.lower_bound_,
        "plain low end": plain_low,
        "best": headroom.best["error"],
        "test error": np.mean(bound.predict(X_test) != y_test),
        "step": headroom.next_step(),
        "forecast": forecast,
        "low": low,
        "high": high,
        "power law": power_law(headroom, n_rows),
    }


def power_law(headroom, n_rows: int) -> float:
    """A straight line through the curve on logarithmic axes, at four times the rows."""
    sizes = n_rows * np.array([0.1, 0.2, 0.4, 0.8])
    errors = [max(headroom.forecast(size)[0], 0.5 / n_rows) for size in sizes]
    line = np.polyfit(np.log(sizes), np.log(errors), 1)
    return float(np.exp(np.polyval(line, np.log(4 * n_rows))))


def parts(runs: pd.DataFrame):
    is_aside = runs["table"].isin(_witnesses.SET_ASIDE)
    return ("first", runs[~is_aside]), ("set aside", runs[is_aside]), ("all", runs)


def share(cases: pd.Series) -> str:
    return f"{cases.sum()} of {len(cases)}"


def limits(runs: pd.DataFrame) -> dict:
    witness = runs["witness"]
    return {
        "Error's limit beaten": share(runs["limit"] > witness),
        "Closeness": runs["limit"].sum() / witness.sum(),
        "AUC's limit beaten": share(runs["AUC limit"] < runs["witness AUC"]),
        "`lower_bound_`": share(runs["lower bound"] > witness),
        "Plain interval": share(runs["plain low end"] > witness),
        "Plain lower bound": share(runs["plain lower bound"] > witness),
        "Best error so far": share(runs["best"] > witness),
    }


def forecasts(pairs: pd.DataFrame) -> dict:
    later = pairs["later"]
    gain, says_features = pairs["test error"] - later, pairs["step"] == "features"
    return {
        "Forecast errs by": (pairs["forecast"] - later).abs().mean(),
        "Power law": (pairs["power law"] - later).abs().mean(),
        "No change": (pairs["best"] - later).abs().mean(),
        "Interval holds": share(later.between(pairs["low"], pairs["high"])),
        '"features", rows gain 2 points': share(says_features[gain >= 0.02]),
        '"features", under half a point': share(says_features[gain < 0.005]),
    }


def report(runs: pd.DataFrame) -> None:
    print_table(
        [
            {"Tables": name, "Rows": n_rows} | limits(of_size)
            for name, part in parts(runs)
            for n_rows, of_size in part.groupby("rows")
        ]
    )
    larger = runs.assign(rows=runs["rows"] // 4, later=runs["test error"])
    pairs = runs.merge(larger[["table", "rows", "seed", "later"]])
    print_table([{"Tables": name} | forecasts(part) for name, part in parts(pairs)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sizes", type=int, nargs="+", default=[250, 1_000, 4_000])
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    cases = product(_witnesses.TABLES, arguments.sizes, range(arguments.runs))
    results = Parallel(arguments.jobs)(delayed(run)(*case) for case in cases)
    report(pd.DataFrame([result for result in results if result is not None]))


if __name__ == "__main__":
    main()

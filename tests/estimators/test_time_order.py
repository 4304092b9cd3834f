"""Rows in order of time get a warning and a remedy, and independent rows do not."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import signal, sparse
from scipy.spatial.distance import cdist
from sklearn.model_selection import TimeSeriesSplit, cross_val_score
from sklearn.naive_bayes import GaussianNB

import sklearn_hp as hp
from sklearn_hp._cli import main
from sklearn_hp.exceptions import DependentRowsWarning

pytestmark = pytest.mark.filterwarnings(
    "error::sklearn_hp.exceptions.DependentRowsWarning"
)


def series(seed, memory=0.95, n_rows=1000):
    noise = np.random.default_rng(seed).normal(size=(n_rows + 200, 9))
    values = signal.lfilter([1], [1, -memory], noise, axis=0)[200:]
    return values[:, :8], values[:, 8] > 0


X, y = series(0)
CALLS = {
    "bound": lambda: hp.BayesErrorBound().fit(X, y),
    "sparse tree": lambda: hp.HPDivergenceEstimator("fr").fit(sparse.csr_array(X), y),
    "distances": lambda: hp.BayesErrorBound(metric="precomputed").fit(cdist(X, X), y),
    "cross-fitted": lambda: hp.BayesErrorBoundCV(GaussianNB()).fit(X, y),
    "scorer": lambda: cross_val_score(
        GaussianNB(), X, y, cv=TimeSeriesSplit(2), scoring=hp.MetaLearningScorer()
    ),
    "ranking": lambda: hp.compare_preprocessing(
        {"raw": None}, X, y, cv=TimeSeriesSplit(2)
    ),
    "kernel": lambda: hp.compare_preprocessing({"raw": None}, X, y, method="kernel"),
    "curve": lambda: hp.bound_curve(hp.BayesErrorBound(), X, y, n_repeats=1),
    "test": lambda: hp.two_sample_test(X[:500], X[500:]),
    "comparison": lambda: hp.compare_samples(X[:500], X[500:], n_permutations=19),
}


@pytest.mark.parametrize("call", CALLS)
def test_a_series_is_noticed_at_the_callers_line(call):
    with pytest.warns(DependentRowsWarning) as caught:
        CALLS[call]()
    assert {warning.filename for warning in caught} == {__file__}


def test_forward_folds_are_kept_and_do_not_count_as_leaking():
    cv = TimeSeriesSplit(3)
    with pytest.warns(DependentRowsWarning):
        found = hp.check_headroom(GaussianNB(), X, y, cv=cv)
    expected = 1 - cross_val_score(GaussianNB(), X, y, cv=cv).mean()
    assert found.model["error"] == pytest.approx(expected)
    assert not any("leak" in note for note in found.notes)


def test_the_test_of_a_series_in_blocks_holds_its_level():
    pvalues = []
    for seed in range(20):
        rows, labels = series(seed)
        blocks = np.arange(1000) // 100
        result = hp.k_sample_test(rows, labels, groups=blocks, n_permutations=99)
        pvalues.append(result.pvalue)
    assert result.method == "rotation"
    assert np.sum(np.less_equal(pvalues, 0.05)) <= 5


def test_classes_that_lie_apart_owe_nothing_to_the_order():
    rows, labels = (
        X[:, :5] + 100 * (np.arange(1000) // 250 % 2)[:, None],
        np.arange(1000) // 250 % 2,
    )
    assert hp.BayesErrorBound().fit(rows, labels).upper_bound_ == 0


def test_the_figures_ignore_the_order():
    order = np.random.default_rng(0).permutation(len(y))
    with warnings.catch_warnings(action="ignore"):
        in_time = hp.BayesErrorBound().fit(X, y).statistic_
    assert hp.BayesErrorBound().fit(X[order], y[order]).statistic_ == in_time


@pytest.mark.parametrize("n_columns", [1, 2, 8])
@pytest.mark.parametrize("keys", ["", "y", "x", "xy", "all"])
@pytest.mark.parametrize("decimals", [0, 8])
def test_independent_rows_raise_nothing_however_sorted(n_columns, keys, decimals):
    rng = np.random.default_rng(n_columns)
    rows = rng.normal(size=(600, 1)) + 0.7 * rng.normal(size=(600, n_columns))
    rows = (rows * [5, *[1] * (n_columns - 1)]).round(decimals)
    labels = rows[:, 0] + rng.normal(size=600) > 0
    by = {
        "": [np.arange(600)],
        "y": [labels],
        "x": [rows[:, 0]],
        "xy": [rows[:, 0], labels],
    }
    order = np.lexsort(by.get(keys, rows.T[::-1]))
    for bound in (hp.BayesErrorBound(), hp.BayesErrorBoundCV(GaussianNB())):
        assert bound.fit(rows[order], labels[order]).upper_bound_ < 0.4


def codes(report):
    return [finding.code for finding in report.findings]


def test_the_report_cuts_a_series_into_blocks_whether_or_not_time_is_named():
    rows, labels = series(0, 0.99, 3000)
    plain = hp.assess(rows, labels, quick=True)
    assert codes(plain) == ["dependent_rows"]
    mended = hp.assess(rows, labels, time=np.arange(3000), quick=True)
    assert (codes(mended), mended.graph) == (["time_blocks"], plain.graph)
    assert mended.upper_bound > mended.baseline_error - 0.08
    assert mended.graph.pvalue > 0.05
    real = hp.assess(rows, rows[:, 0] > 0, time=np.arange(3000), quick=True)
    assert real.upper_bound < real.baseline_error - 0.2
    assert real.graph.pvalue < 0.02


def test_the_command_takes_dates_in_any_order_of_rows(tmp_path, capsys):
    frame = (
        pd.DataFrame(X)
        .add_prefix("x")
        .assign(day=pd.date_range("2020", periods=1000), y=y)
    )
    frame.sample(frac=1, random_state=0).to_csv(tmp_path / "t.csv", index=False)
    assert (
        main(["assess", str(tmp_path / "t.csv"), "--time", "day", "--quick", "--json"])
        == 0
    )
    found = hp.DifficultyReport.from_json(capsys.readouterr().out)
    assert found.graph == hp.assess(frame, "y", time="day", quick=True).graph
    assert (found.time, len(found.columns)) == ("day", 8)


def test_time_costs_independent_rows_nothing():
    rows, labels = series(0, memory=0)
    timed = hp.assess(rows, labels, time=np.arange(1000), quick=True)
    assert timed.graph == hp.assess(rows, labels, quick=True).graph


@pytest.mark.parametrize(
    ("time", "message"),
    [
        (["early", "late"] * 500, "neither dates nor numbers"),
        ([None, *range(999)], "no time for 1 row, first in row 0"),
        ([5] * 1000, "only one block"),
        (range(9), "time has 9 values"),
    ],
)
def test_times_that_cannot_order_the_rows_are_refused(time, message):
    with pytest.raises(ValueError, match=message):
        hp.assess(X, y, time=time, quick=True)

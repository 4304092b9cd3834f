"""`assess` gives the estimators' figures for a table in any container and order."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse
from sklearn.datasets import load_breast_cancer, load_diabetes, load_digits, load_wine
from sklearn.preprocessing import scale

from sklearn_hp import (
    BayesErrorBound,
    BayesErrorBoundCV,
    TableEncoder,
    assess,
    k_sample_test,
)
from sklearn_hp.backends import FRBackend


@pytest.mark.parametrize(
    ("load", "options", "statistic"),
    [
        (load_wine, {}, 5),
        (load_wine, {"scale": False}, 25),
        (load_wine, {"backend": "fr"}, 11),
        (load_breast_cancer, {"backend": FRBackend()}, 28),
    ],
)
def test_cross_edges_are_the_known_counts(load, options, statistic):
    report = assess(*load(return_X_y=True), quick=True, **options)
    assert report.graph.statistic == statistic
    assert report.graph.backend == ("fr" if "backend" in options else "owm")
    assert report.findings == ()


@pytest.mark.slow
def test_figures_are_those_of_the_estimators(problem):
    X, y = problem
    report = assess(X, y)
    bound, fitted = (
        BayesErrorBound().fit(scale(X), y),
        BayesErrorBoundCV().fit(scale(X), y),
    )
    assert report.target == "insect"
    assert report.classes == {"ant": 40, "bee": 40, "fly": 40}
    assert report.baseline_error == pytest.approx(2 / 3)
    assert report.graph.upper_bound == pytest.approx(bound.upper_bound_)
    assert report.graph.error_interval == pytest.approx(bound.confidence_interval())
    assert report.graph.pvalue == pytest.approx(k_sample_test(scale(X), y).pvalue)
    assert report.cross_fit.cv_error == pytest.approx(fitted.cv_error_)
    assert report.lower_bound == pytest.approx(fitted.lower_bound_)
    assert report.upper_bound == pytest.approx(fitted.upper_bound_)


@pytest.fixture
def mixed(problem):
    X, y = problem
    rng = np.random.default_rng(1)
    X = X.assign(
        count=rng.integers(0, 5, len(X)),
        town=rng.choice(["north", "south", None], len(X)),
        day=pd.Timestamp("2024-01-01")
        + pd.to_timedelta(rng.integers(0, 99, len(X)), "D"),
    )
    X.loc[::17, "a"] = np.nan
    return X, y


@pytest.mark.parametrize(
    "convert",
    [
        lambda X: X,
        lambda X: X.convert_dtypes(),
        lambda X: X.convert_dtypes(dtype_backend="pyarrow"),
        lambda X: X.astype({"town": "category"}),
        lambda X: X.assign(day=X.day.dt.tz_localize("Asia/Tokyo")),
        lambda X: X.to_numpy(),
        lambda X: X.to_numpy().tolist(),
        lambda X: X.to_numpy().astype(str).tolist(),
        lambda X: X.to_dict("list"),
        lambda X: X.to_dict("records"),
        lambda X: X.to_records(index=False),
        pl.from_pandas,
        lambda X: pl.from_pandas(X).cast({"town": pl.Categorical, "day": pl.Date}),
    ],
)
def test_any_container_is_imputed_encoded_and_scaled(mixed, convert):
    X, y = mixed
    numbers = X.drop(columns="town").assign(day=X.day.dt.day_of_year)
    by_hand = np.hstack(
        [
            scale(numbers.fillna(numbers.median())),
            2 * X[["a"]].isna(),
            pd.get_dummies(X.town, dummy_na=True),
            TableEncoder().fit_transform(X[["day"]])[:, 1:],
        ]
    )
    report = assess(convert(X), y, quick=True, backend="fr")
    assert report.graph.statistic == BayesErrorBound("fr").fit(by_hand, y).statistic_
    assert [c.kind for c in report.columns] == ["numeric"] * 5 + ["categorical", "date"]
    assert report.columns[0].n_missing == 8


def test_input_is_not_modified(mixed):
    X, y = mixed
    array = X[list("abcd")].to_numpy(copy=True)
    before = array.copy()
    assess(array, y, quick=True, scale=False)
    np.testing.assert_array_equal(array, before)


def test_target_and_groups_can_be_columns(problem):
    X, y = problem
    table = pd.concat([X.assign(insect=y, nest=X.index)] * 2)
    report = assess(table, "insect", groups="nest", quick=True)
    assert (report.target, report.groups) == ("insect", "nest")
    assert [column.name for column in report.columns] == list("abcd")
    assert report.findings == ()
    assert report.upper_bound > 0.2


def test_sparse_input_gives_the_dense_result():
    rng = np.random.default_rng(0)
    y = np.arange(100) % 2
    X = rng.normal(y[:, None], size=(100, 12)) * (rng.random((100, 12)) < 0.3)
    X[:, 0] = rng.normal(size=100)
    X[3, 5] = np.nan
    dense = assess(X, y, quick=True, drop=[2])
    assert assess(sparse.coo_matrix(X), y, quick=True, drop=[2]).graph == dense.graph


@pytest.mark.parametrize("kind", ["sparse", "categories"])
@pytest.mark.slow
def test_wide_data_takes_little_memory(kind):
    rng = np.random.default_rng(0)
    if kind == "sparse":
        X = sparse.random(300, 200_000, density=1e-4, format="csr", random_state=rng)
    else:
        X = {"town": [f"t{i // 2}" for i in range(8000)], "x": rng.random(8000)}
    y = rng.integers(2, size=300 if kind == "sparse" else 8000)
    tracemalloc.start()
    report = assess(X, y, quick=True, backend="knn", max_samples=300)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    # Dense, these would take 480 MB and 256 MB.
    assert peak < 100e6
    assert report.upper_bound > 0.3


@pytest.mark.slow
def test_row_order_changes_no_figure():
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.integers(0, 4, (150, 3)) * 0.1)
    y = pd.Series((X.sum(axis=1) + rng.normal(0, 0.2, 150) > 0.45).to_numpy())
    reports = [
        assess(X.iloc[order], y.iloc[order]).to_dict()
        for order in (np.argsort(y.to_numpy()), rng.permutation(150))
    ]
    for report in reports:
        # Which of several identical rows is listed is all that may differ.
        for row in report["hardest_rows"]:
            row["index"] = X.loc[row["index"]].tolist()
    assert reports[0] == reports[1]


@pytest.mark.parametrize("factor", [1e-200, 1e200])
def test_extreme_units_change_nothing(factor):
    X, y = load_wine(return_X_y=True)
    assert assess(X * factor, y, quick=True).graph.statistic == 5


def test_hardest_rows_are_the_flipped_ones_by_the_users_index():
    X, y = load_digits(n_class=3, return_X_y=True, as_frame=True)
    X, y = X[:200].rename(index="scan {}".format), y[:200].to_numpy(copy=True)
    flipped = np.flatnonzero(y == 0)[[3, 20, 41]]
    y[flipped] = 1
    y = np.where(np.arange(200) == 0, None, y)
    report = assess(X, y, quick=True, scale=False)
    top = report.hardest_rows[:3]
    assert {row.index for row in top} == {f"scan {i}" for i in flipped}
    assert {(row.label, row.resembles) for row in top} == {("1", "0")}


def test_most_confused_pair_is_the_one_that_overlaps():
    y = np.repeat(["far", "twin a", "twin b"], 40)
    X = np.random.default_rng(0).normal(size=(120, 2)) + 50 * (y == "far")[:, None]
    (pair,) = assess(X, y, quick=True).confused_classes
    assert pair.classes == ("twin a", "twin b")
    assert pair.shares[0] == pair.shares[1] == pytest.approx(0.5, abs=0.2)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"y": np.arange(120) / 7, "task": "classification"}, "like a measurement"),
        ({"y": np.arange(120), "task": "classification"}, "120 different values"),
        ({"y": ["a"] * 120}, "one class, 'a'"),
        ({"y": [None] * 120}, "no labels"),
        ({"y": [0, 1] * 50}, "120 rows but y has 100"),
        ({"y": np.zeros((120, 2))}, "several targets"),
        ({"y": "kind"}, "no column 'kind'"),
        ({"groups": [None, 1, 2] * 40}, "no group for 40 rows"),
        ({"drop": ["e"]}, "no column 'e'"),
        ({"drop": [4]}, "position 4"),
        ({"X": np.ones((120, 2))}, "No column is left"),
        ({"X": [[1, 2], [3]] * 60}, "differ in length"),
        ({"X": "table.csv"}, "must be a table"),
        ({"X": np.ones((120, 2)) * 1j}, "complex"),
        ({"decimal": ";"}, "decimal must be"),
        ({"date_order": "ymd"}, "date_order must be"),
        ({"backend": "forest"}, "forest"),
    ],
)
def test_bad_input_names_its_cause(problem, change, cause):
    with pytest.raises(ValueError, match=cause):
        assess(**{"X": problem[0], "y": problem[1], **change})


def test_labels_indexed_in_another_order_are_pointed_out():
    X = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 2)))
    with pytest.warns(UserWarning, match=r"y\.loc\[X\.index\]"):
        assess(X, (X[0] > 0).sort_values(), quick=True)


@pytest.mark.slow
def test_assess_needs_neither_pandas_nor_matplotlib():
    script = """
import sys
class Missing:
    def find_spec(self, name, path, target=None):
        if name in ("pandas", "matplotlib", "pyarrow", "tqdm"):
            raise ModuleNotFoundError(name)
sys.meta_path.insert(0, Missing())
from sklearn_hp import _cli, assess
X = [[i % 7, "ab"[i % 2]] for i in range(40)]
report = assess(X, [0, 0, 1, 1] * 10, quick=True)
print(report, report._repr_html_(), report.to_html(plots=False))
try:
    report.to_html()
except ImportError as error:
    print(error)
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.count("The best possible error") == 3
    assert "matplotlib" in done.stdout.splitlines()[-1]


def test_a_target_of_many_whole_numbers_is_called_regression():
    X, y = load_diabetes(return_X_y=True)
    report = assess(X, y, quick=True)
    assert report.findings[0].code == "regression_target"
    assert "task='regression'" in report.findings[0].advice
    assert "looks like regression" in str(report)[:500]
    assert assess(X, np.arange(442) % 26, quick=True).findings == ()

"""Each finding appears where its cause is, and stays away from honest data."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.datasets import load_digits, load_iris, make_moons

from sklearn_hp import assess


def rng():
    return np.random.default_rng(1)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("n", np.arange(120)),
        ("n", rng().permutation(120) + 1000),
        ("n", rng().choice(300, 120, replace=False)),
        ("n", np.arange(120) * 50),
        ("tag", [f"S-{i}" for i in range(120)]),
        ("PatientID", rng().integers(10**6, size=120)),
        ("sample_number", rng().integers(10**6, size=120)),
        (0, rng().integers(10**6, 10**7, size=120)),
    ],
)
def test_identifier_is_left_out_unless_kept(problem, name, values):
    X, y = problem
    table = pd.concat([pd.DataFrame({name: values}), X], axis=1)
    report = assess(table, y, quick=True)
    assert [(f.code, f.columns) for f in report.findings] == [
        ("id_column", (str(name),))
    ]
    assert report.graph == assess(X, y, quick=True).graph
    assert assess(table, y, quick=True, keep=[name]).columns[0].used


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("income", rng().choice(np.arange(10**5, 10**6), 120, replace=False)),
        ("age", rng().integers(18, 90, 120)),
        ("time", np.linspace(0, 1, 120)),
        ("store_id", rng().integers(5, size=120)),
        ("refractive index", rng().integers(100, 200, 120)),
        ("humid", rng().integers(100, size=120)),
        ("day", pd.date_range("2024-01-01", periods=120)),
        ("ticked", rng().choice([1, np.nan], 120)),
    ],
)
def test_measurement_is_not_taken_for_an_identifier(problem, findings, name, values):
    X, y = problem
    assert findings(pd.concat([pd.DataFrame({name: values}), X], axis=1), y) == {}


def test_copying_rows_does_not_hide_an_identifier(problem, findings):
    X, y = problem
    found = findings(pd.concat([X.assign(n=range(120))] * 2), pd.concat([y] * 2))
    assert found.keys() == {"id_column", "duplicate_rows"}


def test_constant_and_empty_columns_are_left_out_unless_kept(problem):
    X, y = problem
    table = X.assign(site="A", gain=2.5, empty=np.nan)
    report = assess(table, y, quick=True)
    assert [(f.code, f.columns) for f in report.findings] == [
        ("constant_column", ("site", "gain", "empty"))
    ]
    kept = assess(table, y, quick=True, keep=["site", "gain", "empty"])
    assert all(column.used for column in kept.columns)
    assert kept.graph == report.graph


@pytest.mark.parametrize(
    "leak",
    [
        lambda codes: np.array(["x", "y", "z"])[codes],
        lambda codes: np.where(np.arange(120) < 2, 2, codes),
        lambda codes: np.array([5, 1, 3])[codes] + rng().random(120),
        lambda codes: np.array([np.nan, 1, 3])[codes] + rng().random(120),
    ],
)
def test_leak_is_reported_and_the_answer_warns_of_it(problem, leak):
    X, y = problem
    report = assess(X.assign(z=leak(np.arange(120) % 3)), y, quick=True)
    assert [(f.code, f.columns) for f in report.findings] == [("label_leak", ("z",))]
    assert str(report).index("gives the label away") < str(report).index("Cross edges")


def test_leak_is_found_in_a_mostly_empty_sparse_column(findings):
    y = np.arange(100) % 4 == 0
    X = sparse.csr_array(np.column_stack([rng().random(100), np.zeros(100), y]))
    assert findings(X, y)["label_leak"].columns == ("x2",)


@pytest.mark.parametrize(("share", "noise"), [(1, 0), (0.1, 0), (1, 0.02), (0.2, 1e-4)])
def test_exact_and_near_copies_are_reported(problem, findings, share, noise):
    X, y = problem
    n_copies = int(share * len(X))
    copies = X[:n_copies] + rng().normal(0, noise, (n_copies, 4))
    X, y = pd.concat([X, copies]), pd.concat([y, y[:n_copies]])
    found = findings(X, y)
    assert found.keys() == {"duplicate_rows"}
    assert ("near" if noise else f"{n_copies} of the") in found[
        "duplicate_rows"
    ].message
    assert findings(X, y, groups=X.index) == {}


@pytest.mark.parametrize(
    "make",
    [
        lambda: load_iris(return_X_y=True),
        lambda: [part[:200] for part in load_digits(return_X_y=True)],
        lambda: make_moons(200, random_state=0, noise=0.01),
        lambda: (rng().integers(2, size=(200, 6)), np.arange(200) % 2),
        lambda: (rng().normal(size=(200, 1)), np.arange(200) % 20 == 0),
        lambda: (rng().normal(size=(200, 1)) * np.ones(5), np.arange(200) % 20 == 0),
    ],
    ids=["iris", "digits", "moons", "bits", "line", "line in five dimensions"],
)
def test_honest_data_has_no_copies_and_no_leak(findings, make):
    assert not findings(*make()).keys() & {"duplicate_rows", "label_leak"}


def test_class_of_one_row_is_reported_and_the_rest_assessed(problem):
    X, y = problem
    report = assess(X, y.where(y.index > 0, "moth"))
    found = {finding.code: finding for finding in report.findings}
    assert "'moth' (1 row)" in found["rare_class"].message
    assert report.upper_bound < report.baseline_error


@pytest.mark.parametrize("gap", [None, np.nan, pd.NA, "", " ", "?", "NA", "null"])
def test_rows_without_a_label_are_dropped_and_counted(problem, gap):
    X, y = problem
    report = assess(X, [*y[:-3], gap, gap, gap], quick=True)
    (finding,) = report.findings
    assert finding.code == "dropped_rows"
    assert "3 rows" in finding.message
    assert "row 117" in finding.message
    assert report.graph == assess(X[:-3], y[:-3], quick=True).graph


@pytest.mark.parametrize(
    "labels",
    [
        ["None", "Mild", "Severe"] * 40,
        ["NA", "Asia", "Europe"] * 40,
        ["NA"] * 10 + ["EU", "AS"] * 55,
    ],
)
def test_label_spelled_none_or_na_is_a_class_unless_said_otherwise(problem, labels):
    X, _ = problem
    report = assess(X, labels, quick=True)
    assert report.classes[labels[0]] == labels.count(labels[0])
    assert [finding.code for finding in report.findings] == ["ambiguous_label"]
    assert len(assess(X, labels, quick=True, missing_labels=labels[:1]).classes) == 2


def test_rare_na_can_be_kept_as_a_class(problem):
    X, y = problem
    report = assess(X, ["NA", *y[1:]], quick=True, missing_labels=[])
    assert report.classes["NA"] == 1


def test_numeric_labels_are_spelled_one_way_and_in_order(problem):
    labels = [10, 10.0, "2", "2.0", "1.000000e+00", 1] * 20
    classes = assess(problem[0], labels, quick=True).classes
    assert list(classes.items()) == [("1", 40), ("2", 40), ("10", 40)]


@pytest.mark.parametrize(
    ("variant", "n_classes"), [("Ant", 4), ("a nt", 4), ("ant.", 4), ("ant ", 3)]
)
def test_labels_that_nearly_match_are_pointed_out(problem, variant, n_classes):
    X, y = problem
    report = assess(X, [variant, *y[1:]], quick=True)
    assert report.findings[0].code == "similar_labels"
    assert f"'{variant}'" in report.findings[0].message
    assert len(report.classes) == n_classes


@pytest.mark.parametrize(
    ("cells", "code", "detail"),
    [
        (["oops", *range(7)] + [1] * 112, "stray_values", "'oops'; first in row 0"),
        ([np.inf, *range(7)] + [1] * 112, "stray_values", "'inf'"),
        (["2", "3", "4", "more"] * 30, "mixed_column", "'more'"),
        (["red", "Red", "blue", "blue"] * 30, "similar_categories", "'Red' and 'red'"),
    ],
)
def test_doubtful_column_is_pointed_out(problem, findings, cells, code, detail):
    X, y = problem
    finding = findings(X.assign(z=cells), y)[code]
    assert finding.columns == ("z",)
    assert detail in finding.message


@pytest.mark.slow
def test_lower_bound_that_a_model_beats_is_reported():
    y = np.arange(160) % 2
    X = rng().normal(size=(160, 60))
    X[:, :2] += 2.5 * y[:, None]
    report = assess(X, y)
    assert report.graph.lower_bound > report.cross_fit.cv_error >= report.lower_bound
    assert [finding.code for finding in report.findings] == ["lower_bound_unreliable"]

"""What the report leads with, and what it says of columns and rows."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.metrics import balanced_accuracy_score, roc_auc_score

from sklearn_hp import BayesErrorBound, BayesErrorBoundCV, TableEncoder, assess


@pytest.fixture(scope="module")
def table():
    """One row in five is positive, and `income` shows it."""
    rng, y = np.random.default_rng(0), np.arange(200) % 5 == 0
    frame = pd.DataFrame(
        rng.normal(size=(200, 2)).round(3), columns=["noise", "income"]
    )
    frame["income"] += 2 * y
    return frame.assign(town=rng.choice(["Ayr", "Ely"], 200)), y


@pytest.fixture(scope="module")
def report(table):
    return assess(*table)


def test_it_leads_with_the_auc_where_one_class_is_rare(table, report):
    X, y = TableEncoder().fit_transform(table[0]), table[1]
    bound, fit = BayesErrorBoundCV().fit(X, y), report.cross_fit
    positive = bound.cv_probabilities_[:, 1]
    low, high = bound.confidence_interval(tight=True)
    assert fit.tight_interval == pytest.approx((low, high))
    assert fit.roc_auc == pytest.approx(roc_auc_score(y, positive))
    assert fit.balanced_error == pytest.approx(
        1 - balanced_accuracy_score(y, positive > 0.2)
    )
    head = " ".join(str(report).split()).split("Findings")[0]
    assert f"A model reached a ROC AUC of {report.outlook.best:.3f}" in head
    assert f"Best error {bound.cv_error_:.1%}" in head
    assert report.outlook.limit >= stats.norm.cdf(2 / 2**0.5)


def test_the_column_with_the_signal_is_named(report):
    assert report.signal[0].name == "income"
    assert [(f.code, f.columns) for f in report.findings] == [
        ("dominant_column", ("income",))
    ]


@pytest.mark.slow
def test_noise_has_no_signal_to_share(table):
    assert assess(table[0].drop(columns="income")[:100], table[1][:100]).signal == ()


@pytest.mark.slow
def test_rows_are_suspect_only_where_the_classes_are_otherwise_apart(table, report):
    assert report.hardest_rows == ()
    assert "none stands out as mislabelled" in " ".join(str(report).split())

    frame, y = table[0].assign(income=table[0].income + 6 * table[1]), table[1].copy()
    y[7] = True
    (row,) = assess(frame, y).hardest_rows
    assert (row.index, row.label, row.resembles) == (7, "True", "False")
    assert row.values[0] == ("income", f"{frame.income[7]:g}")


def test_balanced_gives_the_bounds_of_the_balanced_error(table):
    found = assess(*table, balanced=True, quick=True)
    expected = BayesErrorBound(balanced=True).fit(
        TableEncoder().fit_transform(table[0]), table[1]
    )
    assert (found.baseline_error, found.upper_bound) == (0.5, expected.upper_bound_)
    assert found.graph.pvalue == assess(*table, quick=True).graph.pvalue
    assert "best possible balanced error" in str(found)
    assert f"{found.lower_bound:.1%}" not in str(found).split("Findings")[0]

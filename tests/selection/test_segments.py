"""Where the error is: rules in the user's columns, measured on rows of their own."""

from unittest import mock

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.dummy import DummyClassifier, DummyRegressor
from sklearn.linear_model import LogisticRegression

from benchmarks.difficulty._planted import Planted
from benchmarks.difficulty.segments import overlap, rows_of
from sklearn_hp import assess, check_headroom
from sklearn_hp._crossfit.learners import CLASS_PRIOR, Family, _kits
from sklearn_hp._crossfit.learners._regressors import MEAN


@pytest.fixture(autouse=True)
def quick_rivals():
    """These tests are about the rules, so the best model is passed as a rival."""
    with (
        mock.patch.object(
            _kits,
            "default_classifiers",
            return_value=[Family({CLASS_PRIOR: DummyClassifier()})],
        ),
        mock.patch.object(
            _kits, "default_regressors", return_value=[Family({MEAN: DummyRegressor()})]
        ),
    ):
        yield


def headroom_of(problem, model, repeats=1):
    X, y = problem.draw(3_000 // repeats, np.random.default_rng(0))
    rows = np.repeat(np.arange(len(y)), repeats)
    X, y = X.iloc[rows], y[rows]
    rival = problem.true_family()
    return X, y, check_headroom(model, X, y, groups=rows, estimators=rival, cv=3)


@pytest.mark.parametrize(
    ("problem", "rules"),
    [
        (
            Planted("plan == 'trial'", "income != income and plan != 'trial'"),
            ['plan is "trial"', 'income is missing and plan is not "trial"'],
        ),
        (
            Planted(
                "day.dt.day_of_week == 6", "day.dt.day_of_week == 0", is_numeric=True
            ),
            ['weekday of day is "Sunday"', 'weekday of day is "Monday"'],
        ),
    ],
)
def test_planted_regions_are_named_in_the_users_words(problem, rules):
    X, _, headroom = headroom_of(problem, problem.linear_model())
    fixable, noisy = (
        next(s for s in headroom.segments if s.kind == kind)
        for kind in ("fixable", "noisy")
    )
    assert [fixable.rule, noisy.rule] == rules
    for segment, region in zip((fixable, noisy), problem.regions(X), strict=True):
        np.testing.assert_array_equal(segment.rows, region)
        assert segment.rule in repr(headroom)
    low, high = fixable.gain_interval
    assert 0 < low < fixable.model - fixable.best < high
    assert noisy.best == pytest.approx(1.5 if problem.is_numeric else 0.5, rel=0.25)


def test_cuts_in_numbers_are_found_among_groups():
    problem = Planted("tenure >= 60", "tenure < 12")
    X, _, headroom = headroom_of(problem, problem.linear_model(), repeats=2)
    for kind, region in zip(("fixable", "noisy"), problem.regions(X), strict=True):
        assert overlap(rows_of(headroom, kind), region) > 0.7


def test_a_model_of_the_true_family_has_nothing_to_fix():
    problem = Planted("u > 0.9", "u < -1")
    headroom = headroom_of(problem, problem.true_family())[2]
    assert {segment.kind for segment in headroom.segments} == {"noisy"}


def test_rows_without_readable_columns_have_no_segments():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(600, 2))
    y = np.where(X[:, 0] > 1, rng.random(600) < 0.5, X[:, 1] > 0)
    model = LogisticRegression()
    assert check_headroom(model, sparse.csr_array(X), y).segments == []


def test_the_users_text_stays_text_in_a_page():
    rng, markup = np.random.default_rng(0), "<img src=x>"
    X = pd.DataFrame(
        {"x": rng.normal(size=900), "<b>": rng.choice([markup, *"abc"], 900)}
    )
    y = np.where(X["<b>"] == markup, rng.random(900) < 0.5, X["x"] > 0)
    families = [Family({CLASS_PRIOR: DummyClassifier(), "line": LogisticRegression()})]
    with mock.patch.object(_kits, "default_classifiers", return_value=families):
        pages = (
            assess(X, y).to_html(),
            check_headroom(DummyClassifier(), X, y)._repr_html_(),
        )
    for page in pages:
        assert "&lt;b&gt; is &quot;&lt;img src=x&gt;&quot;" in page
        assert markup not in page

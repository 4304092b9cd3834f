"""Rows that belong together cannot make noise look easy, and honest ones stay."""

import warnings
from functools import cache

import numpy as np
import pandas as pd
import pytest
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.model_selection import GroupKFold, KFold, cross_val_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import scale

import sklearn_hp as hp
from benchmarks.difficulty._dependent import DEPENDENT, independent, repeated
from benchmarks.difficulty.dependent_rows import actions
from benchmarks.harness import datasets
from sklearn_hp.exceptions import DependentRowsWarning, DuplicateRowsWarning

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ARRAYS = ["Doubled", "Drawn with replacement", "Four near copies", "SMOTE"]
NEAREST = make_pipeline(hp.TableEncoder(), KNeighborsClassifier(1))


@cache
def noise(kind):
    return DEPENDENT[kind](np.random.default_rng(0), 0)


@pytest.mark.parametrize("kind", DEPENDENT)
def test_the_scorer_finds_nothing_in_noise_and_says_what_it_did(kind):
    rows = noise(kind)
    scorer, encoder = hp.MetaLearningScorer(measure="divergence"), hp.TableEncoder()
    encoder.fit(rows.X)
    assert scorer(encoder, rows.X, rows.y, groups=np.arange(len(rows.y))) > 0.5
    with pytest.warns(
        (DependentRowsWarning, DuplicateRowsWarning), match="treated|left"
    ):
        assert scorer(encoder, rows.X, rows.y) < 0.25


@pytest.mark.parametrize("kind", DEPENDENT)
@pytest.mark.slow
def test_a_cross_fit_finds_nothing_in_noise(kind):
    bound = hp.BayesErrorBoundCV(NEAREST, backend="fr").fit(
        noise(kind).X, noise(kind).y
    )
    assert bound.cv_error_ > bound.baseline_error_ - 0.08


@pytest.mark.parametrize("kind", ["Visits with an ID", "A panel", "SMOTE"])
@pytest.mark.slow
def test_the_report_finds_nothing_in_noise(kind):
    time = "day" if kind == "A panel" else None
    report = hp.assess(noise(kind).X, noise(kind).y, time=time, quick=True)
    assert report.upper_bound > report.baseline_error - 0.1
    assert "patient_id" not in [column.name for column in report.columns if column.used]


@pytest.mark.parametrize("kind", ARRAYS)
def test_the_plain_interval_allows_for_them(kind):
    rows = noise(kind)
    baseline = min(rows.y[rows.usable].mean(), 1 - rows.y[rows.usable].mean())
    assert (
        hp.BayesErrorBound().fit(rows.X, rows.y).confidence_interval()[1]
        > baseline - 0.05
    )


def test_scores_are_right_without_metadata_routing():
    rows = noise("Four near copies")
    scores = cross_val_score(
        hp.BayesErrorBound(), rows.X, rows.y, cv=GroupKFold(), groups=rows.groups
    )
    assert scores.mean() == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize("method", ["graph", "kernel"])
@pytest.mark.parametrize("cv", [5, KFold(4, shuffle=True, random_state=0)])
def test_a_tripled_raw_table_is_compared_as_if_it_were_not(method, cv):
    rng = np.random.default_rng(0)
    table = (
        pd.DataFrame(rng.normal(size=(200, 4)))
        .add_prefix("x")
        .assign(town=[*"ab"] * 100)
    )
    table.loc[3, "x0"], y = np.nan, np.tile(rng.integers(2, size=200), 3)
    found = hp.compare_preprocessing(
        {"encoded": hp.TableEncoder()}, pd.concat([table] * 3), y, method=method, cv=cv
    )
    assert found.scores[0] < (0.68 if method == "graph" else 0.1)


@pytest.mark.slow
def test_a_leaking_splitter_is_kept_for_the_users_model_and_called_so():
    rows = repeated(np.random.default_rng(0), 0, jitter=0.2, named=True, n_rows=320)
    model, cv = ExtraTreesClassifier(20, random_state=0), KFold(3)
    found = hp.check_headroom(model, rows.X, rows.y, cv=cv)
    expected = 1 - cross_val_score(model, rows.X, rows.y, cv=cv).mean()
    assert found.model["error"] == pytest.approx(expected)
    assert expected < 0.15 < 0.3 < found.best["error"]
    assert "Your splits leak" in found.notes[-1]
    assert found.judge("error", 0.2) != "reached"


def test_a_real_signal_in_subjects_is_what_the_true_groups_give():
    rows = DEPENDENT["Four near copies"](np.random.default_rng(0), 2)
    found, true = (
        hp.assess(rows.X, rows.y, groups=g, quick=True) for g in (None, rows.groups)
    )
    assert found.upper_bound == pytest.approx(true.upper_bound, abs=0.03)


def test_a_repeating_value_is_a_category_unless_its_rows_are_alike():
    rng = np.random.default_rng(0)
    code = rng.integers(200, size=1000)
    table = (
        pd.DataFrame(rng.normal(size=(1000, 3))).add_prefix("x").assign(store_id=code)
    )
    with pytest.warns(UserWarning, match="taken for a category.*another set"):
        bound = hp.BayesErrorBoundCV(
            make_pipeline(
                hp.TableEncoder(categorical=["store_id"]), ExtraTreesClassifier(20)
            )
        ).fit(table, code % 2)
    assert bound.cv_error_ < 0.1


@pytest.mark.parametrize("kind", ["continuous", "discrete", "clustered", "sorted"])
def test_independent_rows_are_left_alone(kind):
    n_changed = 0
    for seed in range(25):
        X, y = independent(np.random.default_rng(seed), kind)
        with warnings.catch_warnings(record=True, action="always") as caught:
            hp.hp_classif(X, y) if 0 < y.mean() < 1 else None
        n_changed += any("treated" in str(warning.message) for warning in caught)
    assert n_changed <= 1


def test_scaled_counts_beside_one_free_column_are_not_synthetic():
    rng = np.random.default_rng(0)
    X = np.column_stack([rng.lognormal(size=1500), rng.poisson(4, (1500, 2)) ** 2])
    y = X[:, 1] + 9 * rng.normal(size=1500) > 50
    assert actions(scale(X), y) == []


def test_a_whole_number_that_the_other_columns_follow_is_no_clock():
    rng = np.random.default_rng(0)
    height = rng.integers(200, size=800)
    X = np.column_stack([height, np.sin(height[:, None] / [9, 13, 17])])
    X[:, 1:] += rng.normal(0, 0.1, (800, 3))
    assert actions(X, height // 40 % 2) == []


def test_every_fold_of_a_few_uneven_groups_has_two():
    sizes = np.array([90, 60, 40, 9, 8, 7, 6, 5, 4, 4])
    groups, rng = np.repeat(np.arange(10), sizes), np.random.default_rng(0)
    X, y = rng.normal(size=(len(groups), 2)), rng.integers(2, size=len(groups))
    bound = hp.BayesErrorBoundCV(KNeighborsClassifier()).fit(X, y, groups=groups)
    assert 0.3 < bound.cv_error_ < 0.7


@pytest.mark.parametrize("name", ["adult", "segment"])
@pytest.mark.slow
def test_random_rows_of_a_real_table_are_left_as_they_are(data_dir, name):
    table, y = datasets.load_table(name)
    rows = np.random.default_rng(0).permutation(np.flatnonzero(~table.duplicated()))
    for some in (rows[:500], rows[:1200]):
        report = hp.assess(table.iloc[some], y[some], quick=True)
        assert report.n_samples == len(some)
        assert "dependent_rows" not in [finding.code for finding in report.findings]

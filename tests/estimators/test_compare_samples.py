"""compare_samples, and the tests on groups."""

import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

from benchmarks.two_sample import _problems as power_problems
from sklearn_hp import (
    HPDivergenceEstimator,
    compare_samples,
    k_sample_test,
    two_sample_test,
)
from sklearn_hp._statistics import Contrasts, as_columns, combined_pvalue, smooth_scores

compare = partial(compare_samples, n_permutations=199)


def table(seed, n_rows=300):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "age": rng.normal(40, 10, n_rows).round(),
            "pay": rng.lognormal(size=n_rows),
            "owns": rng.integers(2, size=n_rows).astype(float),
            "town": rng.choice(["Ayr", "Ely", "Rye"], n_rows),
            "seen": pd.Timestamp("2024-01-01")
            + pd.to_timedelta(rng.integers(99, size=n_rows), "D"),
        }
    )


# Each column holds the same values in both, so that none can be named by chance.
FIRST = table(2)
SECOND = FIRST.apply(
    lambda column, rng: rng.permutation(column), rng=np.random.default_rng(3)
)
IS_EVEN = SECOND.index % 2 == 0


@pytest.mark.parametrize(
    ("column", "values", "change", "detail"),
    [
        ("age", SECOND.age + 6, "shift", f"then {SECOND.age.mean() + 6:.4g}"),
        (
            "age",
            2 * SECOND.age - 40,
            "spread",
            f"then {2 * SECOND.age.std(ddof=0):.3g}",
        ),
        ("owns", SECOND.owns.mask(IS_EVEN), "missing values", "then in 50.0%"),
        ("town", SECOND.town.mask(IS_EVEN), "missing values", "then in 50.0%"),
        ("town", SECOND.town.mask(IS_EVEN, "Wem"), "categories", "'Wem' in 0.0%"),
        ("seen", SECOND.seen + pd.Timedelta(days=42), "shift", "then 2024-0"),
    ],
)
def test_the_changed_column_is_named_and_described(column, values, change, detail):
    result = compare(FIRST, SECOND.assign(**{column: values}), confidence_level=0.99)
    assert result.drifted_columns == [column]
    assert result.to_frame().loc[column, "change"] == change
    assert detail in result.columns[0].detail
    assert "p-value below 0.005" in str(result)


def test_a_changed_relation_names_no_column():
    rng = np.random.default_rng(0)
    first = rng.normal(size=(300, 1)) + 0.5 * rng.normal(size=(300, 3))
    result = compare(first, rng.permuted(first, axis=0))
    assert (result.pvalue, result.drifted_columns) == (0.005, [])
    assert "only their relation" in " ".join(str(result).split())


def test_a_new_cluster_and_an_outlier_are_the_least_like_rows():
    first, second = np.random.default_rng(0).normal(size=(2, 300, 6))
    second[20:35], second[7] = 4 + 0.2 * second[20:35], -30
    scores = compare(first, second).row_scores
    assert set(np.argsort(-scores)[:20]) >= {7, *range(20, 35)}


def test_the_divergence_is_the_matchings():
    first, second = np.random.default_rng(0).normal(size=(2, 200, 3))
    result = compare(first, second + 1, scale=False)
    fitted = HPDivergenceEstimator().fit(
        np.vstack([first, second + 1]), np.arange(400) // 200
    )
    assert result.divergence == pytest.approx(fitted.divergence_)
    assert result.divergence_interval == pytest.approx(fitted.confidence_interval())


def test_neither_the_order_of_rows_and_columns_nor_the_container_matters():
    polars, pyarrow = pytest.importorskip("polars"), pytest.importorskip("pyarrow")
    first, second = FIRST[["age", "owns", "town"]], SECOND[["town", "age", "owns"]]
    expected = compare(first, second)
    shuffled = compare(first.sample(frac=1, random_state=0), second[::-1])
    assert sorted(shuffled.row_scores) == sorted(expected.row_scores)
    for found in (
        shuffled,
        compare(polars.from_pandas(first), pyarrow.table(second)),
        pickle.loads(pickle.dumps(expected)),
    ):
        assert (found.pvalue, found.columns) == (expected.pvalue, expected.columns)


def test_sparse_matrices_single_columns_and_blocks():
    rng = np.random.default_rng(0)
    first = rng.poisson(0.1, (300, 250)).astype(float)
    second = rng.permuted(first, axis=0)
    second[::2, 9] += 1
    for other in (sparse.csr_matrix(second), second):
        assert compare(sparse.csr_array(first), other).drifted_columns == ["x9"]
    assert compare(FIRST.age, SECOND.age + 6).drifted_columns == ["age"]
    assert compare([*FIRST.age], SECOND.age.to_numpy() + 6).drifted_columns == ["x0"]
    blocks = compare(FIRST, SECOND.assign(age=SECOND.age + 6), max_samples=90)
    assert blocks.drifted_columns == ["age"]


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        (FIRST, SECOND.drop(columns="pay"), "Only one of the tables has 'pay'"),
        (np.eye(3), np.eye(4), "X1 has 3 features and X2 has 4"),
        (FIRST, SECOND[:0], "X2 has no rows"),
    ],
)
def test_samples_that_do_not_correspond_are_refused(first, second, message):
    with pytest.raises(ValueError, match=message):
        compare(first, second)


def test_the_shift_contrast_is_van_der_waerdens_statistic():
    values = np.random.default_rng(0).poisson(3, 60)
    labels = (np.arange(60) < 20).astype(np.uint8)
    scores = stats.norm.ppf(stats.rankdata(values) / 61)
    expected = (scores[:20].sum() - 20 * scores.mean()) / (
        20 * 40 / 60 * scores.var(ddof=1)
    ) ** 0.5
    basis = smooth_scores(values)
    assert Contrasts(basis)(as_columns(labels[None]))[0, 0] == pytest.approx(expected)
    np.testing.assert_allclose(basis @ basis.T, np.eye(6), atol=1e-9)


def test_the_combination_treats_every_labelling_alike():
    values = np.random.default_rng(0).exponential(size=(3, 100)).round(1)
    weights = {"a": 1, "b": 2, "c": 3}
    pvalues = [
        combined_pvalue(
            dict(zip(weights, np.roll(values, k, axis=1), strict=True)), weights
        )
        for k in range(100)
    ]
    assert (np.sort(pvalues) >= np.arange(1, 101) / 100).all()
    assert min(pvalues) == 0.01


def once_or_often(rng):
    once, often = rng.normal(size=(60, 5)), rng.normal(size=(61, 5))
    repeats = often.repeat(6, axis=0) + 0.1 * rng.normal(size=(366, 5))
    return once, repeats, np.append(np.arange(60), 60 + np.arange(366) // 6)


@pytest.mark.parametrize("test", [compare_samples, two_sample_test])
@pytest.mark.parametrize(
    "design", [once_or_often, power_problems.groups_of_four_with_one_in_both_samples]
)
@pytest.mark.slow
def test_p_values_with_groups_are_uniform(design, test):
    pvalues = []
    for seed in range(40):
        first, second, groups = design(np.random.default_rng(seed))
        pvalues.append(test(first, second, groups=groups, n_permutations=39).pvalue)
    assert 0.34 < np.mean(pvalues) < 0.72
    assert np.sum(np.less_equal(pvalues, 0.05)) <= 7


def test_the_interval_holds_zero_when_size_goes_with_the_label():
    lows = []
    for seed in range(12):
        rng = np.random.default_rng(seed)
        once, often, groups = power_problems.subjects_measured_once_or_ten_times(rng)
        X, y = np.vstack([once, often]), groups >= len(once)
        lows.append(
            HPDivergenceEstimator().fit(X, y, groups=groups).confidence_interval()[0]
        )
    assert np.count_nonzero(lows) <= 3


def test_one_group_in_both_samples_does_not_cost_the_power():
    groups = np.arange(400) // 4
    labels = groups % 2
    X = np.random.default_rng(0).normal(size=(400, 3)) + 9 * labels[:, None]
    labels[0] = 1
    assert k_sample_test(X, labels, groups=groups, n_permutations=999).pvalue == 0.001
    order = np.argsort(labels, kind="stable")
    found = compare(X[labels == 0], X[labels == 1], groups=groups[order])
    assert found.pvalue == 0.005


def test_paired_rows_show_a_shift_that_their_subjects_would_hide():
    rng = np.random.default_rng(0)
    before = pd.DataFrame(5 * rng.normal(size=(80, 3)), columns=[*"abc"])
    after = before + 0.1 * rng.normal(size=(80, 3)) + [0.2, 0, 0]
    tables = (part.assign(subject=range(80)) for part in (before, after))
    assert compare(*tables, groups="subject").drifted_columns[0] == "a"

"""compare_samples names the change that a person would name, and no other."""

import numpy as np
import pandas as pd
import pytest

from sklearn_hp import compare_samples

RNG = np.random.default_rng(0)
N = 600
NOISE = RNG.normal(size=N)


def compare(first, second):
    """Beside a column that is the same in both."""
    tables = (
        {"a": first, "noise": NOISE},
        {"a": second, "noise": RNG.permutation(NOISE)},
    )
    return compare_samples(*map(pd.DataFrame, tables))


TENTHS = RNG.integers(1, 9, N)
FLAGS = RNG.random(N) < 0.3
REGIONS = RNG.choice(["NA", "EU"], N)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (TENTHS / 10, (TENTHS / 10).astype(np.float32)),
        (TENTHS / 10, (TENTHS / 10).astype(np.float32).astype(float)),
        (TENTHS / 10, TENTHS * 0.1),
        (FLAGS, np.where(FLAGS, "true", "false")),
        (FLAGS, FLAGS.astype(int)),
        (REGIONS, ["?", *REGIONS[1:]]),
        (TENTHS, [f"${value}" for value in TENTHS]),
        (TENTHS, pd.Categorical(TENTHS)),
    ],
)
def test_equal_values_are_equal_however_they_are_stored(first, second):
    found = compare(first, second)
    assert found.to_frame().loc["a", "pvalue"] > 0.9
    assert found.divergence < 0.1


AMOUNTS = RNG.normal(64, 10, N).round(1)
CODES = np.where(
    np.arange(N) % 10 < 7, np.arange(N) % 97, 100 + RNG.integers(90, size=N)
)


def at(start, n_days, hours):
    days = pd.to_timedelta(RNG.permutation(N) % n_days, "D")
    return (
        pd.Timestamp(start)
        + days
        + pd.to_timedelta(np.linspace(*hours, N), "h").round("s")
    )


@pytest.mark.parametrize(
    ("first", "second", "change", "detail"),
    [
        (
            AMOUNTS,
            AMOUNTS * np.where(np.arange(N) % 50, 1, 100),
            "outliers",
            "then in 2.0%",
        ),
        (AMOUNTS, AMOUNTS * (np.arange(N) % 10 > 2), "spike", "exactly 0 in 0.0%"),
        (
            [f"{v} kg" for v in AMOUNTS],
            [f"{v} lb" for v in AMOUNTS],
            "categories",
            "'N ",
        ),
        (
            [f"P{c}" for c in CODES],
            [f"{'P' if c < 100 else 'Q'}{c}" for c in CODES],
            "categories",
            "30.0% of the second table's rows",
        ),
        (
            at("2024-01-01", 31, (9, 13)),
            at("2024-01-01", 31, (1, 5)),
            "time of day",
            " h in",
        ),
        (
            at("2024-01-01", 31, (9, 13)),
            at("2024-02-01", 29, (1, 5)),
            "time of day",
            " h in",
        ),
    ],
)
def test_the_change_is_named(first, second, change, detail):
    found = compare(first, second)
    assert found.drifted_columns == ["a"]
    assert found.columns[0].change == change
    assert detail in found.columns[0].detail


def test_wholly_other_stores_are_named():
    tables = ({"store_id": first + np.arange(N) % 40, "x": NOISE} for first in (0, 40))
    assert compare_samples(*tables, n_permutations=99).drifted_columns == ["store_id"]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (at("2024-01-01", 31, (0, 24)), at("2024-02-01", 29, (0, 24))),
        (at("2024-01-01", 31, (0, 0)), at("2024-02-01", 29, (0, 0))),
        np.split(10_000 + RNG.integers(1, 90, 2 * N).cumsum(), 2),
        np.split(np.sort(RNG.uniform(1.7e9, 1.705e9, 2 * N)), 2),
    ],
)
def test_a_column_that_says_when_is_set_aside_with_a_note(first, second):
    found = compare(first, second)
    assert not found.drifted_columns
    assert found.divergence < 0.15
    assert "says when a row was made" in found.left_out["a"]

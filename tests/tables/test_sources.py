"""The columns behind an encoded table, and leaving one of them out again."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone

from sklearn_hp import TableEncoder
from sklearn_hp._crossfit import check_learner_rows

RNG = np.random.default_rng(0)
Y = np.arange(60) % 2
TABLE = pd.DataFrame(
    {
        "ward": RNG.choice(["a", "b", "c"], 60),
        "day": pd.Timestamp("1970-01-01") + pd.to_timedelta(np.arange(60) % 5, "D"),
        "bed": RNG.integers(10, 14, 60),
        "pulse": RNG.normal(size=60),
    }
)


def test_sources_give_each_column_with_its_codes_and_features():
    rows = check_learner_rows(TABLE, Y, None, needs_numbers=True)
    ward, day, bed, _ = rows.sources
    assert [c.kind for c in rows.sources] == ["category", "time", "number", "number"]
    assert_array_equal(ward.outputs, [0, 1, 2])
    assert_array_equal(day.values, np.arange(60) % 5)
    assert_array_equal(bed.codes, TABLE["bed"] - 10)


@pytest.mark.parametrize("names", [["bed", "pulse"], list(TABLE)])
def test_a_column_that_is_left_out_again_is_as_if_dropped(names):
    X = TABLE[names]
    rows = check_learner_rows(X, Y, None, needs_numbers=True).without("bed", "is one")
    expected = TableEncoder(drop="bed").fit_transform(X)
    assert_allclose(rows.numeric.X, expected)
    assert_allclose(rows.encoder.transform(X), expected)
    assert_allclose(clone(rows.encoder).fit_transform(X), expected)
    assert "bed" not in [column.name for column in rows.sources]

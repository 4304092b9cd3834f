"""TableEncoder gives the features that one would make by hand, for any table."""

import pickle
from datetime import timedelta

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import scale
from sklearn.utils import estimator_checks

from benchmarks.tables import encoding as tables
from sklearn_hp import TableEncoder, assess

Y = np.arange(300) % 2


def rng():
    return np.random.default_rng(0)


@pytest.fixture
def frame():
    return pd.DataFrame(
        {
            "id": range(100, 112),
            "age": [20, 40, np.nan, 30] * 3,
            "town": ["Ayr", "Ely", "Ely", None] * 3,
            "point": [[1.0, 5.0], [3.0, 5.5]] * 6,
            "wait": pd.to_timedelta([1, 2, 3] * 4, "h"),
        }
    )


@estimator_checks.parametrize_with_checks([TableEncoder()])
def test_estimator_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize(
    "name",
    [
        "check_dataframe_column_names_consistency",
        "check_get_feature_names_out_error",
        "check_transformer_get_feature_names_out",
        "check_transformer_get_feature_names_out_pandas",
        "check_set_output_transform",
        "check_set_output_transform_pandas",
        "check_set_output_transform_polars",
        "check_global_output_transform_pandas",
    ],
)
def test_checks_of_names_and_output(name):
    getattr(estimator_checks, name)("TableEncoder", TableEncoder())


@pytest.mark.parametrize(
    "convert", [pd.DataFrame, pl.from_pandas, pa.Table.from_pandas]
)
def test_each_kind_of_column_gives_the_features_made_by_hand(frame, convert):
    expected = pd.DataFrame(
        {
            "age": scale([20, 40, 30, 30] * 3),
            "age_missing": [0, 0, 2, 0] * 3,
            "town_Ayr": [1, 0, 0, 0] * 3,
            "town_Ely": [0, 1, 1, 0] * 3,
            "town_missing": [0, 0, 0, 1] * 3,
            "point_0": [-1, 1] * 6,
            "point_1": [-1, 1] * 6,
            "wait": scale([1, 2, 3] * 4),
        },
        dtype=float,
    )
    encoder = TableEncoder().set_output(transform="pandas")
    pd.testing.assert_frame_equal(encoder.fit_transform(convert(frame)), expected)
    reloaded = pickle.loads(pickle.dumps(encoder))
    pd.testing.assert_frame_equal(reloaded.transform(frame), expected)
    assert encoder.output_columns_.tolist() == [c.split("_")[0] for c in expected]
    assert [(c.name, c.used) for c in encoder.columns_][:2] == [
        ("id", False),
        ("age", True),
    ]


def test_new_categories_and_new_missing_values_are_encoded():
    encoder = TableEncoder(scale=False).fit({"x": [1, 2, 9], "c": ["a", "b", "a"]})
    found = encoder.transform({"x": [None, 4], "c": ["z", None]})
    assert_array_equal(found, [[2, 0, 0], [4, 0, 0]])


def test_later_rows_are_read_as_the_first_were():
    first = {"day": ["13/01/2024", "15/01/2024"], "mass": ["1,5", "2,25"]}
    encoder = TableEncoder(scale=False).fit(first)
    day, mass = encoder.transform({"day": ["01/02/2024"], "mass": ["1,250"]})[0]
    assert (day, mass) == (np.datetime64("2024-02-01").astype(int), 1.25)
    with pytest.warns(UserWarning, match="'heavy' in row 0 counted as missing"):
        encoder.transform({"day": ["01/02/2024"], "mass": ["heavy"]})
    with pytest.raises(ValueError, match="only one has 'mass' and 'size'"):
        encoder.transform({"day": ["01/02/2024"], "size": [1]})


def test_neither_labels_nor_row_order_change_the_encoding(frame):
    rows = rng().permutation(12)
    expected = TableEncoder().fit_transform(frame)
    found = TableEncoder().fit(frame.iloc[rows], rows % 2).transform(frame)
    assert_array_equal(found, expected)


def test_many_categories_stay_sparse():
    table = np.char.add("c", rng().integers(100, size=(3000, 5)).astype(str))
    features = TableEncoder().fit_transform(table)
    assert sparse.issparse(features)
    assert (features.shape, features.nnz) == ((3000, 500), 15_000)


@pytest.mark.parametrize("kind", ["count", "category", "date", "vector"])
def test_a_column_that_is_missing_for_one_class_separates_the_classes(kind):
    values = pd.Series(list(tables.COLUMNS[kind](300, rng())))
    table = pd.DataFrame({"x": values.where(Y == 1), "z": rng().normal(size=300)})
    assert assess(table, Y, quick=True).upper_bound < 0.02


SEPARATED = rng().permutation(4000)[:300] % 40 + 60 * Y


@pytest.mark.parametrize(
    "column",
    [
        pd.Series(pd.to_timedelta(SEPARATED, "s"), dtype="duration[s][pyarrow]"),
        pd.Series([timedelta(minutes=int(n)) for n in SEPARATED], dtype=object),
        pd.Series(pd.to_timedelta(SEPARATED, "h")).astype(str),
        pd.Series(pd.period_range("2000", periods=100, freq="W")[SEPARATED]),
        pd.Series(pd.period_range("2000", periods=100, freq="W")[SEPARATED]).astype(
            str
        ),
        pd.Series(pd.period_range("2000", periods=100, freq="Q")[SEPARATED]),
        pd.Series(pd.period_range("2000", periods=100, freq="Q")[SEPARATED]).astype(
            str
        ),
        pd.Series(SEPARATED + 8 * 10**17),
        pd.Series(SEPARATED + 8 * 10**17, dtype="Int64"),
        pd.Series(SEPARATED + 8 * 10**17).astype(str),
        pd.Series([10**30 + int(n) for n in SEPARATED]),
    ],
    ids=lambda column: f"{column.dtype}: {column[0]}",
)
def test_durations_periods_and_long_integers_are_numbers(column):
    found = TableEncoder().fit_transform(column.to_frame("x"))
    assert_allclose(found[:, 0], scale(SEPARATED), atol=1e-3)


@pytest.mark.parametrize(
    ("first", "last", "space"),
    [
        (0x61, 0x7A, " "),
        (0x430, 0x44F, " "),
        (0x915, 0x939, "\u093f "),
        (0x4E00, 0x4FFF, ""),
    ],
    ids=["Latin", "Cyrillic", "Devanagari", "Chinese"],
)
def test_sentences_whose_words_give_the_label_are_read_as_text(first, last, space):
    random = rng()
    words = ["".join(map(chr, random.integers(first, last, 4))) for _ in range(200)]
    texts = [
        space.join([*random.choice(words[20:], 5), *random.choice(words[k:20:2], 3)])
        for k in Y
    ]
    model = make_pipeline(TableEncoder(), LogisticRegression())
    assert cross_val_score(model, texts, Y, cv=3).mean() > 0.95
    report = assess({"text": texts}, Y, quick=True)
    assert (report.columns[0].kind, report.findings) == ("text", ())
    assert report.upper_bound < 0.2


@pytest.mark.parametrize(
    ("values", "kind", "used"),
    [
        ([f"{n * 7919:x}-{n:04}" for n in range(300)], "categorical", False),
        ([f"user{n}@example.org" for n in range(300)], "categorical", False),
        (["agrees very much", "does not agree at all"] * 150, "categorical", True),
        ([[1, 2], [3]] * 150, "categorical", True),
    ],
)
def test_identifiers_and_categories_are_not_text(values, kind, used):
    column = TableEncoder().fit({"a": values, "b": Y}).columns_[0]
    assert (column.kind, column.used) == (kind, used)


@pytest.mark.slow
def test_independent_rows_of_any_types_are_not_called_copies():
    random = rng()
    for _ in range(5):
        table = {
            name: random.choice(list(map(chr, range(913, 943))), 1000) for name in "ab"
        }
        table["x"] = random.normal(size=1000)
        assert not tables.finds_copies(table, random.integers(2, size=1000))
    assert not any(
        tables.finds_copies(*tables.random_table(random, 2)) for _ in range(12)
    )


@pytest.mark.parametrize("noise", [0, 0.01])
@pytest.mark.slow
def test_copies_among_mixed_columns_are_found(noise):
    random = rng()
    for _ in range(5):
        table = tables.random_table(random, 6)
        assert tables.finds_copies(*tables.with_copies(*table, noise, random))

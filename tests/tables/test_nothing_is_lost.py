"""Whatever a column tells reaches the learners, or the caller hears that it did not."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.base import clone
from sklearn.dummy import DummyClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from sklearn_hp import (
    BayesErrorBoundCV,
    DifficultyCheck,
    TableEncoder,
    assess,
    check_headroom,
)
from sklearn_hp._crossfit import check_learner_rows

RNG = np.random.default_rng(0)


def encoded(cells, **options):
    encoder = TableEncoder(scale=False, **options).set_output(transform="pandas")
    return encoder.fit_transform({"x": cells})


@pytest.mark.parametrize(
    ("name", "n_values", "spell"),
    [
        ("store_id", 40, int),
        ("store_id", 40, "S{}".format),
        ("postcode", 300, "P{}".format),
        ("postcode", 300, lambda code: 10_000 + 7 * code),
        ("town", 300, lambda code: f"Upper {code:x}ton"),
    ],
)
def test_the_learners_get_all_that_a_repeating_value_tells(name, n_values, spell):
    rng = np.random.default_rng(0)
    codes = rng.integers(n_values, size=4000)
    y = (rng.random(n_values) < 0.5)[codes] ^ (rng.random(4000) < 0.05)
    table = pd.DataFrame({name: [*map(spell, codes)], "x": rng.normal(size=4000)})
    table = table.assign(kind=rng.choice([*"ab"], 4000))
    rows = check_learner_rows(table[:3000], y[:3000], None, needs_numbers=True)
    model = clone(rows.as_model(rows.of_numbers(LogisticRegression())))
    assert model.fit(table[:3000], y[:3000]).score(table[3000:], y[3000:]) > 0.92


def test_many_categories_give_noise_no_skill():
    table = pd.DataFrame({"code": [f"c{k}" for k in RNG.integers(150, size=400)]})
    bound = BayesErrorBoundCV(cv=2).fit(table, RNG.integers(2, size=400))
    assert bound.cv_error_ > 0.4


def test_a_column_of_many_categories_takes_one_entry_for_each_row():
    codes = np.arange(60_000) % 20_000
    features = TableEncoder().fit_transform({"code": [f"c{k}" for k in codes]})
    assert (features.shape, features.nnz) == ((60_000, 20_000), 60_000)
    assert not sparse.issparse(
        TableEncoder().fit_transform({"c": [f"c{k % 300}" for k in range(900)]})
    )


def test_titles_of_two_words_are_text():
    words = [a + b for a in "bcdfghjklm" for b in ("an", "el", "ix", "op", "um")]
    titles = [" ".join(RNG.choice(words, 2)) for _ in range(300)]
    y = [title < "h" for title in titles]
    assert TableEncoder().fit({"title": titles}).columns_[0].kind == "text"
    model = make_pipeline(TableEncoder(), LogisticRegression()).fit(titles, y)
    assert model.score(titles, y) > 0.7


def test_a_time_has_its_place_in_the_day_the_week_and_the_year():
    at = pd.Timestamp("2021-01-01") + pd.to_timedelta(
        RNG.integers(10**6, size=500), "min"
    )
    features = encoded(at)
    angle = np.arctan2(features["x_day_sin"], features["x_day_cos"]) % (2 * np.pi)
    assert_allclose(angle / (2 * np.pi) * 1440, at.hour * 60 + at.minute, atol=1e-6)
    weekly = encoded(at.normalize()).filter(like="week").round(9)
    assert weekly.groupby(at.day_of_week).nunique().to_numpy().max() == 1
    assert "x_year_cos" in features
    assert TableEncoder().fit_transform({"x": at})[:, 1:].var(axis=0).sum() < 0.6
    months = pd.date_range("2000", periods=50, freq="MS")
    assert list(encoded(months)) == ["x", "x_year_sin", "x_year_cos"]


@pytest.mark.parametrize(
    ("form", "number"),
    [
        ("CHF 1'3{}.62", 1310.62),
        ("R$ 1.3{},62", 1310.62),
        ("$ (2,3{}.13)", -2310.13),
        ("EUR{}.50", 10.5),
        ("{}.5N", 10.5),
        ("7{0}-8{0}", 710),
        ("{}+ years", 10),
        ("<{}", 10),
    ],
)
def test_a_number_with_something_around_it_is_that_number(form, number):
    features = encoded([form.format(k) for k in range(10, 40, 2)])
    assert features.shape == (15, 1)
    assert features["x"][0] == number


def test_what_stands_around_a_number_is_a_category():
    features = encoded(["<0.2", "0.3", "4", ">5", "3+", "1.5"])
    assert features["x"].tolist() == [0.2, 0.3, 4, 5, 3, 1.5]
    assert_array_equal(
        features[["x_<#", "x_>#", "x_#+"]].to_numpy().argmax(axis=0), [0, 3, 4]
    )


def test_each_suffix_keeps_its_own_scale():
    sizes = [f"{k}M" for k in range(1, 20)] + [f"{50 * k}k" for k in range(1, 20)]
    numbers = TableEncoder().fit_transform({"size": sizes})[:, 0]
    assert_allclose(numbers[:19], numbers[19:], atol=1e-12)


@pytest.mark.parametrize(
    ("cells", "seconds"),
    [
        (["57:03", "1:07:45", "38:00"], [3423, 4065, 2280]),
        (["1:27.452", "0:59.9"], [87.452, 59.9]),
        (["09:30", "14:15:30"], [34_200, 51_330]),
    ],
)
def test_clock_times_and_stopwatch_times_are_told_apart(cells, seconds):
    assert_allclose(encoded(cells)["x"] * 86_400, seconds)


@pytest.mark.parametrize("first", [1930, 1950, 1985])
def test_years_of_two_digits_are_in_order_and_in_the_past(first):
    born = pd.date_range(f"{first}-01-13", periods=40, freq="365D")
    days = encoded(born.strftime("%d/%m/%y"))["x"]
    assert_array_equal(days, (born - pd.Timestamp("1970")).days)


def test_further_forms_of_dates():
    cells = [
        "20240115T103000",
        "Mon Jan 15 10:30:00 2024",
        "2024-01-15 10:30",
        "2024-01-01 25:99",
    ]
    features = encoded([*cells, "2024-01-16"])
    assert features["x"][:3].nunique() == 1
    assert features["x_missing"].tolist() == [0, 0, 0, 1, 0]


@pytest.mark.parametrize("fitted", [[True, False], [1, 0], ["true", "false"]])
@pytest.mark.parametrize(
    "given", [[True, False], [1, 0], [1.0, 0.0], ["TRUE", "FALSE"]]
)
def test_a_flag_is_the_same_however_it_is_spelled(fitted, given):
    encoder = TableEncoder().fit({"member": fitted})
    assert_array_equal(
        encoder.transform({"member": given}), encoder.transform({"member": fitted})
    )


@pytest.mark.parametrize("levels", [["--", "-", "0", "+"], ["250", "250.0", "250.00"]])
@pytest.mark.parametrize(
    "declare", [pd.Categorical, lambda v: pl.Series(v, dtype=pl.Categorical)]
)
def test_declared_levels_stay_apart(levels, declare):
    encoder = TableEncoder().fit({"x": declare(levels)})
    assert_array_equal(
        encoder.transform({"x": levels}).sum(axis=0), np.ones(len(levels))
    )


@pytest.mark.parametrize("frame", [pa.table, pl.DataFrame, pd.DataFrame])
def test_a_column_of_records_gives_its_fields(frame):
    table = frame({"user": [{"age": 20.5 + k, "town": "ab"[k % 2]} for k in range(30)]})
    encoder = TableEncoder().fit(table)
    assert encoder.get_feature_names_out().tolist() == [
        "user.age",
        "user.town_a",
        "user.town_b",
    ]
    assert_array_equal(encoder.transform(table), TableEncoder().fit_transform(table))


@pytest.mark.parametrize("mark", ["#NULL!", "#DIV/0!"])
def test_an_error_cell_is_no_class(mark):
    report = assess(RNG.normal(size=(30, 1)), ["a", "b", mark] * 10, quick=True)
    assert report.classes == {"a": 10, "b": 10}


Y = np.arange(40) % 2
COLUMNS = {"x": Y + RNG.normal(size=40) / 9, "town": ["Ayr", None, "Ely", "Rye"] * 10}


def test_a_dict_of_columns_and_views_of_strings_are_read():
    tables = [COLUMNS]
    if hasattr(pa, "string_view"):
        tables.append(
            pa.table(COLUMNS | {"town": pa.array(COLUMNS["town"], pa.string_view())})
        )
    model = make_pipeline(TableEncoder(), LogisticRegression())
    for table in tables:
        assert check_headroom(model, table, Y, cv=2).model["error"] == 0


def test_infinity_in_a_frame_is_refused():
    with pytest.raises(ValueError, match="infinity, in the column 'x'"):
        BayesErrorBoundCV().fit(
            pd.DataFrame(COLUMNS).replace({COLUMNS["x"][3]: np.inf}), Y
        )


def test_an_array_after_a_frame_warns():
    frame = pd.DataFrame(COLUMNS)
    with pytest.warns(UserWarning, match="does not have valid feature names"):
        TableEncoder().fit(frame).transform(frame.to_numpy())


@pytest.mark.parametrize(
    "fit",
    [
        BayesErrorBoundCV(cv=2).fit,
        DifficultyCheck().fit,
        lambda X, y: check_headroom(DummyClassifier(), X, y, cv=2),
    ],
)
def test_what_was_left_out_reaches_the_caller(fit):
    with pytest.warns(UserWarning, match="'id' looks like an identifier.*left out"):
        fit(pd.DataFrame(COLUMNS).assign(id=range(40)), Y)

"""Numbers, dates and categories are read from cells as their writer meant them."""

from datetime import date, datetime, timedelta, timezone
from decimal import Decimal

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_hp._tables._features import read_features
from sklearn_hp._tables._options import TableOptions
from sklearn_hp._tables._table import as_table

nan = np.nan


def read(cells, other=None, **options):
    columns = {"x": cells} if other is None else {"x": cells, "other": other}
    return read_features(as_table(columns), TableOptions(**options))[0]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.5", "-2", "+.25", "1e3", "7."], [1.5, -2, 0.25, 1000, 7]),
        (["1,5", "2,250", "3"], [1.5, 2.25, 3]),
        (["0,125", "2,250", "300"], [0.125, 2.25, 300]),
        (["1,234.5", "2,250", "3"], [1234.5, 2250, 3]),
        (["1.234,5", "2.250", "3"], [1234.5, 2250, 3]),
        (["1.234.567", "2.250", "3"], [1234567, 2250, 3]),
        (["12,34,567", "2,250", "3"], [1234567, 2250, 3]),
        (["3,450", "950", "1,201"], [3450, 950, 1201]),
        (["3.450", "950", "1.201"], [3450, 950, 1201]),
        (["3.451", "2", "1.201"], [3.451, 2, 1.201]),
        (["1 234,5", "1\u202f000", "2"], [1234.5, 1000, 2]),
        (["1.5", "2.5", "3,5"], [1.5, 2.5, 3.5]),
        (["\u22121.5", "(2.5)", "3.5-", "\uff14.\uff15"], [-1.5, -2.5, -3.5, 4.5]),
        (["-$1.50", "$2", "$1,000.00"], [-1.5, 2, 1000]),
        (["12%", "7.5 %", "0%"], [12, 7.5, 0]),
        (["1,5 m2", "2 m2", "3 m2"], [1.5, 2, 3]),
        ([" 1 ", "'2'", "?", "", None, "NA", 3], [1, 2, nan, nan, nan, nan, 3]),
        ([Decimal("1.250"), None, 950], [1.25, nan, 950]),
    ],
)
def test_numbers_are_read_in_any_spelling(cells, values):
    feature = read(cells)
    assert (feature.kind, feature.oddities) == ("numeric", None)
    assert_array_equal(feature.values, values)


@pytest.mark.parametrize(("other", "value"), [("0,5", 1.234), ("0.5", 1234)])
def test_other_columns_settle_the_decimal_mark(other, value):
    assert read(["1,234", "950"], other=[other, "1"]).values[0] == value


@pytest.mark.parametrize(("decimal", "value"), [(",", 1.234), (".", 1234)])
def test_decimal_mark_can_be_given(decimal, value):
    with pytest.raises(ValueError, match=r"'1,234' in row 0.*decimal=','"):
        read(["1,234", "950"])
    assert read(["1,234", "950"], decimal=decimal).values[0] == value


@pytest.mark.parametrize(
    "stray", ["broken", "#DIV/0!", "about 3", "3 kg", "1_0", "inf"]
)
def test_stray_cell_leaves_a_column_numeric_and_is_named(stray):
    feature = read(["1.5", "2.5", stray, "4"])
    assert_array_equal(feature.values, [1.5, 2.5, nan, 4])
    assert (feature.oddities.texts, feature.oddities.first_place) == ((stray,), "row 2")


def test_frequent_word_among_many_numbers_is_a_gap():
    feature = read([*map(str, range(20)), *["unknown"] * 30])
    assert (feature.kind, feature.n_missing) == ("numeric", 30)


def test_other_units_are_not_mixed_in():
    feature = read([*(f"{i} kg" for i in range(10)), "500 g"])
    assert [feature.spell_row(row) for row in (1, 10)] == ["1 kg", "500g"]


@pytest.mark.parametrize(
    "cells",
    [["2", "3", "4", "5more"], ["1st", "2nd", "3rd"], ["1-5", "6-9"], [True, False]],
)
def test_categories_with_digits_stay_categories(cells):
    feature = read(cells * 10)
    assert feature.categories == tuple(sorted(map(str, cells)))


def test_spellings_of_one_category_are_merged():
    feature = read(["caf\xe9", "cafe\u0301", " caf\xe9 ", "1", "1.0", "?", None])
    assert feature.categories == ("1", "caf\xe9")
    assert_array_equal(feature.values, [1, 1, 1, 0, 0, nan, nan])


def test_category_called_none_or_na_is_kept_apart_from_real_gaps():
    assert read(["None", "NA", "EU", ""]).categories == ("EU", "NA", "None")


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        *(
            (text, 0)
            for text in (
                *("2024-01-31", "2024/1/31", "31/01/2024", "1/31/24", "31.01.24"),
                *("31 Jan 2024", "31-JAN-24", "January 31st, 2024", "31Jan2024"),
                "Wed, 31 Jan 2024",
            )
        ),
        (20240131, 0),
        (date(2024, 1, 31), 0),
        ("2024-01-31T18:00:00.000Z", 18),
        ("1/31/2024 6:00 PM", 18),
        ("1/31/2024 12:00 AM", 0),
        ("2024-01-31 18:00+05:30", 12.5),
        (datetime(2024, 1, 31, 6, tzinfo=timezone(timedelta(hours=-2))), 8),
    ],
)
def test_dates_are_read_in_any_spelling(cell, hours):
    feature = read([cell, None])
    days = (date(2024, 1, 31) - date(1970, 1, 1)).days + hours / 24
    assert feature.kind == "date"
    assert_allclose(feature.values, [days, nan], rtol=1e-13)


@pytest.mark.parametrize(("order", "days"), [("dmy", 29), ("mdy", 1)])
def test_order_of_day_and_month_is_never_guessed(order, days):
    cells = ["01/02/2024", "01/03/2024"]
    with pytest.raises(ValueError, match=r"'01/02/2024' in row 0.*date_order='dmy'"):
        read(cells)
    assert np.diff(read(cells, date_order=order).values) == days
    settling = "31/01/2024" if order == "dmy" else "01/31/2024"
    assert np.diff(read([*cells, settling]).values)[0] == days

"""ARFF files are read as Weka reads them."""

from datetime import date, datetime

import numpy as np
import pytest

from tests.cli.files import arff, cells_in, values_in


def test_arff_rows_are_split_as_weka_splits_them(run, save):
    rows = [
        "1,NA % one, two",
        "2 'b c',{2}",
        "?\t?x",
        "{0 4} , {0.5}",
        "{1 ?}%",
        "5,,NA",
    ]
    path = save(arff("REAL", *rows * 3))
    assert values_in(path) == {
        "x": [1, 2, None, 4, 0, 5] * 3,
        "y": ["NA", "b c", "?x", "NA", None, "NA"] * 3,
    }
    report = run("assess", path, "--quick", "--json").json
    assert report["classes"] == {"?x": 3, "NA": 9, "b c": 3}
    assert "weights of 6 rows, first in line 6" in report["notes"][0]
    assert "ambiguous_label" not in str(report["findings"])


@pytest.mark.parametrize(
    ("form", "text", "moment"),
    [
        ('"yy-MM-dd"', "20-11-09", "2020-11-09"),
        ('"yy-MM-dd"', "1890-11-09", "1890-11-09"),
        ("MM.dd.yyyy", "02.03.2021", "2021-02-03"),
        ("", "2001-04-03T12:00:00", "2001-04-03T12"),
        (
            "'EEE, d MMM yyyy h:mm a Z'",
            "'Wed, 4 Jul 2001 1:00 PM -0700'",
            "2001-07-04T20",
        ),
        ("yyyyMMdd", "20011224", "2001-12-24"),
    ],
)
def test_arff_dates_follow_their_declared_format(save, form, text, moment):
    (days,) = values_in(save(arff(f"date {form}", f"{text},NA")))["x"]
    assert days == (np.datetime64(moment) - np.datetime64(0, "D")) / np.timedelta64(
        1, "D"
    )


@pytest.mark.parametrize("form", ["dd/MM/yy", "d/M/y"])
def test_an_arff_year_of_two_digits_lies_in_javas_window(save, form):
    # Java's window opens 80 years ago today, so the two ends are in one year.
    year = date.today().year
    days = [datetime(year + offset, 6, 15) for offset in (-79, -60, -1, 19)]
    days.append(datetime(year + 20, 1, 1))
    rows = [f"{day:%d/%m/%y},NA" for day in days]
    assert cells_in(save(arff(f"date {form}", *rows)))["x"] == days

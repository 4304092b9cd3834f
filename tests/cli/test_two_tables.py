"""``sklearn-hp test`` encodes two tables together and compares them."""

import pandas as pd
import pytest
from sklearn.preprocessing import scale

from sklearn_hp import compare_samples, two_sample_test


@pytest.fixture
def compare(run, save):
    def call(first, second, *flags):
        return run("test", save(first, "first.csv"), save(second, "second.csv"), *flags)

    return call


def text(frame, **options):
    return frame.to_csv(**{"index": False, **options})


def test_result_is_that_of_the_function_on_the_pooled_encoding(compare, frame):
    # One town is in the second table only, so separate encodings would not line up.
    frame = frame.assign(town=[*frame.town[:40], *["Aachen"] * 8])
    numbers = frame[["length", "ratio", "mass"]].assign(seen=frame.seen.dt.day_of_year)
    X = pd.get_dummies(frame[["town", "kind"]]).astype(float)
    X[numbers.columns] = scale(numbers)
    expected = two_sample_test(X[:20], X[20:])
    content = compare(
        text(frame[:20]), text(frame[20:]), "--json", "--backend", "owm"
    ).json
    assert content["n_samples"] == [20, 28]
    assert content["statistic"] == expected.statistic
    assert content["pvalue"] == pytest.approx(expected.pvalue)


def test_saving_one_table_differently_changes_nothing(compare, frame):
    first, second = frame[:24], frame[24:]
    expected = compare(text(first), text(second), "--json").json
    resaved = text(
        second.iloc[:, ::-1].rename(columns=str.upper),
        sep=";",
        decimal=",",
        date_format="%d.%m.%Y",
        index=True,
    )
    for content in (
        compare(text(first), resaved, "--json").json,
        compare(text(first, index=True), text(second, index=True), "--json").json,
        compare(text(first, header=False), text(second, header=False), "--json").json,
    ):
        assert content["pvalue"] == expected["pvalue"] > 0.05


def test_shift_is_found_and_its_column_named(compare, frame):
    shifted = frame[24:].assign(length=frame.length + 20)
    out = compare(text(frame[:24]), text(shifted)).out
    assert "The tables differ" in out
    assert "'length' alone" in out
    out = compare(text(frame[:24]), text(shifted), "--drop", "length").out
    assert "No difference was found" in out


def test_columns_that_do_not_correspond_are_refused(compare, frame):
    first, second = frame[:24], frame[24:]
    lacking = text(first), text(second.drop(columns="ratio"))
    assert "Only one of the tables has 'ratio'" in compare(*lacking).error
    assert compare(*lacking, "--drop", "ratio").status == 0
    error = compare(text(first), text(second.assign(mass=second.town))).error
    assert "'mass' is numeric in" in error


def test_the_default_is_the_test_of_compare_samples(compare, frame):
    first, second = frame[:24], frame[24:].assign(length=frame.length + 20)
    expected = compare_samples(first, second)
    content = compare(text(first), text(second), "--json").json
    assert content["pvalue"] == expected.pvalue
    assert content["divergence"] == pytest.approx(expected.divergence)
    assert content["drifted_columns"] == ["length"]
    assert [finding["code"] for finding in content["findings"]] == ["column_drift"]


def test_the_page_is_saved_but_never_over_an_input(compare, frame, tmp_path):
    tables = text(frame[:24]), text(frame[24:].rename(columns=str.upper).assign(MASS=0))
    assert compare(*tables, "--html", tmp_path / "page.html").status == 0
    page = (tmp_path / "page.html").read_text()
    assert "1 of 6 columns changed" in page
    assert "<img" in page
    assert "overwrite" in compare(*tables, "--html", tmp_path / "second.csv").error


def test_groups_keep_repeated_measurements_from_looking_like_drift(compare, frame):
    repeated = frame.loc[frame.index.repeat(5)].rename_axis("subject").reset_index()
    repeated["ratio"] += repeated.index % 5 / 1000
    tables = text(repeated[:120]), text(repeated[120:])
    found = compare(*tables, "--drop", "subject", "--json").json
    assert found["pvalue"] > 0.05
    assert compare(*tables, "--groups", "subject", "--json").json["pvalue"] > 0.05

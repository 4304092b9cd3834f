"""Which lines of a file name the columns, and which are data."""

import json

import numpy as np
import pandas as pd
import pytest

from sklearn_hp._cli.read import ReadOptions, read_table
from tests.cli.files import (
    cells_in,
)


@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize(
    "levels",
    [
        ([2020, 2020, 2021, 2021], ["a", "b", "c", "y"]),
        ([0, 1, 2, 3], ["a", "b", "c", "y"]),
        (["x", "x", "x", "y"], [0, 1, 2, ""]),
    ],
)
def test_a_header_of_two_rows_adds_no_row(run, save, levels, index):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(100, 4)).round(2))
    table[3] = np.arange(100) % 2
    table.columns = pd.MultiIndex.from_arrays(levels)
    report = run("assess", save(table.to_csv(index=index)), "--quick", "--json").json
    assert report["classes"] == {"0": 50, "1": 50}
    assert "Skipped as not data" in " ".join(report["notes"])


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("mauve,tiny,maybe\n" + "red,big,yes\nblue,small,no\n" * 20, "--no-header"),
        ("x,y\n1,a\n,\n2,b\n", "1 row in which every field is empty, first in line 3"),
        ("1,a,\n2,b,\n", "Column 3 has no name and no values"),
        ("# x y\n1 2\n3 4\n", "The comment in line 1"),
    ],
)
def test_a_guess_that_drops_something_is_in_the_notes(save, content, note):
    assert note in " ".join(read_table(save(content), ReadOptions()).notes)


QUESTIONS = ["ID", "Cycle?", "Drinks?", "", "", "Cook?"]
CHOICES = ["Tea", "Coffee", "Milk"]
SHORT_NAMES = ["ResponseId", "Q1", "Q2_1", "Q2_2", "Q2_3", "Q3"]
TEXTS = ["Response ID", "Do you\ncycle?", *CHOICES, "Do you cook, or not?"]
SURVEYS = {
    "SurveyMonkey": [QUESTIONS, ["", "Response", *CHOICES, "Response"]],
    "in German": [QUESTIONS, ["", "Antwort", *CHOICES, "Antwort"]],
    "one remark": [QUESTIONS, ["", "", *CHOICES, "Response"]],
    "Qualtrics": [
        SHORT_NAMES,
        [f"{text} - Selected" for text in TEXTS],
        [json.dumps({"ImportId": name}) for name in SHORT_NAMES],
    ],
}


@pytest.mark.parametrize("has_numbers", [False, True])
@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize("header", SURVEYS.values(), ids=SURVEYS)
def test_the_first_line_of_a_survey_names_the_columns(
    tmp_path, header, form, has_numbers
):
    rows = [
        [
            700 + i if has_numbers else f"R_{i}x",
            i % 5 if has_numbers else ["Yes", "No"][i % 3 > 0],
            *(drink if i % (j + 2) else "" for j, drink in enumerate(CHOICES)),
            ["Yes", "No"][i % 2],
        ]
        for i in range(40)
    ]
    path, table = tmp_path / f"survey.{form}", pd.DataFrame(header + rows)
    (table.to_csv if form == "csv" else table.to_excel)(path, header=False, index=False)
    found = cells_in(path)
    assert set(header[0]) - {""} <= set(found)
    assert found[header[0][-1]] == [row[-1] for row in rows]


def test_names_that_repeat_under_their_headings_are_still_the_names(save):
    rows = [f"{i}.5,{i % 3},{i % 4},{i}.1,{i % 5},{i % 2}" for i in range(30)]
    path = save("\n".join(["a,a,a,b,b,b", "x,y,z,x,y,z", *rows]))
    assert [name[0] for name in cells_in(path)] == list("xyzxyz")


def test_a_class_called_response_is_data(save):
    path = save("arm,outcome\n" + "a,Response\nb,None\nb,Response\n" * 5)
    assert len(cells_in(path)["outcome"]) == 15

"""Workbooks, with their sheets, formulas and merged cells."""

import io
import re
import zipfile

import openpyxl
import pandas as pd
import pytest

from tests.cli.files import as_workbook, cells_in, values_in


def test_a_formula_with_a_stored_value_is_read(save):
    source = zipfile.ZipFile(io.BytesIO(as_workbook({"x": ["=1+1", 5], "y": [3, 4]})))
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in source.namelist():
            part = re.sub(
                rb"</f><v ?/>|</f><v></v>", b"</f><v>2</v>", source.read(name)
            )
            archive.writestr(name, part)
    assert values_in(save(buffer.getvalue()))["x"] == [2, 5]


def test_the_sheet_is_the_one_that_has_the_target(run, save, frame):
    notes = {"column": list(frame), "meaning": ["see the paper"] * 6}
    data = frame.drop(columns="seen").to_dict("list")
    path = save(as_workbook(notes, data, data | {"size": data["kind"]}))
    for flags, title in (([], "Data"), (["--target", "SIZE"], "More")):
        report = run("assess", path, "--quick", "--json", *flags).json
        assert f"Read the sheet '{title}'" in report["notes"][0]
    assert "'Notes', 'Data' and 'More'" in run("assess", path, "--target", "age").error


def test_numbers_that_a_sheet_holds_as_text_are_numbers_unless_they_are_codes(save):
    columns = {"x": ["1.5", "2.25", "7"], "code": ["1", "2", "10"]}
    assert values_in(save(as_workbook(columns))) == columns | {"x": [1.5, 2.25, 7]}


def test_error_cells_of_a_workbook_are_missing(save):
    columns = {"x": [1, "#DIV/0!", 3, 4, 5], "y": ["a", "b", "#NULL!", "a", "#REF!"]}
    assert cells_in(save(as_workbook(columns))) == {
        "x": [1, None, 3, 4, 5],
        "y": ["a", "b", None, "a", None],
    }


@pytest.mark.parametrize("has_headings", [False, True])
def test_a_merged_cell_covers_its_range(frame, tmp_path, has_headings):
    table = frame[["town", "kind", "mass", "length"]].sort_values(["town", "kind"])
    table = table.assign(number=range(48))
    saved = table.set_index(["town", "kind", "number"])
    if has_headings:
        saved = pd.concat({"size": saved}, axis=1)
    saved.to_excel(tmp_path / "table.xlsx")
    assert cells_in(tmp_path / "table.xlsx") == table.to_dict("list")


def test_a_merged_title_or_banner_is_no_value(tmp_path):
    workbook = openpyxl.Workbook()
    rows = [[1, 5, "a"], [2, None, "b"], ["Second batch"], [3, 6, "a"], [4, 7, "b"]]
    for row in [["Results"], ["x", "z", "y"], *rows]:
        workbook.active.append(row)
    for cells in ("A1:C1", "A4:B4", "A5:C5"):
        workbook.active.merge_cells(cells)
    workbook.save(tmp_path / "table.xlsx")
    found = cells_in(tmp_path / "table.xlsx")
    assert (found["z"], found["y"]) == ([5, 2, None, 6, 7], ["a", "b", None, "a", "b"])

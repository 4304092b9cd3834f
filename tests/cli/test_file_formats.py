"""Each format gives back the values that were written, with the types it declares."""

import csv
import io
import json
import re
import sys
import tarfile
import zipfile
from datetime import date, datetime, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from sklearn.datasets import dump_svmlight_file, load_diabetes

from sklearn_hp import assess
from sklearn_hp._cli.read import ReadOptions, read_table
from sklearn_hp._cli.read import _options as limits
from sklearn_hp._tables import TableOptions
from sklearn_hp._tables._features import read_features

WORDS = [
    "ant",
    "Köln",
    "two words",
    "a,b",
    "5%",
    "it's",
    'a "b" c',
    "{x}",
    "東京",
    "a\\b",
]


def values_in(path, **options):
    """Per column, its numbers, days or categories, with None where it is missing."""
    table = read_table(str(path), ReadOptions(**options)).table
    found = {}
    for f in read_features(table, TableOptions()):
        cells = [None if np.isnan(v) else v for v in f.values.tolist()]
        if f.categories:
            cells = [v if v is None else f.categories[int(v)] for v in cells]
        elif f.vectors is not None:
            cells = [v if v is None else f.vectors[int(v)].tolist() for v in cells]
        elif f.notation.origin:
            cells = [v if v is None else int(v) + f.notation.origin for v in cells]
        found[f.name] = cells
    return found


def random_columns(rng):
    """Columns of Python values, some with missing ones, and a complete last one."""
    n = rng.integers(25, 60)
    makers = [
        lambda: rng.normal(0, 10.0 ** rng.integers(-3, 6), n).round(7).tolist(),
        lambda: rng.integers(-5, 10 ** rng.integers(1, 7), n).tolist(),
        lambda: rng.choice(WORDS, n).tolist(),
        lambda: [
            datetime(1999, 1, 1) + timedelta(seconds=int(s))
            for s in rng.integers(10**9, size=n)
        ],
    ]
    columns = {}
    for j in range(rng.integers(2, 7)):
        missing = rng.random(n) < rng.choice([0, 0.2])
        values = makers[rng.integers(len(makers)) if j else 0]()
        columns[f"c{j} {rng.choice(WORDS)}"] = [
            None if m else value for m, value in zip(missing, values, strict=True)
        ]
    return columns | {"y": rng.choice(["yes", "no"], n).tolist()}


def rows_of(columns):
    return zip(*columns.values(), strict=True)


def as_delimited(columns, separator):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([columns, *rows_of(columns)])
    return text.getvalue()


def as_arff(columns):
    def token(value):
        if value is None or isinstance(value, int | float):
            return "?" if value is None else repr(value)
        if isinstance(value, datetime):
            return value.strftime("'%d.%m.%Y at %H:%M:%S'")
        return "'{}'".format(value.replace("\\", "\\\\").replace("'", "\\'"))

    lines = ["@relation r"]
    for name, values in columns.items():
        present = [value for value in values if value is not None]
        kind = {
            str: "{" + ",".join(map(token, sorted(set(present)))) + "}",
            datetime: '''date "dd.MM.yyyy 'at' HH:mm:ss"''',
        }.get(type(present[0]), "numeric")
        lines.append(f"@attribute {token(name)} {kind}")
    rows = (",".join(map(token, row)) + " % a remark" for row in rows_of(columns))
    return "\n".join([*lines, "@data", *rows])


def as_parquet(columns):
    buffer = io.BytesIO()
    pq.write_table(pa.table(columns), buffer)
    return buffer.getvalue()


def as_workbook(*sheets, titles=("Notes", "Data", "More")):
    workbook, buffer = openpyxl.Workbook(), io.BytesIO()
    workbook.remove(workbook.active)
    for title, columns in zip(titles, sheets, strict=False):
        sheet = workbook.create_sheet(title)
        for row in [list(columns), *rows_of(columns)]:
            sheet.append(row)
    workbook.save(buffer)
    return buffer.getvalue()


def as_json_lines(columns):
    rows = (dict(zip(columns, row, strict=True)) for row in rows_of(columns))
    return "\n".join(json.dumps(row, default=str) for row in rows)


WRITERS = {
    "csv": lambda columns: as_delimited(columns, ","),
    "tsv": lambda columns: as_delimited(columns, "\t"),
    "arff": as_arff,
    "parquet": as_parquet,
    "xlsx": as_workbook,
    "jsonl": as_json_lines,
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
@pytest.mark.slow
def test_a_generated_table_reads_back_the_same(save, write):
    for seed in range(20):
        columns = random_columns(np.random.default_rng(seed))
        found = values_in(save(write(columns)))
        assert list(found) == list(columns)
        for name, values in columns.items():
            expected = [
                (v - datetime(1970, 1, 1)) / timedelta(1) if type(v) is datetime else v
                for v in values
            ]
            close = [
                pytest.approx(v, rel=1e-12) if type(v) is float else v for v in expected
            ]
            assert found[name] == close, (seed, name)


@pytest.mark.parametrize("zero_based", [True, False])
def test_a_generated_libsvm_file_reads_back_the_same(run, tmp_path, zero_based):
    path = str(tmp_path / "table.txt")
    for seed in range(6):
        rng = np.random.default_rng(seed)
        X = rng.normal(size=(60, 9)) * (rng.random((60, 9)) < rng.random(9) ** 2 + 0.1)
        y = rng.choice([-1, 1], 60)
        dump_svmlight_file(X, y, path, zero_based=zero_based, comment="a remark")
        found = run("assess", path, "--quick", "--json", "--drop", "x3").json
        drop = [3 if zero_based else 2]
        expected = assess(sparse.csr_array(X), y, quick=True, drop=drop)
        assert found["classes"] == expected.classes
        assert found["graph"]["statistic"] == pytest.approx(expected.graph.statistic)


TYPED = {
    "mass": [950, 120, 1.25, 2.375] * 5,
    "code": [20240131, 20240201] * 10,
    "zip": ["007", "7", "NA", "1.0"] * 5,
}


@pytest.mark.parametrize("write", [as_arff, as_parquet, as_workbook])
def test_a_declared_value_is_not_guessed_again(save, write):
    content = write(TYPED)
    if write is as_arff:
        content = content.replace("1.25,", "1.250,")
    assert values_in(save(content)) == TYPED


@pytest.mark.parametrize("write", [as_arff, as_parquet, as_json_lines, WRITERS["csv"]])
def test_long_integers_beside_a_null_stay_exact(save, write):
    columns = {"n": [2**60 + 1, None, 2**60 + 2, 2**60 + 4], "y": list("abab")}
    assert values_in(save(write(columns))) == columns


@pytest.mark.parametrize("write", [as_parquet, as_json_lines, WRITERS["csv"]])
def test_lists_of_numbers_are_vectors(save, write):
    columns = {"v": [[0.5, 2.0], None, [1.5, -1.0], [0.0, 3.0]], "n": [1, 2, 3, 4]}
    assert values_in(save(write(columns))) == columns


@pytest.mark.parametrize("write", [as_parquet, as_workbook])
def test_durations_are_days(save, write):
    hours = [1, 30, 7, 100]
    columns = {"wait": [timedelta(hours=h) for h in hours], "y": list("abab")}
    assert_allclose(values_in(save(write(columns)))["wait"], np.divide(hours, 24))


def arff(attribute, *rows):
    head = f"@RELATION r\n@Attribute x {attribute} % why\n@attribute y{{NA,'b c',?x}}\n"
    return head + "@DATA\n" + "\n".join(rows)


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


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (arff("real", "1,NA", "2,d"), "Line 6 has 'd' for 'y'"),
        (arff("real", "one,NA"), "Line 5 has 'one' for 'x', which must be a number"),
        (arff("date yyyy", "May,NA"), "a date as 'yyyy'"),
        (arff("date yyyy-ww", "2020-01,NA"), "the field 'ww'"),
        (arff("string", "it's,NA"), "Line 5 opens a quote"),
        (arff("real", "{1 NA, 0 1}"), "in rising order"),
        (arff("relational"), "Line 2"),
        ('{"a": 1}\n{"a": 2\n', "Line 2 is not a JSON object"),
        ('# rows\n{"a": 1}\n', "Line 1 is not a JSON object"),
        ('{"a": 1}\n[2]\n', "Line 2 is not a JSON object"),
        ('{"a": [1, 2], "b": [3, 4]}', "not JSON Lines"),
        ("1 1:2\n0 1:3\n1 1:x\n", "Line 3 ('1 1:x')"),
        ("1,2 1:2\n0 1:3\n", "one label"),
        ("1 2:2 1:3\n0 1:3\n", "sorted"),
        ("1 1:2\n0 99999999:3\n", "an index of 99,999,999"),
        ("x,y\n" + "1,\n2,\n" * 6, "'y' has no labels"),
        (
            as_workbook({"x": [1, 2, 3], "z": [3, 1, 2], "y": [None] * 3}),
            "'y' has no labels",
        ),
        (as_workbook({"x": ["=1+1"] * 4, "y": list("abab")}), "Cell A2 of the sheet"),
        (as_workbook({"x": ["=1"] * 4, "y": ["=2"] * 4}), "no stored value"),
    ],
    ids=lambda value: value[-24:] if isinstance(value, str) else "xlsx",
)
def test_a_broken_file_gets_one_line_with_its_cause(run, save, content, cause):
    assert cause in run("assess", save(content)).error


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


def test_a_saved_parquet_index_is_noted_and_can_be_named(run, save, frame):
    path = save(frame.set_index("kind").drop(columns="seen").to_parquet())
    report = run("assess", path, "--quick", "--json").json
    assert report["target"] == "town"
    assert "index 'kind' is not used" in report["notes"][0]
    report = run("assess", path, "--quick", "--json", "--target", "kind").json
    assert report["classes"] == {"ant": 24, "bee": 24}
    assert run("assess", path, "--json", "--keep", "kind").json["target"] == "town"


def test_repeated_parquet_names_are_told_apart(save):
    buffer = io.BytesIO()
    pq.write_table(pa.table([[1, 2], [3, 4]], names=["x", "x"]), buffer)
    found = values_in(save(buffer.getvalue()))
    assert found == {"x (column 1)": [1, 2], "x (column 2)": [3, 4]}


def test_a_folder_of_parquet_parts_is_one_table(run, frame, tmp_path):
    folder = tmp_path / "parts"
    frame.to_parquet(folder, partition_cols=["kind"])
    (folder / "_SUCCESS").touch()
    found = pd.DataFrame(values_in(folder)).sort_values("ratio")
    expected = frame.sort_values("ratio")
    assert (
        found[["mass", "kind"]].values.tolist()
        == expected[["mass", "kind"]].values.tolist()
    )
    frame[["mass"]].to_parquet(folder / "kind=ant" / "z.parquet")
    assert "not parts of one table" in run("assess", folder).error


def test_nested_and_absent_json_fields(save):
    path = save('{"user": {"age": 3}, "ok": true}\n\n{"ok": false, "n": 1.125}\n')
    assert values_in(path) == {
        "user.age": [3, None],
        "ok": ["True", "False"],
        "n": [None, 1.125],
    }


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


def tarred(*contents):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        for number, content in enumerate(contents):
            member = tarfile.TarInfo(f"data/{number}.csv")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return buffer.getvalue()


def test_a_tar_archive_of_one_table_is_read(run, save):
    content = b"x,y\n1,a\n2,b\n"
    assert values_in(save(tarred(content))) == {"x": [1, 2], "y": ["a", "b"]}
    assert "'data/0.csv' and" in run("assess", save(tarred(content, content))).error


def test_an_overlong_line_is_refused_before_it_is_split(run, save, monkeypatch):
    monkeypatch.setattr(limits, "MAX_LINE_LENGTH", 20)
    assert len(values_in(save("x,y\n" + "1,abcdefghijklmnopqr\n" * 5))["x"]) == 5
    assert "Line 3 is longer" in run("assess", save("x,y\n1,a\n" + "1" * 21)).error


def test_closed_standard_streams_get_a_message(run, save, monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    assert "closed" in run("assess", "-").error
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        assert "output is closed" in run("assess", save("x,y\n")).error


def test_a_target_of_many_whole_numbers_is_called_regression():
    X, y = load_diabetes(return_X_y=True)
    report = assess(X, y, quick=True)
    assert report.findings[0].code == "regression_target"
    assert "task='regression'" in report.findings[0].advice
    assert "looks like regression" in str(report)[:500]
    assert assess(X, np.arange(442) % 26, quick=True).findings == ()


def test_numbers_that_a_sheet_holds_as_text_are_numbers_unless_they_are_codes(save):
    columns = {"x": ["1.5", "2.25", "7"], "code": ["1", "2", "10"]}
    assert values_in(save(as_workbook(columns))) == columns | {"x": [1.5, 2.25, 7]}


def cells_in(path):
    """Per column, the cells as the reader hands them on."""
    table = read_table(str(path), ReadOptions()).table
    return {column.name: column.values.tolist() for column in table.columns}


@pytest.mark.parametrize("form", ["dd/MM/yy", "d/M/y"])
def test_an_arff_year_of_two_digits_lies_in_javas_window(save, form):
    # Java's window opens 80 years ago today, so the two ends are in one year.
    year = date.today().year
    days = [datetime(year + offset, 6, 15) for offset in (-79, -60, -1, 19)]
    days.append(datetime(year + 20, 1, 1))
    rows = [f"{day:%d/%m/%y},NA" for day in days]
    assert cells_in(save(arff(f"date {form}", *rows)))["x"] == days


@pytest.mark.parametrize("write", [as_arff, as_parquet, as_workbook, as_json_lines])
def test_texts_that_spell_one_number_stay_apart(run, save, write):
    columns = {"code": ["250", "250.0", "250.00"] * 8, "y": ["1.1", "1.10"] * 12}
    path = save(write(columns))
    assert values_in(path) == columns
    classes = run("assess", path, "--quick", "--json").json["classes"]
    assert classes == {"1.1": 12, "1.10": 12}


def test_numbers_that_json_holds_as_text_are_numbers(save):
    columns = {"x": ["1.5", "2.25", "7"], "y": list("aba")}
    assert values_in(save(as_json_lines(columns)))["x"] == [1.5, 2.25, 7]


@pytest.mark.parametrize(
    "odd",
    [
        {"b": 1, "y": 0},
        {"a": 1, "y": 0},
        {"a": 1, "b": 1},
        {"y": 0, "b": 1, "a": 1},
        {"a": 1, "b": 1, "y": 0, "remark": "late"},
    ],
)
@pytest.mark.parametrize("position", [0, 5])
def test_one_json_record_does_not_decide_the_default_target(save, odd, position):
    records = [{"a": i, "b": -i, "y": i % 2} for i in range(5)]
    records.insert(position, odd)
    names = list(cells_in(save("\n".join(map(json.dumps, records)))))
    assert (names[:2], names[-1]) == (["a", "b"], "y")


def test_json_arrays_may_begin_with_their_names(save):
    columns = {
        "x": [1.5, None, 3, 4],
        "z": ["a,b", "[c]", "d", "d"],
        "y": [0, 1] * 2,
    }
    lines = map(json.dumps, [list(columns), *rows_of(columns)])
    assert cells_in(save("\n".join(lines))) == columns


def test_fields_of_a_parquet_struct_are_columns(save):
    users = [{"age": 30, "home": {"town": "Ayr"}}, None, {"age": 5, "home": None}]
    assert values_in(save(as_parquet({"user": users, "y": list("aba")}))) == {
        "user.age": [30, None, 5],
        "user.home.town": ["Ayr", None, None],
        "y": list("aba"),
    }


@pytest.mark.parametrize("is_folder", [False, True])
def test_far_dates_survive_parquets_int96(tmp_path, is_folder):
    days = [datetime(9999, 12, 31), datetime(2024, 5, 1, 12), datetime(1600, 1, 1)]
    path = tmp_path / "part.parquet"
    table = pa.table({"until": days, "y": list("aba")})
    pq.write_table(table, path, use_deprecated_int96_timestamps=True)
    assert cells_in(tmp_path if is_folder else path)["until"] == days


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


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("word", ["5 €", "½", "ß", "±3 °C", "charset=latin1 é"])
def test_a_table_of_symbols_keeps_its_encoding(save, encoding, word):
    content = "a|b|y\n" + f"0|1|{word}\n1|0|x\n" * 3
    assert cells_in(save(content.encode(encoding)))["y"] == [word, "x"] * 3

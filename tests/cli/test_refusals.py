"""A file that cannot be read, or read in one way only, gets one line that says why."""

import gzip
import io
import sys
import zipfile

import pytest

from sklearn_hp._cli.read import _options as _limits
from tests.cli.files import values_in

ROWS = [f"{i % 7}.5,{i % 5},{'ab'[i % 2]}" for i in range(20)]


def table(**replaced):
    lines = ["x,z,y", *ROWS]
    for name, line in replaced.items():
        lines[int(name.removeprefix("line")) - 1] = line
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (table(line6="1.5,a"), "Line 6 has 2 fields where most lines have 3"),
        (table(line6="1.5,2,3,a"), "Line 6 has 4 fields where most lines have 3"),
        (table(line2="1.5,a"), "Line 2 has 2 fields"),
        (table(line21="1."), "Line 21 has 1 field "),
        (table(line1="1.5,a"), "Line 1 has 2 fields"),
        (table(line1="1.5"), "Line 1 has 1 field "),
        (table(line1="1.5,2,3,a"), "Line 1 has 4 fields"),
        (table(line6="#5,a"), "Line 6 has 2 fields"),
        (table(line1="x,y"), "Line 1 has 2 fields"),
        (table(line4="1,a", line9="1,b"), "Other such lines: 9."),
        (table(line6="1,a").replace(",", "  "), "Line 6 has 2 fields"),
        (table(line6='1.5,2,"a'), "Line 6 opens a quote"),
        (table(line6='1.5,2,"a', line9='1.5,2,"b"'), "Line 6 opens a quote"),
        ("", "empty"),
        ("x,z,y\n", "no rows"),
        ("x\n1\n2\n3\n", "only one column"),
        ('[{"x": 1}]', "JSON"),
        ("[[1, 0],\n [2, 1],\n [3, 0]]", "JSON"),
        ("[1, 2, 0]\n[2, 1, 1]\n[3, 0]\n[4, 4, 1]\n", "Line 3 has 2 fields"),
        ('[1, 0]\n[2, 1]\n{"x": 1}\n', "Line 3 is not a JSON array"),
        ("<!DOCTYPE html><p>Not found", "web page"),
        (bytes(range(256)) * 4, "not text"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "xls"),
        (b"x,y\n1,a\n2,\x81\n", "name its encoding with --encoding"),
        (gzip.compress(table().encode())[:-20], "cut short"),
        (b"PAR1\x15" + bytes(50), "Parquet file is damaged"),
        ("@relation r\n@attribute x real\n@data\n1\n1,2\n", "Line 5 has 2 fields"),
        ("@relation r\n@attribute x real\n@data\n{3 1}\n", "Line 4 has the entry"),
        ("@relation r\nx real\n@data\n1\n", "Line 2"),
    ],
    ids=lambda value: repr(value)[-30:],
)
def test_broken_file_is_refused_with_its_cause(run, save, content, cause):
    error = run("assess", save(content)).error
    assert cause in error
    assert "table.csv" in error


def column(*cells):
    rows = [f"{cell};{i % 3};{'ab'[i % 2]}" for i, cell in enumerate(cells * 4)]
    return "\n".join(["x;z;y", *rows])


@pytest.mark.parametrize(
    ("content", "cause", "flags"),
    [
        (
            column("01/02/2024", "03/04/2024", "05/01/2024"),
            "'01/02/2024' in line 2",
            ["--date-order", "dmy"],
        ),
        (column("950", "1,234", "2,468"), "'1,234' in line 3", ["--decimal", ","]),
        (column("950", "1.234", "2.468"), "'1.234' in line 3", ["--decimal", "."]),
        (table(line1="7,3,y"), "Line 1", ["--header"]),
        ("x:y\n" + "1:a\n2:b\n" * 6, "one column", ["--sep", ":"]),
        (column("\x81", "b").encode("latin-1"), "UTF-8", ["--encoding", "latin-1"]),
        (table(line1="1,2"), "Line 1", ["--skip-lines", "1"]),
    ],
    ids=lambda value: repr(value)[-20:],
)
def test_ambiguity_names_the_flag_that_settles_it(run, save, content, cause, flags):
    command = ("assess", save(content), "--quick", "--json")
    error = run(*command).error
    assert cause in error
    assert flags[0] in error
    assert run(*command, *flags).json["classes"].keys() == {"a", "b"}


def test_missing_file_and_folder_are_named(run, tmp_path):
    error = run("assess", tmp_path / "nowhere.csv").error
    assert (
        "nowhere.csv: No such file" in error or "nowhere.csv: File not found" in error
    )
    assert str(tmp_path) in run("assess", tmp_path).error


def archived(name, content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "pack",
    [
        bytes,
        gzip.compress,
        lambda content: archived("table.csv", content),
        lambda content: archived("xl/workbook.xml", content),
        lambda content: archived("book.xlsx", archived("xl/workbook.xml", content)),
    ],
    ids=["plain", "gzip", "zip", "xlsx", "zipped xlsx"],
)
def test_size_limit_counts_unpacked_bytes(run, save, monkeypatch, pack):
    monkeypatch.setattr(_limits, "MAX_BYTES", 10_000)
    path = save(pack(b"1,a\n2,b\n" * 2000))
    assert "larger than the limit" in run("assess", path).error


@pytest.mark.parametrize("limit", ["ROWS", "COLUMNS", "CELLS"])
@pytest.mark.parametrize("kind", ["csv", "parquet", "excel"])
def test_shape_limits_hold_for_each_format(
    run, frame, tmp_path, monkeypatch, kind, limit
):
    path = tmp_path / "table.xlsx"
    getattr(frame, f"to_{kind}")(path, index=False)
    monkeypatch.setattr(_limits, f"MAX_{limit}", 5)
    assert f"{limit.lower()}; the limit is 5" in run("assess", path).error


@pytest.mark.parametrize(
    ("package", "kind"),
    [
        ("pandas", "csv"),
        ("xopen", "csv"),
        ("charset_normalizer", "csv"),
        ("pyarrow", "parquet"),
        ("openpyxl", "excel"),
        ("matplotlib", "csv"),
    ],
)
def test_missing_package_is_named(run, frame, tmp_path, monkeypatch, package, kind):
    path = tmp_path / "table.xlsx"
    getattr(frame, f"to_{kind}")(path)
    monkeypatch.setitem(sys.modules, package, None)
    error = run("assess", path, "--html", tmp_path / "page.html").error
    assert f"pip install {package}" in error


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--target", "lenght"], "Did you mean 'length'?"),
        (["--target", "0"], "a number from 1 to 6"),
        (["--target", "ratio", "--task", "classification"], "48 different values"),
        (
            ["--target", "ratio", "--task", "classification"],
            "'town' and 'kind' could be one",
        ),
        (["--drop", "kind"], "'kind' is the target"),
        (["--groups", "6"], "'kind' is the target"),
        (["--drop", "1", "2", "3", "4", "5"], "no column to use"),
        (["--drop", "mass", "--keep", "3"], "both --drop and --keep"),
        (["--backend", "forest"], "'forest'"),
        (["--max-samples", "1"], "at least 4"),
        (["--jobs", "0"], "at least 1"),
        (["--encoding", "klingon"], "'klingon'"),
        (["--colour"], "--colour"),
    ],
)
def test_bad_arguments_get_one_line(run, frame, save, flags, cause):
    assert cause in run("assess", save(frame.to_csv(index=False)), *flags).error


def test_an_overlong_line_is_refused_before_it_is_split(run, save, monkeypatch):
    monkeypatch.setattr(_limits, "MAX_LINE_LENGTH", 20)
    assert len(values_in(save("x,y\n" + "1,abcdefghijklmnopqr\n" * 5))["x"]) == 5
    assert "Line 3 is longer" in run("assess", save("x,y\n1,a\n" + "1" * 21)).error


def test_closed_standard_streams_get_a_message(run, save, monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    assert "closed" in run("assess", "-").error
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        assert "output is closed" in run("assess", save("x,y\n")).error

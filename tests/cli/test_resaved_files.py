"""However a table was saved, it is encoded as the clean table is."""

import bz2
import csv
import gzip
import io
import json
import lzma
import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from sklearn_hp._cli.read._files import read_table
from sklearn_hp._cli.read._options import ReadOptions
from sklearn_hp._tables._dataset import prepare
from sklearn_hp._tables._options import TableOptions


def text(frame, **options):
    return frame.to_csv(**{"index": False, "lineterminator": "\n", **options})


def grouped(frame, mark):
    return frame.assign(mass=[f"{mass:,}".replace(",", mark) for mass in frame.mass])


def binary(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def zipped(content):
    def write(buffer):
        with zipfile.ZipFile(buffer, "w") as archive:
            archive.writestr("table.csv", content)

    return binary(write)


def with_line(frame, position, line):
    lines = text(frame).splitlines()
    lines.insert(position, line)
    return "\n".join(lines)


def arff(frame):
    return (
        "% A comment\n@RELATION insects\n@attribute length real\n"
        "@attribute 'the ratio' numeric\n@attribute mass integer\n"
        "@attribute town string\n@attribute seen date 'yyyy-MM-dd'\n"
        "@attribute kind {ant, bee}\n\n@DATA\n"
    ) + text(frame, header=False, quotechar="'", quoting=csv.QUOTE_NONNUMERIC)


def sparse_arff(frame):
    head, body = arff(frame).split("@DATA\n")
    rows = [
        ", ".join(f"{j} {v}" for j, v in enumerate(line.split(",")) if v != "'ant'")
        for line in body.splitlines()
    ]
    return head + "@data\n" + "\n".join(f"{{{row}}}" for row in rows)


SAVERS = {
    "clean": text,
    "semicolons": lambda f: text(f, sep=";"),
    "tabs": lambda f: text(f, sep="\t"),
    "bars": lambda f: text(f, sep="|"),
    "runs of spaces": lambda f: f.to_string(index=False),
    "runs of spaces with an index": lambda f: f.to_string(),
    "runs of spaces, decimal commas": lambda f: f.to_string(index=False, decimal=","),
    "decimal commas": lambda f: text(f, sep=";", decimal=","),
    "decimal commas, no header": lambda f: text(f, sep=";", decimal=",", header=False),
    "quoted decimal commas": lambda f: text(f, decimal=","),
    "thousands commas": lambda f: text(grouped(f, ",")),
    "thousands points": lambda f: text(grouped(f, "."), sep=";", decimal=","),
    "thousands spaces": lambda f: text(grouped(f, "\xa0"), sep=";", decimal=","),
    "thousands apostrophes": lambda f: text(grouped(f, "'"), sep=";"),
    "exponents": lambda f: text(f, float_format="%.8e"),
    "units": lambda f: text(f.assign(length=f.length.astype(str) + " mm")),
    "currency": lambda f: text(f.assign(mass="$" + grouped(f, ",").mass)),
    "byte-order mark": lambda f: text(f).encode("utf-8-sig"),
    "utf-16": lambda f: text(f, sep="\t").encode("utf-16"),
    "utf-16 without a mark": lambda f: text(f).encode("utf-16-be"),
    "windows-1252": lambda f: text(f).encode("cp1252"),
    "crlf": lambda f: text(f, lineterminator="\r\n"),
    "cr": lambda f: text(f, lineterminator="\r"),
    "title": lambda f: "Insects of 2024\n\n" + text(f),
    "title with commas": lambda f: "Insects, by town, 2024\n" + text(f),
    "padded title": lambda f: "Insects,,,,,\n,,,,,\n" + text(f),
    "title, no header": lambda f: "Insects\n" + text(f, header=False),
    "title over spaces": lambda f: (
        "A list of the insects seen\n" + f.to_string(index=False)
    ),
    "export details": lambda f: "# Exported: 2024-05-01\nSource:,lab\n" + text(f),
    "padded details": lambda f: "Exported,2024-05-01,,,,\nRows,48,,,,\n" + text(f),
    "commented names": lambda f: "# " + text(f, sep=" "),
    "aligned names with spaces": lambda f: text(
        f.rename(columns={"mass": "dry mass"})
    ).replace(",", "   "),
    "whole lines quoted": lambda f: "".join(
        f'"{line}"\n' for line in text(f).splitlines()
    ),
    "separator hint": lambda f: "sep=;\n" + text(f, sep=";"),
    "code fence": lambda f: f"```csv\n{text(f)}```\n",
    "no header": lambda f: text(f, header=False),
    "numbers for names": lambda f: text(f.set_axis(range(6), axis=1)),
    "years for names": lambda f: text(f.set_axis([*range(2020, 2025), "kind"], axis=1)),
    "units row": lambda f: with_line(f, 1, "mm,,g,,,"),
    "empty rows": lambda f: with_line(f, 9, "\n,,,,,\n  ") + "\n\n",
    "header repeated": lambda f: with_line(f, 20, ",".join(f.columns)),
    "totals": lambda f: text(f) + "Total,24.5,99000,,,\n",
    "footnote": lambda f: text(f) + "\nCollected in the field\nby the lab\n",
    "saved index": lambda f: text(f, index=True),
    "shuffled index": lambda f: text(f.set_axis(np.arange(48) ** 2 % 997), index=True),
    "index saved twice": lambda f: text(f.reset_index(names="Unnamed: 0"), index=True),
    "row names from R": lambda f: text(f, index=True, index_label=False),
    "all quoted": lambda f: text(f, quoting=csv.QUOTE_ALL),
    "single quotes": lambda f: text(f, quoting=csv.QUOTE_ALL, quotechar="'"),
    "stray spaces": lambda f: text(f).replace(",", " , "),
    "spaces beside quotes": lambda f: text(f, quoting=csv.QUOTE_ALL).replace(
        ",", " , "
    ),
    "trailing separator": lambda f: text(f).replace("\n", ",\n"),
    "trailing separator in rows": lambda f: (
        text(f).replace("\n", ",\n").replace("kind,", "kind")
    ),
    "gzip": lambda f: gzip.compress(text(f).encode()),
    "bzip2": lambda f: bz2.compress(text(f).encode()),
    "xz": lambda f: lzma.compress(text(f).encode()),
    "zip": lambda f: zipped(text(f)),
    "arff": arff,
    "json arrays": lambda f: "\n".join(
        json.dumps(row, default=str) for row in f.values.tolist()
    ),
    "gzipped parquet": lambda f: gzip.compress(f.to_parquet()),
    "sparse arff": sparse_arff,
    "parquet": lambda f: f.to_parquet(),
    "xlsx": lambda f: binary(lambda b: f.to_excel(b, index=False)),
    "xlsx, indexed and offset": lambda f: binary(
        lambda b: f.to_excel(b, startrow=2, startcol=1)
    ),
    **{
        f"dates as {form}": lambda f, form=form: text(f, date_format=form)
        for form in (
            *("%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%Y/%m/%d", "%Y%m%d", "%d-%b-%y"),
            *("%B %d, %Y", "%a, %d %b %Y", "%Y-%m-%dT%H:%M:%SZ", "%m/%d/%Y %I:%M %p"),
        )
    },
}


def encoded(path):
    """The matrix and the labels in the file's row order, with the last column as y."""
    table = read_table(path, ReadOptions()).table
    target = table.columns[-1]
    dataset = prepare(table.without(target.name), target, None, TableOptions())
    order = np.argsort(dataset.rows.index)
    return dataset.X[order], np.array(dataset.classes)[dataset.y[order]]


def expected(frame):
    blocks = []
    for name, values in frame.drop(columns="kind").items():
        if name == "town":
            blocks.append(pd.get_dummies(values))
            continue
        numbers = values.dt.day_of_year if name == "seen" else values
        filled = numbers.fillna(numbers.median())
        blocks.append((filled - filled.mean()) / filled.std(ddof=0))
        if name == "seen":
            angle = 2 * np.pi * (values - pd.Timestamp("1970")).dt.days / 7
            blocks += [(0.4 * wave(angle)).fillna(0) for wave in (np.sin, np.cos)]
        blocks += [2 * numbers.isna()] if numbers.isna().any() else []
    return np.column_stack(blocks).astype(float)


@pytest.mark.parametrize("saver", SAVERS.values(), ids=SAVERS)
def test_resaved_table_is_encoded_like_the_clean_one(frame, save, saver):
    X, y = encoded(save(saver(frame)))
    assert_allclose(X, expected(frame), atol=1e-9)
    assert list(y) == list(frame.kind)


@pytest.mark.parametrize("mark", ["", "?", "NA", "NaN", "n/a", "NULL", "#N/A", "None"])
@pytest.mark.parametrize("column", ["length", "ratio"])
def test_every_spelling_of_a_missing_value_is_imputed(frame, save, column, mark):
    incomplete = frame.copy()
    incomplete.loc[[0, 30], column] = np.nan
    X, _ = encoded(save(text(incomplete, na_rep=mark, header=False)))
    assert_allclose(X, expected(incomplete), atol=1e-9)


def test_word_far_down_a_column_of_long_decimals_is_missing(frame, save):
    long = pd.concat([frame] * 30, ignore_index=True)
    long.loc[1400, "ratio"] = np.nan
    X, _ = encoded(save(text(long, na_rep="broken")))
    assert_allclose(X, expected(long), atol=1e-9)


def test_line_numbers_survive_titles_blank_lines_and_line_breaks_in_cells(save):
    content = 'Title\n\nx,note,y\n1,"two\nlines",a\n\n2,b,a\n3,"c, d",b\n'
    table = read_table(save(content), ReadOptions()).table
    assert list(table.index) == [4, 7, 8]
    assert list(table.column("note").values) == ["two\nlines", "b", "c, d"]


@pytest.mark.parametrize("header", [True, False])
def test_header_is_found_in_a_table_of_words_alone(frame, save, header):
    read = read_table(save(text(frame[["town", "kind"]], header=header)), ReadOptions())
    assert len(read.table) == len(frame)
    assert read.table.names == (
        ["town", "kind"] if header else ["column 1", "column 2"]
    )


@pytest.mark.parametrize(
    ("first", "last", "is_header"),
    [
        ("0,1,2", "2", False),
        ("0,1,2", "0", True),
        ("1,2,3", "0", True),
        ("a,b,y", "y", True),
    ],
)
def test_first_row_that_resembles_data_is_judged_by_its_columns(
    save, first, last, is_header
):
    rows = [
        f"{i % 3},{i % 4},{last if i % 2 else 'n' if last == 'y' else 1}"
        for i in range(12)
    ]
    table = read_table(save("\n".join([first, *rows])), ReadOptions()).table
    assert len(table) == 12 + (not is_header)


def test_notes_name_what_was_skipped_or_guessed(frame, save):
    content = ("Insects\n" + text(frame) + "Total,1,2,,,\n").encode("cp1252")
    notes = " ".join(read_table(save(content), ReadOptions()).notes)
    assert "Windows-1252" in notes
    assert "line 1 ('Insects'), line 51 ('Total 1 2')" in notes


def test_sheet_is_the_first_with_a_table_unless_named(frame, save):
    def write(buffer):
        with pd.ExcelWriter(buffer) as workbook:
            pd.DataFrame({"About": ["Insects"]}).to_excel(
                workbook, sheet_name="Cover", index=False
            )
            frame.to_excel(workbook, sheet_name="All", index=False)
            frame[:20].to_excel(workbook, sheet_name="Some", index=False)

    path = save(binary(write))
    first = read_table(path, ReadOptions())
    assert len(first.table) == 48
    assert "'All'" in first.notes[0]
    assert len(read_table(path, ReadOptions(sheet="some")).table) == 20
    with pytest.raises(ValueError, match="'Cover', 'All' and 'Some'"):
        read_table(path, ReadOptions(sheet="other"))

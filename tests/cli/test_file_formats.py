"""Each format gives back the values that were written, with the types it declares."""

import io
import tarfile
from datetime import datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from sklearn.datasets import dump_svmlight_file

from sklearn_hp import assess
from tests.cli.files import (
    arff,
    as_arff,
    as_delimited,
    as_json_lines,
    as_parquet,
    as_workbook,
    cells_in,
    values_in,
)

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


@pytest.mark.parametrize("write", [as_arff, as_parquet, as_workbook, as_json_lines])
def test_texts_that_spell_one_number_stay_apart(run, save, write):
    columns = {"code": ["250", "250.0", "250.00"] * 8, "y": ["1.1", "1.10"] * 12}
    path = save(write(columns))
    assert values_in(path) == columns
    classes = run("assess", path, "--quick", "--json").json["classes"]
    assert classes == {"1.1": 12, "1.10": 12}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("word", ["5 €", "½", "ß", "±3 °C", "charset=latin1 é"])
def test_a_table_of_symbols_keeps_its_encoding(save, encoding, word):
    content = "a|b|y\n" + f"0|1|{word}\n1|0|x\n" * 3
    assert cells_in(save(content.encode(encoding)))["y"] == [word, "x"] * 3

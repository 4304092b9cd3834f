"""Parquet files and folders, with their indexes, structs and dates."""

import io
from datetime import datetime

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.cli.files import as_parquet, cells_in, values_in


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

"""A small table with every kind of column, and a way to run the command."""

import json
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from sklearn_hp._cli import main


@pytest.fixture(scope="session")
def frame():
    rng = np.random.default_rng(0)
    n_rows = 48
    label = rng.permutation(np.arange(n_rows) % 2)
    return pd.DataFrame(
        {
            "length": (rng.normal(5, 1, n_rows) + label).round(2),
            "ratio": rng.random(n_rows).round(6),
            "mass": rng.integers(200, 4000, n_rows),
            "town": rng.choice(["Zürich", "Orléans", "Köln"], n_rows),
            "seen": pd.Timestamp("2024-01-01")
            + pd.to_timedelta(rng.integers(0, 300, n_rows), unit="D"),
            "kind": np.array(["ant", "bee"])[label],
        }
    )


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a file, and give its path."""

    def write(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return str(path)

    return write


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    @property
    def error(self):
        """The message, which must be one line and all that was printed."""
        assert self.status != 0
        assert self.out == ""
        (line,) = self.err.splitlines()
        assert line.startswith("sklearn-hp: error: ")
        assert "Unexpected" not in line
        return line


@pytest.fixture
def run(capsys):
    def call(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return call

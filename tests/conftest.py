"""Fixtures shared by the whole test suite."""

import os
from pathlib import Path

import pytest

# On a desktop, and under Wine, pyplot would open a window for each figure.
os.environ["MPLBACKEND"] = "agg"


@pytest.fixture(scope="session")
def data_dir():
    """The folder of public data sets named by SKLEARN_HP_DATA; skips without it."""
    folder = os.environ.get("SKLEARN_HP_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set SKLEARN_HP_DATA to the folder of public data sets")
    return Path(folder)

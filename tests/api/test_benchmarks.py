"""The benchmarks use private names, so a change in the package can break them."""

import importlib
import pkgutil
import re
from pathlib import Path

import pytest

import benchmarks

MODULES = [m.name for m in pkgutil.walk_packages(benchmarks.__path__, "benchmarks.")]


@pytest.mark.parametrize("name", MODULES)
def test_a_benchmark_imports_and_names_its_own_command(name):
    module = importlib.import_module(name)
    commands = re.findall(r"python -m ([\w.]+)", module.__doc__)
    is_command = "__main__" in Path(module.__file__).read_text(encoding="utf-8")
    assert set(commands) == ({name} if is_command else set())

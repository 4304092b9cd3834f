"""The layout of the C++, and the check that the binary was built from it."""

import importlib.util
import re
import shutil
from pathlib import Path

import pytest

import sklearn_hp

PACKAGE = Path(sklearn_hp.__file__).resolve().parent
NATIVE = PACKAGE / "_native"
pytestmark = pytest.mark.skipif(not NATIVE.exists(), reason="a wheel holds no C++")

# What each folder, or file at the top, may include beside itself.
BASE = {"types", "runner", "large_pages"}
MAY_INCLUDE = {
    "portable": set(),
    "large_pages": set(),
    "types": {"portable"},
    "runner": {"types"},
    "boosted_tree": {"types"},
    "solver_input": BASE,
    "blossom": BASE,
    "search": BASE,
    "spanning_tree": {*BASE, "search"},
    "matching": {*BASE, "blossom", "search"},
    "spot_check": {"solver_input", "blossom"},
    "graphs": {"solver_input", "search", "spanning_tree", "matching", "spot_check"},
}


def forbidden_includes(native):
    def part(path):
        return Path(path.resolve().relative_to(native).parts[0]).stem

    return [
        f"{path.relative_to(native).as_posix()} includes {name}"
        for path in native.rglob("[a-z]*.[ch]pp")
        for name in re.findall(r'#\s*include\s*"(.+)"', path.read_text())
        if part(path.parent / name) not in {part(path), *MAY_INCLUDE[part(path)]}
    ]


@pytest.fixture
def native(tmp_path):
    """A copy of the source, which a test may change."""
    return shutil.copytree(NATIVE, tmp_path.resolve() / "_native")


def test_includes_run_in_one_direction(native):
    assert forbidden_includes(native) == []
    (native / "search/new.hpp").write_text('#include "../matching/pricing.hpp"')
    assert forbidden_includes(native) == [
        "search/new.hpp includes ../matching/pricing.hpp"
    ]


def load_solver_beside(native):
    path = native.parent / "_graphs/_solver.py"
    path.parent.mkdir()
    shutil.copy(PACKAGE / "_graphs/_solver.py", path)
    spec = importlib.util.spec_from_file_location("sklearn_hp._graphs._solver", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.mark.parametrize(
    "name",
    ["_sklearn_hp_core.pyx", "types.hpp", "blossom/forest.cpp", "search/new.cpp"],
)
def test_a_binary_from_other_source_is_refused(native, name):
    with (native / name).open("a") as file:
        file.write("\n")
    with pytest.raises(ImportError, match="built from another version of the source"):
        load_solver_beside(native)


def test_line_endings_and_generated_files_do_not_count_as_changes(native):
    for path in [*native.rglob("*.[ch]pp"), *native.glob("*.pyx")]:
        path.write_bytes(b"\r\n".join([*path.read_bytes().splitlines(), b""]))
    (native / "_sklearn_hp_core.cpp").write_text("written by Cython")
    assert load_solver_beside(native).core.METHODS


def test_a_package_without_the_source_loads(native):
    shutil.rmtree(native)
    assert load_solver_beside(native).core.METHODS

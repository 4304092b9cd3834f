"""What earlier releases stored; docs/contributing.md gives the rules."""

import lzma
import pickle
import pkgutil

import numpy as np
import pytest
import sklearn

from tests.api.release import FOLDER, behaviour, plain, query_tables

PICKLES = {
    f"{path.name.removesuffix('.pickle.xz')}: {name}": stored
    for path in sorted(FOLDER.glob("*.pickle.xz"))
    for name, stored in pickle.loads(lzma.decompress(path.read_bytes())).items()
}
TABLES = query_tables()
IS_OLD_STACK = np.__version__.startswith("1.")


def assert_keeps(found, expected, place=""):
    """Later releases may add keys, and rounding may differ between machines."""
    if place.endswith(".interval[0]") and found < expected:
        return  # A plain bound's low end was corrected for the graph's bias.
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_keeps(found[key], value, f"{place}.{key}")
    elif isinstance(expected, list):
        for index, pair in enumerate(zip(found, expected, strict=True)):
            assert_keeps(*pair, f"{place}[{index}]")
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=1e-7, nan_ok=True), place
    else:
        assert found == expected, place


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize("name", PICKLES)
def test_a_stored_object_behaves_as_it_did(name):
    data, table, expected = PICKLES[name]
    if "scikit-learn:" in name and f"-sklearn-{sklearn.__version__}:" not in name:
        pytest.skip("scikit-learn's models load only in the version that wrote them")
    if name.endswith("law") and IS_OLD_STACK:
        pytest.skip(
            "SciPy's laws hold a random state, which NumPy 1 cannot read from 2"
        )
    found = behaviour(pickle.loads(data), TABLES[table])
    assert_keeps(plain(found), expected)


def test_every_name_that_a_released_pickle_can_hold_still_imports():
    for path in (FOLDER / "pickled_names.txt").read_text().split():
        assert pkgutil.resolve_name(path).__module__.startswith("sklearn_hp")

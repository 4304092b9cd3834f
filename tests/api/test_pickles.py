"""Pickles of earlier releases keep loading; docs/architecture.md gives the rules."""

import gzip
import inspect
import io
import pickle
import pkgutil

import numpy as np
import pytest
import sklearn
from sklearn.base import clone

from sklearn_hp import MetaLearningScorer
from sklearn_hp._estimators._learners._blend import Blend
from sklearn_hp._estimators._learners._defaults import TrainingSize, default_families
from tests.api.pickles import FOLDER, X, behaviour, fitted_estimators, y


def pickled_classes():
    """Each class or function of ours that a pickle can name, with its attributes."""
    found = set()

    class Recorder(pickle.Pickler):
        def reducer_override(self, item):
            is_named = inspect.isclass(item) or inspect.isfunction(item)
            kind = item if is_named else type(item)
            if kind.__module__.startswith("sklearn_hp"):
                path = f"{kind.__module__}:{kind.__qualname__}"
                found.add(path)
                if not is_named:
                    names = (n for n in vars(item) if not n.startswith("_sklearn"))
                    found.update(f"{path} {name}" for name in names)
            return NotImplemented

    # Any of the default learners can become best_estimator_.
    families = default_families(TrainingSize(100, 4, 2, 50, False), seed=0)
    learners = [f.standalone(name).fit(X, y) for f in families for name in f.learners]
    blend = Blend([("first", clone(learners[0]))], [1.0]).fit(X, y)
    everything = [*fitted_estimators(), *learners, blend, MetaLearningScorer()]
    Recorder(io.BytesIO()).dump(everything)
    return found


def test_pickles_hold_only_listed_classes_and_all_of_those_still_import():
    listed = set((FOLDER / "pickled_classes.txt").read_text().splitlines())
    assert pickled_classes() <= listed
    for path in {line.split()[0] for line in listed}:
        assert callable(pkgutil.resolve_name(path))


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize(
    "path", sorted(FOLDER.glob("*.pickle.gz")), ids=lambda path: path.name
)
def test_stored_estimators_behave_as_they_did(path):
    is_same_sklearn = path.name.endswith(f"-sklearn-{sklearn.__version__}.pickle.gz")
    for data, expected in pickle.loads(gzip.decompress(path.read_bytes())):
        # scikit-learn's own learners load only in the version that wrote them.
        if is_same_sklearn or b"best_estimator_" not in data:
            np.testing.assert_allclose(behaviour(pickle.loads(data)), expected)

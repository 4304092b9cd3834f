"""The old paths and attribute names that the pickles of earlier releases hold."""

import importlib
import sys
from types import ModuleType
from typing import Any

# Each module that is gone, and the one that now holds its classes and functions.
_MODULES = {
    "_crossfit._blend": "_crossfit.learners._blend",
    "_crossfit._kernel_machines": "_crossfit.learners._kernel_machines",
    "_crossfit._kernel_metrics": "_crossfit.learners._kernel_metrics",
    "_crossfit._screen": "_crossfit.learners._feature_tests",
    "_crossfit._steps": "_crossfit.learners._steps",
    "_estimators._bound": "_difficulty._bound",
    "_estimators._bound_cv": "_difficulty._bound_cv",
    "_estimators._column_changes": "_two_sample._column_changes",
    "_estimators._divergence": "_difficulty._divergence",
    "_estimators._drift": "_two_sample._drift",
    "_estimators._hypothesis": "_two_sample._hypothesis",
    "_estimators._learners._blend": "_crossfit.learners._blend",
    "_estimators._learners._kernel_metrics": "_crossfit.learners._kernel_metrics",
    "_estimators._learners._rules": "_crossfit.learners._steps",
    "_estimators._learners._screen": "_crossfit.learners._feature_tests",
    "_estimators._learners._steps": "_crossfit.learners._steps",
    "_estimators._measure": "_measure._measurement",
    "_estimators._neighbor_rule": "_difficulty._neighbor_rule",
    "_estimators._on_features": "_difficulty._neighbor_rule",
    "_estimators._ordering": "_data._ordering",
    "_estimators._referee": "_statistics._losses",
    "_estimators._sample": "_data._sample",
    "_measure._ordering": "_data._ordering",
    "_measure._sample": "_data._sample",
    "_selection._check": "_difficulty._check",
    "_selection._curve": "_difficulty._curve",
    "_selection._headroom": "_difficulty._headroom",
}
# Modules that were split, and the one to which the rest of their names have gone.
_SPLIT_MODULES = {
    "_report._report": "_report._records",
    "_selection._headroom": "_difficulty._check_headroom",
}
# Classes and attributes, from the old name to the new.
_NAMES = {
    "Referee": "ClassWeights",
    "_known_ranks": "_known_tie_sets",
    "_referee": "_class_weights",
    "ranks": "tie_sets",
    "twins": "row_tie_sets",
}


def serve_old_paths() -> None:
    """Make the old modules importable, which is how pickle finds a class."""
    for old, new in _MODULES.items():
        current = vars(importlib.import_module(f"{__package__}.{new}"))
        module = ModuleType(f"{__package__}.{old}")
        vars(module).update((k, v) for k, v in current.items() if k[:2] != "__")
        vars(module).update((k, current[v]) for k, v in _NAMES.items() if v in current)
        sys.modules[module.__name__] = module
        parent = module.__name__.rpartition(".")[0]
        sys.modules.setdefault(parent, ModuleType(parent))
    for old, new in _SPLIT_MODULES.items():
        module = importlib.import_module(f"{__package__}.{old}")
        for name, item in vars(importlib.import_module(f"{__package__}.{new}")).items():
            vars(module).setdefault(name, item)


class RenamedAttributes:
    """Mixin for a class whose attributes had other names in a release."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = {_NAMES.get(name, name): value for name, value in state.items()}
        getattr(super(), "__setstate__", vars(self).update)(state)

"""The old paths and attribute names that the pickles of earlier releases hold."""

import importlib
import sys
from types import ModuleType
from typing import Any

# Each module that is gone, and the one that now holds its classes and functions.
_MODULES = {
    "_estimators._learners._blend": "_crossfit._blend",
    "_estimators._learners._kernel_metrics": "_crossfit._kernel_metrics",
    "_estimators._learners._rules": "_crossfit._steps",
    "_estimators._learners._screen": "_crossfit._screen",
    "_estimators._learners._steps": "_crossfit._steps",
    "_estimators._measure": "_measure._measurement",
    "_estimators._neighbor_rule": "_estimators._on_features",
    "_estimators._ordering": "_measure._ordering",
    "_estimators._referee": "_statistics._losses",
    "_estimators._sample": "_measure._sample",
    "_report._records": "_report._report",
    "_selection._comparison": "_selection._compare",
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


class RenamedAttributes:
    """Mixin for a class whose attributes had other names in a release."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = {_NAMES.get(name, name): value for name, value in state.items()}
        getattr(super(), "__setstate__", vars(self).update)(state)

"""Importing the optional packages, on first use."""

import importlib
from types import ModuleType


def require(module: str) -> ModuleType:
    """Import a module that an extra provides, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        package = module.partition(".")[0]
        extra = "plot" if package == "matplotlib" else "cli"
        raise ImportError(
            f"This needs {package}, which is not installed. Install it with "
            f"'pip install {package}', or with the {extra!r} extra of sklearn-hp.",
            name=package,
        ) from error

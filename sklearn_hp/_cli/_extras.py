"""Import the packages that only the command needs."""

import importlib
from types import ModuleType


def require(module: str) -> ModuleType:
    """Import a module of the ``cli`` extra, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"This needs {package}, which is not installed. Install it with "
            f"'pip install {package}', or with the 'cli' extra of sklearn-hp.",
            name=package,
        ) from error

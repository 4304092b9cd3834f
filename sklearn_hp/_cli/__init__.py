"""The ``sklearn-hp`` command: arguments, reading files and printing."""

from ._main import main

__all__ = ["main"]

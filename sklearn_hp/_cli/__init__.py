"""The ``sklearn-hp`` command: arguments, reading files and printing."""

from sklearn_hp._cli._main import main

__all__ = ["main"]

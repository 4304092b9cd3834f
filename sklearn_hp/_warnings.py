"""Raising a warning at the user's line, however deep the call."""

import inspect
import warnings

# Their frames stand between the user's call and ours, as in a pipeline or a search.
_LIBRARIES = ("sklearn_hp", "sklearn", "imblearn", "joblib", "contextlib", "functools")


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn on behalf of the nearest caller that is no library."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _LIBRARIES:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)

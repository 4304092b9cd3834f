"""The errors and warnings that are particular to this package."""

__all__ = [
    "DependentRowsWarning",
    "DifficultyError",
    "DuplicateRowsWarning",
    "MissingClassWarning",
]


class DependentRowsWarning(UserWarning):
    """Warns that rows belong together, as in a series or the visits of one patient.

    Such rows give each other's labels away, whatever the features say. The message
    tells what was done about it. Your own `groups` overrule that.

    Examples
    --------
    The label is a slow series of its own, so the features say nothing about it.

    >>> import warnings
    >>> import numpy as np
    >>> from scipy.signal import lfilter
    >>> from sklearn_hp import BayesErrorBound
    >>> from sklearn_hp.exceptions import DependentRowsWarning
    >>> noise = np.random.default_rng(0).normal(size=(3000, 9))
    >>> series = lfilter([1], [1, -0.95], noise, axis=0)
    >>> with warnings.catch_warnings(action="ignore", category=DependentRowsWarning):
    ...     bound = BayesErrorBound().fit(series[:, :8], series[:, 8] > 0)
    >>> bound.confidence_interval()[1] > 0.4
    True
    """


class DifficultyError(ValueError):
    """Raised when a problem is harder than a pipeline step was told to allow.

    Examples
    --------
    >>> from sklearn_hp.exceptions import DifficultyError
    >>> issubclass(DifficultyError, ValueError)
    True
    """


class DuplicateRowsWarning(UserWarning):
    """Warns that rows are copies, near copies or mixtures of other rows.

    Those would make a problem seem easier than it is, and the message tells what was
    done about them. Ties that discrete data has by chance raise no warning.

    Examples
    --------
    >>> import warnings
    >>> from sklearn_hp.exceptions import DuplicateRowsWarning
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", DuplicateRowsWarning)
    """


class MissingClassWarning(UserWarning):
    """Warns that the rows being scored lack a class that was seen in `fit`.

    Examples
    --------
    >>> import warnings
    >>> from sklearn_hp.exceptions import MissingClassWarning
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", MissingClassWarning)
    """

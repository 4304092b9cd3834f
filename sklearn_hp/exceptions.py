"""The errors and warnings that are particular to this package."""

__all__ = [
    "DependentRowsWarning",
    "DifficultyError",
    "DuplicateRowsWarning",
    "MissingClassWarning",
]


class DependentRowsWarning(UserWarning):
    """Warns that neighbouring rows depend on each other, as in a time series.

    A row is then joined to the row before it, which has its label whatever the features
    say. The classes seem better separated than they are, and p-values are too small.
    Shuffling the rows hides the warning and leaves the figures as they were.

    The remedy is to cut time into ten or more blocks, pass them as `groups`, and drop
    the end of each block, for about as long as the series remembers its past.
    ``assess(time=...)`` does this itself.

    Examples
    --------
    The label is a slow series of its own, so the features say nothing about it.

    >>> import numpy as np
    >>> from scipy.signal import lfilter
    >>> from sklearn_hp import BayesErrorBound
    >>> noise = np.random.default_rng(0).normal(size=(3000, 9))
    >>> series = lfilter([1], [1, -0.95], noise, axis=0)
    >>> X, y = series[:, :8], series[:, 8] > 0
    >>> block, place = np.divmod(np.arange(len(y)), 150)
    >>> kept = place < 100
    >>> bound = BayesErrorBound().fit(X[kept], y[kept], groups=block[kept])
    >>> bound.upper_bound_ > 0.4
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
    """Warns that rows look like copies, which make a problem seem easier than it is.

    A copy is joined to its original, and that edge never crosses classes. Ties that
    arise by chance in discrete data do no such harm and raise no warning.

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

"""The errors and warnings that are particular to this package."""

__all__ = ["DifficultyError", "DuplicateRowsWarning", "MissingClassWarning"]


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

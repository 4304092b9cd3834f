"""The settings under which the default learners run."""

import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache
from typing import Any

from sklearn import config_context
from threadpoolctl import ThreadpoolController


def learner_settings(is_default: bool) -> AbstractContextManager[None]:
    """The settings to run learners under; a user's own keep the user's."""
    return _default_settings() if is_default else nullcontext()


@contextmanager
def _default_settings() -> Iterator[None]:
    # One thread, so that rounding does not depend on n_jobs.
    with (
        _thread_pools().limit(limits=1),
        warnings.catch_warnings(),
        config_context(transform_output="default", skip_parameter_validation=True),
    ):
        # These learners are meant to stop early, and the user cannot act on what they
        # say of the data. Deprecations still show, since they foretell a failure.
        warnings.simplefilter("ignore", UserWarning)
        warnings.simplefilter("ignore", RuntimeWarning)
        yield


@cache
def _thread_pools() -> Any:
    return ThreadpoolController()

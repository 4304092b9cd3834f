"""Letting several calls on the same rows share their fits of the default learners."""

from contextlib import contextmanager
from unittest import mock

from sklearn_hp._crossfit._tasks import _Task


@contextmanager
def learners_fitted_once():
    """Within this block, all calls must be on one sample and with one seed."""
    results, run = {}, _Task.run

    def once(task):
        key = (*task.family.learners, task.train.X.tobytes(), task.test.X.tobytes())
        if key not in results:
            results[key] = run(task)
        return results[key]

    with mock.patch.object(_Task, "run", once):
        yield

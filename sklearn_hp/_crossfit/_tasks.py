"""Fitting learners in folds, as joblib tasks."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from joblib import effective_n_jobs
from sklearn.base import clone
from sklearn.utils.parallel import Parallel, delayed

from .._data import Fold, Sample
from .._progress import begin
from .._typing import FloatArray
from ._rows import LearnerRows
from .learners import Family, learner_settings


@dataclass(frozen=True, eq=False)
class _Task:
    """One family in one fold."""

    family: Family
    train: Sample
    test: Sample

    def run(self) -> dict[str, FloatArray | str]:
        """Per learner, its held-out probabilities or the reason that it failed."""
        if self.train.target.is_constant:
            only = self.train.target.take(np.zeros(len(self.test.labels), np.intp))
            return dict.fromkeys(self.family.learners, only.as_outputs())
        with learner_settings(self.family.is_default):
            try:
                views = self._views()
            except Exception as error:
                return dict.fromkeys(self.family.learners, _describe(error))
            return {
                name: self._try(learner, *views)
                for name, learner in self.family.learners.items()
            }

    def _views(self) -> tuple[Any, Any]:
        if self.family.view is None:
            return self.train.X, self.test.X
        view = clone(self.family.view)
        X_train = view.fit_transform(self.train.X, self.train.y)
        return X_train, view.transform(self.test.X)

    def _try(self, learner: Any, X_train: Any, X_test: Any) -> FloatArray | str:
        try:
            model = clone(learner)
            model.fit(X_train, self.train.y)
            return self.test.target.predictions_of(model, X_test)
        except Exception as error:
            return _describe(error)


def _describe(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"


def _pieces(family: Family, n_workers: int) -> list[Family]:
    """Small tasks keep all the workers busy, but each would fit the view again."""
    if n_workers == 1 or family.has_costly_view:
        return [family]
    return [family.only([name]) for name in family.learners]


def predict_in_folds(
    families: Sequence[Family],
    rows: LearnerRows,
    folds: Iterable[Fold],
    n_jobs: int | None,
) -> dict[str, list[Any]]:
    """Per learner and fold, its held-out probabilities or the reason that it failed."""
    pieces = [
        piece
        for family in families
        for piece in _pieces(family, effective_n_jobs(n_jobs))
    ]

    def tasks() -> Iterator[Any]:
        for fold in folds:
            numeric = None
            for family in pieces:
                if family.is_default:
                    parts = numeric = numeric or rows.numbers_in_fold(fold)
                else:  # It gets rows of its own, since it may overwrite them.
                    parts = rows.given.take(fold.train), rows.given.take(fold.test)
                yield delayed(_Task.run)(_Task(family, *parts))

    # Also set out here, so that worker threads cannot leave their settings behind.
    with learner_settings(all(family.is_default for family in families)):
        results = Parallel(n_jobs=n_jobs, max_nbytes=None, batch_size=1)(tasks())
    parts: dict[str, list[Any]] = {n: [] for f in families for n in f.learners}
    for result in results:
        for name, part in result.items():
            parts[name].append(part)
    return parts


def announced(folds: Sequence[Fold], caller: str | None, what: str) -> Iterator[Fold]:
    """The folds, with a line of progress before each if a caller is named."""
    for number, fold in enumerate(folds, start=1):
        begin(f"{what}, fold {number} of {len(folds)}")
        if caller:
            print(f"[{caller}] {what}, fold {number} of {len(folds)}", flush=True)
        yield fold

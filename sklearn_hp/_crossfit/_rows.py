"""X in the two forms that learners take: as it came, and as finite numbers."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse
from sklearn.base import clone
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import FunctionTransformer

from .._data import (
    Dependence,
    Fold,
    FoldPlan,
    RowOrder,
    Sample,
    Target,
    check_raw_sample,
    numbers_in,
    order_raw_rows,
    plan_folds,
)
from .._diagnose import MARKS_SUBJECTS, Diagnosis, diagnose
from .._graphs import check_features, column_names
from .._tables import (
    Dataset,
    Finding,
    SourceColumn,
    TableEncoder,
    as_table,
    distinct_names,
    omissions_in,
    position_name,
    source_columns,
)
from .learners import CategoryScores, learner_settings


@dataclass(frozen=True, eq=False)
class LearnerRows:
    """One sample, for the user's learners and for the default ones."""

    given: Sample
    #: None if X cannot be made numbers, which only the user's learners can bear.
    numeric: Sample | None
    #: The fitted transformer that made them, unless X held finite numbers.
    encoder: Any = None
    #: What the encoder left out or could not read.
    omissions: tuple[Finding, ...] = ()
    #: The columns behind rows that came encoded.
    known_sources: tuple[SourceColumn, ...] | None = None

    @cached_property
    def fold_step(self) -> Any:
        """An unfitted step ahead of the default learners, if X has many categories."""
        assert self.numeric is not None
        # In seeded order, since rows that are sorted by label agree with the next.
        rows = self.numeric.take(self.order(seed=0).rows)
        step = CategoryScores(is_numeric=not rows.target.is_classes)
        return step if clone(step).fit(rows.X, rows.y).means_ else None

    @property
    def lacks_a_column(self) -> bool:
        """Whether the learners miss a column that could have helped."""
        return any(finding.code == "unequal_lists" for finding in self.omissions)

    @classmethod
    def of_dataset(cls, dataset: Dataset) -> Self:
        """The rows of a table that is already encoded."""
        sample = dataset.as_sample()
        return cls(
            sample, sample, None, omissions_in(dataset.findings), dataset.sources
        )

    @cached_property
    def sources(self) -> tuple[SourceColumn, ...]:
        """The columns of X that the default learners use, in the order of the rows."""
        if self.known_sources is not None:
            return self.known_sources
        if isinstance(self.encoder, TableEncoder):
            features, _ = self.encoder._read(self.given.X)
            return source_columns(features, self.encoder.output_columns_)
        if self.encoder or self.numeric is None or sparse.issparse(self.numeric.X):
            return ()
        X = self.numeric.X
        names = column_names(self.given.X) or map(position_name, range(X.shape[1]))
        return tuple(
            SourceColumn(name, "number", X[:, j].astype(np.float64), np.array([j]))
            for j, name in enumerate(distinct_names([*map(str, names)]))
        )

    def without(self, name: str, why: str) -> Self:
        """Hide one of the `sources` from the default learners and the graphs."""
        assert self.numeric is not None
        encoder, X = self.encoder, self.numeric.X
        if encoder is None:
            encoder = TableEncoder(keep=[name]).set_output(transform="default")
            X = encoder.fit_transform(self.given.X)
        encoder, kept = encoder._without(name, why)
        numeric = replace(self.numeric, X=check_features(X[:, kept]))
        return replace(self, numeric=numeric, encoder=encoder)

    def order(self, seed: int) -> RowOrder:
        return order_raw_rows(self.numeric or self.given, seed)

    def diagnose(self, seed: int) -> Diagnosis:
        """Find the rows that belong together, as far as X can be made numbers."""
        if self.numeric is None:
            return Diagnosis(Dependence(self.given.groups))
        return diagnose(self.numeric, seed, sources=self.sources)

    def split(self, cv: Any, seed: int) -> tuple[Self, FoldPlan, list[Finding]]:
        """Diagnose the rows and plan their folds. The findings say what was done.

        The rows come back without a column that only names the subjects.
        """
        found, rows = self.diagnose(seed), self
        if found.subject_column is not None and len(self.sources) > 1:
            rows = self.without(found.subject_column, MARKS_SUBJECTS)
        plan = self.plan(cv, seed, found.dependence)
        findings = [*self.omissions, *found.findings()]
        if self.given.groups is not None and plan.leaks(plan.splits):
            message = "cv puts a group on both sides of a split, so rows were moved."
            advice = "Give cv as a number, or use StratifiedGroupKFold."
            findings.append(Finding("dependent_rows", message, advice))
        return rows, plan, findings

    def plan(self, cv: Any, seed: int, dependence: Dependence) -> FoldPlan:
        """Split the rows, so that none is held out twice."""
        plan = plan_folds(cv, self.given, self.order(seed).rows, dependence)
        if sum(len(fold.test) for fold in plan.folds) > len(plan.rows):
            raise ValueError(
                f"This {type(cv).__name__} holds out some rows more than once. A row "
                "must be held out exactly once, as by KFold, if it is held out at all."
            )
        return plan

    def numbers_in_fold(self, fold: Fold) -> tuple[Sample, Sample]:
        """The training and the test rows, as the default learners get them."""
        assert self.numeric is not None
        train, test = self.numeric.take(fold.train), self.numeric.take(fold.test)
        if self.fold_step is None:
            return train, test
        step = clone(self.fold_step)
        with learner_settings(is_default=True):
            train = replace(train, X=step.fit_transform(train.X, train.y))
            return train, replace(test, X=step.transform(test.X))

    def of_numbers(self, learner: Any) -> Any:
        """A default learner, unfitted, as a model of `numeric`."""
        if self.fold_step is None:
            return clone(learner)
        return clone(Pipeline([("prepare", self.fold_step), ("learner", learner)]))

    def as_model(self, model_of_numbers: Any) -> Any:
        """Put the encoder in front, for a model of X in the form in which it came."""
        if self.encoder is None:
            return model_of_numbers
        return Pipeline([("encoder", self.encoder), ("model", model_of_numbers)])


def check_learner_rows(
    X: Any, y: Any, groups: Any, needs_numbers: bool, kind: type[Target] = Target
) -> LearnerRows:
    """Check y and groups, and encode X if it is no matrix of finite numbers."""
    try:
        numbers, encoder = check_features(X), None
    except (TypeError, ValueError) as error:
        numbers = encoder = None
        try:
            encoder = _encoder_for(X, error)
            numbers = check_features(encoder.fit_transform(X))
        except (TypeError, ValueError):
            if needs_numbers:
                raise
    given = check_raw_sample(X, y, groups, kind)
    numeric = None if numbers is None else replace(given, X=numbers)
    omissions = omissions_in(getattr(encoder, "findings_", ())) if needs_numbers else ()
    return LearnerRows(given, numeric, encoder, omissions)


def as_given(X: Any) -> Any:
    """X for the user's learners. Only a list or matrix of numbers is converted."""
    numbers = None if hasattr(X, "columns") else numbers_in(X)
    return X if numbers is None else numbers


def _encoder_for(X: Any, refusal: Exception) -> Any:
    """Raises `refusal` again if what is wrong with X is not for an encoder to mend."""
    if isinstance(X, np.ndarray) and X.dtype.kind in "biufc":
        if X.ndim > 2:
            return FunctionTransformer(_flattened)
        if X.ndim < 2 or X.dtype.kind == "c" or not np.isnan(X).any():
            raise refusal
    for column in () if sparse.issparse(X) else as_table(X).columns:
        if column.values.dtype.kind == "f" and np.isinf(column.values).any():
            raise ValueError(
                f"Input X contains infinity, in the column {column.name!r}. Replace it "
                "by NaN or by a finite number."
            )
    return TableEncoder().set_output(transform="default")


def _flattened(X: Any) -> Any:
    return np.reshape(X, (len(X), -1))

"""Diagnosing an encoded table, and cutting it down to what a graph may join."""

from dataclasses import replace

import numpy as np

from .._phrases import quoted
from .._tables import Dataset
from ._diagnosis import Diagnosis, diagnose

MARKS_SUBJECTS = "marks rows that belong together"


def diagnose_table(
    dataset: Dataset, seed: int, are_stretches: bool = False
) -> Diagnosis:
    """Find the rows of a table that belong together."""
    return diagnose(
        dataset.as_sample(),
        seed,
        sources=dataset.sources,
        as_given=np.argsort(dataset.places),
        times=dataset.times,
        are_stretches=are_stretches,
    )


def acted_on(dataset: Dataset, diagnosis: Diagnosis) -> Dataset:
    """The table with the groups that were found, and without what must take no part."""
    dependence, name = diagnosis.dependence, diagnosis.subject_column
    if name is not None and len(dataset.features) > 1:
        dataset = dataset.without(name, MARKS_SUBJECTS)
    rows, groups = dependence.rows_of_graph(dataset.y)
    is_series = dependence.timeline is not None
    if groups is not None and not groups.any():
        raise ValueError(
            "Cutting the rows into blocks by "
            f"{quoted(dataset.time_name or 'their order')} leaves only one block. "
            "More distinct times are needed."
        )
    if is_series or len(rows) < len(dataset.y):
        present, y = np.unique(dataset.y[rows], return_inverse=True)
        classes = tuple(dataset.classes[k] for k in present if dataset.classes)
        dataset = replace(dataset.take(rows), y=y, classes=classes)
    return replace(dataset, groups=groups, is_series=is_series)

"""Find what makes a table look easier or harder than it is, beyond copies."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.tree import DecisionTreeClassifier

from .._diagnose import flatters_folds, order_flatters
from .._phrases import counted, listed, percent, quoted, quoted_list, the_column
from .._statistics import LabelledGraph, find_hub
from .._tables import Dataset, Feature, Finding, TableOptions, position_name
from ._report import ColumnSignal, CrossFitSummary, GraphSummary

# A leak removes all but this share of the errors of always guessing the largest class.
_REMAINING_ERRORS = 0.05
# With fewer rows outside the largest class, chance can do that.
_MIN_BASELINE_ERRORS = 10
# A rule with one answer for each value would memorize values rarer than this.
_MIN_ROWS_PER_VALUE = 5

_MIN_CLASS_SIZE = 10
_DOMINANT_SHARE = 0.55


def find_leaks(dataset: Dataset) -> dict[str, float]:
    """Map each column that predicts the label almost alone to its error rate."""
    n_rows = len(dataset.y)
    baseline_errors = n_rows - dataset.class_counts.max()
    if baseline_errors < _MIN_BASELINE_ERRORS:
        return {}
    allowed = _REMAINING_ERRORS * baseline_errors
    errors = {f.name: _errors_of(f, dataset, allowed) for f in dataset.features}
    errors |= _errors_of_sparse_columns(dataset, allowed)
    return {name: count / n_rows for name, count in errors.items() if count <= allowed}


def check_leaks(dataset: Dataset, options: TableOptions) -> list[Finding]:
    """Report the columns that `find_leaks` finds."""
    leaks = find_leaks(dataset)
    if not leaks:
        return []
    names, accuracy = list(leaks), percent(1 - max(leaks.values()))
    if len(names) == 1:
        message = f"{the_column(names[0])} alone gives the label of {accuracy}"
    else:
        message = (
            f"Columns {quoted_list(names)} each alone give the label of at least "
            f"{accuracy}"
        )
    advice = (
        "If such a column is derived from the label, or would not be known in time, "
        f"leave it out with {options.spell('drop')}. If not, the problem is this easy."
    )
    return [Finding("label_leak", f"{message} of the rows.", advice, tuple(names))]


def _errors_of(feature: Feature, dataset: Dataset, allowed: float) -> float:
    """Count the errors of a simple rule on one column; inf if they exceed `allowed`."""
    y, n_classes = dataset.y, len(dataset.classes)
    distinct, ranks = np.unique(feature.values, return_inverse=True)
    if len(distinct) * _MIN_ROWS_PER_VALUE <= len(y):
        counts = sparse.csr_array((np.ones(len(y)), (ranks, y)))
        largest = counts.max(axis=1).toarray().ravel()
        # A value seen once is no evidence, so it counts as an error.
        if (errors := len(y) - largest[largest > 1].sum()) <= allowed:
            return float(errors)
    if feature.is_coded:
        return np.inf
    # One range for each class, and one for missing values. Few changes of label along
    # the column are necessary for that, and far cheaper to count than a tree is to fit.
    n_ranges = n_classes + bool(feature.n_missing)
    changes = np.count_nonzero(np.diff(np.sort(ranks * n_classes + y) % n_classes))
    if changes > 2 * allowed + n_ranges:
        return np.inf
    tree = DecisionTreeClassifier(max_leaf_nodes=n_ranges, random_state=0)
    predicted = tree.fit(ranks[:, None], y).predict(ranks[:, None])
    return float(np.count_nonzero(predicted != y))


def _errors_of_sparse_columns(dataset: Dataset, allowed: float) -> dict[str, float]:
    """Judge the mostly empty columns all at once, by where they have a value."""
    block, positions = dataset.rows.sparse_block, dataset.rows.sparse_positions
    if block is None or len(dataset.classes) > 2:
        return {}
    filled = (block != 0).T.astype(np.float64)
    inside: NDArray[np.float64] = filled @ np.eye(2)[dataset.y]
    errors = inside.min(axis=1) + (dataset.class_counts - inside).min(axis=1)
    return {
        position_name(positions[column]): float(errors[column])
        for column in np.flatnonzero(errors <= allowed)
    }


def check_dominant_column(
    signal: Sequence[ColumnSignal], options: TableOptions
) -> list[Finding]:
    """Report a column on which most of the best model's predictions hang."""
    if not signal or signal[0].share < _DOMINANT_SHARE:
        return []
    return [
        Finding(
            "dominant_column",
            f"{the_column(signal[0].name)} carries {signal[0].share:.0%} of the signal "
            "that the best model uses.",
            "Check that it would be known in time, and is not derived from the label. "
            f"To see what the others give, leave it out with {options.spell('drop')}.",
            (signal[0].name,),
        )
    ]


def check_dependence(
    dataset: Dataset, graph: LabelledGraph, has_models: bool, options: TableOptions
) -> list[Finding]:
    """Report rows that depend on their neighbours in the order in which they came."""
    if dataset.time_name is not None:
        return []
    flatters_models = has_models and flatters_folds(dataset.as_given())
    if not (flatters_models or order_flatters(dataset, graph)):
        return []
    return [
        Finding(
            "dependent_rows",
            "Neighbouring rows resemble each other and share their labels, as in a "
            "time "
            "series. Each row then gives away the label of the next, and the figures "
            "can be far too low.",
            f"Name the column of times, or of row numbers, in {options.spell('time')}. "
            f"If the rows come in runs by subject, use {options.spell('groups')}.",
        )
    ]


def check_hub(
    dataset: Dataset, graph: LabelledGraph, options: TableOptions
) -> list[Finding]:
    """Report a row that ends much of the graph's edges."""
    if (hub := find_hub(graph)) is None:
        return []
    return [
        Finding(
            "hub",
            f"{hub[1]:.0%} of the edges end in {dataset.rows.place(hub[0])}, so the "
            "graph says more about that row than about the classes.",
            f"Use the matching, {options.spell('backend', 'owm')}, which joins each "
            "row once.",
        )
    ]


def check_class_sizes(dataset: Dataset) -> list[Finding]:
    """Report classes so small that their rows must be joined to other classes."""
    sizes = zip(dataset.class_counts.tolist(), dataset.classes, strict=True)
    rare = [
        f"{quoted(label)} ({counted(size, 'row')})"
        for size, label in sorted(sizes)
        if size < _MIN_CLASS_SIZE
    ]
    if not rare:
        return []
    subject = (
        f"Class {rare[0]} has" if len(rare) == 1 else f"Classes {listed(rare)} have"
    )
    return [
        Finding(
            "rare_class",
            f"{subject} fewer than {_MIN_CLASS_SIZE} rows. So few rows look mixed with "
            "other classes even where they are not, which raises both bounds.",
            "Collect more rows, merge such classes with others, or leave them out.",
        )
    ]


def check_lower_bound(
    graph: GraphSummary, cross_fit: CrossFitSummary | None
) -> list[Finding]:
    """Report a lower bound that a model has already beaten."""
    if cross_fit is None or graph.lower_bound <= cross_fit.cv_error:
        return []
    return [
        Finding(
            "lower_bound_unreliable",
            f"The graph on the raw features gives a lower bound of "
            f"{percent(graph.lower_bound)}, yet a model reached "
            f"{percent(cross_fit.cv_error)}. Uninformative columns, many columns or "
            "few rows blur the distances that the graph relies on.",
            "Go by the figures at the top. Methods that rely on distances "
            "are likely to gain from selecting or weighting the features.",
        )
    ]

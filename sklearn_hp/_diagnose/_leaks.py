"""Finding columns that give the label away."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.tree import DecisionTreeClassifier

from .._phrases import percent, quoted_list, the_column
from .._tables import Dataset, Feature, Finding, TableOptions, position_name

# A leak removes all but this share of the errors of always guessing the largest class.
_REMAINING_ERRORS = 0.05
# With fewer rows outside the largest class, chance can do that.
_MIN_BASELINE_ERRORS = 10
# A rule with one answer for each value would memorize values rarer than this.
_MIN_ROWS_PER_VALUE = 5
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


def leak_findings(dataset: Dataset, options: TableOptions) -> list[Finding]:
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


def dominant_column_findings(
    signal: dict[str, float], options: TableOptions
) -> list[Finding]:
    """Report a column on which most of the best model's predictions hang."""
    return [
        Finding(
            "dominant_column",
            f"{the_column(name)} carries {share:.0%} of the signal that the best model "
            "uses.",
            "Check that it would be known in time, and is not derived from the label. "
            f"To see what the others give, leave it out with {options.spell('drop')}.",
            (name,),
        )
        for name, share in signal.items()
        if share >= _DOMINANT_SHARE
    ]

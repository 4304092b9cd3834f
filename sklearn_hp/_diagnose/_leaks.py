"""Finding columns that give the label away."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, stats
from sklearn.tree import DecisionTreeClassifier

from .._phrases import percent, quoted_list, the_column
from .._tables import Dataset, Feature, Finding, TableOptions, position_name
from .._typing import FloatArray

# A leak removes all but this share of the errors of always guessing the largest class.
_REMAINING_ERRORS = 0.05
# With fewer rows outside the largest class, chance can do that.
_MIN_BASELINE_ERRORS = 10
# A rule with one answer for each value would memorize values rarer than this.
_MIN_ROWS_PER_VALUE = 5
_DOMINANT_SHARE = 0.55
# Rank correlations at which one column is another, and can stand in for another.
_SAME_ORDER, _STANDS_IN = 0.999, 0.8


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
    if dataset.values is not None:
        return _leaks_of_number(dataset, options)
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
    message += " of the rows."
    return [Finding("label_leak", message, _advice(options), tuple(names))]


def _advice(options: TableOptions) -> str:
    return (
        "If such a column is derived from the target, or would not be known in time, "
        f"leave it out with {options.spell('drop')}. If not, the problem is this easy."
    )


def _leaks_of_number(dataset: Dataset, options: TableOptions) -> list[Finding]:
    target = stats.rankdata(dataset.values)
    names = tuple(
        feature.name
        for feature in dataset.features
        if len(target) > 2 * _MIN_BASELINE_ERRORS
        and _goes_with(feature, target, _SAME_ORDER)
    )
    message = f"The target rises or falls exactly with {quoted_list(names)}."
    return [Finding("label_leak", message, _advice(options), names)] if names else []


def _goes_with(feature: Feature, ranks: FloatArray, least: float) -> bool:
    """Whether its rank correlation with these ranks is at least this strong."""
    known = ~np.isnan(feature.values) & ~np.isnan(ranks)
    if feature.is_coded or 2 * known.sum() < len(known):
        return False
    own, ranks = stats.rankdata(feature.values[known]), ranks[known]
    return bool(
        np.ptp(own) and np.ptp(ranks) and abs(np.corrcoef(own, ranks)[0, 1]) >= least
    )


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
    dataset: Dataset, signal: dict[str, float], options: TableOptions
) -> list[Finding]:
    """Report a column on which most predictions hang, if no other could replace it."""

    def is_replaceable(name: str) -> bool:
        own = next((f for f in dataset.features if f.name == name), None)
        if own is None or own.is_coded:
            return False
        ranks = stats.rankdata(own.values, nan_policy="omit")
        others = (feature for feature in dataset.features if feature is not own)
        return any(_goes_with(feature, ranks, _STANDS_IN) for feature in others)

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
        if share >= _DOMINANT_SHARE and not is_replaceable(name)
    ]

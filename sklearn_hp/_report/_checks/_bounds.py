"""Find reasons to doubt the bounds, in the class sizes and in the bounds themselves."""

from .._phrases import counted, listed, percent, quoted
from .._records import CrossFitSummary, Finding, GraphSummary
from .._tables._dataset import Dataset

_MIN_CLASS_SIZE = 10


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
            "Go by the cross-fitted bounds at the top. Methods that rely on distances "
            "are likely to gain from selecting or weighting the features.",
        )
    ]

"""Everything that a report holds."""

from dataclasses import dataclass

from ._records import (
    ColumnSummary,
    ConfusedPair,
    CrossFitSummary,
    Finding,
    GraphSketch,
    GraphSummary,
    HardRow,
)


@dataclass(frozen=True, kw_only=True, repr=False)
class ReportContent:
    """The fields of `DifficultyReport`, apart so that the renderers can import them."""

    target: str
    source: str | None = None
    groups: str | None = None
    n_samples: int
    classes: dict[str, int]
    baseline_error: float
    graph: GraphSummary
    cross_fit: CrossFitSummary | None
    confused_classes: tuple[ConfusedPair, ...]
    hardest_rows: tuple[HardRow, ...]
    row_noun: str = "row"
    findings: tuple[Finding, ...]
    columns: tuple[ColumnSummary, ...]
    notes: tuple[str, ...] = ()
    class_overlap: tuple[tuple[float, ...], ...]
    sketch: GraphSketch

    @property
    def lower_bound(self) -> float:
        """The lower bound: cross-fitted if there is one, else the graph's."""
        return (self.cross_fit or self.graph).lower_bound

    @property
    def upper_bound(self) -> float:
        """The upper bound: cross-fitted if there is one, else the graph's."""
        return (self.cross_fit or self.graph).upper_bound

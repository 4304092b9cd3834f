"""The content of a report, and its parts.

Their fields are the keys of the JSON format. A field is never renamed or removed,
and a new one needs a default, so that every saved report keeps opening.
"""

from dataclasses import dataclass

from .._tables import ColumnSummary, Finding

Interval = tuple[float, float]


@dataclass(frozen=True)
class GraphSummary:
    """The estimates from one graph on the encoded table."""

    backend: str
    statistic: float
    n_edges: int
    divergence: float
    divergence_interval: Interval
    lower_bound: float
    upper_bound: float
    error_interval: Interval
    pvalue: float
    pvalue_method: str
    n_duplicates: int


@dataclass(frozen=True)
class CrossFitSummary:
    """The estimates from graphs on held-out rows' predicted probabilities."""

    lower_bound: float
    upper_bound: float
    error_interval: Interval
    cv_error: float
    model: str
    tight_interval: Interval | None = None
    balanced_error: float | None = None
    roc_auc: float | None = None
    roc_auc_ceiling: float | None = None
    r2: float | None = None
    r2_ceiling: float | None = None
    mae: float | None = None


@dataclass(frozen=True)
class OutlookSummary:
    """The best model, its learning curve and the limit, in the measure that suits."""

    measure: str
    model: str
    baseline: float
    best: float
    limit: float
    next_step: str
    with_twice_the_rows: float
    with_four_times_the_rows: float
    #: Pairs of a number of training rows and the value there.
    curve: tuple[tuple[float, float], ...]
    #: The same for more rows than there are, each with the two ends of its interval.
    forecast: tuple[tuple[float, float, float, float], ...]


@dataclass(frozen=True)
class HardSegment:
    """Rows on which even the best model errs, with its error or RMSE there."""

    rule: str
    share: float
    error: float


@dataclass(frozen=True)
class ColumnSignal:
    """A column, and the share of the best model's predictions that hangs on it."""

    name: str
    share: float


@dataclass(frozen=True)
class ConfusedPair:
    """Two classes, and the share of each one's edges that end in the other."""

    classes: tuple[str, str]
    shares: tuple[float, float]


@dataclass(frozen=True)
class HardRow:
    """A row whose label is in doubt."""

    index: int | str
    label: str
    difficulty: float
    neighbor_disagreement: float
    resembles: str | None
    score: float | None = None
    #: Pairs of a column's name and the row's value in it.
    values: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class GraphSketch:
    """A sample of the graph's edges, projected on a plane for drawing."""

    points: tuple[tuple[float, float], ...]
    labels: tuple[int, ...]
    edges: tuple[tuple[int, int], ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class ReportContent:
    """What a report holds. `DifficultyReport` describes the fields."""

    target: str
    task: str = "classification"
    task_reason: str = ""
    source: str | None = None
    groups: str | None = None
    time: str | None = None
    balanced: bool = False
    n_samples: int
    classes: dict[str, int]
    baseline_error: float
    graph: GraphSummary
    cross_fit: CrossFitSummary | None
    outlook: OutlookSummary | None = None
    confused_classes: tuple[ConfusedPair, ...]
    hardest_rows: tuple[HardRow, ...]
    segments: tuple[HardSegment, ...] = ()
    signal: tuple[ColumnSignal, ...] = ()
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

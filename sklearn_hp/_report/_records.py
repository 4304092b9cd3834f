"""The parts of a report.

Their fields are the keys of the JSON format. A field is never renamed or removed,
and a new one needs a default, so that every saved report keeps opening.
"""

from dataclasses import dataclass

Interval = tuple[float, float]


@dataclass(frozen=True)
class Finding:
    """Something about the table that changes how to read the numbers."""

    code: str
    message: str
    advice: str
    columns: tuple[str, ...] = ()


@dataclass(frozen=True)
class ColumnSummary:
    """What was done with one column."""

    name: str
    kind: str
    used: bool
    action: str
    n_missing: int = 0
    n_encoded: int = 0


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


@dataclass(frozen=True)
class ConfusedPair:
    """Two classes, and the share of each one's edges that end in the other."""

    classes: tuple[str, str]
    shares: tuple[float, float]


@dataclass(frozen=True)
class HardRow:
    """A row that lies among rows of other classes."""

    index: int | str
    label: str
    difficulty: float
    neighbor_disagreement: float
    resembles: str | None


@dataclass(frozen=True)
class GraphSketch:
    """A sample of the graph's edges, projected on a plane for drawing."""

    points: tuple[tuple[float, float], ...]
    labels: tuple[int, ...]
    edges: tuple[tuple[int, int], ...]

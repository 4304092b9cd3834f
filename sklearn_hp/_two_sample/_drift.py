"""Whether two tables differ, by how much, in which columns and in which rows."""

import textwrap
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from .._data import (
    GraphOptions,
    Sample,
    check_options,
    check_sample,
    encode_column,
    order_rows,
    rows_to_test,
)
from .._diagnose import (
    Diagnosis,
    acted_on,
    diagnose_table,
    warn_of,
)
from .._extras import require
from .._graphs import Metric
from .._measure import Neighbors, find_neighbors, measure
from .._phrases import counted, listed, probability, quoted, visible
from .._statistics import (
    LabelledGraph,
    NeighborStatistics,
    as_columns,
    check_confidence_level,
    check_test_options,
    combined_pvalue,
    count_cross_edges,
    divergence_interval,
    make_shuffler,
    novelty,
    under_permutation,
)
from .._tables import Columns, Dataset, TableOptions, pool, select_in_both
from .._typing import FloatArray, IntArray, Seed
from ._column_changes import ColumnChange, ColumnStatistics

#: The rows that are searched together, unless `max_samples` says otherwise.
BLOCK_SIZE = 20_000
# What each statistic counts for. Shifts are the commonest change, so they count most.
_WEIGHTS = {
    "summed shifts": 3,
    "largest shift": 3,
    "largest change of a share": 1.5,
    "summed changes": 1,
    "largest change": 0.5,
    "largest change of form": 1.5,
    "summed shifts along axes": 2,
    "largest change of an axis's spread": 0.5,
    "distance from the centre": 1,
    "edges to 4": 1,
    "edges to 16": 1,
    "edges to 64": 1,
    "hubs": 1.5,
    "cluster": 1,
    "shortest edges": 1,
    "outliers": 2.5,
}
_N_PILOT = 200
_N_LISTED = 10


@dataclass(frozen=True, eq=False, repr=False)
class SampleComparison:
    """The result of :func:`compare_samples`. It prints as a short report.

    Attributes
    ----------
    pvalue : float
        The chance of such evidence if the samples come from one distribution. It is at
        least ``1 / (n_permutations + 1)``.
    divergence : float
        How far apart the samples are, from 0 to 1, by an optimal matching.
    divergence_interval : (float, float)
        Its confidence interval.
    drifted_columns : list of str
        The columns that changed, the clearest first. The chance of naming any that did
        not is at most ``1 - confidence_level``.
    columns : tuple of records
        Every column that was compared, in that order: its ``name``, whether it
        ``drifted``, its family-wise ``pvalue`` and its standard ``score``. If it
        drifted, ``change`` is "shift", "spread", "shape", "spike", "outliers",
        "categories", "words", "time of day", "weekday", "time of year" or "missing
        values", or several of them, and ``detail`` gives the figures.
    is_diffuse : bool
        Whether the columns, each taken alone, add up to a significant change. If the
        samples differ, but this is False and no column drifted, what changed is the
        relation between the columns.
    row_scores : ndarray of shape (n_rows_2,)
        Per row of X2, how unlike X1 it is: about 0.5 where the samples mix evenly, and
        near 1 among rows of X2 alone, or far from all rows.
    left_out : dict of str to str
        The columns that were not compared, or not in full, and why. They are
        identifiers, constants, and those that only say when a row was made.
    n_samples : (int, int)
        The numbers of rows in X1 and X2.
    n_permutations : int
        The number of random labellings.
    confidence_level : float
        The level of the interval, and of the verdicts.

    Examples
    --------
    >>> from sklearn.datasets import load_wine
    >>> from sklearn_hp import compare_samples
    >>> X = load_wine().data
    >>> result = compare_samples(X[::2], X[1::2])
    >>> result.pvalue > 0.05, result.drifted_columns
    (True, [])
    """

    pvalue: float
    divergence: float
    divergence_interval: tuple[float, float]
    columns: tuple[ColumnChange, ...]
    is_diffuse: bool
    row_scores: FloatArray
    left_out: dict[str, str]
    n_samples: tuple[int, int]
    n_permutations: int
    confidence_level: float

    @property
    def drifted_columns(self) -> list[str]:
        """The names of the columns that changed, the clearest first."""
        return [column.name for column in self.columns if column.drifted]

    def to_frame(self) -> Any:
        """Convert to a pandas DataFrame.

        Returns
        -------
        frame : pandas.DataFrame
            Indexed by column, the clearest change first, with "drifted", "pvalue",
            "score", "change" and "detail".
        """
        frame = require("pandas").DataFrame([vars(column) for column in self.columns])
        return frame.set_index("name").rename_axis("column")

    def __repr__(self) -> str:
        drifted = [column for column in self.columns if column.drifted]
        verdict = verdict_of(self.pvalue, self.n_permutations, self.confidence_level)
        lines = [f"{verdict} {self._size()}", self._place()]
        lines += [f"  {c.name} ({c.change}): {c.detail}" for c in drifted[:_N_LISTED]]
        if len(drifted) > _N_LISTED:
            lines.append(f"  and {len(drifted) - _N_LISTED:,} more; see to_frame()")
        if self._differ():
            rows = np.argsort(-self.row_scores, kind="stable")[:5].tolist()
            lines.append(f"Least like X1 are rows {listed([*map(str, rows)])} of X2.")
        lines += [f"{quoted(name)} was {why}." for name, why in self.left_out.items()][
            :_N_LISTED
        ]
        wrap = partial(textwrap.fill, width=79)
        return "\n".join(
            wrap(visible(line), subsequent_indent="    " * line.startswith(" "))
            for line in lines
            if line
        )

    def _differ(self) -> bool:
        return self.pvalue <= _alpha(self.confidence_level)

    def _size(self) -> str:
        low, high = self.divergence_interval
        return (
            "The divergence, from 0 for alike to 1 for apart, is "
            f"{self.divergence:.3f} "
            f"({100 * self.confidence_level:g}% interval {low:.3f} to {high:.3f})."
        )

    def _place(self) -> str:
        if n_drifted := len(self.drifted_columns):
            return f"{n_drifted:,} of {counted(len(self.columns), 'column')} changed:"
        if not self._differ():
            return ""
        if self.is_diffuse or len(self.columns) == 1:
            return (
                "No single column changed enough to be named, but small changes add up."
            )
        return (
            "No single column changed, as far as can be told: only their relation did."
        )


def verdict_of(
    pvalue: float, n_permutations: int | None, confidence_level: float = 0.95
) -> str:
    """Say whether two tables differ."""
    figure = f"p-value {probability(pvalue, n_permutations)}"
    if pvalue <= _alpha(confidence_level):
        return f"The tables differ by more than chance explains ({figure})."
    return (
        f"No difference was found ({figure}). A small one can go unseen, most of all "
        "in "
        "small or wide tables."
    )


def compare_samples(
    X1: Any,
    X2: Any,
    *,
    groups: Any = None,
    drop: Columns = None,
    keep: Columns = None,
    categorical: Columns = None,
    text: Columns = None,
    decimal: str | None = None,
    date_order: str | None = None,
    scale: bool = True,
    confidence_level: float = 0.95,
    n_permutations: int | None = None,
    max_samples: float | None = BLOCK_SIZE,
    n_jobs: int | None = None,
    random_state: Seed = 0,
) -> SampleComparison:
    """Test whether two tables differ, and say by how much and where.

    The tables are encoded together by :class:`TableEncoder`. One permutation test then
    combines statistics of each row's 64 nearest neighbours with statistics of the
    columns. It is valid with ties, identical rows and unequal sizes, and the order of
    the rows plays no part.

    Parameters
    ----------
    X1, X2 : {frame, array-like, sparse matrix} of shape (n_rows, n_features)
        The two samples, as tables of any kind or as single columns. Named columns may
        come in any order. Those of an array are named "x0", "x1" and so on.
    groups : array-like of shape (n_rows_1 + n_rows_2,) or str, default=None
        Marks rows that are not independent: the groups of the rows of `X1` followed by
        those of `X2`, or the name of a column of both. A group may be in both samples.
        By default such rows are looked for.
    drop, keep, categorical, text, decimal, date_order, scale
        As for :class:`TableEncoder`.
    confidence_level : float, default=0.95
        The level of the interval, and the family-wise level at which columns are named.
    n_permutations : int, default=None
        None means 1,999, or 499 for over 10,000 rows.
    max_samples : int, float or None, default=20_000
        Neighbours and pairs are sought within random blocks of at most this many rows,
        or this share of them, which keeps the time linear. None means one block.
    n_jobs : int, default=None
        The number of threads. None means 1, and -1 all processors.
    random_state : int, RandomState instance or None, default=0
        Seeds ties, blocks and permutations.

    Returns
    -------
    comparison : SampleComparison
        With ``pvalue``, ``divergence``, ``drifted_columns`` and ``row_scores``.

    See Also
    --------
    SampleComparisonDisplay : Draw the result.
    two_sample_test : The published cross-match and Friedman-Rafsky tests.

    Notes
    -----
    The statistics are each column's ranks or shares, summed and at their largest, which
    see changes of one column; the principal axes of the ranks, which see correlations
    and shifts in embeddings; and each row's 4, 16 and 64 nearest neighbours and the
    shortest edges, which see local structure. Their p-values are joined by a weighted
    harmonic mean.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_hp import compare_samples
    >>> before, after = np.random.default_rng(0).normal(size=(2, 200, 5))
    >>> after[:, 3] *= 2
    >>> result = compare_samples(before, after)
    >>> result.pvalue, result.drifted_columns, result.columns[0].change
    (0.0005, ['x3'], 'spread')
    """
    check_confidence_level(confidence_level)
    check_test_options("auto", n_permutations)
    options = check_options(
        max_samples=max_samples, n_jobs=n_jobs, random_state=random_state
    )
    selections = {"drop": drop, "keep": keep, "categorical": categorical, "text": text}
    first, second, chosen = select_in_both(X1, X2, **selections)
    table_options = TableOptions(
        **chosen, decimal=decimal, date_order=date_order, scale=scale
    )
    if groups is not None and not isinstance(groups, str):
        groups = encode_column(groups, "groups", len(first) + len(second))[1]
    dataset = pool(first, second, ("X1", "X2"), table_options, groups)
    found = diagnose_pooled(dataset, options.seed)
    warn_of(found.findings())
    return compare_pooled(dataset, found, options, confidence_level, n_permutations)[0]


def diagnose_pooled(dataset: Dataset, seed: int) -> Diagnosis:
    """Find the rows that belong together, in two tables that are the two classes."""
    found = diagnose_table(dataset, seed, are_stretches=True)
    # Categories or clusters that only one table has are the change, and no doubt.
    return replace(found, facts=tuple(fact for fact in found.facts if fact.action))


def compare_pooled(
    dataset: Dataset,
    found: Diagnosis,
    options: GraphOptions,
    confidence_level: float = 0.95,
    n_permutations: int | None = None,
) -> tuple[SampleComparison, LabelledGraph]:
    """Compare the two classes of a dataset. The matching comes with the result."""
    sample = check_sample(dataset.X, dataset.y, dataset.groups)
    rows, blocks = _search(sample, options)
    row_scores = np.empty(len(rows))
    labels = np.split(dataset.y[rows], np.cumsum([len(b.nearest) for b in blocks])[:-1])
    row_scores[dataset.places[rows]] = np.concatenate(
        [novelty(b.nearest, b.spread, y) for b, y in zip(blocks, labels, strict=True)]
    )
    sizes, tested = dataset.class_counts.tolist(), acted_on(dataset, found)
    kept = rows_to_test(tested.as_sample(), options.seed)
    tested = tested if kept is None else tested.take(kept)
    if kept is not None or found.facts or tested.groups is not dataset.groups:
        sample = tested.as_sample()
        rows, blocks = _search(sample, options)

    n_permutations = int(n_permutations or (1_999 if len(rows) <= 10_000 else 499))
    pvalue, columns, is_diffuse = _test(
        tested.take(rows),
        blocks,
        n_permutations,
        _alpha(confidence_level),
        options.seed,
    )
    matching = measure(sample, options).graph
    low, high = divergence_interval(matching, confidence_level)
    partly = {feature.name for feature in dataset.features if feature.only_cycles}
    comparison = SampleComparison(
        pvalue=pvalue,
        divergence=count_cross_edges(matching).clipped_divergence,
        divergence_interval=(float(low), float(high)),
        columns=tuple(columns),
        is_diffuse=is_diffuse,
        row_scores=row_scores[sizes[0] :],
        left_out={
            c.name: c.action
            for c in tested.columns
            if (not c.used and c.kind != "not read") or c.name in partly
        },
        n_samples=(sizes[0], sizes[1]),
        n_permutations=n_permutations,
        confidence_level=confidence_level,
    )
    return comparison, matching


def _search(sample: Sample, options: GraphOptions) -> tuple[IntArray, list[Neighbors]]:
    """The rows of X block by block, and their neighbours within each block."""
    order = order_rows(sample, options.seed, by_label=True)
    blocks = list(find_neighbors(sample, order, Metric(), options))
    return order.rows[np.concatenate([block.positions for block in blocks])], blocks


def _test(
    dataset: Dataset,
    blocks: list[Neighbors],
    n_permutations: int,
    alpha: float,
    seed: int,
) -> tuple[float, list[ColumnChange], bool]:
    """The p-value, each column's change, and whether the columns' changes add up.

    The rows of the dataset are those of the blocks, end to end.
    """
    labels = dataset.y.astype(np.uint8)
    shuffle = make_shuffler(labels, dataset.groups, np.random.default_rng([seed, 1]))
    pilot = None if dataset.groups is None else as_columns(shuffle(_N_PILOT))
    of_columns = ColumnStatistics(dataset, pilot)
    of_neighbors = NeighborStatistics(
        [b.nearest for b in blocks], [b.lengths for b in blocks]
    )
    values = under_permutation(
        lambda labellings: of_columns(labellings) | of_neighbors(labellings),
        labels,
        shuffle,
        n_permutations,
    )
    pvalue = combined_pvalue(values, {k: w for k, w in _WEIGHTS.items() if k in values})
    # A column is named only if the samples differ at all.
    changes = of_columns.changes(
        as_columns(labels[None]),
        values,
        alpha if pvalue <= alpha else 0,
    )
    is_diffuse = (
        combined_pvalue(values, {"summed shifts": 1, "summed changes": 1}) <= alpha
    )
    return pvalue, changes, is_diffuse


def _alpha(confidence_level: float) -> float:
    return round(1 - confidence_level, 12)

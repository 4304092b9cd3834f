"""The diagnosis of a sample: what about its rows would make a figure mislead.

It returns findings. An estimator raises them as warnings, and a report prints them.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from .._data import Fold, RowOrder, Sample, check_sample, order_rows
from .._statistics import LabelledGraph, find_hub
from .._tables import Dataset, Finding, as_parameter
from .._warnings import warn
from ..exceptions import DependentRowsWarning, DuplicateRowsWarning, MissingClassWarning
from ._copies import count_copies
from ._dependence import order_biases_folds, order_biases_graph
from ._near_copies import cell_codes, near_copy_share
from ._synthetic import ends_in_synthetic_rows

_WARNINGS: dict[str, type[Warning]] = {
    "duplicate_rows": DuplicateRowsWarning,
    "dependent_rows": DependentRowsWarning,
    "rare_class": MissingClassWarning,
}


def diagnose(
    rows: Sample | Dataset,
    *,
    order: RowOrder | None = None,
    graph: LabelledGraph | None = None,
    folds: Sequence[Fold] | Literal["random"] | None = None,
    spell: Callable[..., str] = as_parameter,
) -> list[Finding]:
    """Look for copies, synthetic rows, a series and a hub among rows of numbers.

    Whether a series or a hub does harm depends on the `graph` or the `folds` that the
    rows are used in. An `order` that is at hand saves sorting them. `spell` writes the
    name of an option, as the caller knows it.
    """
    table = rows if isinstance(rows, Dataset) else None
    sample = rows.as_given() if isinstance(rows, Dataset) else rows
    findings = _copies(rows, order, spell)
    # Copies beside their originals look like a series, and time that the user has
    # named is already cut into blocks.
    may_be_series = not findings and (table is None or table.time_name is None)
    if may_be_series and _order_biases(sample, table, graph, folds):
        findings.append(_series(table is not None, spell))
    if ends_in_synthetic_rows(sample):
        findings.append(_synthetic_rows(spell))
    if graph is not None:
        findings += _hub(graph, table, spell)
    return findings


def warn_of(findings: Iterable[Finding]) -> None:
    """Raise each finding as a warning of its kind."""
    for finding in findings:
        category = _WARNINGS.get(finding.code, UserWarning)
        warn(f"{finding.message} {finding.advice}", category)


def _copies(
    rows: Sample | Dataset, order: RowOrder | None, spell: Callable[..., str]
) -> list[Finding]:
    sample = rows
    if isinstance(sample, Dataset):
        sample = check_sample(cell_codes(sample), sample.y, sample.groups)
    n_copies = count_copies(sample, order or order_rows(sample, seed=0))
    if n_copies:
        n_rows = len(sample.labels)
        fact = f"{n_copies:,} of the {n_rows:,} rows are copies of other rows."
    else:
        share = near_copy_share(rows, sample.X) if isinstance(rows, Dataset) else 0
        if not share:
            return []
        fact = (
            f"About {share:.0%} of the rows have a near copy, far closer to them than "
            "any other row."
        )
    return [
        Finding(
            "duplicate_rows",
            f"{fact} A row is joined to its copy, which makes errors and p-values too "
            "small.",
            "Drop the copies, or give a row and its copies one value in "
            f"{spell('groups')}.",
        )
    ]


def _order_biases(
    sample: Sample,
    table: Dataset | None,
    graph: LabelledGraph | None,
    folds: Sequence[Fold] | Literal["random"] | None,
) -> bool:
    given_folds = None if isinstance(folds, str) else folds
    if folds is not None and order_biases_folds(sample, given_folds):
        return True
    if graph is None:
        return False
    if table is not None:  # Its graph was built on the rows in another order.
        places = np.argsort(np.argsort(table.places))
        graph = replace(graph, rows=places[graph.rows])
    return order_biases_graph(sample, graph)


def _series(is_table: bool, spell: Callable[..., str]) -> Finding:
    advice = (
        f"Pass long blocks of consecutive rows as {spell('groups')}, and drop the rows "
        "at the end of each block."
    )
    if is_table:
        advice += f" assess does that if {spell('time')} names the column of times."
    else:
        advice += " help(sklearn_hp.exceptions.DependentRowsWarning) shows how."
    return Finding(
        "dependent_rows",
        "Neighbouring rows resemble each other and share their labels, as in a time "
        "series. Each row then gives away the label of the next, so errors and "
        "p-values can be far too small.",
        advice,
    )


def _synthetic_rows(spell: Callable[..., str]) -> Finding:
    return Finding(
        "duplicate_rows",
        "The last rows lie on lines between other rows of their class, as those that "
        "SMOTE adds do. They make the classes seem far better separated than they are.",
        f"Leave the sampler out, and use {spell('balanced')} for the balanced error.",
    )


def _hub(
    graph: LabelledGraph, table: Dataset | None, spell: Callable[..., str]
) -> list[Finding]:
    hub = find_hub(graph)
    if hub is None:
        return []
    row, share = hub
    place = f"row {row} of X" if table is None else table.rows.place(row)
    return [
        Finding(
            "hub",
            f"{place[0].upper()}{place[1:]} is a hub: it ends {share:.0%} of the "
            "edges, so the graph says more about that row than about the classes. An "
            "empty row among rows of unit length is such a hub.",
            f"Drop it, or use the matching, {spell('backend', 'owm')}, which joins "
            "each row once.",
        )
    ]

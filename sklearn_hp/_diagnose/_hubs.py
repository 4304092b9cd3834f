"""Noticing one row that ends much of a graph's edges."""

from collections.abc import Callable

from .._statistics import LabelledGraph, find_hub
from .._tables import Dataset, Finding, as_parameter


def hub_findings(
    graph: LabelledGraph,
    table: Dataset | None = None,
    spell: Callable[..., str] = as_parameter,
) -> list[Finding]:
    """Report a hub, by its place in the table if there is one."""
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

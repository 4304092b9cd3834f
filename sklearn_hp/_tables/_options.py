"""How to read a table, and the records that say what was done with it."""

from collections.abc import Callable
from dataclasses import dataclass


def as_parameter(name: str, value: str = "") -> str:
    """Spell an option as a caller of `assess` writes it."""
    return f"{name}={value!r}" if value else f"`{name}`"


@dataclass(frozen=True)
class TableOptions:
    """How to read a table's columns. Columns are given by their exact names."""

    drop: frozenset[str] = frozenset()
    keep: frozenset[str] = frozenset()
    categorical: frozenset[str] = frozenset()
    missing_labels: tuple[str, ...] | None = None
    decimal: str | None = None
    date_order: str | None = None
    scale: bool = True
    # Advice names a parameter to a program and a flag to the command line.
    spell: Callable[..., str] = as_parameter

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.', ',' or None, got {self.decimal!r}.")
        if self.date_order not in (None, "dmy", "mdy"):
            raise ValueError(
                f"date_order must be 'dmy', 'mdy' or None, got {self.date_order!r}."
            )
        if both := sorted(self.drop & self.keep):
            raise ValueError(
                f"Column {both[0]!r} is in both {self.spell('drop')} and "
                f"{self.spell('keep')}. Remove it from one of them."
            )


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

"""How to read a table, and the records that say what was done with it.

The records are in users' pickles: a new field needs a default.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from .._data import check_task

Columns = str | int | Iterable[str | int] | None


def as_parameter(name: str, value: str = "") -> str:
    """Spell an option as a caller of `assess` writes it."""
    return f"{name}={value!r}" if value else f"`{name}`"


@dataclass(frozen=True)
class TableOptions:
    """How to read a table's columns. Columns are given by their exact names."""

    drop: frozenset[str] = frozenset()
    keep: frozenset[str] = frozenset()
    categorical: frozenset[str] = frozenset()
    text: frozenset[str] = frozenset()
    missing_labels: tuple[str, ...] | None = None
    decimal: str | None = None
    date_order: str | None = None
    scale: bool = True
    task: str = "auto"
    # Advice names a parameter to a program and a flag to the command line.
    spell: Callable[..., str] = as_parameter

    def __post_init__(self) -> None:
        check_task(self.task)
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.', ',' or None, got {self.decimal!r}.")
        if self.date_order not in (None, "dmy", "mdy"):
            raise ValueError(
                f"date_order must be 'dmy', 'mdy' or None, got {self.date_order!r}."
            )
        if self.scale not in (True, False):
            raise ValueError(f"scale must be True or False, got {self.scale!r}.")
        for first, second in (("drop", "keep"), ("categorical", "text")):
            if both := sorted(getattr(self, first) & getattr(self, second)):
                raise ValueError(
                    f"Column {both[0]!r} is in both {self.spell(first)} and "
                    f"{self.spell(second)}. Remove it from one of them."
                )


@dataclass(frozen=True)
class Notation:
    """How a column writes its values, so that further rows can be read alike."""

    decimal: str | None = None
    unit: str = ""
    # "dmy" or "mdy" for text, and "ymd" for numbers such as 20240131.
    date_order: str | None = None
    # Subtracted from values that have more digits than a float holds.
    origin: int = 0
    # The categories, such as "NA", that elsewhere would mean a missing value.
    literals: tuple[str, ...] = ()
    # Whether words among its numbers or dates are known to occur.
    has_strays: bool = False
    # The rules by which cells are read. A stored encoder keeps those of its release: 1
    # for 0.1.0 and 0.2.0, which knew none of the fields below.
    edition: int = 1
    # What may stand around a number, such as "kg" or "<".
    affixes: tuple[str, ...] = ()
    # The latest year that two digits can mean.
    last_year: int = 2068
    # Whether 57:03 is minutes and seconds, and not hours and minutes.
    minutes_first: bool = False


#: How a column is read before anything is known about it.
CURRENT = Notation(edition=2)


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

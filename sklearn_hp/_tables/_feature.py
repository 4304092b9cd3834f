"""A column once it is read: its kind, and its values as numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._affixes import with_number
from ._options import CURRENT, Notation


@dataclass(frozen=True)
class Oddities:
    """The cells of a column that are not of the same kind as most."""

    texts: tuple[str, ...]
    n_cells: int
    first_place: str


@dataclass(frozen=True)
class Feature:
    """A column's values, with NaN where they are missing.

    They are numbers, days, positions in `categories` (also for text), or positions in
    `vectors`. Numbers and days count from the origin of the `notation`.
    """

    name: str
    kind: str
    values: NDArray[np.float64]
    named: bool = True
    categories: tuple[str, ...] = ()
    vectors: NDArray[np.float64] | None = None
    notation: Notation = CURRENT
    oddities: Oddities | None = None
    # What the cells look like but were not read as: "numbers", "dates", "lists".
    resembles: str = ""
    #: Per row, the place in `notation.affixes` of what stands around its number, or -1.
    affix_codes: NDArray[np.intp] | None = None
    #: For dates of which only some cycles count, their names. The trend is left out.
    only_cycles: tuple[str, ...] = ()

    def take(self, rows: NDArray[Any]) -> "Feature":
        affix_codes = None if self.affix_codes is None else self.affix_codes[rows]
        return replace(self, values=self.values[rows], affix_codes=affix_codes)

    @property
    def keys(self) -> list[NDArray[Any]]:
        """Arrays that are all equal in two rows exactly if the cells are."""
        return [self.values] + ([] if self.affix_codes is None else [self.affix_codes])

    @property
    def present(self) -> NDArray[np.float64]:
        return self.values[~np.isnan(self.values)]

    @property
    def n_missing(self) -> int:
        return int(np.isnan(self.numbers).any(axis=1).sum())

    @property
    def is_constant(self) -> bool:
        """One value and missing ones is not constant: that is a ticked box."""
        present = self.present
        is_whole = len(present) == len(self.values) and len(self.notation.affixes) < 2
        return not present.size or (is_whole and bool(present.min() == present.max()))

    @property
    def is_coded(self) -> bool:
        """Whether the values are positions, whose order means nothing."""
        return self.kind in ("categorical", "text", "vector")

    @property
    def codes(self) -> NDArray[np.intp]:
        """The positions as integers, with -1 where the value is missing."""
        return np.nan_to_num(self.values, nan=-1).astype(np.intp)

    @property
    def numbers(self) -> NDArray[np.float64]:
        """One row of numbers for each value."""
        if self.vectors is None:
            return self.values[:, None]
        missing = np.full(self.vectors.shape[1], np.nan)
        return np.vstack([self.vectors, missing])[self.codes]

    def spell(self, value: float, digits: int = 6) -> str:
        """Write a value of the column, or an entry of its vectors, for a reader."""
        value, origin = float(value), self.notation.origin
        if np.isnan(value):
            return "missing"
        if self.categories:
            return self.categories[int(value)]
        if self.kind == "date":
            moment = np.datetime64(round((value + origin) * 86_400), "s")
            return str(moment).removesuffix("T00:00:00").replace("T", " ")
        is_whole = value.is_integer() and abs(value) < 2**53
        is_whole |= 10**digits <= abs(value + origin) < 2**63
        number = (
            str(round(value) + origin) if is_whole else f"{value + origin:.{digits}g}"
        )
        return f"{number} days" if self.kind == "duration" else number

    def spell_row(self, row: int) -> str:
        """Write the cell of a row, with what stands around its number."""
        number = self.spell(self.values[row])
        if self.affix_codes is None or self.affix_codes[row] < 0:
            return number
        affix = self.notation.affixes[self.affix_codes[row]]
        return with_number(affix, number)


def row_keys(columns: Sequence[NDArray[Any]]) -> NDArray[np.void]:
    """Give each row a sortable key, equal for rows that are equal."""
    rows = np.empty((len(columns[0]), len(columns)))
    for position, values in enumerate(columns):
        # Adding zero and replacing NaN leave one bit pattern for each value.
        rows[:, position] = np.where(np.isnan(values), np.inf, values + 0.0)
    return rows.view(np.dtype((np.void, rows.itemsize * len(columns))))[:, 0]


def vector_feature(
    name: str, vectors: NDArray[np.float64], present: NDArray[np.bool_]
) -> Feature:
    """Make a feature from the vectors of the rows that are `present`."""
    vectors = np.where(np.isfinite(vectors), vectors, np.nan)
    _, first, codes = np.unique(
        row_keys(list(vectors.T)), return_index=True, return_inverse=True
    )
    values = np.full(len(present), np.nan)
    values[present] = codes
    return Feature(name, "vector", values, vectors=vectors[first])

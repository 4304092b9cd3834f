"""The columns behind an encoded matrix, for those who ask what the rows are."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .._typing import FloatArray
from ._feature import Feature

Kind = Literal["category", "time", "number", "text"]
_KINDS: dict[str, Kind] = {"categorical": "category", "date": "time", "text": "text"}


@dataclass(frozen=True, eq=False)
class SourceColumn:
    """One column of the user's table, as it was read."""

    name: str
    kind: Kind
    #: Per row, its number, its time in days, or a code; NaN where it is missing.
    values: FloatArray
    #: The positions of the encoded features that came from it.
    outputs: NDArray[np.intp]
    #: Writes one of its values as the user would.
    spell: Callable[[float], str] = "{:.12g}".format
    #: What was subtracted from the values.
    origin: int = 0

    @property
    def codes(self) -> NDArray[np.intp]:
        """Per row, the rank of its value among the distinct ones, or -1 if missing."""
        codes = np.unique(self.values, return_inverse=True)[1]
        return np.where(np.isnan(self.values), -1, codes)


def source_columns(
    features: Sequence[Feature], output_columns: NDArray[Any]
) -> tuple[SourceColumn, ...]:
    """Describe the features, given the name of each encoded feature's column."""
    outputs: dict[str, list[int]] = {feature.name: [] for feature in features}
    for position, name in enumerate(output_columns):
        outputs.get(name, []).append(position)
    return tuple(
        SourceColumn(
            feature.name,
            _KINDS.get(feature.kind, "number"),
            feature.values,
            np.array(outputs[feature.name], dtype=np.intp),
            partial(feature.spell, digits=12),
            feature.notation.origin,
        )
        for feature in features
        if feature.kind != "vector" and not feature.only_cycles
    )

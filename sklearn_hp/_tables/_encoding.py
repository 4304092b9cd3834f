"""Learn how to turn one column into features, and do so.

A fitted `TableEncoder` holds these records, so they are in users' pickles: a field is
never renamed or removed, and a new one needs a default. They hold only text and
arrays, which load under any version of scikit-learn.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._phrases import counted, listed
from .._typing import FloatArray
from ._affixes import PLAIN, with_number
from ._cycles import RADIUS, on_circle, varying_cycles
from ._feature import Feature
from ._options import ColumnSummary, Notation
from ._table import position_name
from ._text import fit_vocabulary, tf_idf

# Standardizing puts the values of an even 0/1 column this far apart. It would put
# those of a rare indicator much further, and let a few missing values rule distances.
_MISSING_WEIGHT = 2.0
# Texts share few words, so the distances between rows of unit length hardly differ,
# and any other column would outvote them. See benchmarks/tables/encoding.py.
_TEXT_WEIGHT = 2.0
#: Among more categories than this, those that occur once share a feature.
MANY_CATEGORIES = 100
# The numbers of an affix get a scale of their own if they are many, and if it differs
# by this factor from that of the commonest affix, as for 19M and 201k.
_MANY_NUMBERS, _OTHER_SCALE = 10, 3


def _no_numbers() -> FloatArray:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class Encoding:
    """How one column is read, and the features that it becomes."""

    name: str
    kind: str
    notation: Notation
    # Numbers become (value - center) / spread, and missing ones are `fill` first.
    fill: FloatArray = field(default_factory=_no_numbers)
    center: FloatArray = field(default_factory=_no_numbers)
    spread: FloatArray = field(default_factory=_no_numbers)
    # The categories or words with a feature of their own, and the words' weights.
    terms: tuple[str, ...] = ()
    idf: FloatArray = field(default_factory=_no_numbers)
    text_weight: float = 1.0
    # Whether one more feature stands for all other categories.
    pools: bool = False
    # The value of a last feature where the column is missing; 0 if there is none.
    missing_weight: float = 0.0
    # The cycles of a time that have a circle, and its radius.
    cycles: tuple[str, ...] = ()
    radius: float = 1.0
    # Per affix of the notation, its own center and spread, if their scales differ.
    affix_scales: tuple[tuple[float, float], ...] = ()

    @property
    def affixes(self) -> tuple[str, ...]:
        """Those that have a feature. One that every number has tells nothing."""
        return self.notation.affixes if len(self.notation.affixes) > 1 else ()

    @property
    def outputs(self) -> list[tuple[str, str]]:
        """The kind of each feature, and what its name adds to the column's."""
        kind = "word" if self.kind == "text" else "category"
        outputs = [(kind, f"_{term}") for term in self.terms]
        outputs += [
            ("number", f"_{position}" if self.kind == "vector" else "")
            for position in range(len(self.fill))
        ]
        outputs += [("cycle", f"_{c}_{f}") for c in self.cycles for f in ("sin", "cos")]
        outputs += [("category", f"_{affix}") for affix in self.affixes]
        outputs += [("category", "_infrequent")] * self.pools
        return outputs + [("missing", "_missing")] * bool(self.missing_weight)

    def encode(self, feature: Feature) -> list[Any]:
        """Give the features as dense or sparse blocks."""
        missing: Any = np.isnan(feature.values)
        if self.kind == "text":
            rows = tf_idf([*feature.categories, ""], self.terms, self.idf)
            block = rows[feature.codes] * self.text_weight
        elif self.kind == "categorical":
            block = self._one_hot(feature)
        else:
            missing = np.isnan(feature.numbers).any(axis=1)
            block = self._numbers_and_parts(feature)
        if not self.missing_weight:
            return [block]
        return [block, missing[:, None] * self.missing_weight]

    def _numbers_and_parts(self, feature: Feature) -> FloatArray:
        numbers = feature.numbers[:, : len(self.fill)]
        scaled = (
            np.where(np.isnan(numbers), self.fill, numbers) - self.center
        ) / self.spread
        days = feature.values + self.notation.origin if self.cycles else feature.values
        parts = [self.radius * on_circle(days, cycle) for cycle in self.cycles]
        for code, affix in enumerate(self.affixes):
            has_it = _has_affix(feature, affix)
            parts.append(has_it[:, None].astype(np.float64))
            if self.affix_scales:
                center, spread = self.affix_scales[code]
                has_it &= ~np.isnan(feature.values)
                scaled[has_it] = (numbers[has_it] - center) / spread
        return np.hstack([scaled, *parts]) if parts else scaled

    def _one_hot(self, feature: Feature) -> Any:
        position = {term: code for code, term in enumerate(self.terms)}
        other = len(self.terms) if self.pools else -1
        positions = [position.get(text, other) for text in feature.categories]
        columns = np.array([*positions, -1])[feature.codes]
        rows = np.flatnonzero(columns >= 0)
        return sparse.csr_array(
            (np.ones(len(rows)), (rows, columns[rows])),
            shape=(len(columns), len(self.terms) + self.pools),
        )


def _has_affix(feature: Feature, affix: str) -> NDArray[np.bool_]:
    if feature.affix_codes is None:
        return ~np.isnan(feature.values) & (affix == PLAIN)
    is_it = [own == affix for own in feature.notation.affixes]
    return np.array([*is_it, False])[feature.affix_codes]


def fit_encoding(feature: Feature, *, scale: bool) -> Encoding:
    """Learn a column's encoding, which does not depend on the order of its rows."""
    weight = _MISSING_WEIGHT if scale and feature.kind != "categorical" else 1.0
    encoding = Encoding(
        feature.name,
        feature.kind,
        feature.notation,
        missing_weight=weight * bool(feature.n_missing),
    )
    if feature.kind == "text":
        counts = np.bincount(
            feature.present.astype(np.intp), minlength=len(feature.categories)
        )
        words, idf = fit_vocabulary(feature.categories, counts)
        weight = _TEXT_WEIGHT if scale else 1.0
        return replace(
            encoding,
            terms=words,
            idf=idf,
            text_weight=weight,
            missing_weight=weight * bool(feature.n_missing),
        )
    if feature.kind == "categorical":
        counts = np.bincount(feature.present.astype(np.intp))
        if len(counts) <= MANY_CATEGORIES or counts.min() > 1:
            return replace(encoding, terms=feature.categories)
        terms = tuple(feature.categories[code] for code in np.flatnonzero(counts > 1))
        return replace(encoding, terms=terms, pools=True)
    if feature.kind == "date":
        cycles = feature.only_cycles or varying_cycles(
            feature.present + feature.notation.origin
        )
        encoding = replace(encoding, cycles=cycles, radius=RADIUS if scale else 1.0)
        if feature.only_cycles:
            return encoding
    fill, center, spread = np.array([_moments(x) for x in feature.numbers.T]).T
    if not scale:
        center, spread = np.zeros_like(center), np.ones_like(spread)
    elif encoding.affixes:
        encoding = replace(encoding, affix_scales=_affix_scales(feature))
    return replace(encoding, fill=fill, center=center, spread=spread)


def _affix_scales(feature: Feature) -> tuple[tuple[float, float], ...]:
    parts = [feature.values[_has_affix(feature, a)] for a in feature.notation.affixes]
    sizes = [len(np.unique(part[~np.isnan(part)])) for part in parts]
    scales = [
        (float(center), float(spread)) for _, center, spread in map(_moments, parts)
    ]
    usual = scales[int(np.argmax(sizes))]
    is_other = [
        size >= _MANY_NUMBERS
        and not 1 / _OTHER_SCALE < spread / usual[1] < _OTHER_SCALE
        for size, (_, spread) in zip(sizes, scales, strict=True)
    ]
    if not any(is_other):
        return ()
    return tuple(
        s if other else usual for s, other in zip(scales, is_other, strict=True)
    )


def _moments(values: FloatArray) -> tuple[float, float, float]:
    """Give the median, and the mean and standard deviation once it is filled in.

    Unlike in ``StandardScaler``, sums run in sorted order and from the median, so that
    neither the order of the rows nor a large offset changes them.
    """
    present = np.sort(values[~np.isnan(values)])
    if not present.size:
        return 0.0, 0.0, 1.0
    # A power of two changes no digit, and keeps the variance within range.
    unit = np.ldexp(1.0, np.frexp(max(-present[0], present[-1]))[1] - 1)
    present = present / unit
    median = (present[(len(present) - 1) // 2] + present[len(present) // 2]) / 2
    deviations = np.append(present - median, np.zeros(len(values) - len(present)))
    spread = deviations.std() * unit
    return median * unit, (median + deviations.mean()) * unit, spread or 1.0


def summarize(encoding: Encoding, feature: Feature, *, scale: bool) -> ColumnSummary:
    """Say what an encoding does with the column that it was learnt from."""
    n_missing, notation = feature.n_missing, feature.notation
    if feature.kind == "text":
        steps = [f"TF-IDF weights of {counted(len(encoding.terms) - 1, 'term')}"]
    elif feature.kind == "categorical":
        n_categories = counted(len(feature.categories), "category", "categories")
        steps = [f"one-hot encoded {n_categories}"]
        steps += ["pooled those that occur once"] * encoding.pools
    elif feature.only_cycles:
        steps = [
            f"compared only by its place in the {listed(encoding.cycles)}, as it says "
            "when a row was made"
        ]
    else:
        steps = ["counted in days"] * (feature.kind in ("date", "duration"))
        if feature.kind == "vector":
            steps += [f"split into {counted(len(encoding.fill), 'number')}"]
        elif feature.kind == "numeric" and notation.origin:
            steps += [f"counted from {notation.origin}"]
        forms = listed([repr(with_number(affix, "N")) for affix in notation.affixes], 3)
        steps += [f"read from {forms}"] * bool(forms)
        steps += ["standardized" if scale else "not scaled"]
        steps += ["each form marked"] * bool(encoding.affixes)
        steps += [f"placed in the {listed(encoding.cycles)}"] * bool(encoding.cycles)
    if n_missing:
        filled = " and filled with the median" * bool(len(encoding.fill))
        steps += [f"{counted(n_missing, 'missing value')} marked{filled}"]
    return ColumnSummary(
        feature.name,
        feature.kind,
        True,
        ", ".join(steps),
        n_missing,
        len(encoding.outputs),
    )


@dataclass(frozen=True, eq=False)
class SparseEncoding:
    """The mostly empty columns of a sparse matrix, which are encoded all at once."""

    positions: NDArray[np.intp]
    spread: FloatArray
    # Those among them that have missing values.
    incomplete: NDArray[np.intp]
    missing_weight: float

    @property
    def outputs(self) -> list[tuple[str, str, str]]:
        """The column and the kind of each feature, and what its name adds."""
        names = [position_name(position) for position in self.positions.tolist()]
        return [(name, "number", "") for name in names] + [
            (names[column], "missing", "_missing") for column in self.incomplete
        ]

    def encode(self, block: Any) -> list[Any]:
        """Give the features as sparse blocks. Zero is these columns' median."""
        numbers, missing = block.copy(), block[:, self.incomplete]
        numbers.data[~np.isfinite(numbers.data)] = 0
        numbers.data /= self.spread[numbers.indices]
        missing.data = ~np.isfinite(missing.data) * self.missing_weight
        return [numbers, missing]


def fit_sparse_encoding(
    block: Any, positions: NDArray[np.intp], *, scale: bool
) -> tuple[SparseEncoding, ColumnSummary]:
    """Learn the encoding of a CSR block, and say what it does."""
    n_rows, width = block.shape
    finite = np.isfinite(block.data)
    spread = np.ones(width)
    if scale:
        # Sorted, so that the sums do not depend on the order of the rows.
        order = np.argsort(block.data[finite])
        values, columns = block.data[finite][order], block.indices[finite][order]
        unit = np.zeros(width)
        np.maximum.at(unit, columns, np.abs(values))
        values = values / np.where(unit > 0, unit, 1)[columns]
        mean = np.bincount(columns, values, width) / n_rows
        variance = np.bincount(columns, values**2, width) / n_rows - mean**2
        spread = np.where(variance > 0, np.sqrt(np.abs(variance)) * unit, 1.0)
    incomplete = np.unique(block.indices[~finite]).astype(np.intp)
    weight = _MISSING_WEIGHT if scale else 1.0
    steps = ["scaled to unit variance" if scale else "not scaled"]
    if n_missing := int(np.count_nonzero(~finite)):
        steps += [f"{counted(n_missing, 'missing value')} marked and filled with zero"]
    return SparseEncoding(positions, spread, incomplete, weight), ColumnSummary(
        counted(width, "mostly empty column"),
        "sparse",
        True,
        ", ".join(steps),
        n_missing,
        width + len(incomplete),
    )

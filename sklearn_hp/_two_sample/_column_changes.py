"""Which columns of two pooled tables differ between them, and how."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._phrases import percent, quoted
from .._statistics import Contrasts, axis_scores, smooth_scores
from .._tables import Dataset
from .._typing import FloatArray

#: What each of `smooth_scores` responds to.
_ASPECTS = ("shift", "spread", *["shape"] * 4)
_KINDS = {"category": "categories", "word": "words", "number": "shift"}
_MAX_AXES = 256


@dataclass(frozen=True)
class ColumnChange:
    """How one column differs between the samples. It is in users' pickles."""

    name: str
    drifted: bool
    #: Adjusted for all the columns together.
    pvalue: float
    #: The standard score of its strongest change.
    score: float
    change: str
    detail: str


class ColumnStatistics:
    """Contrasts of every encoded feature, and of their principal axes.

    A number has six, on its ranks. An indicator, a word or a mostly empty column has
    one. Rows without a value count only for the contrast of the missing values.
    """

    def __init__(self, dataset: Dataset, pilot: Any) -> None:
        """`pilot` holds random labellings if the rows have groups, and else is None."""
        self._dataset = dataset
        columns, kinds = dataset.encoder.output_columns_, dataset.encoder.output_kinds_
        is_read = np.isin(columns, [feature.name for feature in dataset.features])
        is_ranked = is_read & (kinds == "number")
        ranked, plain = np.flatnonzero(is_ranked), np.flatnonzero(~is_ranked)
        scores = np.zeros((len(ranked), len(_ASPECTS), len(dataset.y)), np.float32)
        for target, values in zip(scores, self._numbers(), strict=True):
            if (present := ~np.isnan(values)).any():
                target[:, present] = smooth_scores(values[present])
        self._parts = [
            Contrasts(scores.reshape(-1, len(dataset.y))),
            _plain_contrasts(dataset, plain),
            Contrasts(axis_scores(scores[:_MAX_AXES, 0])),
        ]
        # A feature that is nearly constant can show little, and would only add noise.
        self._variety = np.concatenate(
            [[*map(_variety, scores[:, 0])], _sparse_variety(self._parts[1].scores)]
        )
        if pilot is not None:
            self._parts = [part.calibrated(pilot) for part in self._parts]
        #: Per contrast of a feature, that feature and what it responds to.
        self._features = np.append(np.repeat(ranked, len(_ASPECTS)), plain)
        self._aspects = np.array(
            [
                *_ASPECTS * len(ranked),
                *(_KINDS.get(k, "missing values") for k in kinds[plain]),
            ]
        )
        self._is_share = ~np.isin(self._aspects, _ASPECTS)

    def _numbers(self) -> Iterator[FloatArray]:
        for feature in self._dataset.features:
            if feature.kind not in ("categorical", "text"):
                yield from feature.numbers.T

    def _squares(self, labellings: Any) -> FloatArray:
        return np.vstack([part(labellings) for part in self._parts[:2]]) ** 2

    def __call__(self, labellings: Any) -> dict[str, FloatArray]:
        squares, aspects = self._squares(labellings), self._aspects
        axes = self._parts[2](labellings) ** 2
        shifts, shares = squares[aspects == "shift"], squares[self._is_share]
        n_ranked = len(self._parts[0].scores)
        by_number = squares[:n_ranked].reshape(-1, len(_ASPECTS), squares.shape[1])
        forms = by_number[:, 1:].sum(axis=1)
        return {
            "largest change of form": forms.max(axis=0, initial=0),
            "summed shifts": self._variety
            @ squares[self._is_share | (aspects == "shift")],
            "largest shift": shifts.max(axis=0, initial=0),
            "largest change of a share": shares.max(axis=0, initial=0),
            "summed changes": by_number[:, :4].sum(axis=(0, 1)) + shares.sum(axis=0),
            "largest change": squares.max(axis=0),
            "summed shifts along axes": axes[:-1:2].sum(axis=0),
            "largest change of an axis's spread": axes[1:-1:2].max(axis=0, initial=0),
            "distance from the centre": axes[-1],
        }

    def changes(
        self, labelling: Any, pvalue_of: Any, level: float
    ) -> list[ColumnChange]:
        """Each column's strongest change, the largest first.

        `pvalue_of` turns a squared score into its p-value among all the contrasts.
        """
        squares = self._squares(labelling)[:, 0]
        pvalues = pvalue_of(squares)
        columns = self._dataset.encoder.output_columns_[self._features]
        strongest: dict[str, dict[bool, int]] = {}
        for k in np.argsort(-squares, kind="stable").tolist():
            is_of_gaps = self._aspects[k] == "missing values"
            strongest.setdefault(columns[k], {}).setdefault(is_of_gaps, k)
        changes, describe = [], _Describer(self._dataset)
        for name, contrasts in strongest.items():
            first = next(iter(contrasts.values()))
            found = [k for k in contrasts.values() if pvalues[k] <= level]
            changes.append(
                ColumnChange(
                    name,
                    drifted=bool(found),
                    pvalue=float(pvalues[first]),
                    score=round(float(squares[first]) ** 0.5, 3),
                    change=" and ".join(self._aspects[found]),
                    detail="; ".join(
                        describe(self._features[k], self._aspects[k]) for k in found
                    ),
                )
            )
        return changes


def _variety(values: FloatArray) -> float:
    """Twice the share of the rows that lack the commonest value, up to 1."""
    return min(
        2 - 2 * float(np.unique(values, return_counts=True)[1].max()) / len(values), 1
    )


def _sparse_variety(scores: Any) -> FloatArray:
    filled = np.diff(scores.indptr) / scores.shape[1]
    return np.asarray(2 * np.minimum(filled, 1 - filled))


def _plain_contrasts(dataset: Dataset, features: NDArray[np.intp]) -> Contrasts:
    columns, kinds = dataset.encoder.output_columns_, dataset.encoder.output_kinds_
    scores = sparse.csr_array(dataset.X[:, features].T, dtype=np.float64)
    # The root keeps one huge value from being all that a column says.
    scores.data = np.sign(scores.data) * np.sqrt(np.abs(scores.data))
    columns, is_gap = columns[features], kinds[features] == "missing"
    marks = dict(zip(columns[is_gap], np.flatnonzero(is_gap), strict=True))
    own_mark = np.where(is_gap, -1, [int(marks.get(name, -1)) for name in columns])
    no_gaps = sparse.csr_array((1, len(dataset.y)))
    gaps = sparse.csr_array(
        sparse.vstack([scores, no_gaps], "csr")[own_mark.astype(np.intp)] != 0
    )

    n_present = np.maximum(len(dataset.y) - np.diff(gaps.indptr), 1)
    means, squares = scores.sum(axis=1) / n_present, (scores * scores).sum(axis=1)
    centred = squares - n_present * means**2
    factors = (centred > 1e-9 * squares) / np.sqrt(np.maximum(centred, 1e-300))
    scores.data *= np.repeat(factors, np.diff(scores.indptr))
    return Contrasts(scores, (means * factors)[:, None], gaps.astype(np.float32))


class _Describer:
    """Puts the change in one encoded feature into words, in the column's own units."""

    def __init__(self, dataset: Dataset) -> None:
        self._dataset = dataset
        self._read = {feature.name: feature for feature in dataset.features}
        self._names = dataset.encoder.get_feature_names_out()

    def __call__(self, position: int, aspect: str) -> str:
        dataset = self._dataset
        columns = dataset.encoder.output_columns_
        name, feature = columns[position], self._read.get(columns[position])
        if feature is None or feature.categories or aspect == "missing values":
            is_set = sparse.csr_array(dataset.X[:, [position]]).toarray()[:, 0] != 0
            values = is_set * 1.0
            if feature is not None and aspect != "missing values":
                values[np.isnan(feature.values)] = np.nan
            term = quoted(self._names[position].removeprefix(f"{name}_"))
            subject = {"missing values": "missing", "shift": "not zero"}.get(
                aspect, term
            )
            first, second = (percent(part.mean()) for part in self._parts(values))
            return f"{subject} in {first} of the rows, then in {second}"

        entry = int(np.count_nonzero(columns[:position] == name))
        parts = self._parts(feature.numbers[:, entry])
        subject = f"entry {entry}: " if feature.kind == "vector" else ""
        if aspect == "spread":
            unit = " days" if feature.kind in ("date", "duration") else ""
            first, second = (f"{part.std():.3g}{unit}" for part in parts)
            return f"{subject}standard deviation {first}, then {second}"
        if aspect == "shift":
            first, second = (feature.spell(part.mean(), digits=4) for part in parts)
            return f"{subject}mean {first}, then {second}"
        first, second = (
            ", ".join(
                feature.spell(q, digits=3) for q in np.quantile(p, [0.25, 0.5, 0.75])
            )
            for p in parts
        )
        return f"{subject}quartiles {first}, then {second}"

    def _parts(self, values: FloatArray) -> list[FloatArray]:
        parts = (values[~np.isnan(values) & (self._dataset.y == k)] for k in (0, 1))
        return [part if part.size else np.array([np.nan]) for part in parts]

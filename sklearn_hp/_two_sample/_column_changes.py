"""Which columns of two pooled tables differ between them, and how."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._statistics import Contrasts, axis_scores, share_reaching, smooth_scores
from .._tables import Dataset
from .._typing import FloatArray
from ._descriptions import CYCLE_CHANGES, Describer, outliers_among

#: What each of `smooth_scores` responds to.
_ASPECTS = ("shift", "spread", *["shape"] * 4)
_KINDS = {"category": "categories", "word": "words", "number": "shift"}
_MAX_AXES = 256
# Among more categories than this, a change can be spread too thin to show in any one.
_MANY_CATEGORIES = 20
_MIN_OUTLIERS = 4
# Ranks hide outliers, so they are tested apart, at this share of the level.
_OUTLIERS_SHARE = 0.2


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
        outliers = {}
        for position, target, values in zip(
            ranked, scores, self._numbers(), strict=True
        ):
            present, is_outlier = ~np.isnan(values), outliers_among(values)
            if present.any():
                target[:, present] = smooth_scores(values[present])
            if is_outlier.sum() >= _MIN_OUTLIERS:
                centred = np.where(present, is_outlier - is_outlier[present].mean(), 0)
                outliers[position] = centred / np.linalg.norm(centred)
        self._parts = [
            Contrasts(scores.reshape(-1, len(dataset.y))),
            _plain_contrasts(dataset, plain),
            Contrasts(axis_scores(scores[:_MAX_AXES, 0])),
            Contrasts(
                np.array([*outliers.values()], np.float32).reshape(-1, len(dataset.y))
            ),
        ]
        self._with_outliers = np.array([*outliers], dtype=np.intp)
        # A feature that is nearly constant can show little, and would only add noise.
        self._variety = np.concatenate(
            [[*map(_variety, scores[:, 0])], _sparse_variety(self._parts[1].scores)]
        )
        if pilot is not None:
            self._parts = [part.calibrated(pilot) for part in self._parts]
        many = [
            np.flatnonzero((columns[plain] == f.name) & (kinds[plain] == "category"))
            for f in dataset.features
            if f.kind == "categorical" and len(f.categories) > _MANY_CATEGORIES
        ]
        self._many = many
        #: Per contrast of a feature, that feature and what it responds to.
        self._features = np.concatenate(
            [np.repeat(ranked, len(_ASPECTS)), plain, plain[[own[0] for own in many]]]
        )
        names = dataset.encoder.get_feature_names_out()
        self._aspects = np.array(
            [
                *_ASPECTS * len(ranked),
                *(_aspect_of(kinds[k], names[k]) for k in plain),
                *["all categories"] * len(many),
            ]
        )
        self._is_share = ~np.isin(self._aspects, _ASPECTS)
        self._variety = np.append(self._variety, np.ones(len(many)))

    def _numbers(self) -> Iterator[FloatArray]:
        for feature in self._dataset.features:
            if feature.kind not in ("categorical", "text") and not feature.only_cycles:
                yield from feature.numbers.T

    def _squares(self, labellings: Any) -> FloatArray:
        of_numbers, of_shares = (part(labellings) ** 2 for part in self._parts[:2])
        sums = [_as_one_square(of_shares[own]) for own in self._many]
        return np.vstack([of_numbers, of_shares, *sums])

    def __call__(self, labellings: Any) -> dict[str, FloatArray]:
        squares, aspects = self._squares(labellings), self._aspects
        axes = self._parts[2](labellings) ** 2
        shifts, shares = squares[aspects == "shift"], squares[self._is_share]
        n_ranked = len(self._parts[0].scores)
        by_number = squares[:n_ranked].reshape(-1, len(_ASPECTS), squares.shape[1])
        forms = by_number[:, 1:].sum(axis=1)
        outliers = {}
        if len(self._with_outliers):
            outliers["outliers"] = (self._parts[3](labellings) ** 2).max(axis=0)
        return outliers | {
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
        self, labelling: Any, values: Mapping[str, FloatArray], level: float
    ) -> list[ColumnChange]:
        """Each column's strongest change, the largest first.

        `values` holds the statistics under every labelling.
        """
        squares = self._squares(labelling)[:, 0]
        pvalues = share_reaching(values["largest change"], squares)
        features, aspects = self._features, self._aspects
        if len(self._with_outliers):
            of_outliers = self._parts[3](labelling)[:, 0] ** 2
            apart = share_reaching(values["outliers"], of_outliers) / _OUTLIERS_SHARE
            pvalues = np.append(pvalues / (1 - _OUTLIERS_SHARE), apart).clip(max=1)
            squares = np.append(squares, of_outliers)
            features = np.append(features, self._with_outliers)
            aspects = np.append(aspects, ["outliers"] * len(apart))
        columns = self._dataset.encoder.output_columns_[features]
        # Missing values and outliers are changes of their own, beside any other.
        strongest: dict[str, dict[str, int]] = {}
        for k in np.lexsort([-squares, pvalues]).tolist():
            family = aspects[k] if aspects[k] in ("missing values", "outliers") else ""
            strongest.setdefault(columns[k], {}).setdefault(family, k)
        changes, describe = [], Describer(self._dataset)
        for name, contrasts in strongest.items():
            first = next(iter(contrasts.values()))
            found = {f: k for f, k in contrasts.items() if pvalues[k] <= level}
            if "outliers" in found and aspects[found.get("", first)] != "shift":
                found.pop("", None)  # They explain a wider spread or another shape.
            described = dict(describe(features[k], aspects[k]) for k in found.values())
            changes.append(
                ColumnChange(
                    name,
                    drifted=bool(found),
                    pvalue=float(pvalues[first]),
                    score=round(float(squares[first]) ** 0.5, 3),
                    change=" and ".join(described),
                    detail="; ".join(described.values()),
                )
            )
        return changes


def _aspect_of(kind: str, name: str) -> str:
    if kind == "cycle":
        return next(
            c for cycle, c in CYCLE_CHANGES.items() if f"_{cycle}_" in name[-12:]
        )
    return _KINDS.get(kind, "missing values")


def _as_one_square(squares: FloatArray) -> FloatArray:
    """Pearson's chi-squared as a squared normal score (Wilson and Hilferty, 1931)."""
    variance = 2 / (9 * len(squares))
    scores = (np.cbrt(squares.mean(axis=0)) - 1 + variance) / variance**0.5
    return np.asarray(np.maximum(scores, 0) ** 2)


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

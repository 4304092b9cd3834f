"""Putting the change in a column into words, in the column's own units."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._phrases import percent, quoted
from .._tables import Dataset, Feature
from .._typing import FloatArray

#: The change in a cycle, by the cycle's name.
CYCLE_CHANGES = {"day": "time of day", "week": "weekday", "year": "time of year"}
# 1970 began on a Thursday.
_WEEKDAYS = "Thursday Friday Saturday Sunday Monday Tuesday Wednesday"
_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"
_MANY_VALUES = 10


def outliers_among(values: FloatArray) -> NDArray[np.bool_]:
    """The values far beyond the bulk, which holds all but 5% on each side."""
    present = values[~np.isnan(values)]
    if not len(present):
        return np.zeros(len(values), dtype=bool)
    low, middle, high = np.quantile(present, [0.05, 0.5, 0.95])
    reach = 5 * max(high - middle, middle - low) or np.inf
    return np.asarray((values > high + reach) | (values < low - reach))


class Describer:
    """Describes the change that a contrast of one encoded feature has found."""

    def __init__(self, dataset: Dataset) -> None:
        self._dataset = dataset
        self._read = {feature.name: feature for feature in dataset.features}
        self._names = dataset.encoder.get_feature_names_out()

    def __call__(self, position: int, aspect: str) -> tuple[str, str]:
        """The name of the change, and its figures."""
        dataset = self._dataset
        columns, kinds = dataset.encoder.output_columns_, dataset.encoder.output_kinds_
        name, feature = columns[position], self._read.get(columns[position])
        if feature is not None and aspect == "all categories":
            return "categories", self._of_all_categories(feature)
        if feature is not None and kinds[position] == "cycle":
            return aspect, self._of_cycle(feature, aspect)
        if feature is not None and kinds[position] == "number":
            entry = int(np.count_nonzero(columns[:position] == name))
            aspect, detail = self._of_number(feature, feature.numbers[:, entry], aspect)
            return aspect, f"entry {entry}: " * (feature.kind == "vector") + detail

        is_set = sparse.csr_array(dataset.X[:, [position]]).toarray()[:, 0] != 0
        values = is_set * 1.0
        if feature is not None and aspect != "missing values":
            values[np.isnan(feature.values)] = np.nan
        term = self._names[position].removeprefix(f"{name}_")
        if feature is not None and feature.kind == "numeric":
            term = term.replace("#", "N", 1)
        subjects = {"missing values": "missing", "shift": "not zero"}
        return aspect, self._shares(subjects.get(aspect, quoted(term)), values)

    def _shares(self, subject: str, is_so: FloatArray) -> str:
        first, second = (percent(part.mean()) for part in self._parts(is_so))
        return f"{subject} in {first} of the rows, then in {second}"

    def _of_number(
        self, feature: Feature, values: FloatArray, aspect: str
    ) -> tuple[str, str]:
        parts, unknown = self._parts(values), np.where(np.isnan(values), np.nan, 0)
        first, second = (feature.spell(part.mean(), digits=4) for part in parts)
        means = f"mean {first}, then {second}"
        spike = _spike(*parts)
        if spike is not None:
            subject = f"exactly {feature.spell(spike)}"
            return (
                "spike",
                f"{self._shares(subject, unknown + (values == spike))}; {means}",
            )
        if aspect == "outliers":
            is_outlier = outliers_among(values)
            typical = np.quantile(values[is_outlier], 0.5, method="lower")
            subject = f"outliers such as {feature.spell(typical, digits=4)}"
            return aspect, f"{self._shares(subject, unknown + is_outlier)}; {means}"
        if aspect == "spread":
            unit = " days" if feature.kind in ("date", "duration") else ""
            first, second = (f"{part.std():.3g}{unit}" for part in parts)
            return aspect, f"standard deviation {first}, then {second}"
        if aspect == "shift":
            return aspect, means
        first, second = (
            ", ".join(
                feature.spell(q, digits=3) for q in np.quantile(p, [0.25, 0.5, 0.75])
            )
            for p in parts
        )
        return aspect, f"quartiles {first}, then {second}"

    def _of_cycle(self, feature: Feature, aspect: str) -> str:
        """The stretch of the cycle whose share changed most."""
        days = feature.values + feature.notation.origin
        if aspect == "time of day":
            places = days % 1 * 6 // 1
            names = [f"from {4 * k} to {4 * k + 4} h" for k in range(6)]
        elif aspect == "weekday":
            places, names = days // 1 % 7, [f"on {day}" for day in _WEEKDAYS.split()]
        else:
            places = days % 365.2425 * 12 // 365.2425
            names = [f"in {month}" for month in _MONTHS.split()]
        first, second = (
            np.mean(part[:, None] == np.arange(len(names)), axis=0)
            for part in self._parts(places)
        )
        place = int(np.abs(second - first).argmax())
        return self._shares(
            names[place], np.where(np.isnan(days), np.nan, places == place)
        )

    def _of_all_categories(self, feature: Feature) -> str:
        first, second = self._parts(feature.values)
        is_new = ~np.isin(second, first)
        if is_new.mean() < 0.05:
            return f"the shares of many of its {len(feature.categories):,} categories"
        codes, counts = np.unique(second[is_new], return_counts=True)
        example = quoted(feature.spell(codes[counts.argmax()]))
        return (
            f"{percent(is_new.mean())} of the second table's rows have categories that "
            f"the first lacks, such as {example}"
        )

    def _parts(self, values: FloatArray) -> list[FloatArray]:
        parts = (values[~np.isnan(values) & (self._dataset.y == k)] for k in (0, 1))
        return [part if part.size else np.array([np.nan]) for part in parts]


def _spike(first: FloatArray, second: FloatArray) -> float | None:
    """The one value of many whose share changed far more than that of any other."""
    values, codes = np.unique(np.append(first, second), return_inverse=True)
    if len(values) <= _MANY_VALUES:
        return None
    before, after = (
        np.bincount(part, minlength=len(values)) / len(part)
        for part in np.split(codes, [len(first)])
    )
    changes = np.abs(after - before)
    runner_up, top = np.argsort(changes)[-2:]
    # The other values make room for a spike, but do not move themselves.
    moved = np.abs(before.cumsum() - after.cumsum()).max()
    is_spike = changes[top] > max(2.5 * changes[runner_up], 0.6 * moved, 0.03)
    return float(values[top]) if is_spike else None

"""Joining one column of two tables, so that equal values are equal in both."""

from dataclasses import replace

import numpy as np

from .._phrases import quoted, the_column
from .._typing import FloatArray
from ._affixes import PLAIN
from ._categories import FLAG_NUMBERS, read_categories
from ._cells import spellings_of
from ._feature import Feature, vector_feature
from ._options import TableOptions
from ._table import Column, Table

# Arithmetic leaves its rounding errors beyond this many digits.
_SURE_DIGITS = 14


def stacked(
    tables: tuple[Table, Table],
    features: tuple[Feature, Feature],
    titles: tuple[str, str],
    options: TableOptions,
) -> Feature:
    """The rows of the first table followed by those of the second."""
    first, second = features
    columns = [table.column(first.name) for table in tables]
    filled = [feature for feature in features if feature.present.size] or [first]
    # Whether sentences recur often enough to be categories depends on their number.
    model = max(filled, key=lambda feature: feature.kind == "text")
    shapes = {_shape_of(feature) for feature in filled}
    are_flags = all(map(_holds_flags, filled)) and len(shapes) > 1
    is_declared = any(column.categorical for column in columns)
    if shapes == {"categorical"} or are_flags or is_declared:
        kind = "text" if model.kind == "text" else "categorical"
        feature = _as_one_column(columns, kind, are_flags)
        return replace(feature, oddities=model.oddities, resembles=model.resembles)
    if len(shapes) > 1:
        raise ValueError(
            f"{the_column(first.name)} is {_shape_of(first)} in {quoted(titles[0])} "
            f"but {_shape_of(second)} in {quoted(titles[1])}. Name it in "
            f"{options.spell('categorical')} or {options.spell('drop')}."
        )
    if model.kind == "vector":
        present = ~np.isnan(np.concatenate([first.values, second.values]))
        vectors = _equally_rounded([f.numbers[~np.isnan(f.values)] for f in filled])
        return vector_feature(model.name, vectors, present)

    parts = [
        f.values + float(f.notation.origin - model.notation.origin) for f in features
    ]
    is_single = any(column.values.dtype == np.float32 for column in columns)
    is_number = model.kind == "numeric"
    values = _equally_rounded(parts, is_single) if is_number else np.concatenate(parts)
    feature = replace(model, values=values, oddities=first.oddities or second.oddities)
    return _with_affixes(feature, features)


def _shape_of(feature: Feature) -> str:
    if feature.vectors is not None:
        return f"lists of {feature.vectors.shape[1]} numbers"
    return "categorical" if feature.kind == "text" else feature.kind


def _holds_flags(feature: Feature) -> bool:
    if feature.kind == "numeric":
        return bool(np.isin(feature.present, (0, 1)).all())
    return feature.is_coded and all(
        c.lower() in FLAG_NUMBERS for c in feature.categories
    )


def _as_one_column(columns: list[Column], kind: str, are_flags: bool) -> Feature:
    """Read the cells of both together, so that "NA" means the same in each."""
    texts = []
    for column in columns:
        spellings = spellings_of(column.values)
        texts.append(np.array(spellings.texts, dtype=object)[spellings.codes])
    both = replace(
        columns[0],
        values=np.concatenate(texts),
        categorical=all(column.categorical for column in columns),
    )
    spellings = spellings_of(both.values)
    if are_flags:
        words = {"1": "True", "1.0": "True", "0": "False", "0.0": "False"}
        spellings = spellings.respelled([words.get(t, t) for t in spellings.texts])
    return read_categories(both, spellings, kind)


def _equally_rounded(parts: list[FloatArray], is_single: bool = False) -> FloatArray:
    """All the values, to no more digits than the coarser table has."""
    values = np.concatenate(parts)
    with np.errstate(all="ignore"):
        if is_single or any(map(_was_single, parts)):
            rounded = values.astype(np.float32).astype(np.float64)
        else:
            unit = 10.0 ** (_SURE_DIGITS - np.ceil(np.log10(np.abs(values))))
            rounded = np.where(values % 1 == 0, values, np.round(values * unit) / unit)
    return np.where(np.isfinite(rounded), rounded, values)


def _was_single(values: FloatArray) -> bool:
    """Whether fractions fill the digits of a float32, and no more than those."""
    values = values[~np.isnan(values)]
    is_long = (np.frexp(values)[0] * 2**16 % 1 != 0) & (values % 1 != 0)
    return bool(is_long.any() and (values.astype(np.float32) == values).all())


def _with_affixes(both: Feature, features: tuple[Feature, Feature]) -> Feature:
    affixes = sorted({affix for f in features for affix in f.notation.affixes})
    # A unit that only one table writes out is no difference.
    if len(affixes) < 2:
        notation = replace(both.notation, affixes=tuple(affixes))
        return replace(both, notation=notation, affix_codes=None)
    if any(feature.affix_codes is None for feature in features):
        affixes = sorted({*affixes, PLAIN})
    codes = []
    for feature in features:
        own = feature.affix_codes
        if own is None:
            own = np.where(np.isnan(feature.values), -1, 0)
        places = map(affixes.index, feature.notation.affixes or [PLAIN])
        codes.append(np.array([*places, -1])[own])
    notation = replace(both.notation, affixes=tuple(affixes))
    return replace(both, notation=notation, affix_codes=np.concatenate(codes))

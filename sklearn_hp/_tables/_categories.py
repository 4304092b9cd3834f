"""Reading a column as categories: which cells are equal, and which are missing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ._cells import MISSING_MARKS, MISSING_WORDS, Spellings, plain_number
from ._feature import Feature
from ._options import CURRENT, Notation
from ._table import Column

_FLAGS = {"true": "True", "false": "False"}
#: The number that a flag stands for.
FLAG_NUMBERS = {"true": "1", "false": "0"}


def holds_declared_text(column: Column) -> bool:
    """Whether a file declares that the cells are text."""
    return column.typed and all(c is None or type(c) is str for c in column.values)


def read_categories(
    column: Column, spellings: Spellings, kind: str = "categorical"
) -> Feature:
    """Find the categories. Declared ones stay as they are."""
    doubtful = _doubtful(spellings)
    if column.categorical or holds_declared_text(column):
        missing, texts = {""}, spellings.texts
    else:
        # A missing value is a category of its own, so "NA" loses nothing by standing
        # for one, unless the column has other ways to say so as well.
        missing = {text for text in doubtful if text.lower() in MISSING_MARKS}
        if not missing and len({text.lower() for text in doubtful}) == 1:
            missing = doubtful
        texts = [
            "" if text in missing else _FLAGS.get(text.lower(), plain_number(text))
            for text in spellings.texts
        ]
    notation = replace(CURRENT, literals=tuple(sorted(doubtful - missing)))
    return _feature(column, spellings.respelled(texts), kind, notation)


def read_known_categories(
    column: Column,
    spellings: Spellings,
    kind: str,
    like: Notation,
    known: Sequence[str],
) -> Feature:
    """Read further rows. A cell that equals a `known` category is spelled like it."""
    missing = _doubtful(spellings) - set(like.literals)
    if like.edition == 1:
        texts = ["" if t in missing else plain_number(t) for t in spellings.texts]
        texts = spellings.texts if holds_declared_text(column) else texts
    else:
        spelled = {_value_of(text): text for text in known}
        exact = set(known)
        texts = [
            text
            if text in exact
            else ""
            if text in missing
            else spelled.get(_value_of(text), text)
            for text in spellings.texts
        ]
    return _feature(column, spellings.respelled(texts), kind, like)


def _value_of(text: str) -> str:
    """One spelling for True, "TRUE", 1 and 1.0."""
    return FLAG_NUMBERS.get(text.lower()) or plain_number(text)


def _doubtful(spellings: Spellings) -> set[str]:
    marks = MISSING_MARKS | MISSING_WORDS
    return {text for text in spellings.texts if text.lower() in marks}


def _feature(
    column: Column, spellings: Spellings, kind: str, notation: Notation
) -> Feature:
    has_missing = spellings.texts[:1] == [""]
    codes = spellings.codes - float(has_missing)
    return Feature(
        column.name,
        kind,
        np.where(codes < 0, np.nan, codes),
        column.named,
        categories=tuple(spellings.texts[has_missing:]),
        notation=notation,
    )


def as_categories(feature: Feature) -> Feature:
    """A column of numbers, with each of its values as a category."""
    distinct, codes = np.unique(feature.present, return_inverse=True)
    values = np.full(len(feature.values), np.nan)
    values[~np.isnan(feature.values)] = codes
    categories = tuple(feature.spell(value) for value in distinct)
    return Feature(feature.name, "categorical", values, feature.named, categories)

"""Free text in any script: telling it from names and categories, and its words."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.feature_extraction.text import CountVectorizer, TfidfTransformer
from sklearn.preprocessing import normalize

MAX_WORDS = 20_000
# Stands for every word outside the vocabulary. Without it, a text of rare words would
# be a row of zeros, which is nearer to every text than they are to each other.
OTHER_WORDS = "other words"

# Thai, Lao, Tibetan, Burmese, Khmer, kana and Chinese characters.
_UNSPACED = (
    "\u0e00-\u0fff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff"
    "\U00020000-\U0003ffff"
)
_UNSPACED_RUN = re.compile(f"[{_UNSPACED}]+")
_TEXTS_SAMPLED = 500
_STEM, _ENDING = 4, 2


def words_per_text(texts: Sequence[str]) -> float:
    """Average the number of words, of which a script without spaces has two signs."""
    sample = texts[:: max(1, len(texts) // _TEXTS_SAMPLED)]
    total = 0.0
    for text in sample:
        total += sum(map(len, _UNSPACED_RUN.findall(text))) / 2
        parts = _UNSPACED_RUN.sub(" ", text).split()
        total += sum(any(map(str.isalpha, part)) for part in parts)
    return total / max(len(sample), 1)


def shares_words(texts: Sequence[str]) -> bool:
    """Whether the words of these distinct texts recur among them, unlike codes."""
    sample = texts[:: max(1, len(texts) // (10 * _TEXTS_SAMPLED))]
    words = Counter(word for text in sample for word in set(text.casefold().split()))
    shared = [n for word, n in words.items() if 1 < n < len(sample) and word.isalpha()]
    return 4 * sum(shared) >= len(sample)


@cache
def _token_pattern() -> re.Pattern[str]:
    # To `re`, the vowel signs of Indic scripts and of Arabic are no part of a word.
    marks = "".join(
        char for char in map(chr, range(0x300, 0xE00)) if _is_combining(char)
    )
    return re.compile(rf"([{_UNSPACED}]+)|((?:[^\W_{_UNSPACED}]|[{marks}])+|\S)")


def _is_combining(char: str) -> bool:
    return unicodedata.category(char).startswith("M")


def words_of(text: str) -> list[str]:
    """Split into words and signs, or without spaces into characters and their pairs.

    A long word also gives its stem and its ending, which inflected forms share.
    Fitted encoders hold these words, so the rule must not change.
    """
    words = []
    for run, word in _token_pattern().findall(
        unicodedata.normalize("NFKC", text).casefold()
    ):
        if len(word) > _STEM:
            words += [word, f"{word[:_STEM]}-", f"-{word[-_ENDING:]}"]
        elif word:
            words.append(word)
        else:
            words += [*run, *(run[i : i + 2] for i in range(len(run) - 1))]
    return words


def fit_vocabulary(
    texts: Sequence[str], n_rows: NDArray[np.intp]
) -> tuple[tuple[str, ...], NDArray[np.float64]]:
    """Choose the words that rows share, and give each its IDF weight.

    `n_rows` counts the rows of each distinct text.
    """
    if not any(map(words_of, texts)):
        return (OTHER_WORDS,), np.ones(1)
    vectorizer = CountVectorizer(analyzer=words_of, binary=True)
    counts = vectorizer.fit_transform(texts)
    n_texts = counts.T @ n_rows
    kept = np.sort(np.argsort(-n_texts, kind="stable")[: MAX_WORDS - 1])
    if (n_texts > 1).any():
        kept = kept[n_texts[kept] > 1]
    idf = TfidfTransformer().fit(counts[:, kept]).idf_
    words = vectorizer.get_feature_names_out()[kept]
    return (*words, OTHER_WORDS), np.append(idf, 1.0)


def tf_idf(texts: Sequence[str], words: Sequence[str], idf: NDArray[np.float64]) -> Any:
    """Give each text that has a word a sparse row of unit length."""
    known = set(words)

    def known_words(text: str) -> list[str]:
        return [word if word in known else OTHER_WORDS for word in words_of(text)]

    vectorizer = CountVectorizer(analyzer=known_words, vocabulary=words, dtype=float)
    counts = vectorizer.transform(texts)
    counts.data = (1 + np.log(counts.data)) * idf[counts.indices]
    return normalize(counts, copy=False)

"""Showing a user's names, of classes or candidates, as one line of plain text."""

from collections import Counter
from collections.abc import Iterable


def one_line(name: object) -> str:
    """The name, with line breaks and control characters written as escapes."""
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(name))
    return text if text.strip() else repr(text)


def short_names(names: Iterable[object], width: int) -> list[str]:
    """One line for each name, cut in the middle if long, and numbered if then equal."""
    texts = [_shorten(one_line(name), width) for name in names]
    counts = Counter(texts)
    return [
        text if counts[text] == 1 else f"{text} ({number})"
        for number, text in enumerate(texts, start=1)
    ]


def _shorten(text: str, width: int) -> str:
    if len(text) <= width:
        return text
    tail = (width - 1) // 2
    return f"{text[: width - 1 - tail]}\N{HORIZONTAL ELLIPSIS}{text[-tail:]}"

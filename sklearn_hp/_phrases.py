"""Numbers and users' text, as they appear in a sentence."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

_MAX_QUOTED = 60
_MAX_LISTED = 5
_NUMBERED = re.compile(r"column \d+")
# Marks that make a terminal or a browser reorder the text after them.
_DIRECTION_MARKS = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def visible(text: str) -> str:
    """Replace characters that would act on a terminal or a page by their escapes."""
    if text.isprintable():
        return text
    return "".join(ascii(char)[1:-1] if _acts(char) else char for char in text)


def _acts(char: str) -> bool:
    category = unicodedata.category(char)
    return category in ("Cc", "Cs", "Cn", "Zl", "Zp") or char in _DIRECTION_MARKS


def shortened(text: str, length: int = _MAX_QUOTED) -> str:
    """Cut `text` to `length` characters. Both ends stay, as either may identify it."""
    if len(text) <= length:
        return text
    tail = (length - 3) // 3
    return f"{text[: length - 3 - tail]}...{text[-tail:]}"


def quoted(text: str) -> str:
    """Quote a name or a value from the user's table."""
    return f"'{visible(shortened(text))}'"


def the_column(name: str) -> str:
    """Begin a sentence with a column, which in a file may have only a number."""
    return name.capitalize() if _NUMBERED.fullmatch(name) else f"Column {quoted(name)}"


def listed(items: Sequence[str], limit: int = _MAX_LISTED) -> str:
    """Join items as "a, b and c", counting those past `limit`."""
    shown = list(items[:limit])
    if len(items) > limit:
        shown.append(f"{len(items) - limit:,} more")
    if len(shown) < 2:
        return "".join(shown)
    return f"{', '.join(shown[:-1])} and {shown[-1]}"


def quoted_list(texts: Sequence[str], limit: int = _MAX_LISTED) -> str:
    """Quote and join names or values from the user's table."""
    return listed([quoted(text) for text in texts], limit)


def counted(number: int, noun: str, plural: str = "") -> str:
    """Write "1 row" or "1,200 rows"."""
    return f"1 {noun}" if number == 1 else f"{number:,} {plural or noun + 's'}"


def percent(share: float) -> str:
    """Write a share with one decimal, or two where one would hide it."""
    return f"{share:.2%}" if 0 < share < 0.01 else f"{share:.1%}"


def probability(pvalue: float, n_permutations: int | None = None) -> str:
    """Write a p-value. Far in the tail its digits say nothing more."""
    if n_permutations is not None and pvalue * (n_permutations + 1) < 1.5:
        return f"below {pvalue:.2g}"
    return "< 1e-10" if pvalue < 1e-10 else f"{pvalue:.2g}"


def one_line(name: object) -> str:
    """The name, with line breaks and control characters written as escapes."""
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(name))
    return text if text.strip() else repr(text)


def short_names(names: Iterable[object], width: int) -> list[str]:
    """One line for each name, cut in the middle if long, and numbered if then equal."""
    texts = [shortened(one_line(name), width) for name in names]
    counts = Counter(texts)
    return [
        text if counts[text] == 1 else f"{text} ({number})"
        for number, text in enumerate(texts, start=1)
    ]

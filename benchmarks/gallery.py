"""Redraw the pictures of docs/plots.md by running the examples on that page.

python -m benchmarks.gallery
"""

import doctest
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"


def main() -> None:
    names = {}
    for example in doctest.DocTestParser().get_examples(
        (DOCS / "plots.md").read_text()
    ):
        exec(example.source, names)
    for name in (
        "graph",
        "overlap",
        "curve",
        "comparison",
        "screening",
        "headroom",
        "drift",
    ):
        names[name].figure_.savefig(DOCS / "images" / f"{name}.png", dpi=90)


if __name__ == "__main__":
    main()

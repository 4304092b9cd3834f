"""Redraw the manual's pictures of displays by running the examples beside them.

python -m benchmarks.gallery
"""

import doctest
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"


def main() -> None:
    for page in DOCS.glob("*.md"):
        names = {}
        for example in doctest.DocTestParser().get_examples(page.read_text()):
            exec(example.source, names)
        # A picture takes the name of the variable that holds its display.
        for name, value in names.items():
            if hasattr(value, "figure_"):
                value.figure_.savefig(DOCS / "images" / f"{name}.png", dpi=90)


if __name__ == "__main__":
    main()

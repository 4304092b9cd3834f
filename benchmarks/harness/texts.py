"""Real texts with classes.

Some are docstrings of installed packages and Sphinx's translated messages, so the
`docs` group must be installed. The others are the customers' questions of BANKING77,
which Casanueva, Temčinas, Gerz, Henderson and Vulić collected and labelled. They are
read from text/banking77.csv in the folder that SKLEARN_HP_DATA names.
"""

import ast
import gettext
import importlib.util
import os
from pathlib import Path

import numpy as np
import pandas as pd

N_TEXTS = 500
CORPORA = {
    "Docstrings of scikit-learn or SciPy": ("sklearn", "scipy"),
    "Docstrings of pandas, NetworkX or Matplotlib": (
        "pandas",
        "networkx",
        "matplotlib",
    ),
    "Portuguese or Spanish messages": ("pt_BR", "es"),
    "Russian or Ukrainian messages": ("ru", "uk_UA"),
    "Simplified or traditional Chinese messages": ("zh_CN", "zh_TW"),
    "Arabic or Persian messages": ("ar", "fa"),
}
# Every seventh intent, from three starts.
INTENTS = {f"Banking intents {start + 1}": slice(start, None, 7) for start in range(3)}


def load(name: str, rng) -> tuple[list[str], np.ndarray]:
    """The texts and the classes of one of `CORPORA` or `INTENTS`."""
    if name in INTENTS:
        table = pd.read_csv(Path(os.environ["SKLEARN_HP_DATA"], "text/banking77.csv"))
        intents = np.unique(table["category"])[INTENTS[name]]
        table = table[table["category"].isin(intents)]
        return table["text"].tolist(), table["category"].to_numpy(str)
    sources = CORPORA[name]
    parts = [rng.permutation(texts_of(source))[:N_TEXTS].tolist() for source in sources]
    texts = [text for part in parts for text in part]
    return texts, np.repeat(sources, list(map(len, parts)))


def texts_of(source: str) -> list[str]:
    """The first paragraphs of a package's docstrings, or the messages in a language."""
    if source in ("sklearn", "scipy", "pandas", "networkx", "matplotlib"):
        files = Path(importlib.util.find_spec(source).origin).parent.rglob("*.py")
        trees = (
            ast.parse(f.read_bytes()) for f in sorted(files) if "tests" not in f.parts
        )
        nodes = (
            n for tree in trees for n in tree.body if isinstance(n, ast.FunctionDef)
        )
        texts = [(ast.get_docstring(node) or "").split("\n\n")[0] for node in nodes]
    else:
        folder = Path(importlib.util.find_spec("sphinx").origin).parent / "locale"
        texts = gettext.translation("sphinx", folder, [source])._catalog.values()
    return sorted({text for text in texts if 12 < len(text) < 400})

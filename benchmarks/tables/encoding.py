"""Check the encoding of text and the finding of copies, on tables with known answers.

    python -m benchmarks.tables.encoding [--runs 600]

The texts are docstrings of installed packages, and Sphinx's translated messages, so the
`docs` group must be installed. The rival is TF-IDF with a linear SVM, on words or on
runs of characters, whichever errs less.
"""

import argparse
import warnings

import numpy as np
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.model_selection import StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.svm import LinearSVC

from benchmarks.harness.markdown import print_table
from benchmarks.harness.texts import CORPORA, load
from sklearn_hp import assess

COLUMNS = {
    "normal": lambda n, rng: rng.normal(size=n),
    "skewed": lambda n, rng: rng.lognormal(0, 2, n),
    "rounded": lambda n, rng: rng.normal(size=n).round(1),
    "count": lambda n, rng: rng.poisson(rng.choice([0.3, 3, 30]), n),
    "flag": lambda n, rng: rng.random(n) < rng.choice([0.03, 0.5]),
    "mostly zero": lambda n, rng: rng.exponential(size=n) * (rng.random(n) < 0.2),
    "with gaps": lambda n, rng: np.where(rng.random(n) < 0.3, np.nan, rng.random(n)),
    "date": lambda n, rng: rng.integers(19_723, 20_088, size=n).astype("M8[D]"),
    "category": lambda n, rng: rng.integers(rng.choice([3, 30, 90]), size=n),
    "rare categories": lambda n, rng: rng.zipf(1.5, n).clip(0, 150),
    "vector": lambda n, rng: rng.normal(size=(n, 4)),
    "text": lambda n, rng: [
        " ".join(f"w{k}" for k in rng.zipf(1.3, rng.integers(4, 12))) for _ in range(n)
    ],
}


def text_errors(name: str, rng) -> dict:
    texts, y = load(name, rng)
    cv = StratifiedKFold(shuffle=True, random_state=0)
    rival = min(
        1 - cross_val_score(make_pipeline(words, LinearSVC()), texts, y, cv=cv).mean()
        for words in (
            TfidfVectorizer(),
            TfidfVectorizer(analyzer="char_wb", ngram_range=(1, 3)),
        )
    )
    report = assess({"text": texts}, y)
    noise = {f"x{j}": rng.normal(size=len(y)) for j in range(3)}
    signal = {"x": 4 * np.unique(y, return_inverse=True)[1] + noise["x0"]}
    with_noise = assess({"text": texts} | noise, y, quick=True)
    shuffled = assess({"text": rng.permutation(texts)} | signal, y, quick=True)
    return {
        "Rows": len(y),
        "TF-IDF and SVM": f"{rival:.1%}",
        "Cross-fitted": f"{report.cross_fit.cv_error:.1%}",
        "Graph": f"{report.graph.upper_bound:.1%}",
        "With noise columns": f"{with_noise.upper_bound:.1%}",
        "Noise text and a signal": f"{shuffled.upper_bound:.1%}",
    }


def random_table(rng, least: int) -> tuple[dict, np.ndarray]:
    """Independent rows in columns of random types, on which the labels may depend."""
    n_rows = rng.choice([100, 300, 1000])
    table = {}
    for j, kind in enumerate(rng.choice(list(COLUMNS), rng.integers(least, 11))):
        values = COLUMNS[kind](n_rows, rng)
        is_coded = "categor" in kind
        table[f"{kind} {j}"] = [f"c{code}" for code in values] if is_coded else values
    first = np.unique(
        [str(v) for v in next(iter(table.values()))], return_inverse=True
    )[1]
    is_noise = rng.random(n_rows) < rng.choice([0.05, 0.5, 1])
    return table, np.where(is_noise, rng.random(n_rows) < 0.3, first > np.mean(first))


def with_copies(table: dict, y, noise: float, rng) -> tuple[dict, np.ndarray]:
    """Add a copy of every third row, in which measurements are jittered."""
    rows = np.append(np.arange(len(y)), np.arange(0, len(y), 3))
    copied = {name: np.asarray(values)[rows] for name, values in table.items()}
    for name, values in copied.items():
        if name.startswith(("normal", "with gaps", "vector")):
            jitter = rng.normal(size=values[len(y) :].shape)
            values[len(y) :] += noise * np.nanstd(values) * jitter
    return copied, y[rows]


def finds_copies(table: dict, y) -> bool:
    report = assess(table, y, quick=True, backend="knn")
    return any(finding.code == "duplicate_rows" for finding in report.findings)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=600)
    n_runs, rng = parser.parse_args().runs, np.random.default_rng(1)
    warnings.simplefilter("ignore")
    print_table([{"Texts": k} | text_errors(k, rng) for k in CORPORA])
    false = np.mean([finds_copies(*random_table(rng, 2)) for _ in range(n_runs)])
    print(f"Copies reported among independent rows: {false:.1%}")
    for name, noise in (("Exact", 0), ("Near", 0.01)):
        tables = (
            with_copies(*random_table(rng, 6), noise, rng) for _ in range(n_runs // 6)
        )
        found = np.mean([finds_copies(*table) for table in tables])
        print(f"{name} copies found, in 6 to 10 columns: {found:.0%}")


if __name__ == "__main__":
    main()

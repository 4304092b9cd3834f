"""Time a whole fit beside its peers, in the same run and on one thread.

    python -m benchmarks.speed [TABLE ...]

The tables are peers, searches, hard, threads, metrics and real; the last reads the
folder that SKLEARN_HP_DATA names. The exit status is 1 if a target is missed.
"""

import argparse
import sys
from collections.abc import Iterator

import numpy as np
from sklearn.preprocessing import scale

from benchmarks import datasets
from benchmarks.markdown import print_table
from benchmarks.speed_inputs import HARD, gaussian, tfidf
from benchmarks.speed_timing import (
    as_time,
    fit,
    float32_products,
    networkx_matching,
    peak_megabytes,
    rustworkx_matching,
    seconds,
    ten_neighbors,
)

MISSED = " (missed)"


def at_most(value: float, target: float, form: str = "{:.2f}") -> str:
    return form.format(value) + MISSED * (value > target)


def at_least(value: float, target: float, form: str = "{:.2f}") -> str:
    return form.format(value) + MISSED * (value < target)


def peers() -> Iterator[dict]:
    for n, name, peer in (
        (200, "networkx", networkx_matching),
        (1_000, "rustworkx", rustworkx_matching),
    ):
        X = gaussian(n, 8)
        ours, theirs = seconds(fit, X), seconds(peer(X))
        yield {
            "Rows": f"{n:,} x 8",
            "OWM": as_time(ours),
            "Peer": f"{name}, {as_time(theirs)}",
            "Times faster (target 1,000)": at_least(theirs / ours, 1000, "{:,.0f}"),
        }


def searches() -> Iterator[dict]:
    for n, d, algorithm, target in (
        (20_000, 64, "brute", 0.5),
        (10_000, 768, "brute", 0.5),
        (1_000_000, 2, "kd_tree", 3),
    ):
        X = gaussian(n, d)
        search = seconds(ten_neighbors, X, algorithm)
        matching, tree = seconds(fit, X), seconds(fit, X, backend="fr")
        memory = peak_megabytes(gaussian, n, d)
        yield {
            "Rows": f"{n:,} x {d}",
            "10-NN": f"{algorithm}, {as_time(search)}",
            "Floor": as_time(seconds(float32_products, X)) if d > 2 else "",
            "OWM": as_time(matching),
            "OWM / 10-NN": at_most(matching / search, target),
            "OWM's memory": at_most(memory, 800, "{:.0f} MB"),
            "FR": as_time(tree),
            "FR / 10-NN": at_most(tree / search, 0.4),
        }


def hard() -> Iterator[dict]:
    cases = [(backend, d) for backend in ("owm", "fr") for d in (3, 48)]
    easy = {(b, d): seconds(fit, gaussian(20_001, d), backend=b) for b, d in cases}
    headings = {(b, d): f"{b.upper()}, d = {d}" for b, d in cases}
    yield {"Rows": "Gaussian"} | {headings[case]: as_time(easy[case]) for case in cases}
    for name, make in HARD.items():
        yield {"Rows": name} | {
            headings[b, d]: at_most(
                seconds(fit, make(20_001, d), backend=b) / easy[b, d], 3, "{:.1f} x"
            )
            for b, d in cases
        }


def threads() -> Iterator[dict]:
    X = gaussian(50_000, 64)
    for backend in ("owm", "fr"):
        one, two = (seconds(fit, X, backend=backend, n_jobs=n) for n in (1, 2))
        edges = (fit(X, backend=backend, n_jobs=n).edges_ for n in (1, 2))
        yield {
            "50,000 x 64": backend.upper(),
            "`n_jobs=1`": as_time(one),
            "`n_jobs=2`": as_time(two),
            "Times faster (target 1.5)": at_least(one / two, 1.5),
            "Same edges": "yes" if np.array_equal(*edges) else "no" + MISSED,
        }


def metrics() -> Iterator[dict]:
    for metric, make, d in (
        ("cosine", gaussian, 64),
        ("cosine", tfidf, 30_000),
        ("euclidean", tfidf, 30_000),
    ):
        X = make(20_000, d)
        search = seconds(ten_neighbors, X, metric=metric)
        matching = seconds(fit, X, metric=metric)
        memory = peak_megabytes(make, 20_000, d, metric=metric)
        yield {
            "20,000 rows": f"{'TF-IDF' if make is tfidf else 'Gaussian'}, d = {d:,}",
            "Metric": metric,
            "10-NN": as_time(search),
            "OWM": as_time(matching),
            "OWM / 10-NN (target 2)": at_most(matching / search, 2),
            "Memory (target 600 MB)": at_most(memory, 600, "{:.0f} MB"),
        }


def other_metrics() -> Iterator[dict]:
    X = gaussian(20_000, 64)
    with_zeros = X * (np.arange(len(X)) % 1_000 > 0)[:, None]
    words = tfidf(20_000, 2_000)
    euclidean, cosine = seconds(fit, X), seconds(fit, words, metric="cosine")
    metrics = ("mahalanobis", "seuclidean", "correlation", "manhattan", "chebyshev")
    for name, rows, metric in (
        *(("Gaussian, d = 64", X, metric) for metric in metrics),
        ("The same, with 20 rows of zeros", with_zeros, "cosine"),
        *(("Bits, d = 64", X > 0, metric) for metric in ("hamming", "jaccard")),
        ("TF-IDF, d = 2,000", words, "jaccard"),
    ):
        taken = seconds(fit, rows, metric=metric)
        yield {
            "20,000 rows": name,
            "Metric": metric,
            "OWM": as_time(taken),
            "Multiple": f"{taken / (cosine if rows is words else euclidean):.1f}",
        }


def real() -> Iterator[dict]:
    for name in ("letter", "mammography", "adult"):
        X = datasets.load(name)[0]
        if name == "adult":
            is_number = X.max(axis=0) > 1
            X[:, is_number] = scale(X[:, is_number])
        yield {
            "Data": f"{name}, {X.shape[0]:,} x {X.shape[1]}",
            "10-NN": as_time(seconds(ten_neighbors, X)),
            "Floor": as_time(seconds(float32_products, X)),
            "OWM": as_time(seconds(fit, X)),
            "FR": as_time(seconds(fit, X, backend="fr")),
        }


def main() -> int:
    tables = {
        f.__name__: f
        for f in (peers, searches, hard, threads, metrics, other_metrics, real)
    }
    if "adult" not in datasets.available():
        del tables["real"]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=", ".join(tables))
    names = parser.parse_args().tables or list(tables)
    if unknown := set(names) - set(tables):
        parser.error(f"{sorted(unknown)} not among {list(tables)}")
    is_missed = False
    for name in names:
        rows = list(tables[name]())
        print_table(rows)
        is_missed |= MISSED in str(rows)
    return int(is_missed)


if __name__ == "__main__":
    sys.exit(main())

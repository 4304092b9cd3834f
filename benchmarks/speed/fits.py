"""Time a whole fit beside its peers, in the same run and on one thread.

    python -m benchmarks.speed.fits [TABLE ...]

The tables real and reports read the folder that SKLEARN_HP_DATA names. The
last also needs SKLEARN_HP_RELEASE, a folder into which another release was installed by
``pip install --no-deps --target``. With OPENBLAS_CORETYPE=Haswell, both the peers and
the graphs keep to AVX2.
"""

import argparse
import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from sklearn.preprocessing import scale

from benchmarks.harness import datasets
from benchmarks.harness.markdown import print_table
from benchmarks.harness.timing import as_time, seconds
from benchmarks.speed._inputs import (
    HARD,
    gaussian,
    pairs_in_tight_groups,
    shifted_groups,
    tfidf,
    tight_groups,
)
from benchmarks.speed._work import (
    assignment,
    fit,
    float32_products,
    networkx_matching,
    peak_megabytes,
    rustworkx_matching,
    ten_neighbors,
    two_fits_at_once,
)
from sklearn_hp._graphs import _solver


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
            "Times faster": f"{theirs / ours:,.0f}",
        }


def searches() -> Iterator[dict]:
    for make, n, d, metric in (
        (gaussian, 20_000, 64, "euclidean"),
        (tfidf, 20_000, 30_000, "cosine"),
        (gaussian, 1_000_000, 2, "euclidean"),
    ):
        X = make(n, d)
        search = seconds(ten_neighbors, X, "kd_tree" if d == 2 else "brute", metric)
        matching = seconds(fit, X, metric=metric)
        tree = seconds(fit, X, backend="fr", metric=metric)
        yield {
            "Rows": f"{n:,} x {d:,}" + ", TF-IDF by cosine" * (make is tfidf),
            "10-NN": as_time(search),
            "OWM / 10-NN": f"{matching / search:.2f}",
            "FR / 10-NN": f"{tree / search:.2f}",
            "OWM's memory": f"{peak_megabytes(make, n, d, metric=metric):.0f} MB",
        }


def embeddings() -> Iterator[dict]:
    X = gaussian(36_000, 512)
    product = seconds(float32_products, X)
    yield {"Rows": "36,000 x 512", "Product": as_time(product)} | {
        f"OWM / product, {m}": f"{seconds(fit, X, metric=m) / product:.2f}"
        for m in ("euclidean", "cosine")
    }


def hard() -> Iterator[dict]:
    cases = [(backend, d) for backend in ("owm", "fr") for d in (3, 48)]
    easy = {(b, d): seconds(fit, gaussian(20_001, d), backend=b) for b, d in cases}
    headings = {(b, d): f"{b.upper()}, d = {d}" for b, d in cases}
    yield {"Rows": "Gaussian"} | {headings[case]: as_time(easy[case]) for case in cases}
    for name, make in HARD.items():
        times = {(b, d): seconds(fit, make(20_001, d), backend=b) for b, d in cases}
        yield {"Rows": name} | {
            headings[case]: f"{times[case] / easy[case]:.1f} x" for case in cases
        }


def groups() -> Iterator[dict]:
    idle = peak_megabytes(gaussian, 10, 2)

    def growth(make, n, d) -> dict:
        small, large = (seconds(fit, *make(rows, d)) for rows in (n // 10, n))
        memory = (peak_megabytes(make, rows, d) - idle for rows in (n // 10, n))
        return {
            "Tenfold step": f"to {n:,}",
            "Time grows": f"{large / small:.0f} x",
            "Memory grows": " to ".join(f"{max(m, 0):.0f}" for m in memory) + " MB",
        }

    for size, d in ((50, 3), (50, 10), (500, 3), (500, 10)):
        make = partial(tight_groups, size=size)
        X, labels = make(20_000, d)
        ours, free = seconds(fit, X, labels), seconds(fit, X)
        yield {
            "Groups": f"Tight, of {size} rows, 20,000 x {d}",
            "Rival": f"No groups, {as_time(free)}",
            "Multiple": f"{ours / free:.1f}",
        } | growth(make, 50_000, d)
    for name, make, d in (
        ("Tight, of 50 rows in identical pairs", pairs_in_tight_groups, 10),
        ("Five, shifted", partial(shifted_groups, n_groups=5), 10),
    ):
        ours, free = seconds(fit, *make(20_000, d)), seconds(fit, gaussian(20_000, d))
        yield {
            "Groups": f"{name}, 20,000 x {d}",
            "Rival": f"Gaussian rows, {as_time(free)}",
            "Multiple": f"{ours / free:.1f}",
        } | growth(make, 20_000, d)
    rows = shifted_groups(5_000, 2)
    ours, theirs = seconds(fit, *rows), seconds(assignment, *rows)
    yield {
        "Groups": "Two, shifted, 5,000 x 2",
        "Rival": f"`linear_sum_assignment`, {as_time(theirs)}",
        "Multiple": f"{ours / theirs:.2f}",
    } | growth(shifted_groups, 5_000, 2)


def threads() -> Iterator[dict]:
    for n, d in ((50_000, 64), (1_000_000, 2)):
        X = gaussian(n, d)
        one, two = (seconds(fit, X, n_jobs=n_jobs) for n_jobs in (1, 2))
        both = seconds(two_fits_at_once, X)
        yield {
            "Rows": f"{n:,} x {d}",
            "`n_jobs=1`": as_time(one),
            "Gain of `n_jobs=2`": f"{one / two:.2f}",
            "Gain of two separate fits": f"{2 * one / both:.2f}",
        }


def metrics() -> Iterator[dict]:
    X = gaussian(20_000, 64)
    with_zeros = X * (np.arange(len(X)) % 1_000 > 0)[:, None]
    words = tfidf(20_000, 2_000)
    euclidean, cosine = seconds(fit, X), seconds(fit, words, metric="cosine")
    names = ("mahalanobis", "seuclidean", "correlation", "manhattan", "chebyshev")
    for name, rows, metric in (
        *(("Gaussian, d = 64", X, metric) for metric in names),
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
            "Product": as_time(seconds(float32_products, X)),
            "OWM": as_time(seconds(fit, X)),
            "FR": as_time(seconds(fit, X, backend="fr")),
        }


def reports() -> Iterator[dict]:
    folders = Path(__file__).parents[2], os.environ["SKLEARN_HP_RELEASE"]
    options = {"check": True, "capture_output": True}
    options["env"] = os.environ | {"OMP_NUM_THREADS": "1"}
    for name in ("adult-train.csv", "letter.arff"):
        path = Path(os.environ["SKLEARN_HP_DATA"], name).resolve()
        command = [sys.executable, "-m", "sklearn_hp", "assess", path]
        ours, theirs = (
            seconds(subprocess.run, command, cwd=folder, **options)
            for folder in folders
        )
        yield {
            "`sklearn-hp assess`": name,
            "This release": as_time(ours),
            "The other": as_time(theirs),
            "Ratio": f"{ours / theirs:.2f}",
        }


def main() -> None:
    chosen = [peers, searches, embeddings, metrics, hard, groups, threads]
    if "adult" in datasets.available():
        chosen += [real] + [reports] * ("SKLEARN_HP_RELEASE" in os.environ)
    tables = {table.__name__: table for table in chosen}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=", ".join(tables))
    names = parser.parse_args().tables or list(tables)
    if unknown := set(names) - set(tables):
        parser.error(f"{sorted(unknown)} not among {list(tables)}")
    if os.environ.get("OPENBLAS_CORETYPE") == "Haswell":
        _solver.SolverInput = partial(_solver.SolverInput, instructions="avx2")
    for name in names:
        print_table(list(tables[name]()))


if __name__ == "__main__":
    main()

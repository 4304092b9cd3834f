"""How time and memory grow with the rows, in few dimensions and in many.

    python -m benchmarks.speed.growth [--plot FILE]

Memory is the peak of a new process, less that of one which fits ten rows.
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt

from benchmarks.harness.markdown import print_table
from benchmarks.harness.timing import as_time, seconds
from benchmarks.speed._inputs import gaussian
from benchmarks.speed._work import (
    fit,
    networkx_matching,
    peak_megabytes,
    rustworkx_matching,
    ten_neighbors,
)

SIZES = {2: (100, 1_000, 10_000, 100_000, 1_000_000), 64: (100, 1_000, 10_000, 100_000)}
PEERS = {
    "networkx matching": (networkx_matching, (100, 200, 400)),
    "rustworkx matching": (rustworkx_matching, (100, 300, 1_000)),
}
STYLES = {
    "networkx matching": ("#D55E00", "v:"),
    "rustworkx matching": ("#E69F00", "^:"),
    "scikit-learn 10-NN": ("#666666", "D--"),
    "OWM": ("#0072B2", "o-"),
    "FR": ("#009E73", "s-"),
}


def measure(d: int) -> dict[str, dict[int, float]]:
    """Seconds by method and number of rows."""
    times = {name: {} for name in STYLES}
    for name, (peer, sizes) in PEERS.items():
        times[name] = {n: seconds(peer(gaussian(n, d))) for n in sizes}
    for n in SIZES[d]:
        X = gaussian(n, d)
        algorithm = "kd_tree" if d == 2 else "brute"
        times["scikit-learn 10-NN"][n] = seconds(ten_neighbors, X, algorithm)
        times["OWM"][n] = seconds(fit, X)
        times["FR"][n] = seconds(fit, X, backend="fr")
    return times


def table(d: int, times: dict[str, dict[int, float]]) -> list[dict]:
    idle = peak_megabytes(gaussian, 10, d)
    rows = []
    for n in SIZES[d][1:]:
        row = {"Rows": f"{n:,} x {d}"}
        for name in ("OWM", "FR"):
            growth = times[name][n] / times[name][n // 10]
            memory = peak_megabytes(gaussian, n, d, backend=name.lower()) - idle
            row[name] = as_time(times[name][n])
            row[f"{name}, growth"] = f"{growth:.0f} x"
            row[f"{name}, memory"] = f"{max(memory, 0):.0f} MB"
        rows.append(row)
    return rows


def draw(by_dimension: dict, path: Path) -> None:
    figure, axes = plt.subplots(1, 2, figsize=(9, 4), sharey=True, layout="constrained")
    for ax, (d, times) in zip(axes, by_dimension.items(), strict=True):
        for name, (colour, style) in STYLES.items():
            sizes, durations = zip(*times[name].items(), strict=True)
            ax.loglog(sizes, durations, style, color=colour, label=name)
        ax.set(title=f"{d} Gaussian features", xlabel="Rows")
        ax.grid(alpha=0.3)
    axes[0].set_ylabel("Seconds, on one thread")
    axes[0].legend(loc="lower right", fontsize="small")
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--plot", type=Path, help="where to save time against rows")
    arguments = parser.parse_args()
    times = {d: measure(d) for d in SIZES}
    print_table([row for d in SIZES for row in table(d, times[d])])
    if arguments.plot:
        draw(times, arguments.plot)


if __name__ == "__main__":
    main()

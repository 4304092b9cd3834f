"""Rerun the experiments of Yasaei Sekeh, Oselio and Hero (2018).

    python -m benchmarks.difficulty.paper [--data FOLDER] [--images docs/images]
        [--trials N]

Table 1 needs these files of the UCI Machine Learning Repository, without header lines,
in the folder that --data or SKLEARN_HP_DATA names: breast-cancer-wisconsin.data,
sonar.csv (there named sonar.all-data), pima-indians-diabetes.csv (also in the GitHub
repository jbrownlee/Datasets) and hypothyroid.data. Without them it is left out. IDs
are dropped, flags are 0 or 1, and missing values take the median.

The paper's divergences and bounds follow from its counts, once its 488 benign cases are
read as 458. It lists 549 + 283 rows for Pima, where the public file has 500 + 268, and
two classes of even size cannot give its odd count of 67.
"""

import argparse
import os
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy import stats
from sklearn.preprocessing import scale

from benchmarks.harness import datasets
from benchmarks.harness.markdown import print_table
from sklearn_hp import (
    BayesErrorBound,
    GraphDisplay,
    HPDivergenceEstimator,
    crossmatch_null,
)
from sklearn_hp.exceptions import DuplicateRowsWarning

PAPER_TRIALS = 50
STYLES = {"owm": ("#0072B2", "o-"), "fr": ("#D55E00", "s-")}
#: The paper's cross-match count, divergence and upper bound.
TABLE_1 = {
    "wisconsin": (33, 0.791, 0.093),
    "sonar": (7, 0.864, 0.067),
    "pima": (67, 0.641, 0.161),
    "hypothyroid": (37, 0.743, 0.023),
}


def gaussians(rng, n, d, shift):
    """Two classes of n / 2 rows, whose means differ by `shift` in every feature."""
    y = np.arange(n) % 2
    return rng.standard_normal((n, d)) + shift * y[:, None], y


def true_divergence(d, shift) -> float:
    """The mean of (2 P(y = 1 | x) - 1) ** 2, along the line that joins the means."""
    distance = shift * np.sqrt(d)
    return stats.norm(distance / 2).expect(lambda x: np.tanh(distance * x / 2) ** 2)


def estimates(samples) -> dict[str, np.ndarray]:
    """Each graph's divergence on each sample; not clipped, as in the paper."""
    values = {backend: [] for backend in STYLES}
    for X, y in samples:
        for backend in STYLES:
            estimator = HPDivergenceEstimator(backend).fit(X, y)
            # The score of the fitted rows is their divergence before clipping.
            values[backend].append(estimator.divergence_ or estimator.score(X, y))
    return {backend: np.array(found) for backend, found in values.items()}


def plot_by_graph(ax, x, results, figure=np.mean, spread=None):
    for backend, (colour, style) in STYLES.items():
        centres = [figure(result[backend]) for result in results]
        bars = spread and [spread(result[backend]) for result in results]
        ax.errorbar(
            x, centres, bars, fmt=style, c=colour, capsize=3, label=backend.upper()
        )
    ax.grid(alpha=0.3)


def example_matchings(rng, n_trials):
    """Figure 1."""
    figure, axes = plt.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
    for ax, shift in zip(axes, (0, 2), strict=True):
        X, y = gaussians(rng, 100, 2, shift)
        GraphDisplay.from_estimator(HPDivergenceEstimator(), X, y, ax=ax)
        ax.set_title(f"Means (0, 0) and ({shift}, {shift}): {ax.get_title()}", size=10)
    return figure


def two_more_points(rng, n_trials):
    """Figure 2, and beside it d = 1."""
    sizes = (100, 250, 500, 1_000, 4_000)
    figure, axes = plt.subplots(
        1, 5, figsize=(10, 2.8), sharey=True, layout="constrained"
    )
    count, rows = HPDivergenceEstimator().fit, []
    for ax, d in zip(axes, (1, 2, 4, 6, 8), strict=True):
        changes = np.empty((len(sizes), n_trials))
        for i, trial in np.ndindex(changes.shape):
            X, y = gaussians(rng, sizes[i] + 2, d, 1)
            before = count(X[:-2], y[:-2]).statistic_
            changes[i, trial] = abs(count(X, y).statistic_ - before)
        ax.errorbar(sizes, changes.mean(1), changes.std(1), fmt="o-", capsize=3)
        ax.set(title=f"d = {d}", xlabel="Rows", xscale="log")
        ax.grid(alpha=0.3)
        means = zip(sizes, changes.mean(1), strict=True)
        rows.append({"d": d} | {f"N = {n:,}": f"{mean:.1f}" for n, mean in means})
    axes[0].set_ylabel("Absolute change in A")
    print_table(rows)
    return figure


def against_sample_size(rng, n_trials):
    """Figure 3."""
    sizes = (50, 100, 200, 400, 600, 800, 1_000)
    results = [
        estimates(gaussians(rng, n, 2, 1) for _ in range(n_trials)) for n in sizes
    ]
    figure, ax = plt.subplots(figsize=(6, 3.5), layout="constrained")
    plot_by_graph(ax, sizes, results, spread=np.std)
    truth = true_divergence(2, 1)
    ax.axhline(truth, color="black", linestyle="--", label="True value")
    ax.set(xlabel="Rows", ylabel="Divergence")
    ax.legend()
    print_table(
        [
            {"N": f"{n:,}", "True": truth}
            | {b.upper(): f"{v.mean():.3f} ± {v.std():.3f}" for b, v in result.items()}
            for n, result in zip(sizes, results, strict=True)
            if n in (100, 400, 1_000)
        ]
    )
    return figure


def against_dimension(rng, n_trials):
    """Figure 4. The paper gives no number of trials, and 50 leave the MSE too noisy."""
    dimensions = (2, 5, 10, 20, 30, 50)
    truths = [true_divergence(d, 0.5) for d in dimensions]
    results = [
        estimates(gaussians(rng, 1_000, d, 0.5) for _ in range(10 * n_trials))
        for d in dimensions
    ]
    errors = [
        {backend: values - truth for backend, values in result.items()}
        for result, truth in zip(results, truths, strict=True)
    ]
    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
    plot_by_graph(left, dimensions, results, spread=np.std)
    left.plot(dimensions, truths, "k--", label="True value")
    plot_by_graph(right, dimensions, errors, lambda error: np.mean(error**2))
    left.set(xlabel="Dimension", ylabel="Divergence")
    right.set(xlabel="Dimension", ylabel="Mean squared error", yscale="log")
    left.legend()
    rows = []
    for d, truth, error in zip(dimensions, truths, errors, strict=True):
        biases = {f"Bias of {b.upper()}": f"{e.mean():+.3f}" for b, e in error.items()}
        ratio = np.sum(error["owm"] ** 2) / np.sum(error["fr"] ** 2)
        rows.append({"d": d, "True": truth, **biases, "MSE, OWM / FR": f"{ratio:.2f}"})
    print_table(rows)
    return figure


def null_spread(rng, n_trials):
    """Not in the paper: the spread of the estimate when 90:10 classes do not differ."""
    dimensions, y = (2, 10, 50, 200, 500), np.arange(1_000) < 100
    results = [
        estimates((rng.standard_normal((len(y), d)), y) for _ in range(10 * n_trials))
        for d in dimensions
    ]
    exact = crossmatch_null(900, 100).std() * 1_000 / (900 * 100)
    figure, ax = plt.subplots(figsize=(6, 3.5), layout="constrained")
    plot_by_graph(ax, dimensions, results, np.std)
    ax.axhline(exact, color="black", linestyle="--", label="Rosenbaum's law")
    ax.set(xlabel="Dimension", ylabel="Standard deviation of the divergence")
    ax.set(xscale="log", ylim=(0, None))
    ax.legend()
    print_table(
        [
            {"d": d, "Rosenbaum's law": exact}
            | {backend.upper(): values.std() for backend, values in result.items()}
            for d, result in zip(dimensions, results, strict=True)
        ]
    )
    return figure


def real_data() -> None:
    """Table 1, as A, divergence and upper bound."""
    rows = []
    for name, figures in TABLE_1.items():
        X, y = datasets.load(name, drop_first=True)
        sizes = " + ".join(f"{n:,}" for n in np.unique(y, return_counts=True)[1])
        columns = {"Paper": figures}
        for heading, features in (("Raw", X), ("Standardized", scale(X))):
            with warnings.catch_warnings(
                action="ignore", category=DuplicateRowsWarning
            ):
                bound = BayesErrorBound().fit(features, y)
            # With copies, the edges of several matchings are pooled.
            count = bound.statistic_ / len(bound.edges_) * (len(y) // 2)
            columns[heading] = count, bound.divergence_, bound.upper_bound_
        cells = {k: "{:.3g}, {:.3f}, {:.3f}".format(*v) for k, v in columns.items()}
        rows.append({"Data": name, "Rows": sizes} | cells)
    print_table(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", help="the folder of the UCI files")
    parser.add_argument("--images", type=Path, default=Path("docs", "images"))
    parser.add_argument("--trials", type=int, default=PAPER_TRIALS)
    arguments = parser.parse_args()
    if arguments.data:
        os.environ["SKLEARN_HP_DATA"] = arguments.data
    arguments.images.mkdir(parents=True, exist_ok=True)

    for name, experiment in (
        ("figure-1", example_matchings),
        ("figure-2", two_more_points),
        ("figure-3", against_sample_size),
        ("figure-4", against_dimension),
        ("null", null_spread),
    ):
        path = arguments.images / f"paper-{name}.png"
        print(f"{path}\n")
        experiment(np.random.default_rng(0), arguments.trials).savefig(path, dpi=90)
    missing = [datasets.FILES[n].name for n in TABLE_1 if n not in datasets.available()]
    if missing:
        print(f"Table 1 is left out. Give --data a folder that holds {missing}.")
    else:
        real_data()


if __name__ == "__main__":
    main()

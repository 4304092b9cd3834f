"""Do the tests keep their level, and do the intervals cover?

    python -m benchmarks.two_sample.calibration [--runs 1000]
        [--table main options checks]

"main" crosses both graphs with dimension, class shares and kind of data. "options"
covers neighbours, several graphs, blocks and the balanced error. "checks" compares
`groups` and `balanced` with known answers. The exit status is 1 if a target is missed.
"""

import argparse
import sys
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import stats

from sklearn_hp import BayesErrorBound, k_sample_test
from sklearn_hp._statistics import divergence_interval
from sklearn_hp.backends import FRBackend, GraphBackend, KNNBackend, OWMBackend
from sklearn_hp.exceptions import DuplicateRowsWarning

MAX_FALSE_REJECTIONS = 0.065
MIN_COVERAGE = 0.93
MAX_WIDTH = 1.3

N_ROWS = 500
N_SUBJECTS = 200
KINDS = ("continuous", "discrete", "grouped")
BACKENDS = {
    "OWM": OWMBackend(),
    "FR": FRBackend(),
    "1-NN": KNNBackend(),
    "3 matchings": OWMBackend(n_matchings=3),
    "3 trees": FRBackend(n_trees=3),
}


@dataclass(frozen=True)
class Cell:
    graph: str
    kind: str
    n_features: int
    minority: float
    max_samples: int | None = None
    balanced: bool = False

    @property
    def backend(self) -> GraphBackend:
        return BACKENDS[self.graph]

    def draw(self, rng: np.random.Generator, distance: float):
        """X, y and groups, with class means this far apart along two features."""
        n_units = N_SUBJECTS if self.kind == "grouped" else N_ROWS
        y = rng.random(n_units) < self.minority
        X = rng.normal(size=(n_units, self.n_features))
        X[:, :2] += distance / np.sqrt(2) * y[:, None]
        if self.kind == "discrete":
            # A grid of about 40 points in the plane, or else sparse bits.
            return (np.round(X) if self.n_features == 2 else X > 1.65), y, None
        if self.kind == "grouped":
            groups = np.repeat(np.arange(n_units), rng.integers(2, 5, n_units))
            noise = rng.normal(size=(len(groups), self.n_features))
            return X[groups] + 0.3 * noise, y[groups], groups
        return X, y, None


def false_rejections(cell: Cell, n_runs: int, rng: np.random.Generator) -> float:
    """The share of p-values of at most 0.05 when the classes do not differ."""
    pvalues = []
    for run in range(n_runs):
        X, y, groups = cell.draw(rng, distance=0)
        result = k_sample_test(
            X,
            y,
            groups=groups,
            backend=cell.backend,
            max_samples=cell.max_samples,
            n_permutations=99,
            random_state=run,
        )
        pvalues.append(result.pvalue)
    return float(np.mean(np.array(pvalues) <= 0.05))


@dataclass(frozen=True)
class Coverage:
    #: The mean of the divergence estimates.
    mean: float
    #: How often the divergence's interval holds that mean.
    of_divergence: float
    #: Its mean width, over that of a normal interval with the estimates' true spread.
    width: float
    #: How often the Bayes error's interval holds the means of both bounds.
    of_bounds: float


def coverage(cell: Cell, n_runs: int, rng: np.random.Generator) -> Coverage:
    """How the 95% intervals fare when the classes differ."""
    figures = []
    bound = BayesErrorBound(
        cell.backend, max_samples=cell.max_samples, balanced=cell.balanced
    )
    for run in range(n_runs):
        X, y, groups = cell.draw(rng, distance=2 if cell.n_features == 2 else 3)
        bound.set_params(random_state=run).fit(X, y, groups=groups)
        # HPDivergenceEstimator's interval, without building the same graph again.
        interval = divergence_interval(bound._fitted_graph(), 0.95)
        bounds = bound.lower_bound_, bound.upper_bound_
        figures.append(
            [bound.divergence_, *interval, *bounds, *bound.confidence_interval()]
        )
    divergence, low, high, lower, upper, least, most = np.transpose(figures)
    mean = divergence.mean()
    needed = 2 * stats.norm.ppf(0.975) * divergence.std(ddof=1)
    return Coverage(
        mean=mean,
        of_divergence=np.mean((low <= mean) & (mean <= high)),
        width=np.mean(high - low) / needed,
        of_bounds=np.mean((least <= lower.mean()) & (upper.mean() <= most)),
    )


def main_cells() -> Iterator[Cell]:
    for values in product(("OWM", "FR"), KINDS, (2, 50), (0.5, 0.1)):
        yield Cell(*values)


def option_cells() -> Iterator[Cell]:
    for kind in KINDS:
        yield Cell("1-NN", kind, 2, 0.5)
        yield Cell("3 matchings", kind, 2, 0.5)
        yield Cell("3 trees", kind, 2, 0.1)
        yield Cell("OWM", kind, 2, 0.5, max_samples=100)
        yield Cell("OWM", kind, 2, 0.1, balanced=True)
        yield Cell("FR", kind, 2, 0.1, balanced=True)


def print_table(cells: Iterator[Cell], n_runs: int) -> bool:
    print(
        "| Graph | Data | d | Classes | False rejections | Mean | Coverage | Width "
        "| Bounds covered |\n|---|---|--:|---|--:|--:|--:|--:|--:|"
    )
    is_met = True
    for number, cell in enumerate(cells):
        rng = np.random.default_rng(number)
        found = coverage(cell, n_runs, rng)
        is_met &= min(found.of_divergence, found.of_bounds) >= MIN_COVERAGE
        is_met &= found.width <= MAX_WIDTH
        graph, level = cell.graph, "no test"
        if cell.max_samples:
            graph += f", blocks of {cell.max_samples}"
        if cell.balanced:
            graph += ", balanced"
        else:
            rejected = false_rejections(cell, n_runs, rng)
            is_met &= rejected <= MAX_FALSE_REJECTIONS
            level = f"{rejected:.1%}"
        classes = f"{100 - 100 * cell.minority:.0f}:{100 * cell.minority:.0f}"
        print(
            f"| {graph} | {cell.kind} | {cell.n_features} | {classes} | {level} | "
            f"{found.mean:.2f} | {found.of_divergence:.1%} | {found.width:.2f} | "
            f"{found.of_bounds:.1%} |",
            flush=True,
        )
    return is_met


def print_checks(n_runs: int) -> bool:
    print("| Graph | Unrepeated | Twice | Twice, with groups | Balanced at 95:5 |")
    print("|---|--:|--:|--:|--:|")
    is_met = True
    for graph in ("OWM", "FR"):
        rng = np.random.default_rng(0)
        bound = BayesErrorBound(BACKENDS[graph])
        balanced = BayesErrorBound(BACKENDS[graph], balanced=True)
        twice = np.repeat(np.arange(N_ROWS), 2)
        uppers = []
        for _ in range(n_runs):
            X, y, _ = Cell(graph, "continuous", 2, 0.5).draw(rng, distance=2)
            rare = rng.random(2_000) < 0.05
            shifted = rng.normal(size=(2_000, 2)) + 1.8 * rare[:, None]
            uppers.append(
                [
                    bound.fit(X, y).upper_bound_,
                    bound.fit(X[twice], y[twice]).upper_bound_,
                    bound.fit(X[twice], y[twice], groups=twice).upper_bound_,
                    balanced.fit(shifted, rare).upper_bound_,
                ]
            )
        means = np.mean(uppers, axis=0)
        is_met &= abs(means[2] - means[0]) <= 0.005 and abs(means[3] - 0.147) <= 0.02
        print(f"| {graph} | " + " | ".join(f"{mean:.3f}" for mean in means) + " |")
    return is_met


def main() -> int:
    tables = {
        "main": lambda n_runs: print_table(main_cells(), n_runs),
        "options": lambda n_runs: print_table(option_cells(), n_runs),
        "checks": print_checks,
    }
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=1_000)
    parser.add_argument("--table", nargs="+", choices=tables, default=list(tables))
    arguments = parser.parse_args()
    # The checks repeat rows on purpose.
    warnings.simplefilter("ignore", DuplicateRowsWarning)
    is_met = True
    for name in arguments.table:
        is_met &= tables[name](arguments.runs)
        print()
    print("Every target is met." if is_met else "A target is missed.")
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())

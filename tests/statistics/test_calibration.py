"""Short runs of the calibration benchmark, with margins that allow for their noise."""

import numpy as np
import pytest

from benchmarks.two_sample.calibration import Cell, coverage, false_rejections

# Every graph, kind of data, dimension, class share and option occurs at least once.
CELLS = [
    Cell("OWM", "continuous", 50, 0.1),
    Cell("OWM", "discrete", 2, 0.5),
    Cell("FR", "discrete", 2, 0.1),
    Cell("FR", "grouped", 2, 0.5),
    Cell("3 trees", "continuous", 2, 0.5, max_samples=250),
]
BALANCED = Cell("FR", "continuous", 2, 0.1, balanced=True)


@pytest.mark.parametrize("cell", CELLS, ids=str)
@pytest.mark.slow
def test_true_nulls_are_seldom_rejected(cell):
    # A valid test passes 12% in 100 runs less than twice in a thousand.
    assert false_rejections(cell, 100, np.random.default_rng(0)) <= 0.12


@pytest.mark.parametrize("cell", [*CELLS, BALANCED], ids=str)
@pytest.mark.slow
def test_intervals_cover_and_are_no_wider_than_needed(cell):
    found = coverage(cell, 100, np.random.default_rng(0))
    assert min(found.of_divergence, found.of_bounds) >= 0.88
    assert 0.8 <= found.width <= 1.45

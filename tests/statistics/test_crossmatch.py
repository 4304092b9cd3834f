import math
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_hp import crossmatch_null


def test_rosenbaums_table():
    counts = crossmatch_null(9, 9).pmf([1, 3, 5, 7, 9]) * 48620
    assert_allclose(counts, [1260, 13440, 24192, 9216, 512])


@pytest.mark.parametrize(("m", "n"), [(1, 1), (2, 2), (1, 7), (4, 6), (7, 5), (6, 8)])
def test_law_equals_full_enumeration(m, n):
    tally = Counter(
        sum(row ^ 1 not in chosen for row in chosen)
        for chosen in combinations(range(m + n), m)
    )
    values = np.arange(-1, m + n)
    pmf = np.array([tally[a] for a in values]) / math.comb(m + n, m)
    null = crossmatch_null(m, n)
    assert_allclose(null.pmf(values), pmf)
    assert_allclose(null.cdf(values), pmf.cumsum())
    assert_allclose(null.sf(values), 1 - pmf.cumsum(), atol=1e-14)
    assert null.mean() == pytest.approx(pmf @ values)
    assert null.var() == pytest.approx(pmf @ values**2 - (pmf @ values) ** 2)
    assert null.support() == (min(tally), max(tally))


def test_quantiles_and_samples_are_possible_counts():
    null = crossmatch_null(9, 9)
    assert_array_equal(null.ppf([0.01, 0.05, 0.5, 0.999]), [1, 3, 5, 9])
    assert_array_equal(null.isf([0.99, 0.95, 0.5, 0.001]), [1, 3, 5, 9])
    sample = null.rvs(2000, random_state=0)
    assert set(sample) == {1, 3, 5, 7, 9}
    assert sample.mean() == pytest.approx(81 / 17, abs=0.1)


def test_a_million_rows_keep_their_moments_and_their_far_tail():
    m, n = 400_000, 600_000
    null = crossmatch_null(m, n)
    values = np.arange(0, m + 1, 2)
    pmf = null.pmf(values)
    assert pmf.sum() == pytest.approx(1, abs=1e-12)
    assert pmf @ values == pytest.approx(null.mean(), rel=1e-12)
    assert pmf @ (values - null.mean()) ** 2 == pytest.approx(null.var(), rel=1e-9)

    def log_choose(total, chosen):
        rest = total - chosen
        return math.lgamma(total + 1) - math.lgamma(chosen + 1) - math.lgamma(rest + 1)

    no_cross_pair = log_choose(500_000, 200_000) - log_choose(m + n, m)
    assert null.logcdf(0) == pytest.approx(no_cross_pair, rel=1e-10)


@pytest.mark.parametrize(
    ("m", "n", "message"),
    [(3, 4, "7 is odd"), (0, 4, "at least 1"), (2.5, 3.5, "integer")],
)
def test_impossible_sizes_are_refused(m, n, message):
    with pytest.raises(ValueError, match=message):
        crossmatch_null(m, n)


@pytest.mark.parametrize("method", ["pmf", "cdf", "sf", "logcdf"])
def test_class_sizes_broadcast(method):
    found = getattr(crossmatch_null(9, 9).dist, method)(3, [9, 19], [9, 19])
    expected = [getattr(crossmatch_null(n, n), method)(3) for n in (9, 19)]
    np.testing.assert_allclose(found, expected)


def test_moments_broadcast():
    found = crossmatch_null(9, 9).dist.stats([9, 19], [9, 31], moments="mvsk")
    expected = [crossmatch_null(*sizes).stats("mvsk") for sizes in ((9, 9), (19, 31))]
    np.testing.assert_allclose(found, np.transpose(expected))

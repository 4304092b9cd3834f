"""The exact null law of the cross-match count (Rosenbaum, 2005).

Of the I pairs of a matching, let a cross and let a0 and a2 lie within the two classes.
If the classes do not differ, ``P(A = a) = 2^a I! / (C(N, n) a0! a! a2!)``.
"""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from .._typing import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class _Table:
    """The possible counts, which go up in steps of 2, and their log probabilities."""

    counts: IntArray
    log_pmf: FloatArray

    def logpmf(self, a: Any) -> FloatArray:
        at = np.minimum(np.searchsorted(self.counts, a), len(self.counts) - 1)
        return np.where(self.counts[at] == a, self.log_pmf[at], -np.inf)

    def logcdf(self, a: Any) -> FloatArray:
        sums = np.logaddexp.accumulate(np.append(-np.inf, self.log_pmf))
        return np.asarray((sums - sums[-1])[np.searchsorted(self.counts, a, "right")])

    def logsf(self, a: Any) -> FloatArray:
        sums = np.logaddexp.accumulate(np.append(-np.inf, self.log_pmf[::-1]))[::-1]
        return np.asarray((sums - sums[0])[np.searchsorted(self.counts, a, "right")])

    def ppf(self, q: Any) -> IntArray:
        cdf = np.exp(self.logcdf(self.counts))
        return np.asarray(self.counts[np.searchsorted(cdf, q)])

    def isf(self, q: Any) -> IntArray:
        sf = np.exp(self.logsf(self.counts))
        return np.asarray(self.counts[np.searchsorted(-sf, -q)])


def _tabulate(m: int, n: int) -> _Table:
    """From the ratios of successive terms: large factorials would cancel badly."""
    counts = np.arange(m % 2, min(m, n) + 1, 2)
    a = counts[:-1].astype(np.float64)
    log_ratios = np.log((m - a) * (n - a) / ((a + 1) * (a + 2)))
    mode = int(np.count_nonzero(log_ratios > 0))
    below = -np.cumsum(log_ratios[:mode][::-1])[::-1]
    log_pmf = np.concatenate([below, [0], np.cumsum(log_ratios[mode:])])
    return _Table(counts, log_pmf - np.log(np.exp(log_pmf).sum()))


def crossmatch_pvalue(statistic: float, m: int, n: int) -> float:
    """The chance of at most this many cross pairs, with classes of m and n rows."""
    return float(np.exp(_tabulate(m, n).logcdf(statistic)))


def _look_up(
    method: Callable[[_Table, Any], Any], x: ArrayLike, m: ArrayLike, n: ArrayLike
) -> FloatArray:
    """Apply a method of the table that each pair of class sizes has."""
    x, m, n = np.broadcast_arrays(x, m, n)
    values = np.empty(x.shape)
    for first, second in np.unique([m.ravel(), n.ravel()], axis=1).T:
        chosen = (m == first) & (n == second)
        values[chosen] = method(_tabulate(int(first), int(second)), x[chosen])
    return values


class _CrossMatch(stats.rv_discrete):  # type: ignore[misc]
    """The number of cross pairs in a matching of m and n rows labelled at random."""

    def _argcheck(self, m: Any, n: Any) -> Any:
        return (m >= 0) & (n >= 0) & ((m + n) % 2 == 0)

    def _get_support(self, m: Any, n: Any) -> tuple[Any, Any]:
        return m % 2, np.minimum(m, n)

    def _logpmf(self, a: Any, m: Any, n: Any) -> FloatArray:
        return _look_up(_Table.logpmf, a, m, n)

    def _pmf(self, a: Any, m: Any, n: Any) -> FloatArray:
        return np.exp(self._logpmf(a, m, n))

    def _logcdf(self, a: Any, m: Any, n: Any) -> FloatArray:
        return _look_up(_Table.logcdf, a, m, n)

    def _cdf(self, a: Any, m: Any, n: Any) -> FloatArray:
        return np.exp(self._logcdf(a, m, n))

    def _logsf(self, a: Any, m: Any, n: Any) -> FloatArray:
        return _look_up(_Table.logsf, a, m, n)

    def _sf(self, a: Any, m: Any, n: Any) -> FloatArray:
        return np.exp(self._logsf(a, m, n))

    def _ppf(self, q: Any, m: Any, n: Any) -> FloatArray:
        return _look_up(_Table.ppf, q, m, n)

    def _isf(self, q: Any, m: Any, n: Any) -> FloatArray:
        return _look_up(_Table.isf, q, m, n)

    def _munp(self, order: int, m: Any, n: Any) -> FloatArray:
        def moment(table: _Table, _: Any) -> Any:
            return np.exp(table.log_pmf) @ table.counts.astype(np.float64) ** order

        return _look_up(moment, order, m, n)

    def _stats(self, m: Any, n: Any) -> tuple[Any, ...]:
        def standardised(table: _Table, orders: Any) -> Any:
            if len(table.counts) == 1:
                return np.nan
            pmf = np.exp(table.log_pmf)
            deviations = table.counts - pmf @ table.counts
            return pmf @ (deviations / np.sqrt(pmf @ deviations**2)) ** orders[0]

        m, n = np.asarray(m, np.float64), np.asarray(n, np.float64)
        total = m + n
        mean = m * n / (total - 1)
        variance = 2 * m * (m - 1) * n * (n - 1) / (abs(total - 3) * (total - 1) ** 2)
        skewness, kurtosis = (_look_up(standardised, order, m, n) for order in (3, 4))
        return mean, variance, skewness, kurtosis - 3

    def _entropy(self, m: Any, n: Any) -> float:
        log_pmf = _tabulate(int(m), int(n)).log_pmf
        return float(-np.exp(log_pmf) @ log_pmf)


def crossmatch_null(m: int, n: int) -> Any:
    """Give the exact law of the cross-match count when two classes do not differ.

    The law depends on the sizes of the classes alone, not on the dimension, the metric
    or the distribution of the rows. With ``N = m + n``, its mean is ``m n / (N - 1)``
    and its variance ``2 m (m - 1) n (n - 1) / ((N - 3) (N - 1)^2)``.

    Parameters
    ----------
    m, n : int
        The sizes of the two classes. Their sum must be even.

    Returns
    -------
    distribution : frozen scipy.stats.rv_discrete
        ``cdf(a)`` is the p-value of ``a`` cross pairs. Use ``logcdf`` where that is too
        small for a float.

    See Also
    --------
    two_sample_test : Match the rows and apply this law.

    References
    ----------
    P. R. Rosenbaum, "An exact distribution-free test comparing two multivariate
    distributions based on adjacency", J. R. Statist. Soc. B 67, 2005.

    Examples
    --------
    >>> from sklearn_hp import crossmatch_null
    >>> null = crossmatch_null(9, 9)
    >>> print(f"{null.mean():.2f} {null.cdf(1):.4f}")
    4.76 0.0259
    """
    for name, size in (("m", m), ("n", n)):
        if isinstance(size, bool) or not isinstance(size, Integral) or size < 1:
            raise ValueError(f"{name} must be an integer of at least 1; got {size!r}.")
    m, n = int(m), int(n)
    if (m + n) % 2:
        raise ValueError(
            f"A matching needs an even number of rows, but m + n = {m + n} is odd. "
            "Leave out the row that stayed single, as two_sample_test does."
        )
    return _CrossMatch(name="crossmatch")(m, n)

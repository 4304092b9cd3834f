"""A two-sample test that combines many statistics over the same permutations.

Each statistic is a function of the 0/1 labels z, built without looking at them. Every
labelling, the true one among them, gets a p-value from each statistic and a weighted
sum of their reciprocals as its evidence. The rank of the true labelling's evidence is
then an exact p-value, however the statistics depend on each other.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy import sparse, special

from .._typing import FloatArray, IntArray
from ._permutation import Shuffler

#: From labellings, as the columns of an array, to named values for each of them.
Statistics = Callable[[Any], dict[str, FloatArray]]

# The labels that are held at a time, over all labellings of a batch.
_BATCH = 2**22
_REACHES = (4, 16, 64)
_N_IN_TAIL = 20


def normal_scores(values: FloatArray) -> FloatArray:
    """Van der Waerden's scores: the normal quantiles of the midranks."""
    order = np.argsort(values)
    ends = np.flatnonzero(np.append(np.diff(values[order]) != 0, True)) + 1
    counts = np.diff(ends, prepend=0)
    scores = np.empty(len(values))
    midranks = ends - (counts - 1) / 2
    scores[order] = np.repeat(special.ndtri(midranks / (len(values) + 1)), counts)
    return scores


def smooth_scores(values: FloatArray) -> FloatArray:
    """Six orthonormal functions of the ranks: for shift, spread, and four for shape.

    These are the components of a smooth test (Neyman, 1937). One that too few distinct
    values cannot carry is 0.
    """
    scores = normal_scores(values)
    ranks = special.ndtr(scores) - 0.5
    powers = np.cumprod(np.broadcast_to(ranks, (6, len(ranks))), axis=0)
    basis = np.vstack([scores, scores * scores, powers[2:]])
    basis -= basis.mean(axis=1, keepdims=True)
    for k, function in enumerate(basis):
        before = function @ function
        function -= (basis[:k] @ function) @ basis[:k]
        after = function @ function
        function *= after**-0.5 if after > max(1e-12 * before, 1e-20) else 0
    return basis


def axis_scores(scores: Any) -> Any:
    """Per principal axis, the positions on it and their sizes; and then one more row.

    A change of correlation widens some axes and narrows others, and added noise widens
    the narrowest, which the last row, of Mahalanobis distances, adds up.
    """
    variances, axes = np.linalg.eigh((scores @ scores.T).astype(np.float64))
    varies = variances > 1e-4
    positions = (axes[:, varies] / np.sqrt(variances[varies])).T.astype(
        np.float32
    ) @ scores
    rows = np.empty((2 * len(positions) + 1, scores.shape[1]), np.float32)
    rows[:-1:2], rows[1::2] = positions, np.abs(positions)
    rows[-1] = np.sqrt((positions**2).sum(axis=0))
    rows -= rows.mean(axis=1, keepdims=True)
    lengths = np.sqrt(np.einsum("ij,ij->i", rows, rows))[:, None]
    return rows * (lengths > 1e-4) / np.maximum(lengths, 1e-4)


@dataclass(frozen=True, eq=False)
class Contrasts:
    """Scores of the rows, whose sums over one sample are near standard normal."""

    #: One row of scores for each contrast, of unit length once centred; maybe sparse.
    scores: Any
    #: Per contrast, the mean that is yet to be taken off, on the rows that have a
    #: value.
    means: Any = 0.0
    #: Per contrast, a sparse row that marks the rows without a value.
    gaps: Any = None
    centre: Any = 0.0
    scale: Any = 1.0

    def __call__(self, labellings: Any) -> FloatArray:
        n_rows, n_second = len(labellings), labellings.sum(axis=0, dtype=np.float64)
        n_counted = n_second if self.gaps is None else n_second - self.gaps @ labellings
        sums = self.scores @ labellings - self.means * n_counted
        variance = np.maximum(n_second * (n_rows - n_second), 1) / n_rows / (n_rows - 1)
        return np.asarray((sums / np.sqrt(variance) - self.centre) / self.scale)

    def calibrated(self, labellings: Any) -> Self:
        """Standardize by these random labellings, which groups make necessary."""
        values = self(labellings)
        scale = np.maximum(values.std(axis=1, keepdims=True), 1e-3)
        return replace(self, centre=values.mean(axis=1, keepdims=True), scale=scale)


class NeighborStatistics:
    """How far rows of one sample have each other for their nearest neighbours.

    With reach k, a row gives its j-th neighbour the weight k + 1 - j (Zhou and Chen,
    2023). The weight within the second sample, less what its rows' degrees explain, is
    the weighted edge count of Chen, Chen and Su (2018), which suits unequal sizes. The
    degrees themselves see a change of scale, since inner rows are the hubs. The fullest
    neighbourhoods see a small new cluster, and the shortest edges of all a tight one.
    """

    def __init__(
        self, nearest: Sequence[IntArray], lengths: Sequence[FloatArray]
    ) -> None:
        """Take the neighbours within each of some consecutive blocks of the rows."""
        self._weights = {
            f"edges to {reach}": _as_matrix(
                nearest, [_by_rank(b, reach) for b in nearest]
            )
            for reach in _REACHES
        } | {"shortest edges": _as_matrix(nearest, [*map(_by_shortness, lengths)])}
        self._degrees = {}
        for name, weights in self._weights.items():
            ones = np.ones(weights.shape[0], np.float32)
            degrees = weights @ ones + weights.T @ ones
            self._degrees[name] = degrees - degrees.mean(dtype=np.float64).astype(
                np.float32
            )

    def __call__(self, labellings: Any) -> dict[str, FloatArray]:
        z = labellings.astype(np.int16)
        n_rows, n_second = len(z), z.sum(axis=0, dtype=np.float64)
        found = {}
        for name, weights in self._weights.items():
            votes = weights @ z
            votes *= z
            total = float(weights.data.sum(dtype=np.int64))
            by_degree = (self._degrees[name] @ labellings).astype(np.float64)
            chance = total * n_second * (n_second - 1) / (n_rows * (n_rows - 1))
            explained = (n_second - 1) / max(n_rows - 2, 1) * by_degree
            excess = votes.sum(axis=0, dtype=np.int64) - chance - explained
            # Moving groups changes the sizes, and the spread goes with their product.
            sizes = np.maximum(n_second * (n_rows - n_second), 1)
            found[name] = excess / sizes
            if name == "edges to 16":
                found["hubs"] = np.abs(by_degree) / np.sqrt(sizes)
                found["cluster"] = _crowding(votes, total / n_rows, n_second / n_rows)
        return found


def _crowding(votes: Any, most: float, shares: FloatArray) -> FloatArray:
    """A soft maximum of the rows' standardized votes, which a few high ones raise."""
    excess = np.maximum(votes - (most * shares).astype(np.float32), 0)
    excess *= excess * excess
    norms = np.einsum("ij,ij->j", excess, excess).astype(np.float64) ** (1 / 6)
    return np.asarray(norms / np.sqrt(shares * (1 - shares) + 1e-12))


def _by_rank(nearest: IntArray, reach: int) -> Any:
    weights = np.arange(min(reach, nearest.shape[1]), 0, -1, dtype=np.int16)
    return np.broadcast_to(weights, (len(nearest), len(weights)))


def _by_shortness(lengths: FloatArray) -> Any:
    """Weights from 8 down to 1 for the shortest edges, one for every second row."""
    steps = np.quantile(lengths, np.arange(1, 9) / (16 * lengths.shape[1]))
    return (8 - np.searchsorted(steps, lengths)).astype(np.int16)


def _as_matrix(nearest: Sequence[IntArray], weights: Sequence[Any]) -> Any:
    """From each block's weights for its rows' first neighbours, one sparse matrix."""
    counts, columns, values, n_rows = [[0]], [], [], 0
    for block, given in zip(nearest, weights, strict=True):
        is_edge = given > 0
        counts.append(is_edge.sum(axis=1))
        columns.append(block[:, : given.shape[1]][is_edge] + np.int32(n_rows))
        values.append(given[is_edge])
        n_rows += len(block)
    starts = np.concatenate(counts).cumsum()
    starts = starts.astype(np.int32 if starts[-1] < 2**31 else np.int64)
    parts = np.concatenate(values), np.concatenate(columns), starts
    return sparse.csr_array(parts, shape=(n_rows, n_rows))


def novelty(nearest: IntArray, spread: FloatArray, labels: IntArray) -> FloatArray:
    """Per row, how far rows of the second sample surround it, or no rows at all."""
    weights = np.arange(1, nearest.shape[1] + 1) ** -0.5
    second = np.average(labels[nearest], axis=1, weights=weights)
    # As it would be if the samples were equally large.
    for_second, for_first = second * (1 - labels.mean()), (1 - second) * labels.mean()
    familiar = for_first / np.maximum(for_first + for_second, 1e-300)
    usual = np.quantile(spread[labels == labels.min()], 0.999)
    is_near = spread <= usual
    closeness = np.divide(usual, spread, out=np.ones(len(labels)), where=~is_near)
    return np.asarray(1 - familiar * closeness**2)


def under_permutation(
    statistics: Statistics, labels: IntArray, shuffle: Shuffler, n_permutations: int
) -> dict[str, FloatArray]:
    """Each statistic of the true labels, and then of so many random labellings."""

    def batches() -> Iterator[IntArray]:
        yield labels[None]
        step = int(np.clip(_BATCH // len(labels), 16, 256))
        for start in range(0, n_permutations, step):
            yield shuffle(min(step, n_permutations - start))

    parts = [statistics(as_columns(batch)) for batch in batches()]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def as_columns(labellings: IntArray) -> Any:
    """Labellings in the form that statistics take."""
    return np.ascontiguousarray(labellings.T).astype(np.float32)


def share_reaching(null: FloatArray, values: Any) -> Any:
    """The share of `null` that is as large as each value, but for rounding."""
    lowered = values - 1e-5 * np.abs(values) - 1e-5 * null.std()
    return 1 - np.searchsorted(np.sort(null), lowered) / len(null)


def combined_pvalue(
    statistics: Mapping[str, FloatArray], weights: Mapping[str, float]
) -> float:
    """The p-value of the first labelling, from the values of several statistics."""
    evidence = np.sum(
        [w * _evidence(statistics[name]) for name, w in weights.items()], axis=0
    )
    return int(np.count_nonzero(evidence >= evidence[0] * (1 - 1e-9))) / len(evidence)


def _evidence(values: FloatArray) -> FloatArray:
    """The reciprocal of each value's p-value among them all.

    Ranks cannot tell a narrow lead from a vast one, so the largest value is placed on
    an exponential tail through the next few. That treats all labellings alike.
    """
    evidence = 1 / share_reaching(values, values)
    top, *rest = -np.sort(-values)[: _N_IN_TAIL + 2]
    if len(rest) > _N_IN_TAIL and evidence.max() > 0.99 * len(values):
        decay = max(np.mean(rest[:-1]) - rest[-1], 1e-3 * values.std())
        evidence[values.argmax()] *= np.exp(np.clip((top - rest[0]) / decay - 1, 0, 50))
    return np.asarray(evidence)

"""Finding the sets of rows that are near copies of each other.

Among independent rows in d dimensions, the number of rows within a distance r of a row
grows as r ** d. Each row's further neighbours give d, and so how many rows chance would
put as near as its closest ones. Near copies show in one of two ways.

Tight ones are far closer than that, and each pair can be told from chance alone. Loose
ones, such as visits that differ almost as much as patients do, show only in the mean
over many rows: after the first few neighbours the distances jump, the labels cease to
agree, and from there on nothing changes. Honest structure may have either the jump in
distance or the one in the labels, but it goes on changing at every scale.
"""

from dataclasses import dataclass, replace

import numpy as np
from sklearn.utils.extmath import row_norms

from .._graphs import Points, nearest_neighbors
from .._typing import FloatArray, IntArray
from ._evidence import MIN_SETS, Leak, are_subjects, linked_sets
from ._space import Neighborhoods, Space

N_PROBES = 512
_N_SECOND, _MANY_ROWS = 160, 5_000
# The share of the links between tight copies that may be due to chance.
_FALSE_LINKS = 0.2
# A smaller share of rows with a near copy moves no figure by much.
_MIN_SHARE = 0.04
# Rows that differ in this many more discrete columns are more than a step apart.
_WIDE_STEP = 6
# Beyond this many rows, copies are sought within slices of the space.
_MAX_SEARCHED = 50_000
_LINKS_PER_COPY = 1.5


@dataclass(frozen=True, eq=False)
class NearCopies:
    leak: Leak
    #: The typical number of rows in a set.
    size: int
    #: Per row of X, its set. None if the sets are few and large, and so are clusters.
    sets: IntArray | None


@dataclass(frozen=True)
class _Rule:
    """Which neighbours of a row count as its near copies."""

    #: The typical log of the ratio between the distances to the last neighbour and to
    #: the middle one.
    spread: float
    is_tight: bool
    threshold: float = 0.0

    def scores(self, distances: FloatArray) -> FloatArray:
        """For the nearer half of each row's neighbours. Lower is more like a copy."""
        count = distances.shape[1]
        near, last = distances[:, : count // 2], distances[:, -1:]
        if not self.is_tight:
            # Halfway between one radius for all, and one that follows the density.
            return np.asarray(near / np.sqrt(last))
        # The number of rows that chance puts as near. Of the row's own dimension and
        # the typical one, the lower is the more cautious.
        spreads = np.maximum(_spreads(distances), self.spread)
        return np.asarray(count * (near / last) ** (np.log(2) / spreads[:, None]))


def find_near_copies(space: Space, first: Neighborhoods) -> NearCopies | None:
    """Look for near copies, given the neighbourhoods of a first few probes."""
    if not _is_suspect(space, first):
        return None
    # A first look errs often, and in a large table the close one is expensive.
    if len(space.rows) > _MANY_ROWS and not _is_suspect(space, space.probe(_N_SECOND)):
        return None
    probes = first if len(first.rows) == len(space.rows) else space.probe(N_PROBES)
    return _examine(space, replace(probes, distances=_positive(probes.distances)))


def _examine(space: Space, probes: Neighborhoods) -> NearCopies | None:
    rule = _Rule(_typical_spread(probes.distances), is_tight=True)
    chances = _chances_within_strata(space, probes)
    tight = _tight_copies(space, probes, rule, chances)
    loose = _loose_copies(space, probes, rule, chances, tight)
    if not (found := loose or tight):
        return None

    rule, counts, leak = found
    sizes = counts[counts > 0] + 1
    size = int(np.median(sizes))
    n_sets = len(space.rows) * (1 / sizes).sum() / len(counts)
    strata = space.sample.target.strata
    # A set may simply be a small class, so the other classes must show them too.
    is_large = np.bincount(strata[space.rows])[strata[probes.rows]] >= 2.5 * size
    if np.mean(is_large[counts > 0]) < 0.5:
        return None
    if not is_large.all():
        rows, nearest = probes.rows[is_large], probes.nearest[is_large]
        return _examine(space, Neighborhoods(rows, nearest, probes.distances[is_large]))
    if not are_subjects(n_sets, size):
        is_open = leak.is_clear and n_sets >= MIN_SETS
        return NearCopies(leak, size, None) if is_open else None
    largest = int(max(2 * np.quantile(sizes, 0.95), 4 * size))
    return NearCopies(leak, size, _sets(space, rule, largest))


def _positive(distances: FloatArray) -> FloatArray:
    """Rounding can make the distance between two distinct rows 0."""
    return np.maximum(distances, 1e-9 * (distances.max() or 1))


def _spreads(distances: FloatArray) -> FloatArray:
    return np.asarray(
        np.log(distances[:, -1] / distances[:, distances.shape[1] // 2 - 1])
    )


def _typical_spread(distances: FloatArray) -> float:
    # On a grid many distances are equal, which must not pass for infinite dimension.
    return max(float(np.median(_spreads(distances))), np.log(2) / 50)


def _disagreements(space: Space, probes: Neighborhoods) -> FloatArray:
    """Per probe and neighbour, whether their labels differ."""
    rows = np.repeat(probes.rows, probes.nearest.shape[1])
    edges = np.column_stack([rows, probes.nearest.ravel()])
    return space.sample.target.edge_values(edges).reshape(probes.nearest.shape)


def _jumps(distances: FloatArray) -> FloatArray:
    """Per rank j, the mean of j log(r[j + 1] / r[j]), which by chance is 1 / d."""
    steps = np.diff(np.log(distances), axis=1).mean(axis=0)
    return np.asarray(steps * np.arange(1, len(steps) + 1))


def _is_suspect(space: Space, probes: Neighborhoods) -> bool:
    """A lenient look at a few probes, which spares most tables the close one."""
    distances = _positive(probes.distances)
    rule = _Rule(_typical_spread(distances), is_tight=True)
    nearest = rule.scores(distances)[:, 0]
    if np.mean(nearest < 0.002) >= 0.025 or np.mean(nearest < 0.05) >= 0.15:
        return True
    errors = _disagreements(space, probes).mean(axis=0)
    third = len(errors) // 3
    beyond, furthest = errors[third : 2 * third].mean(), errors[2 * third :].mean()
    jump = beyond - errors[:2].min()
    # Without a jump in the distances too, one in the labels is mostly noise.
    jumps = _jumps(distances)
    is_clumped = jumps[:third].max() > 1.3 * jumps[third:].mean()
    is_large = jump > max(0.1, 0.25 * beyond) and furthest - beyond < 0.5 * jump
    return bool(is_large and (is_clumped or len(space.rows) <= _MANY_ROWS))


def _chances_within_strata(space: Space, probes: Neighborhoods) -> FloatArray:
    """Per probe, how many rows that share its discrete values chance puts as near.

    A step to another category is long, so a row's few companions in its own look like
    copies. They are, only if their continuous values are close as well. Where all the
    other rows are many steps away, the chance is 0.
    """
    is_discrete = ~space.is_continuous & (space.weights > 0)
    if not is_discrete.any():
        return np.zeros(len(probes.rows))
    rows, nearest = probes.rows, probes.nearest
    discrete, continuous = space.without(~is_discrete), space.without(is_discrete)
    steps = discrete.between(rows[:, None], nearest)
    n_companions = np.count_nonzero(steps <= steps[:, :1] + 1e-9, axis=1)

    radii = continuous.between(rows, nearest[:, 0])
    squares = continuous.squared_distances(rows, space.rows[-2000:])
    n_as_near = np.count_nonzero(squares <= radii[:, None] ** 2 + 1e-9, axis=1)
    chances = n_companions * np.maximum(n_as_near - 1, 1) / squares.shape[1]

    # The first neighbour that is no companion is as a rule the least different.
    others = nearest[
        np.arange(len(rows)), np.argmax(steps > steps[:, :1] + 1e-9, axis=1)
    ]
    own = discrete.points(rows)
    near, far = (
        row_norms(((discrete.points(to) - own) != 0).astype(np.float64), squared=True)
        for to in (nearest[:, 0], others)
    )
    return np.where(far >= 2 * near + _WIDE_STEP, 0.0, chances)


def _tight_copies(
    space: Space, probes: Neighborhoods, rule: _Rule, chances: FloatArray
) -> tuple[_Rule, IntArray, Leak] | None:
    """The rule, each probe's number of copies and the leak, if there are tight ones."""
    scores = np.maximum(rule.scores(probes.distances), chances[:, None])
    # As in Benjamini and Hochberg's procedure: each probe has a score below t by chance
    # t times on average, so take the highest t at which far more are found.
    ordered = np.sort(scores, axis=None)
    allowed = _FALSE_LINKS * np.arange(1, len(ordered) + 1) / len(scores)
    n_links = np.flatnonzero(ordered <= allowed).max(initial=0)
    rule = replace(rule, threshold=float(allowed[n_links]))
    counts = np.count_nonzero(scores <= rule.threshold, axis=1)
    has_copy = np.flatnonzero(counts)
    if len(has_copy) < max(_MIN_SHARE * len(scores), 8):
        return None

    nearest, distances = probes.nearest[has_copy], probes.distances[has_copy]
    first_beyond = np.arange(len(has_copy)), counts[has_copy]
    leak = Leak.of(
        space.sample, probes.rows[has_copy], nearest[:, 0], nearest[first_beyond]
    )
    # The closer the copies, the less the labels need to confirm them.
    closeness = np.median(distances[:, 0] / distances[first_beyond])
    agrees = leak.related_error <= 0.25 * leak.stranger_error
    if (closeness < 0.5 and leak.is_clear) or (
        closeness < 0.3 and agrees and leak.z > 2
    ):
        return rule, counts, leak
    furthest_copy = distances[np.arange(len(has_copy)), counts[has_copy] - 1]
    is_plain = np.median(furthest_copy / distances[first_beyond]) < 0.15
    return (rule, counts, leak) if is_plain and agrees else None


def _loose_copies(
    space: Space,
    probes: Neighborhoods,
    rule: _Rule,
    chances: FloatArray,
    tight: tuple[_Rule, IntArray, Leak] | None,
) -> tuple[_Rule, IntArray, Leak] | None:
    """The same for loose copies, unless the tight ones are all that there is."""
    n_probes, n_neighbors = probes.nearest.shape
    if np.median(chances) > 0.15:
        return None
    jumps, differs = _jumps(probes.distances), _disagreements(space, probes)
    errors = differs.mean(axis=0)
    # Sets of up to `reach` + 1 rows end where the labels have all but ceased to agree.
    furthest = errors[n_neighbors // 2 :].mean()
    reach = int(np.argmax(errors >= furthest - 0.3 * (furthest - errors[0])))
    reach = max(min(reach, int(np.argmax(jumps[: n_neighbors // 2])) + 4), 1)
    if 2 * reach + 3 >= n_neighbors:
        return None
    beyond = slice(reach + 1, 2 * reach + 6)
    plateau = errors[beyond].mean()
    rise = plateau - errors[0]
    leak = Leak.of(
        space.sample, probes.rows, probes.nearest[:, 0], probes.nearest[:, reach + 1]
    )
    by_chance = max(jumps[2 * reach + 2 :].mean(), rule.spread / np.log(2) / 2)
    peak = jumps[: reach + 1].max() / by_chance
    is_clumped = peak > 1.1 + 5 / n_probes**0.5
    is_flat = furthest - plateau < 0.3 * rise
    is_pure = errors[0] < 0.2 * plateau and peak > 2.5
    if not (leak.is_clear and is_clumped and (is_flat or is_pure)):
        return None
    if tight is not None:
        left = differs[np.arange(n_probes), tight[1]].mean()
        if plateau - left < 0.15 * rise:
            return None

    # A copy agrees in label and a stranger does so by chance, which gives the mean
    # number of copies. More links than that are made, since a missed one leaks.
    n_copies = np.sum(plateau - errors[: reach + 1]) / plateau
    rule = replace(rule, is_tight=False)
    scores = rule.scores(probes.distances)
    share = min(_LINKS_PER_COPY * n_copies / scores.shape[1], 1)
    rule = replace(rule, threshold=float(np.quantile(scores, share)))
    counts = np.count_nonzero(scores <= rule.threshold, axis=1)
    return rule, np.minimum(counts, reach), replace(leak, stranger_error=float(plateau))


def _sets(space: Space, rule: _Rule, largest: int) -> IntArray:
    """Per row of X, its set of at most `largest` rows. The best links come first."""
    links = []
    for found in _all_neighborhoods(space):
        scores = rule.scores(_positive(found.distances))
        row, rank = np.nonzero(scores <= rule.threshold)
        links.append((found.rows[row], found.nearest[row, rank], scores[row, rank]))
    first, second, scores = map(np.concatenate, zip(*links, strict=True))
    sets = linked_sets(len(space.sample.labels), first, second)

    # Chains of chance links can join many subjects. Those sets are put together again
    # link by link, as in Kruskal's algorithm, leaving out what would overfill one.
    is_too_large = np.bincount(sets)[sets] > largest
    members = {row: [row] for row in np.flatnonzero(is_too_large).tolist()}
    redone = np.flatnonzero(is_too_large[first])
    redone = redone[np.argsort(scores[redone], kind="stable")]
    for a, b in zip(first[redone].tolist(), second[redone].tolist(), strict=True):
        one, other = members[a], members[b]
        if one is not other and len(one) + len(other) <= largest:
            one += other
            members.update(dict.fromkeys(other, one))
    sets[list(members)] = [len(sets) + rows[0] for rows in members.values()]
    return sets


def _all_neighborhoods(space: Space) -> list[Neighborhoods]:
    rows, count = space.rows, space.n_neighbors
    if space.sample.is_pairwise:
        parts = np.array_split(rows, len(rows) // N_PROBES + 1)
        return [space.search(part, count) for part in parts]
    parts = [rows]
    if len(rows) > _MAX_SEARCHED:
        # A pair that one set of cuts parts is seldom parted by the other too.
        n_parts, parts = len(rows) // _MAX_SEARCHED + 1, []
        for pivot in rows[:2]:
            by_distance = rows[np.argsort(space.between(pivot, rows), kind="stable")]
            parts += np.array_split(by_distance, n_parts)
    found = []
    for part in parts:
        points = Points(space.points(part))
        nearest, lengths = nearest_neighbors(points, count)
        # The solver's lengths are in a unit of its own.
        unit = space.between(part[:100], part[nearest[:100, -1]]).sum()
        unit /= lengths[:100, -1].sum() or 1
        found.append(Neighborhoods(part, part[nearest], lengths * unit))
    return found

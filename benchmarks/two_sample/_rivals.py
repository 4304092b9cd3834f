"""The two-sample tests that `compare_samples` is measured against.

The tests on distances share their distance matrices and their permutations. They see
arrays as they are, and data frames standardized and one-hot encoded, with a further
column for each column's missing values.
"""

import numpy as np
import pandas as pd
from scipy import stats
from scipy.spatial.distance import pdist, squareform
from sklearn import config_context
from sklearn.tree import DecisionTreeRegressor

from sklearn_hp import k_sample_test

N_PERMUTATIONS = 499


def rival_pvalues(X1, X2, seed):
    """The p-value of each rival, by its name."""
    rng = np.random.default_rng([seed, 7])
    y = np.repeat([0, 1], [len(X1), len(X2)])
    pooled = pd.concat([pd.DataFrame(X1), pd.DataFrame(X2)], ignore_index=True)
    X = encode(pooled) if isinstance(X1, pd.DataFrame) else pooled.to_numpy(float)
    shuffled = rng.permuted(np.tile(y, (N_PERMUTATIONS, 1)), axis=1)
    labellings = np.vstack([y, shuffled]).T.astype(np.float32)
    l1, l2 = (pdist(X, name).astype(np.float32) for name in ("cityblock", "euclidean"))
    return {
        "KS by column": by_column(pooled, y),
        "Energy": pvalues(mmd(-l2, labellings))[0],
        "MMD": pvalues(mmd(decay((l2 / np.median(l2)) ** 2), labellings))[0],
        "MMDAgg": aggregated_mmd(l1, l2, labellings),
        "Classifier": classifier_test(X, y, rng),
        "Cross-match": k_sample_test(X, y, n_permutations=N_PERMUTATIONS).pvalue,
    }


def encode(frame):
    numbers = frame.select_dtypes("number")
    gaps = numbers.isna()
    numbers = numbers.fillna(numbers.median())
    parts = [(numbers - numbers.mean()) / numbers.std().replace(0, 1), gaps]
    if len(others := frame.columns.difference(numbers.columns)):
        parts.append(pd.get_dummies(frame[others], dummy_na=True))
    X = np.hstack([part.to_numpy(float) for part in parts])
    return X[:, X.std(axis=0) > 0]


def by_column(frame, y):
    """KS on numbers and chi-squared on categories and gaps, corrected by Bonferroni."""
    numbers = frame.select_dtypes("number")
    found = []
    for name in frame.columns.difference(numbers.columns):
        found.append(chi_squared(pd.factorize(frame[name])[0], y))
    # Among columns of one length, only the largest statistic needs its exact p-value.
    largest = {}
    for values in numbers.to_numpy(float).T:
        is_gap = np.isnan(values)
        if is_gap.any():
            found.append(chi_squared(is_gap, y))
        a, b = (np.sort(values[~is_gap & (y == label)]) for label in (0, 1))
        both = np.concatenate([a, b])
        if len(a) and len(b) and np.ptp(both) > 0:
            cdfs = [np.searchsorted(v, both, "right") / len(v) for v in (a, b)]
            distance = np.abs(cdfs[0] - cdfs[1]).max()
            found.append(1.0)
            if distance >= largest.get((len(a), len(b)), [0])[0]:
                largest[len(a), len(b)] = distance, a, b
    exact = [stats.ks_2samp(a, b).pvalue for _, a, b in largest.values()]
    return min(min(found + exact) * len(found), 1.0)


def chi_squared(codes, y):
    return stats.chi2_contingency(stats.contingency.crosstab(codes, y).count).pvalue


def decay(exponents):
    # Subnormal numbers would slow the matrix product a hundredfold.
    return np.exp(-np.minimum(exponents, 50))


def mmd(kernel, labellings):
    """The unbiased squared MMD of each labelling, from a condensed kernel matrix.

    With minus the distance as the kernel, this is the energy distance.
    """
    K = squareform(kernel - kernel.mean(), checks=False)
    n = labellings[:, 0].sum(dtype=float)
    m = len(K) - n
    second = np.einsum("ib,ib->b", labellings, K @ labellings).astype(float)
    across = K.sum(axis=1) @ labellings - second
    first = K.sum(dtype=float) - 2 * across - second
    return first / (m * (m - 1)) + second / (n * (n - 1)) - 2 * across / (m * n)


def pvalues(statistics):
    """Each labelling's p-value among all of them. The true one comes first."""
    return stats.rankdata(-statistics, "max", axis=-1) / statistics.shape[-1]


def aggregated_mmd(l1, l2, labellings):
    """MMDAgg (Schrab et al., 2023): ten Laplace and ten Gaussian bandwidths.

    They run from half the least distance to twice the greatest. The smallest of the
    twenty p-values is judged by its own permutation law, which is the paper's level
    correction with uniform weights. Ties go by the other p-values, so that the test
    spends its whole level.
    """
    statistics = []
    for distances, power in ((l1, 1), (l2, 2)):
        least = distances[distances > 0].min()
        for width in np.geomspace(least / 2, 2 * distances.max(), 10).tolist():
            statistics.append(mmd(decay((distances / width) ** power), labellings))
    each = pvalues(np.array(statistics))
    return pvalues(-each.min(axis=0) - 1e-6 * each.mean(axis=0))[0]


def classifier_test(X, y, rng):
    """A random forest learns on half of the rows, and its AUC on the rest is tested."""
    order = rng.permutation(len(y))
    order = order[np.argsort(y[order], kind="stable")]
    train, test = order[::2], order[1::2]
    scores = forest_votes(X[train], y[train], X[test], rng)
    second, first = scores[y[test] == 1], scores[y[test] == 0]
    return stats.mannwhitneyu(second, first, alternative="greater").pvalue


def forest_votes(X, y, X_new, rng):
    """RandomForestClassifier's default forest, without its overhead for each tree."""
    X, X_new = X.astype(np.float32), X_new.astype(np.float32)
    state = np.random.RandomState(rng.integers(2**31))
    # On labels of 0 and 1, the squared error splits as the Gini impurity does.
    tree = DecisionTreeRegressor(max_features="sqrt", random_state=state)
    votes = np.zeros(len(X_new))
    with config_context(skip_parameter_validation=True):
        for rows in rng.integers(len(y), size=(100, len(y))):
            weights = np.bincount(rows, minlength=len(y)).astype(float)
            tree.fit(X, y, sample_weight=weights, check_input=False)
            votes += tree.predict(X_new, check_input=False)
    return votes

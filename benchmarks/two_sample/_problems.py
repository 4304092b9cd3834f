"""Pairs of samples that differ in one known way, and pairs that do not differ.

Each function takes a random generator and returns X1 and X2, and then the groups if
there are any. Columns that share a unit come as arrays, and others as data frames.

The held-out problems had no part in the design of `compare_samples`. Once one of them
has guided a change, it is a development problem.
"""

from functools import cache

import numpy as np
import pandas as pd
from sklearn.datasets import load_breast_cancer, load_digits

from benchmarks.harness.datasets import load_table

N = 200


@cache
def table(name):
    """The distinct rows of a real table, and their classes."""
    if name == "digits":
        return load_digits(return_X_y=True)
    if name == "breast cancer":
        X, y = load_breast_cancer(return_X_y=True, as_frame=True)
        return X, y.to_numpy()
    X, y = load_table(name)
    is_first = ~X.duplicated().to_numpy()
    return X[is_first].reset_index(drop=True), y[is_first]


def split(rng, name, chance=None, sizes=(N, N)):
    """Disjoint random rows of a table. `chance` weights those of the second sample."""
    X, y = table(name)
    first = rng.choice(len(X), sizes[0], replace=False)
    weights = np.ones(len(X)) if chance is None else np.array(chance(X, y), float)
    weights[first] = 0
    second = rng.choice(len(X), sizes[1], replace=False, p=weights / weights.sum())
    return X.take(first, axis=0), X.take(second, axis=0)


def normal(rng, n_columns, sizes=(N, N)):
    return [rng.normal(size=(size, n_columns)) for size in sizes]


def embed(rng, shares_1, shares_2, lean=0.0):
    """Unit vectors in 128 dimensions around topics, with a decaying spectrum."""
    spectrum = np.arange(1, 129) ** -0.5
    topics = rng.normal(size=(len(shares_1), 128)) * spectrum
    rotation = np.linalg.qr(rng.normal(size=(128, 128)))[0]
    samples = []
    for shares, offset in ((shares_1, 0), (shares_2, lean)):
        chosen = rng.choice(len(topics), N, p=np.divide(shares, np.sum(shares)))
        X = topics[chosen] + (rng.normal(size=(N, 128)) + offset) * spectrum
        samples.append(X / np.linalg.norm(X, axis=1, keepdims=True) @ rotation)
    return samples


def dense_shift(rng):
    X1, X2 = normal(rng, 20)
    return X1, X2 + 0.09


def sparse_shift(rng):
    X1, X2 = normal(rng, 50)
    X2[:, 0] += 0.42
    return X1, X2


def scale_of_all_columns(rng):
    X1, X2 = normal(rng, 20)
    return X1, X2 * 1.07


def scale_of_one_column(rng):
    X1, X2 = normal(rng, 20)
    X2[:, 0] *= 1.6
    return X1, X2


def correlation_of_all_columns(rng):
    X1, X2 = normal(rng, 10)
    return X1, np.sqrt(0.82) * X2 + np.sqrt(0.18) * rng.normal(size=(N, 1))


def heavy_tails(rng):
    return rng.normal(size=(N, 10)), rng.standard_t(5, (N, 10)) * np.sqrt(3 / 5)


def small_new_cluster(rng):
    X1, X2 = normal(rng, 10)
    centre = rng.normal(size=10)
    X2[:10] = 3 * centre / np.linalg.norm(centre) + 0.3 * X2[:10]
    return X1, X2


def grid_of_blobs(rng):
    X1, X2 = normal(rng, 2)
    X2[:, 1] = 0.75 * X2[:, 0] + np.sqrt(1 - 0.75**2) * X2[:, 1]
    return [X + 10 * rng.integers(0, 3, X.shape) for X in (X1, X2)]


def digits_with_pixel_noise(rng):
    X1, X2 = split(rng, "digits")
    # The noise leaves blank pixels blank, or any one of them would give it away.
    noisy = np.clip(np.round(X2 + 2.5 * rng.normal(size=X2.shape)), 0, 16)
    return X1, np.where(X2 > 0, noisy, 0)


def digits_with_thinned_classes(rng):
    return split(rng, "digits", lambda X, y: np.where(y < 3, 0.3, 1))


def more_missing_values(rng):
    X1, X2 = normal(rng, 10)
    X1[rng.random(X1.shape) < 0.05] = np.nan
    X2[rng.random(X2.shape) < [0.16, *[0.05] * 9]] = np.nan
    return pd.DataFrame(X1), pd.DataFrame(X2)


def shift_at_500_against_50(rng):
    X1, X2 = normal(rng, 10, (500, 50))
    X2[:, :3] += 0.32
    return X1, X2


def embeddings_that_lean(rng):
    return embed(rng, [1] * 10, [1] * 10, lean=0.1)


def word_counts(rng):
    shares = 1 / np.arange(5, 305)
    changed = shares * np.exp(0.16 * rng.normal(size=300))
    return [rng.multinomial(20, p / p.sum(), N) for p in (shares, changed)]


def adult_with_older_people(rng):
    X1, X2 = split(rng, "adult")
    return X1, X2.assign(**{"0": X2["0"] + 4})


def adult_with_a_half_shuffled_column(rng):
    X1, X2 = split(rng, "adult")
    relationship = X2["7"].to_numpy(copy=True)
    rng.shuffle(relationship[: N // 2])
    return X1, X2.assign(**{"7": relationship})


def skewed_columns_that_grow(rng):
    X1, X2 = normal(rng, 30)
    X2[:, :3] += 0.3
    return np.exp(X1), np.exp(X2)


def correlation_of_one_pair(rng):
    X1, X2 = normal(rng, 8)
    X2[:, 1] = 0.7 * X2[:, 0] + np.sqrt(1 - 0.7**2) * X2[:, 1]
    return X1, X2


def one_column_with_two_modes(rng):
    X1, X2 = normal(rng, 5)
    X2[:, 0] = 0.93 * rng.choice([-1, 1], N) + np.sqrt(1 - 0.93**2) * X2[:, 0]
    return X1, X2


def turned_spiral(rng):
    samples = []
    for noise, turn in zip(normal(rng, 2), (0, 0.3), strict=True):
        t = rng.uniform(1, 4 * np.pi, N)
        arm = np.column_stack([np.cos(t + turn), np.sin(t + turn)])
        samples.append(t[:, None] * arm + 0.4 * noise)
    return samples


def breast_cancer_with_noise(rng):
    X1, X2 = split(rng, "breast cancer")
    return X1, X2 + 0.2 * X1.std().to_numpy() * rng.normal(size=X2.shape)


def letters_with_thinned_classes(rng):
    def chance(X, y):
        return np.where(np.isin(y, list("ABCDEFGHIJ")), 0.08, 1)

    return split(rng, "letter", chance)


def embeddings_with_a_new_topic(rng):
    return embed(rng, [1] * 10 + [0], [1] * 10 + [1.5])


def thyroid_with_gaps_at_400_against_80(rng):
    X1, X2 = split(rng, "hypothyroid", sizes=(400, 80))
    return X1, X2.assign(**{"1": X2["1"].mask(rng.random(80) < 0.2)})


def one_column_that_is_capped(rng):
    X1, X2 = normal(rng, 12)
    X2[:, 0] = np.minimum(X2[:, 0], 1.0)
    return X1, X2


def credit_with_a_default_value(rng):
    X1, X2 = split(rng, "credit a")
    age = X2.select_dtypes("number").columns[0]
    return X1, X2.assign(**{age: X2[age].mask(rng.random(N) < 0.25, 30.0)})


def normal_columns(rng):
    return normal(rng, 10)


def ties_and_identical_rows(rng):
    return [rng.poisson(0.5, (N, 3)) for _ in range(2)]


def adult_at_500_against_50(rng):
    return split(rng, "adult", sizes=(500, 50))


def subjects_measured_once_or_ten_times(rng):
    once, often = normal(rng, 5, (500, 501))
    repeats = often.repeat(10, axis=0) + 0.1 * rng.normal(size=(5010, 5))
    return once, repeats, np.append(np.arange(500), 500 + np.arange(5010) // 10)


def groups_of_four_with_one_in_both_samples(rng):
    groups = np.arange(400) // 4
    X = rng.normal(size=(100, 5))[groups] + 0.3 * rng.normal(size=(400, 5))
    return X[:201], X[201:], groups


NULLS = [
    normal_columns,
    ties_and_identical_rows,
    adult_at_500_against_50,
    subjects_measured_once_or_ten_times,
    groups_of_four_with_one_in_both_samples,
]
DEVELOPMENT = [
    dense_shift,
    sparse_shift,
    scale_of_all_columns,
    scale_of_one_column,
    correlation_of_all_columns,
    heavy_tails,
    small_new_cluster,
    grid_of_blobs,
    digits_with_pixel_noise,
    digits_with_thinned_classes,
    more_missing_values,
    shift_at_500_against_50,
    embeddings_that_lean,
    word_counts,
    adult_with_older_people,
    adult_with_a_half_shuffled_column,
    one_column_with_two_modes,
]
HELD_OUT = [
    skewed_columns_that_grow,
    correlation_of_one_pair,
    turned_spiral,
    breast_cancer_with_noise,
    letters_with_thinned_classes,
    embeddings_with_a_new_topic,
    thyroid_with_gaps_at_400_against_80,
    one_column_that_is_capped,
    credit_with_a_default_value,
]

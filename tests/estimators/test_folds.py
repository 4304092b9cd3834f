"""Folds keep groups and copies together, and say when classes are too small."""

import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import GroupKFold, KFold, ShuffleSplit, StratifiedKFold
from sklearn.neighbors import KNeighborsClassifier

from sklearn_hp import BayesErrorBoundCV
from sklearn_hp._data import plan_folds
from sklearn_hp._data._sample import check_sample
from sklearn_hp.exceptions import MissingClassWarning

NEAREST = KNeighborsClassifier(1)
LDA = LinearDiscriminantAnalysis()


def noise(n_samples):
    rng = np.random.default_rng(0)
    return rng.normal(size=(n_samples, 8)), rng.permutation(n_samples) % 2


def separable(counts):
    y = np.repeat(np.arange(len(counts)), counts)
    return 100 * y[:, None] + np.random.default_rng(0).normal(size=(len(y), 2)), y


def test_folds_are_a_stratified_partition():
    X, y = separable([101, 48, 13])
    order = np.random.default_rng(0).permutation(len(y))
    folds = plan_folds(5, check_sample(X, y), order).folds
    assert sorted(np.concatenate([fold.test for fold in folds])) == list(range(162))
    for fold in folds:
        assert sorted([*fold.train, *fold.test]) == list(range(162))
        counts = np.bincount(y[fold.test])
        assert np.abs(counts - np.bincount(y) / 5).max() < 2


@pytest.mark.parametrize("cv", [5, KFold(5, shuffle=True, random_state=0)])
def test_doubled_noise_stays_noise(cv):
    X, y = noise(400)
    bound = BayesErrorBoundCV(NEAREST, cv=cv).fit(np.tile(X, (2, 1)), np.tile(y, 2))
    assert bound.upper_bound_ > 0.45
    assert bound.cv_error_ > 0.42
    assert bound.n_duplicates_ == 400
    assert bound.best_estimator_.n_samples_fit_ == 400


@pytest.mark.parametrize("cv", [5, GroupKFold(5)])
def test_groups_keep_repeated_measurements_from_looking_easy(cv):
    X, y = noise(200)
    groups = np.repeat(np.arange(200), 3)
    X = X[groups] + 0.01 * np.random.default_rng(1).normal(size=(600, 8))
    alone = BayesErrorBoundCV(NEAREST).fit(X, y[groups], groups=np.arange(600))
    assert alone.upper_bound_ < 0.2
    bound = BayesErrorBoundCV(NEAREST, cv=cv).fit(X, y[groups], groups=groups)
    assert bound.upper_bound_ > 0.45
    assert (np.diff(groups[bound.edges_]) != 0).all()


def test_a_splitter_that_parts_the_groups_is_mended():
    X, y = (np.concatenate([part, part]) for part in noise(300))
    bound = BayesErrorBoundCV(NEAREST, cv=list(StratifiedKFold().split(X, y)))
    with pytest.warns(UserWarning, match="group on both sides"):
        bound.fit(X, y, groups=np.arange(600) % 300)
    assert bound.upper_bound_ > 0.45


def test_honest_ties_are_learned_from():
    X = np.random.default_rng(0).integers(2, size=(400, 4))
    parity = X.sum(axis=1) % 2
    assert BayesErrorBoundCV(NEAREST).fit(X, parity).cv_error_ == 0


@pytest.mark.parametrize("smallest", [1, 2, 4, 5, 9])
def test_a_tiny_class_warns_and_the_bounds_stay_sound(smallest):
    X, y = separable([60, 60, smallest])
    with pytest.warns(MissingClassWarning, match=r"classes \[2\].*fewer folds"):
        bound = BayesErrorBoundCV(NEAREST).fit(X, y)
    assert bound.lower_bound_ <= 1 / len(y)
    assert bound.upper_bound_ < 0.15


@pytest.mark.parametrize("counts", [[190, 10], [20, 20], [100, 100, 10, 10]])
def test_further_matchings_do_not_force_a_rare_class_to_cross(counts):
    assert BayesErrorBoundCV(LDA).fit(*separable(counts)).divergence_ == 1


@pytest.mark.parametrize("smallest", [3, 7])
def test_balanced_needs_two_rows_of_every_class_in_every_fold(smallest):
    with pytest.raises(ValueError, match=r"classes \[1\].*balanced=True"):
        BayesErrorBoundCV(LDA, balanced=True).fit(*separable([60, smallest]))


@pytest.mark.parametrize(
    ("cv", "groups", "message"),
    [
        (1, None, "at least 2 folds"),
        (2.5, None, "number of folds"),
        (30, None, "at least 60 rows"),
        (5, np.arange(40) % 6, "at least 10 groups"),
        (ShuffleSplit(random_state=0), None, "exactly once"),
        (
            [(np.arange(20), np.arange(20)), (np.arange(20, 40),) * 2],
            None,
            "both sides",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:The groups parameter is ignored")
def test_unusable_folds_are_refused(cv, groups, message):
    with pytest.raises(ValueError, match=message):
        BayesErrorBoundCV(LDA, cv=cv).fit(*noise(40), groups=groups)

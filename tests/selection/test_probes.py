"""The quick models behind the default comparison, and what they let it see."""

import numpy as np
import pytest
import sklearn
from scipy import sparse, stats
from scipy.spatial.distance import pdist
from sklearn.datasets import load_wine, make_friedman1
from sklearn.decomposition import TruncatedSVD
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.feature_selection import SelectKBest
from sklearn.kernel_ridge import KernelRidge
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline

from benchmarks.selection.checks import columns
from sklearn_hp import ComparisonDisplay, compare_preprocessing
from sklearn_hp._crossfit import run_probes
from sklearn_hp._crossfit.learners import _probes
from sklearn_hp._data import Target


def wine(n_train):
    X, y = load_wine(return_X_y=True)
    X = (X / X.std(axis=0)) * (np.median(X, axis=0) < X)
    rows = np.random.default_rng(0).permutation(len(y))
    return X[rows[:n_train]], Target.check(y, len(y)).take(rows[:n_train]), X[rows[-9:]]


@pytest.mark.parametrize("container", [np.asarray, sparse.csr_array, lambda X: X + 1e7])
@pytest.mark.parametrize("n_train", [10, 90])
def test_the_probes_are_scikit_learns_ridge_regressions(container, n_train):
    X, target, new = wine(n_train)
    onehot, scale = target.as_outputs(), np.median(pdist(X, "sqeuclidean")) / 2
    prior = onehot.mean(axis=0)
    models = [
        *(
            KernelRidge(alpha=ridge, kernel="rbf", gamma=gamma / scale)
            for gamma, ridge in [(0.2, 0.03), (1, 0.3), (4, 0.3)]
        ),
        *(Ridge(factor * X.var(axis=0).sum()) for factor in (0.3, 3, 30)),
    ]
    expected = [model.fit(X, onehot - prior).predict(new) + prior for model in models]
    found = run_probes(container(X), target, container(new), False, False, seed=0)
    np.testing.assert_allclose(found, expected, atol=1e-5)


@pytest.mark.parametrize("n_train", [10, 90])
def test_the_solver_for_large_tables_agrees(monkeypatch, n_train):
    X, target, new = wine(n_train)
    direct = run_probes(X, target, new, True, False, seed=0)
    monkeypatch.setattr(_probes, "_MAX_DIRECT", 0)
    np.testing.assert_allclose(
        run_probes(X, target, new, True, False, 0), direct, atol=0.01
    )


def test_many_faint_columns_beat_the_best_two():
    rng, y = np.random.default_rng(0), np.arange(600) % 2
    X = rng.normal(size=(600, 60)) + np.outer(y, np.r_[1, 1, np.full(58, 0.3)])
    result = compare_preprocessing({"two": SelectKBest(k=2), "all": None}, X, y)
    assert (result.best_name, result.is_worse[1]) == ("all", True)


def test_one_column_among_forty_is_seen_through_its_absolute_value():
    X = np.random.default_rng(0).normal(size=(500, 40))
    y = (np.abs(X[:, 0]) > 0.7) & (X[:, 1] > -0.6)
    result = compare_preprocessing({"second": columns([1]), "all": None}, X, y)
    assert (result.best_name, result.is_worse[1]) == ("all", True)


@pytest.mark.slow
def test_rare_words_beat_their_projection():
    rng, y = np.random.default_rng(0), np.arange(400) % 8
    texts = [
        " ".join(
            [*(f"w{k}" for k in rng.zipf(1.6, 8) % 50), f"c{c}x{rng.integers(12)}"]
        )
        for c in y
    ]
    lsa = make_pipeline(TfidfVectorizer(), TruncatedSVD(20))
    result = compare_preprocessing({"LSA": lsa, "all": TfidfVectorizer()}, texts, y)
    assert result.best_name == "all"


@pytest.mark.parametrize(
    ("measure", "best_possible"),
    [
        ("roc_auc", lambda shift: stats.norm.cdf(shift / 2**0.5)),
        ("error", lambda shift: stats.norm.cdf(-shift / 2)),
        ("balanced_error", lambda shift: stats.norm.cdf(-shift / 2)),
    ],
)
def test_a_block_of_columns_is_priced_in_a_measure(measure, best_possible):
    rng, y = np.random.default_rng(0), np.arange(1_000) % 2
    X = rng.normal(size=(1_000, 2)) + np.outer(y, [1.1, 1.8])
    candidates = {"have": columns([0]), "buy": None}
    result = compare_preprocessing(candidates, X, y, measure=measure)
    expected = best_possible(np.array([np.hypot(1.1, 1.8), 1.1]))
    assert result.names == ("buy", "have")
    assert result.scores == pytest.approx(expected, abs=0.045)
    assert result.is_worse.tolist() == [False, True]
    assert result.intervals[1, 0] < result.differences[1] < result.intervals[1, 1]
    markers = ComparisonDisplay.from_result(result).markers_
    assert markers["Worse"].get_xdata() == pytest.approx(result.differences[1:])


@pytest.mark.parametrize(
    "options", [{}, {"measure": "rmse"}, {"measure": "r2"}, {"backend": "fr"}]
)
def test_a_numeric_target_is_ranked_alike_in_any_unit(options):
    X, y = make_friedman1(300, noise=1, random_state=0)
    candidates = {"noise": columns(slice(5, None)), "signal": columns(slice(5))}
    result = compare_preprocessing(candidates, X, y, **options)
    assert (result.best_name, result.is_worse[1]) == ("signal", True)
    is_rmse = "rmse" in options.values()
    assert result.scores[1] == pytest.approx(y.std() * is_rmse, abs=0.25)
    shifted = compare_preprocessing(candidates, X, 1e9 + 100 * y, **options)
    assert shifted.scores == pytest.approx(
        result.scores * 100**is_rmse, rel=0.01, abs=0.01
    )


def test_how_estimators_print_has_no_effect():
    X, y = load_wine(return_X_y=True)
    with sklearn.config_context(print_changed_only=False):
        found = compare_preprocessing({"": None}, X, y, method="kernel").scores
    assert found == compare_preprocessing({"": None}, X, y).scores

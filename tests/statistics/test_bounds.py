import numpy as np
import pytest
from scipy.special import entr
from sklearn.metrics import roc_auc_score

from sklearn_hp import bounds_from_divergence
from sklearn_hp._statistics import Estimate


@pytest.mark.parametrize(
    ("cross_pairs", "n", "m", "divergence", "upper"),
    [
        (7, 97, 111, 0.865, 0.067),
        (67, 549, 283, 0.641, 0.161),
        (37, 3012, 151, 0.743, 0.023),
        (33, 458, 241, 0.791, 0.094),
    ],
)
def test_arithmetic_of_the_papers_table(cross_pairs, n, m, divergence, upper):
    prior = np.array([n, m]) / (n + m)
    estimate = Estimate(cross_pairs, (n + m) / 2, prior)
    assert round(estimate.divergence, 3) == divergence
    assert round(estimate.bounds[1], 3) == upper
    assert bounds_from_divergence(estimate.divergence, prior) == pytest.approx(
        estimate.bounds
    )


@pytest.mark.parametrize("share", [0.5, 0.3, 0.05])
@pytest.mark.parametrize("divergence", [0, 0.2, 0.7, 1])
def test_two_classes_give_the_published_bounds(share, divergence):
    u = 4 * share * (1 - share) * divergence + (1 - 2 * share) ** 2
    expected = (0.5 - 0.5 * np.sqrt(u), min(0.5 - 0.5 * u, share))
    bounds = bounds_from_divergence(divergence, [share, 1 - share])
    assert bounds == pytest.approx(expected)


@pytest.mark.parametrize("n_classes", [2, 3, 7])
def test_bounds_enclose_the_bayes_error_of_a_known_posterior(n_classes):
    rng = np.random.default_rng(0)
    for _ in range(100):
        posterior = rng.dirichlet(np.full(n_classes, rng.uniform(0.05, 3)), size=6)
        prior = posterior.mean(axis=0)
        rate = 1 - (posterior**2).sum(axis=1).mean()
        lower, upper = bounds_from_divergence(1 - rate / (1 - prior @ prior), prior)
        assert lower - 1e-12 <= 1 - posterior.max(axis=1).mean() <= upper + 1e-12


def test_negative_divergence_counts_as_zero():
    assert bounds_from_divergence(-0.3, [0.8, 0.2]) == pytest.approx((0.2, 0.2))


@pytest.mark.parametrize(
    ("divergence", "prior", "message"),
    [
        (1.2, [0.5, 0.5], "at most 1"),
        (np.nan, [0.5, 0.5], "finite"),
        (0.5, [30, 70], "sum to 1"),
        (0.5, [1.5, -0.5], "non-negative"),
        (0.5, [1.0, 0.0], "two classes"),
        (0.5, 0.3, "two classes"),
    ],
)
def test_impossible_input_is_refused(divergence, prior, message):
    with pytest.raises(ValueError, match=message):
        bounds_from_divergence(divergence, prior)


def best_values(posterior, weights):
    """Each measure of the true posterior, for a law on a few points."""
    best = {
        "error": weights @ (1 - posterior.max(axis=1)),
        "brier": weights @ (1 - (posterior**2).sum(axis=1)),
        "log_loss": weights @ entr(posterior).sum(axis=1),
    }
    if posterior.shape[1] == 2:
        labels, scores = np.repeat([0, 1], len(weights)), np.tile(posterior[:, 1], 2)
        mass = (weights * posterior.T).ravel()
        best["roc_auc"] = roc_auc_score(labels, scores, sample_weight=mass)
    return best


def limits(posterior, weights, measure):
    prior = weights @ posterior
    divergence = 1 - best_values(posterior, weights)["brier"] / (1 - prior @ prior)
    return bounds_from_divergence(divergence, prior, measure=measure)


@pytest.mark.parametrize("n_classes", [2, 3, 6])
@pytest.mark.slow
def test_no_random_law_breaks_a_limit(n_classes):
    rng = np.random.default_rng(0)
    for _ in range(100):
        size, sharpness = rng.integers(2, 12), 10 ** rng.uniform(-1, 1, n_classes)
        law = rng.dirichlet(sharpness, size), rng.dirichlet(np.ones(size))
        for measure, value in best_values(*law).items():
            low, high = limits(*law, measure)
            assert low - 1e-9 <= value <= high + 1e-9, measure


U = (np.arange(4000) + 0.5) / 4000


@pytest.mark.parametrize(
    ("p", "measure", "end"),
    [
        ([0, 0.5, 1, 1], "log_loss", 0),
        ([0.1, 0.9, 0.9], "log_loss", 1),
        ([0.1, 0.9, 0.9], "error", 0),
        ([0, 0.5, 1, 1], "error", 1),
        ([0, 1], "roc_auc", 0),
        (np.clip(3 * U - 1.3, 0, 1), "roc_auc", 1),
        (np.clip(U - 0.6, 0, 1), "roc_auc", 1),
        (0.1 + 0.4 * U, "roc_auc", 1),
    ],
)
def test_each_limit_is_attained(p, measure, end):
    law = np.column_stack([1 - np.array(p), p]), np.full(len(p), 1 / len(p))
    assert limits(*law, measure)[end] == pytest.approx(
        best_values(*law)[measure], abs=1e-6
    )


def test_the_auc_of_more_classes_and_unknown_measures_are_refused():
    with pytest.raises(ValueError, match="'roc_auc' needs two classes; got 3"):
        bounds_from_divergence(0.5, [0.2, 0.3, 0.5], measure="roc_auc")
    with pytest.raises(ValueError, match="measure must be one of"):
        bounds_from_divergence(0.5, [0.5, 0.5], measure="f1")

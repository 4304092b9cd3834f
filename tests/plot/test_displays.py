import io
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import pdist, squareform
from sklearn.datasets import load_wine
from sklearn.decomposition import PCA
from sklearn.exceptions import FitFailedWarning
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler, scale

from sklearn_hp import (
    BayesErrorBound,
    BoundCurveDisplay,
    ClassOverlapDisplay,
    ComparisonDisplay,
    GraphDisplay,
    HeadroomDisplay,
    SampleComparisonDisplay,
    ScreenedSearchCV,
    ScreeningDisplay,
    bound_curve,
    check_headroom,
    compare_preprocessing,
)

X, y = load_wine(return_X_y=True)
NAMES = np.array([r"$\bad{$", "_hidden", "two\nlines"])
DRAW = {
    "graph": lambda y, **kw: GraphDisplay.from_estimator(BayesErrorBound(), X, y, **kw),
    "overlap": lambda y, **kw: ClassOverlapDisplay.from_estimator(
        BayesErrorBound(), X, y, **kw
    ),
    "curve": lambda y, **kw: BoundCurveDisplay.from_estimator(
        BayesErrorBound(), X, y, **kw
    ),
    "comparison": lambda y, **kw: ComparisonDisplay.from_candidates(
        dict.fromkeys(NAMES.tolist()), X, y, **kw
    ),
}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize("kind", DRAW)
def test_a_display_draws_on_the_given_axes_and_labels_them(kind):
    figure, ax = plt.subplots()
    display = DRAW[kind](y, ax=ax)
    assert (display.figure_, display.ax_) == (figure, ax)
    assert ax.get_xlabel()
    assert ax.get_ylabel()
    assert len(plt.get_fignums()) == 1


@pytest.mark.parametrize("kind", ["graph", "overlap", "comparison"])
def test_names_are_drawn_as_plain_text(kind):
    svg = io.StringIO()
    with plt.rc_context({"svg.fonttype": "none"}):
        DRAW[kind](NAMES[y]).figure_.savefig(svg, format="svg")
    for name in (r"$\bad{$", "_hidden", r"two\nlines"):
        assert f">{name}</text>" in svg.getvalue()


@pytest.mark.parametrize("kind", DRAW)
def test_a_missing_matplotlib_is_named(monkeypatch, kind):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        DRAW[kind](y)


def test_cross_edges_join_the_points_of_different_classes():
    bound = BayesErrorBound().fit(X[:, :2], y)
    display = GraphDisplay.from_estimator(bound, X[:, :2], y)
    crossing = bound.edges_[np.ptp(y[bound.edges_], axis=1) > 0]
    np.testing.assert_array_equal(display.cross_edges_.get_segments(), X[crossing, :2])
    assert len(display.within_edges_.get_segments()) == 89 - len(crossing)
    np.testing.assert_array_equal(display.scatters_[2].get_offsets(), X[y == 2, :2])


@pytest.mark.parametrize(
    ("estimator", "rows"),
    [
        (make_pipeline(StandardScaler(), BayesErrorBound()), X),
        (BayesErrorBound(), sparse.csr_array(scale(X))),
        (BayesErrorBound(metric="precomputed"), squareform(pdist(scale(X)))),
    ],
)
def test_wide_rows_are_drawn_by_their_principal_components(estimator, rows):
    display = GraphDisplay.from_estimator(estimator, rows, y)
    expected = PCA(2).fit_transform(scale(X))
    np.testing.assert_allclose(abs(display.points), abs(expected), atol=1e-6)
    assert len(display.cross_edges_.get_segments()) == 5


def test_a_fitted_graph_is_not_drawn_over_other_rows():
    with pytest.raises(ValueError, match="not those"):
        GraphDisplay.from_estimator(BayesErrorBound().fit(X, y), X[::-1], y[::-1])


def test_many_classes_differ_in_style_and_many_edges_are_sampled():
    points = np.random.default_rng(0).normal(size=(5200, 2))
    edges = np.arange(5200).reshape(-1, 2)
    display = GraphDisplay(points, np.arange(5200) % 26, edges).plot()
    handles = display.legend_.legend_handles[2:]
    assert len({(h.get_color(), h.get_marker()) for h in handles}) == 26
    assert len(display.cross_edges_.get_segments()) == 2000
    assert display.ax_.get_title().startswith("2,600 of 2,600 edges cross (a sample")


def test_overlap_shows_the_fitted_shares():
    bound = BayesErrorBound().fit(X, y)
    display = ClassOverlapDisplay.from_estimator(bound)
    np.testing.assert_array_equal(display.im_.get_array(), bound.class_overlap_)
    written = [int(text.get_text()) for text in display.text_.flat]
    assert written == (100 * bound.class_overlap_).round().ravel().tolist()


def test_the_curves_lines_are_means_over_the_repeats():
    curve = bound_curve(BayesErrorBound(), X, y)
    upper, lower, *_ = BoundCurveDisplay.from_result(curve).lines_
    np.testing.assert_array_equal(upper.get_xdata(), curve.sample_sizes)
    np.testing.assert_allclose(upper.get_ydata(), curve.upper_bounds.mean(axis=1))
    np.testing.assert_allclose(lower.get_ydata(), curve.lower_bounds.mean(axis=1))


def test_comparison_shows_each_interval_and_each_failure():
    candidates = {"raw": None, "scaled": StandardScaler(), "broken": PCA(99)}
    with pytest.warns(FitFailedWarning):
        result = compare_preprocessing(candidates, X, y)
    display = ComparisonDisplay.from_result(result)
    (bar,) = display.bars_["Worse"].get_segments()
    np.testing.assert_allclose(bar[:, 0], result.intervals[1])
    assert display.ax_.child_axes[0].get_yticklabels()[-1].get_text() == "failed"


@pytest.mark.parametrize(
    ("display", "message"),
    [
        (GraphDisplay(X, y, [[0, 1]]), r"shape \(n_samples, 2\)"),
        (GraphDisplay(X[:, :2], y, [[0, 178]]), "row numbers from 0 to 177"),
        (ClassOverlapDisplay([[5, 1], [1, 5]]), "shares from 0 to 1"),
        (ClassOverlapDisplay(np.eye(2), display_labels="abc"), "each of the 2"),
        (BoundCurveDisplay([10, 20], [0.1], [0.2]), "each of the 2 sample sizes"),
        (ComparisonDisplay(["a"], [0.1, 0.2], [[0, 0]]), "1 names need"),
    ],
)
def test_numbers_that_cannot_be_drawn_are_refused(display, message):
    with pytest.raises(ValueError, match=message):
        display.plot()


def test_the_screening_display_has_a_point_for_each_preprocessing():
    grid = {"standardscaler": [None, StandardScaler()], "pca__n_components": [1, 2, 3]}
    pipeline = make_pipeline(StandardScaler(), PCA(), GaussianNB())
    search = ScreenedSearchCV(pipeline, grid, n_keep=2, cv=2).fit(X, y)
    ax = ScreeningDisplay.from_estimator(search).ax_
    drawn = np.concatenate([line.get_xdata() for line in ax.lines])
    assert sorted(drawn) == sorted(search.screening_results_["screen_score"])


def test_the_headroom_display_draws_the_forecast_and_the_limit():
    result = check_headroom(GaussianNB(), X[::3, :2], y[::3], cv=2)
    display = HeadroomDisplay.from_result(result, measure="roc_auc")
    assert display.markers_["Your model"].get_ydata() == [result.model["roc_auc"]]
    lines = {line.get_label().split(",")[0]: line for line in display.ax_.lines}
    assert lines["Limit"].get_ydata()[0] == result.limit["roc_auc"]
    size, value = lines["Forecast"].get_xydata()[-1]
    assert (size, value) == pytest.approx((960, result.forecast(960, "roc_auc")[0]))


def test_the_drift_display_marks_the_changed_column():
    shifted = X[1::2] + np.eye(13)[4] * 30
    display = SampleComparisonDisplay.from_samples(X[::2], shifted, n_permutations=99)
    assert display.ax_.get_yticklabels()[0].get_text() == "x4"
    first, *others = (bar.get_facecolor() for bar in display.bars_)
    assert first not in others

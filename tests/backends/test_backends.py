import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.datasets import load_iris
from sklearn.model_selection import GridSearchCV

from sklearn_hp import BayesErrorBound, HPDivergenceEstimator
from sklearn_hp.backends import FRBackend, GraphBackend, KNNBackend, OWMBackend, Points


class NearestBackend(GraphBackend):
    def __init__(self, rank=0):
        self.rank = rank

    def build_graph(self, points):
        neighbors = np.argsort(points.distances(), axis=1)[:, self.rank]
        return np.column_stack([np.arange(len(points)), neighbors])


class FixedBackend(GraphBackend):
    def __init__(self, edges=None, nominal=1):
        self.edges = edges
        self.nominal = nominal

    def build_graph(self, points):
        return self.edges

    def nominal_edges(self, n_samples, n_edges):
        return self.nominal


def noise(n_rows):
    return np.random.default_rng(n_rows).normal(size=(n_rows, 3)), np.arange(n_rows) % 2


def as_set(edges):
    return {frozenset(edge) for edge in np.asarray(edges).tolist()}


@pytest.mark.parametrize("n_rows", [20, 21])
@pytest.mark.parametrize("grouped", [False, True])
def test_networkx_finds_the_same_matchings(n_rows, grouped):
    points = Points(
        noise(n_rows)[0], groups=np.arange(n_rows) // 3 if grouped else None
    )
    edges = OWMBackend(n_matchings=3).build_graph(points)
    reference = OWMBackend(n_matchings=3, solver="networkx").build_graph(points)
    assert len(as_set(edges)) == 3 * (n_rows // 2)
    assert as_set(edges) == as_set(reference)


def test_each_tree_is_minimal_among_the_edges_left():
    X, _ = noise(25)
    graph = nx.from_numpy_array(cdist(X, X))
    for edges in np.split(FRBackend(n_trees=3).build_graph(Points(X)), 3):
        tree = list(nx.minimum_spanning_tree(graph).edges)
        assert as_set(edges) == as_set(tree)
        graph.remove_edges_from(tree)


def test_neighbor_graph_lists_each_edge_once():
    X, _ = noise(30)
    nearest = np.argsort(cdist(X, X), axis=1)[:, 1:4]
    expected = {frozenset((i, j)) for i in range(30) for j in nearest[i]}
    edges = KNNBackend(n_neighbors=3).build_graph(Points(X))
    assert as_set(edges) == expected
    assert len(edges) == len(expected)


@pytest.mark.parametrize(
    ("backend", "nominal"),
    [(OWMBackend(n_matchings=3), 46.5), (FRBackend(n_trees=2), 62)],
)
def test_rate_is_taken_over_the_nominal_edges(backend, nominal):
    X, y = noise(31)
    bound = BayesErrorBound(backend).fit(X, y)
    assert bound.score(X, y) == pytest.approx(1 - bound.statistic_ / nominal)


def test_a_short_backend_plugs_in():
    X, y = noise(40)
    nearest = np.argsort(cdist(X, X), axis=1)[:, 1]
    estimator = HPDivergenceEstimator(NearestBackend()).fit(X, y)
    assert estimator.statistic_ == np.sum(y != y[nearest])


@pytest.mark.parametrize(
    ("backend", "name", "values"),
    [(NearestBackend(), "rank", [25, 0]), ("owm", "n_matchings", [12, 1])],
)
def test_backend_parameters_can_be_searched(backend, name, values):
    search = GridSearchCV(
        BayesErrorBound(backend), {f"backend__{name}": values}, error_score="raise"
    )
    search.fit(*load_iris(return_X_y=True))
    assert getattr(search.best_estimator_.backend_, name) == values[1]


@pytest.mark.parametrize(
    ("backend", "message"),
    [
        (FixedBackend([]), "no edges"),
        (FixedBackend(None), r"shape \(n_edges, 2\); got NoneType"),
        (FixedBackend([[0, 1, 2]]), r"shape \(n_edges, 2\)"),
        (FixedBackend([[0, 1], [2]]), r"shape \(n_edges, 2\)"),
        (FixedBackend([[0.0, 1.0]]), "integer"),
        (FixedBackend([[0, 6]]), "out of range"),
        (FixedBackend([[0, -1]]), "out of range"),
        (FixedBackend([[0, 1], [2, 2]]), r"\(2, 2\).*itself"),
        (FixedBackend([[0, 1]], nominal=0), "positive number"),
        (OWMBackend(n_matchings=0), "n_matchings must be an integer"),
        (OWMBackend(n_matchings=6), "n_matchings"),
        (OWMBackend(n_matchings=6, solver="networkx"), "n_matchings=6"),
        (OWMBackend(solver="greedy"), "solver must be"),
        (FRBackend(n_trees=1.5), "n_trees must be an integer"),
        (FRBackend(n_trees=4), "n_trees"),
        (KNNBackend(n_neighbors=6), "n_neighbors"),
        ("mst", "backend must be 'owm', 'fr', 'knn'"),
        (OWMBackend, "an instance"),
    ],
)
def test_a_bad_backend_gets_a_clear_error(backend, message):
    with pytest.raises(ValueError, match=message):
        BayesErrorBound(backend).fit(*noise(6))


def test_a_backend_may_not_join_rows_of_a_group():
    every_pair = FixedBackend(np.transpose(np.triu_indices(6, 1)))
    with pytest.raises(ValueError, match="two rows of one group"):
        BayesErrorBound(every_pair).fit(*noise(6), groups=[0, 0, 1, 1, 2, 2])


def test_networkx_refuses_what_would_take_hours():
    with pytest.raises(ValueError, match=r"at most 2,000 rows.*solver='auto'"):
        BayesErrorBound(OWMBackend(solver="networkx")).fit(*noise(2001))

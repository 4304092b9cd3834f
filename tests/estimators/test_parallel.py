"""Threads, worker processes, clusters and files larger than memory."""

import os
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import joblib
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score

from sklearn_hp import (
    BayesErrorBound,
    BayesErrorBoundCV,
    MetaLearningScorer,
    check_headroom,
)
from sklearn_hp.backends import GraphBackend, OWMBackend


@pytest.fixture
def data():
    rng = np.random.default_rng(0)
    y = rng.integers(0, 2, 600)
    return rng.normal(size=(600, 3)) + y[:, None], y


def witness(folder, die_once=False):
    """A backend that leaves a file for each graph. Local, so that workers get it."""

    class Witness(GraphBackend):
        def build_graph(self, points):
            if die_once and len(os.listdir(folder)) >= 2:
                try:
                    Path(folder, "died").touch(exist_ok=False)
                    os._exit(1)
                except FileExistsError:
                    pass
            name = f"{os.getpid()} {points._n_threads} {len(points)} {points.X[0, 0]}"
            Path(folder, name).touch()
            return OWMBackend().build_graph(points)

    return Witness()


def seen(folder):
    """The process ids, thread counts and sizes that a witness wrote down."""
    notes = [path.name.split()[:3] for path in folder.glob("* *")]
    return [set(map(int, column)) for column in zip(*notes, strict=True)]


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.mark.slow
def test_worker_processes_give_the_local_result(data, tmp_path):
    bound = BayesErrorBound(witness(tmp_path), max_samples=100, n_jobs=2).fit(*data)
    assert_array_equal(bound.edges_, BayesErrorBound(max_samples=100).fit(*data).edges_)
    processes, threads, sizes = seen(tmp_path)
    assert os.getpid() not in processes
    assert (threads, sizes) == ({1}, {100})


def test_one_graph_runs_on_threads(data, tmp_path):
    bound = BayesErrorBound(witness(tmp_path), n_jobs=2).fit(*data)
    assert_array_equal(bound.edges_, BayesErrorBound().fit(*data).edges_)
    assert seen(tmp_path)[:2] == [{os.getpid()}, {min(2, joblib.cpu_count())}]


def test_fits_in_several_threads_give_their_own_results():
    def edges(seed):
        X = np.random.default_rng(seed).normal(size=(1000, (2, 20)[seed % 2]))
        backend = ("owm", "fr", "knn")[seed % 3]
        return BayesErrorBound(backend).fit(X, np.arange(1000) % 2).edges_

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(edges, range(24)))
    for seed, found in enumerate(together):
        assert_array_equal(found, edges(seed))


@pytest.mark.parametrize("outer", ["loky", "threading"])
@pytest.mark.slow
def test_a_parallel_search_is_not_oversubscribed(data, tmp_path, outer):
    with joblib.parallel_config(backend=outer):
        cross_val_score(BayesErrorBound(witness(tmp_path), n_jobs=-1), *data, n_jobs=2)
    assert seen(tmp_path)[1] == {1}


@pytest.mark.slow
def test_blocks_reach_the_workers_of_a_dask_cluster(data, tmp_path, cluster):
    local = BayesErrorBound(max_samples=50).fit(*data)
    with joblib.parallel_config(backend="dask", client=cluster):
        bound = BayesErrorBound(witness(tmp_path), max_samples=50).fit(*data)
        score = MetaLearningScorer(witness(tmp_path), max_samples=50)(local, *data)
    assert_array_equal(bound.edges_, local.edges_)
    assert score == local.score(*data)
    processes, _, sizes = seen(tmp_path)
    assert processes <= set(cluster.run(os.getpid).values())
    assert sizes == {50}


@pytest.mark.slow
def test_a_cross_fit_on_a_dask_cluster_gives_the_local_result(data, cluster):
    def results():
        headroom = check_headroom(LogisticRegression(), *data)
        return repr(headroom), headroom.best, headroom.limit, headroom.forecast(5000)

    with joblib.parallel_config(backend="dask", client=cluster):
        with pytest.importorskip("distributed").get_task_stream(cluster) as tasks:
            bound = BayesErrorBoundCV().fit(*data)
        remote = results()
    assert len(tasks.data) > 20
    assert remote == results()
    local = BayesErrorBoundCV().fit(*data)
    assert_array_equal(bound.cv_probabilities_, local.cv_probabilities_)
    assert bound.lower_bound_ == local.lower_bound_


def test_a_search_on_dask_is_not_oversubscribed(data, tmp_path, cluster):
    with joblib.parallel_config(backend="dask", client=cluster):
        cross_val_score(BayesErrorBound(witness(tmp_path), n_jobs=-1), *data, n_jobs=2)
    assert seen(tmp_path)[1] == {1}


def test_a_fit_survives_the_loss_of_a_dask_worker(data, tmp_path, cluster):
    bound = BayesErrorBound(witness(tmp_path, die_once=True), max_samples=50)
    with joblib.parallel_config(backend="dask", client=cluster):
        bound.fit(*data)
    assert (tmp_path / "died").exists()
    assert_array_equal(bound.edges_, BayesErrorBound(max_samples=50).fit(*data).edges_)


def test_a_memory_mapped_file_is_never_copied_whole(tmp_path):
    class Consecutive(GraphBackend):
        def build_graph(self, points):
            return np.arange(len(points)).reshape(-1, 2)

    rng = np.random.default_rng(0)
    np.save(tmp_path / "X.npy", rng.standard_normal((500_000, 8), dtype=np.float32))
    X, y = np.load(tmp_path / "X.npy", mmap_mode="r"), np.arange(500_000) % 2
    tracemalloc.start()
    bound = BayesErrorBound(Consecutive(), max_samples=10_000).fit(X, y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.75 * X.nbytes
    assert len(bound.edges_) == 250_000


def test_an_interrupted_fit_leaves_the_earlier_one_whole(data):
    class Interrupted(GraphBackend):
        def build_graph(self, points):
            raise KeyboardInterrupt

    X, y = data
    bound = BayesErrorBound().fit(X, y)
    interval = bound.confidence_interval()
    with pytest.raises(KeyboardInterrupt):
        bound.set_params(backend=Interrupted()).fit(X[:90, :2], np.arange(90) % 3)
    assert bound.confidence_interval() == interval
    assert_array_equal(bound.predict(X), y)
    assert len(bound.set_params(backend="fr").fit(X, y).edges_) == 599


def test_progress_is_reported_only_on_request(data, capsys):
    BayesErrorBound(max_samples=200).fit(*data)
    assert capsys.readouterr() == ("", "")
    BayesErrorBound(max_samples=200, verbose=1).fit(*data)
    assert "graph 3 of 3: 200 rows" in capsys.readouterr().out


@pytest.mark.parametrize(("backend", "stage"), [("owm", "matching"), ("fr", "tree")])
def test_a_single_graph_reports_the_solvers_progress(data, capsys, backend, stage):
    BayesErrorBound(backend, verbose=1).fit(*data)
    assert stage in capsys.readouterr().out

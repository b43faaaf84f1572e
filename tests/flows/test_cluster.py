import os
import socket
import sys
from functools import partial

import numpy as np
import pytest

from flows import cluster
from flows.cluster import ClusterError, DaskMapper, chunk_mapper
from model.earth.constraint import Target, constrain
from model.earth.prior import draw
from model.earth.system import run_ensemble
from model.workers import Workers
from tasks.options import ComputeOptions
from tests.support.earth import small_prior
from tests.support.workers import after_one_death, fail

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.filterwarnings("ignore:Port .* is already in use")

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 60}


@pytest.fixture(scope="module", autouse=True)
def quiet_prefect(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PREFECT_HOME", str(tmp_path_factory.mktemp("prefect")))
        patch.setenv("DO_NOT_TRACK", "1")
        yield


@pytest.fixture(scope="module")
def two_workers():
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **LOOPBACK) as running:
        yield ComputeOptions(dask_address=running.scheduler_address)


def test_killing_a_worker_mid_run_changes_no_result(two_workers, tmp_path):
    prior = small_prior()
    run = partial(run_ensemble, draw(prior, 1, 0, 120), prior.land, prior.history, variables=["temperature"])
    expected = run()["temperature"]

    with chunk_mapper(two_workers) as mapper:

        def deadly(function, chunks):
            return mapper(partial(after_one_death, function, tmp_path, 6), list(enumerate(chunks)))

        found = run(workers=Workers(deadly, 10))["temperature"]

    np.testing.assert_array_equal(found, expected)
    killed = (tmp_path / "killed").read_text()
    ran_the_fatal_chunk = {path.suffix[1:] for path in tmp_path.glob("6.*")}
    assert killed in ran_the_fatal_chunk
    assert len(ran_the_fatal_chunk - {killed, str(os.getpid())}) >= 1


def test_the_constraint_keeps_the_same_members_on_a_cluster(two_workers):
    choose = partial(constrain, small_prior(), [Target("co2", 2016, 2020, 410, 10)], seed=3, count=50)
    with chunk_mapper(two_workers) as mapper:
        np.testing.assert_array_equal(choose(workers=Workers(mapper, 100)), choose())


def test_an_error_in_a_chunk_reaches_the_caller(two_workers):
    with chunk_mapper(two_workers) as mapper, pytest.raises(ValueError, match="chunk 7"):
        mapper(fail, [7])


def test_workers_with_other_code_are_refused(two_workers, monkeypatch):
    monkeypatch.setattr(cluster, "code_version", lambda: "0.0.1+older")
    with chunk_mapper(two_workers) as mapper, pytest.raises(ClusterError, match="same version"):
        mapper(abs, [-1])


def test_a_cluster_without_workers_is_not_waited_on_for_ever():
    with distributed.LocalCluster(n_workers=0, **LOOPBACK) as empty:
        mapper = DaskMapper(empty.scheduler_address, without_workers_seconds=0.1)
        with pytest.raises(ClusterError, match="no worker"):
            mapper(abs, [-1])
        mapper.close()


def test_a_scheduler_that_is_down_is_named_but_only_when_there_is_work():
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held but not listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with chunk_mapper(ComputeOptions(dask_address=address)) as unused:
            assert unused is not None
        with pytest.raises(ClusterError, match=f"{address} cannot be reached"):
            DaskMapper(address, connect_seconds=0.2)(abs, [-1])


def test_without_an_address_there_is_no_mapper():
    with chunk_mapper(ComputeOptions()) as mapper:
        assert mapper is None


def test_a_missing_extra_is_explained(two_workers, monkeypatch):
    monkeypatch.setitem(sys.modules, "prefect_dask", None)
    with pytest.raises(ClusterError, match=r"pip install 'carbonledger\[dask\]'"), chunk_mapper(two_workers):
        pass

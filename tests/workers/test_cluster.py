"""A real Dask scheduler and two worker processes, on loopback."""

import json
import shutil
import socket
import subprocess
import sys
import time
from pathlib import PurePosixPath
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

import geokit
from geokit import examples
from geokit.cli import main
from geokit.workers import cluster as cluster_module
from tests.methods.m2101.studies import STUDY as IMT_STUDY
from tests.support import LOSS_STUDY, SARDINIA_TERRAIN, ZONE_STUDY, changed

distributed = pytest.importorskip("distributed")
QUICK = {"monte_carlo": {"batch_samples": 100, "min_batches": 2, "max_batches": 3}}
PRIVATE = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
ALONE = ["--no-nanny", "--nthreads=1", "--local-directory=."]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    yield from running_cluster(tmp_path_factory.mktemp("elsewhere"))


@pytest.fixture
def own_cluster(tmp_path):
    """For a test that kills some of it."""
    yield from running_cluster(tmp_path)


def running_cluster(folder):
    processes = []

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *PRIVATE]
        processes.append(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))
        return processes[-1]

    try:
        scheduler = start("scheduler", "--port=0", "--scheduler-file=address.json")
        address = None
        while address is None and scheduler.poll() is None:
            try:
                address = json.loads((folder / "address.json").read_text())["address"]
            except (OSError, ValueError):
                time.sleep(0.1)
        workers = [start("worker", address, *ALONE) for _ in range(2)]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield SimpleNamespace(
                address=address, scheduler=scheduler, workers=workers, client=client
            )
    finally:
        for process in processes:
            process.kill()
            process.wait()


def tasks_done(cluster):
    return cluster.client.run(lambda dask_worker: dask_worker.state.executed_count)


def test_both_workers_work_without_our_files(cluster, register, assert_same, tmp_path, monkeypatch):
    shutil.copy(SARDINIA_TERRAIN, tmp_path / "only_here.tif")
    monkeypatch.chdir(tmp_path)
    study, before = register | {"terrain": {"source": "only_here.tif"}}, tasks_done(cluster)
    assert_same(geokit.run(study, scheduler=cluster.address), geokit.run(study, threads=1))
    done = [count - before[worker] for worker, count in tasks_done(cluster).items()]
    assert min(done) > 0
    assert sum(done) >= 14


@pytest.mark.parametrize(
    ("study", "overrides"),
    [
        (changed(LOSS_STUDY, grid={"radius_km": 60, "cell_m": 200}), {}),
        (ZONE_STUDY, {}),
        (
            examples.find_example("M.1316"),
            QUICK | {"restriction": None, "exclusion": None, "propagation.model": "prescribed"},
        ),
        (examples.find_example("SF.1719-statistical"), QUICK),
        (examples.find_example("M.1583"), {"monte_carlo.trials": 4}),
        (
            changed(IMT_STUDY, victim={"long_term_percent": 0.1, "long_term_max_i_over_n_db": -40}),
            {},
        ),
    ],
    ids=["loss", "F.1766", "M.1316", "SF.1719", "M.1583", "M.2101"],
)
def test_maps_and_monte_carlo_take_the_same_route(cluster, assert_same, study, overrides):
    before = sum(tasks_done(cluster).values())
    found = geokit.run(study, overrides=overrides, scheduler=cluster.address)
    assert_same(found, geokit.run(study, overrides=overrides))
    assert sum(tasks_done(cluster).values()) > before + 2


def test_no_path_of_one_system_is_sent_to_what_may_be_another(cluster, tmp_path):
    with cluster_module.connect(cluster.address) as connected:
        assert connected.wait(connected.share(type)(tmp_path)) is PurePosixPath


def test_a_worker_that_is_killed_changes_nothing(own_cluster, register, assert_same):
    victim = own_cluster.workers[0]

    def kill(label, done, count):
        if label == "Transmitters' maps" and done == 2:
            victim.kill()

    found = geokit.run(register, scheduler=own_cluster.address, progress=kill)
    assert victim.poll() is not None
    assert_same(found, geokit.run(register, threads=1))


def test_a_worker_with_other_code_is_refused(cluster, monkeypatch):
    monkeypatch.setattr(cluster_module, "code_digest", lambda: "older")
    with pytest.raises(geokit.InputError, match="another version of geokit"):
        geokit.run(LOSS_STUDY, scheduler=cluster.address)


def test_a_run_ends_when_the_last_worker_goes_or_the_scheduler_does(own_cluster, monkeypatch):
    cluster = own_cluster
    monkeypatch.setattr(cluster_module, "CONNECT_S", 4)  # Dask tries to reconnect for this long.
    with cluster_module.connect(cluster.address) as connected:
        monkeypatch.setattr(cluster_module, "CONNECT_S", 0.2)
        monkeypatch.setattr(cluster_module, "NO_WORKERS_S", 0.2)
        start = connected.share(time.sleep)
        assert connected.wait(start(0.7)) is None  # A slow piece is no failure.
        for worker in cluster.workers:
            worker.kill()
        with pytest.raises(geokit.InputError, match="has had no workers"):
            connected.wait(start(1))
        waiting = start(1)
        cluster.scheduler.kill()
        for attempt in (lambda: waiting, lambda: start(1)):
            with pytest.raises(geokit.InputError, match="scheduler was lost"):
                connected.wait(attempt())


def test_the_command_says_when_no_scheduler_answers(monkeypatch, tmp_path):
    monkeypatch.setattr(cluster_module, "CONNECT_S", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        ran = CliRunner().invoke(main, ["demo", "--scheduler", address, "--out", tmp_path])
    assert ran.exit_code == 2
    assert "No Dask scheduler answers" in ran.output

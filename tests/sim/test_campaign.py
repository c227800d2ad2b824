import json
import os
import shlex
import subprocess
import sys
import sysconfig
import time

import pytest

from radioblock.line.file import save_line
from sim.campaign import workers
from sim.campaign.days import Plan
from tests.sketches import abc

CALLS = ("A,,{0}:00", "B,{0}:05,{0}:08", "C,{0}:13,"), ("C,,{0}:01", "B,{0}:06,{0}:08", "A,{0}:13,")
SHORT = ("campaign", "line.toml", "--timetable=day.csv", "--json")


@pytest.fixture(autouse=True)
def files(tmp_path):
    """Six trains of 6 km, which cross in pairs."""
    save_line(abc(), tmp_path / "line.toml")
    rows = [f"{hour}{way},{call.format(hour)}" for hour in (6, 7, 8) for way in (0, 1) for call in CALLS[way]]
    (tmp_path / "day.csv").write_text("\n".join(["train,station,arrival,departure", *rows]))


@pytest.mark.long
def test_a_short_campaign_with_all_faults_is_clean_on_any_number_of_workers(radioblock):
    one, two = (radioblock(*SHORT, "--days=4", "--level=rb1,rb2", f"--workers={count}") for count in (1, 2))

    assert (one.status, one.json["failed_seeds"], one.json["arrived"]) == (0, [], 24)
    assert one.json["train_km"] == pytest.approx(144, abs=1)
    assert one.json["faults"].keys() >= {"radio", "gnss"}
    assert two.json == one.json


@pytest.mark.long
def test_a_dask_cluster_gives_the_same_results(radioblock):
    from distributed import LocalCluster

    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        there = radioblock(*SHORT, "--days=3", "--scheduler", cluster.scheduler_address)

    assert there.json == radioblock(*SHORT, "--days=3", "--workers=1").json


class Cluster:
    """Dask's own programs on loopback. Those without our package see the other libraries alone."""

    def __init__(self, folder):
        self._folder, self.processes = folder, []

    def scheduler(self, *, has_our_package):
        card = self._folder / "scheduler.json"
        options = ("--port=0", "--dashboard-address=127.0.0.1:0", f"--scheduler-file={card}")
        self._start("dask_scheduler", has_our_package, *options)
        until_s = time.monotonic() + 60
        while not (card.exists() and card.read_text().endswith("}")):
            assert time.monotonic() < until_s
            time.sleep(0.1)
        return json.loads(card.read_text())["address"]

    def worker(self, address, *, has_our_package):
        from distributed import Client

        options = ("--no-nanny", "--nthreads=1", "--dashboard-address=127.0.0.1:0")
        self._start("dask_worker", has_our_package, address, *options)
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=60)
            return next(iter(client.nthreads()))

    def _start(self, program, has_our_package, *options):
        python = [sys.executable] if has_our_package else [sys.executable, "-S"]
        command = [
            *python,
            "-m",
            f"distributed.cli.{program}",
            "--host=127.0.0.1",
            "--no-dashboard",
            *options,
        ]
        libraries = {} if has_our_package else {"PYTHONPATH": sysconfig.get_path("purelib")}
        self.processes.append(
            subprocess.Popen(command, cwd=self._folder, env=os.environ | libraries, stderr=subprocess.DEVNULL)
        )


@pytest.fixture
def cluster(tmp_path):
    yield (started := Cluster(tmp_path))
    for process in started.processes:
        process.kill()
        process.wait()


@pytest.mark.long
def test_a_scheduler_without_our_package_is_named(radioblock, cluster):
    address = cluster.scheduler(has_our_package=False)

    ran = radioblock(*SHORT, "--days=1", "--scheduler", address)

    assert ran.status == 2 and f"{address} cannot load radioblock: No module named 'sim'" in ran.err


@pytest.mark.long
def test_a_worker_without_our_package_is_named(radioblock, cluster):
    address = cluster.scheduler(has_our_package=True)
    worker = cluster.worker(address, has_our_package=False)

    ran = radioblock(*SHORT, "--days=1", "--scheduler", address)

    assert ran.status == 2 and f"{worker} cannot load radioblock" in ran.err


@pytest.mark.long
def test_a_scheduler_without_a_worker_is_waited_for_only_so_long(radioblock, cluster, monkeypatch):
    monkeypatch.setattr(workers, "WAITS_FOR_A_WORKER_S", 1)
    address = cluster.scheduler(has_our_package=True)

    ran = radioblock(*SHORT, "--days=1", "--scheduler", address)

    assert ran.status == 2
    assert "has no worker. Waiting up to 1 s" in ran.err and f"dask worker {address}" in ran.err


@pytest.mark.long
def test_a_worker_that_joins_late_runs_the_days(radioblock, cluster, monkeypatch):
    address = cluster.scheduler(has_our_package=True)
    monkeypatch.setattr(workers, "note", lambda _: cluster.worker(address, has_our_package=True))

    ran = radioblock(*SHORT, "--days=1", "--scheduler", address)

    assert (ran.status, ran.json["arrived"]) == (0, 6)


@pytest.mark.long
def test_a_scheduler_that_dies_ends_the_campaign_with_a_message(radioblock, cluster, monkeypatch):
    address = cluster.scheduler(has_our_package=True)
    monkeypatch.setattr(workers, "note", lambda _: cluster.processes[0].kill())

    ran = radioblock(*SHORT, "--days=1", "--scheduler", address)

    assert ran.status == 2 and f"the cluster at {address} failed" in ran.err


@pytest.mark.long
def test_a_failure_prints_the_command_that_replays_it(radioblock):
    ran = radioblock(*SHORT, "--days=25", "--level=d3", "--faults=driver", "--delay=3", "--workers=1")

    assert (ran.status, ran.json["collisions"]) == (1, len(ran.json["failed_seeds"]))
    command = shlex.split(ran.err.splitlines()[0].partition("radioblock ")[2])
    assert radioblock(*command, "--json").json["collisions"] == 1


@pytest.mark.long
def test_an_interrupted_campaign_goes_on_where_it_stopped(radioblock, tmp_path, monkeypatch):
    options = ("--workers=1", "--resume=kept.jsonl")
    whole = radioblock(*SHORT, "--days=3", *options).json
    (tmp_path / "kept.jsonl").write_bytes((tmp_path / "kept.jsonl").read_bytes()[:-20])
    run, seeds = Plan.run, []
    monkeypatch.setattr(Plan, "run", lambda plan, seed: seeds.append(seed) or run(plan, seed))

    assert (radioblock(*SHORT, "--days=3", *options).json, seeds) == (whole, [2])
    other = radioblock(*SHORT, "--days=3", "--delay=5", *options)
    assert (other.status, "another line, timetable or options" in other.err) == (2, True)


def test_a_file_that_is_no_campaigns_is_left_alone(radioblock, tmp_path):
    before = (tmp_path / "day.csv").read_bytes()

    assert radioblock(*SHORT, "--days=1", "--resume=day.csv").status == 2
    assert (tmp_path / "day.csv").read_bytes() == before

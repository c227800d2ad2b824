import shlex

import pytest

from radioblock.line.file import save_line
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

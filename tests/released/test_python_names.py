import doctest
import importlib
from pathlib import Path

import pytest

import intervals
import level_crossings
import sim
from radioblock import InputError

RELEASED = {
    "radioblock": {"InputError"},
    "intervals": {"Minutes", "OperatingIntervals", "intervals_for", "intervals_on"},
    "level_crossings": {"Calculation", "work_out"},
    "sim": {"Day", "simulate_day"},
}


@pytest.mark.long
def test_the_manual_s_example_gives_the_theses_figures():
    page = Path(__file__).parents[2] / "docs/python.md"

    failed, tried = doctest.testfile(str(page), module_relative=False, encoding="utf-8")

    assert (failed, tried) == (0, 9)


@pytest.mark.parametrize("name", RELEASED)
def test_every_released_name_is_still_there(name):
    package = importlib.import_module(name)

    assert {each for each in package.__all__ if hasattr(package, each)} >= RELEASED[name]


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: intervals.intervals_for(walk_m=144, approach_m=244, speed_kmh=0), "speed_kmh"),
        (lambda: intervals.intervals_for(walk_m=float("nan"), approach_m=244, speed_kmh=30), "walk_m"),
        (lambda: intervals.intervals_on("no-such-line"), "no-such-line"),
        (lambda: level_crossings.work_out({"speed_kmh": 80, "angle": 0}), "angle"),
        (lambda: level_crossings.work_out({"sped": 80}), "sped"),
        (lambda: sim.simulate_day("olbramovice-sedlcany", faults="fog"), "fog"),
    ],
)
def test_bad_input_is_refused_by_name(call, named):
    with pytest.raises(InputError, match=named):
        call()

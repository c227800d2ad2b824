from pathlib import Path

import pytest

from dispatching.practice import Practice
from dispatching.times.running_times import RunningTimes, stopping_train
from radioblock.errors import InputError
from radioblock.line.spec import GradientSpec, SpeedSpec
from radioblock.movement.vehicles import FREIGHT, RAILCAR, Vehicle
from tests.sketches import dopravna, halt, line_of

STRONG = Vehicle("strong", 20, 10, 9_000, 0.52, 0.8, 110, 100)
"""It gains about 0.5 m/s² at any speed, and its driver brakes at 0.6."""


def level(**changes):
    places = dopravna("A", 0, speed_kmh=36.0), halt("H", 1), dopravna("B", 3, speed_kmh=36.0)
    return line_of(*places, speed_kmh=36.0, **changes)


def times_s(line, vehicle, stops="AB", **practice):
    train = stopping_train([line.places[name] for name in stops], vehicle)
    return [part.least_s for part in RunningTimes(line, Practice(**practice)).parts(train)]


def test_a_run_takes_its_length_at_the_limit_and_half_the_starting_and_braking():
    assert times_s(level(), STRONG) == [pytest.approx(300 + 10 / (2 * 0.5) + 10 / (2 * 0.6), abs=0.3)]


def test_a_lower_speed_holds_until_the_rear_has_left_it():
    line = level(speeds=(SpeedSpec(from_km=1.5, to_km=2.0, kmh=18.0),))
    # 520 m at 5 m/s in place of 10, and (10 - 5)² / (2 × 10 × a) for each change of speed.
    lost_s = 52 + 25 / 12 + 25 / 10

    assert times_s(line, STRONG)[0] - times_s(level(), STRONG)[0] == pytest.approx(lost_s, abs=1.5)


def test_a_freight_train_climbs_at_the_speed_that_its_power_allows():
    line = line_of(
        dopravna("A", 0), dopravna("B", 30), gradients=(GradientSpec(from_km=0, to_km=30, per_mille=25),)
    )
    # 700 kW / 320 t = v × (0.245 + 0.02 + 0.00005 v²) at v = 8.15 m/s.
    assert times_s(line, FREIGHT) == [pytest.approx(30_000 / 8.15, rel=0.015)]


def test_a_vehicle_that_would_stall_is_refused():
    with pytest.raises(InputError, match=r"'freight' stalls between A and B, on a slope of 50 ‰"):
        times_s(level(gradients=(GradientSpec(from_km=0, to_km=3, per_mille=50),)), FREIGHT)


def test_a_planners_own_times_take_precedence_and_are_shared_among_the_halts():
    own = {("A", "B", None): 10, ("A", "H", "railcar"): 4, ("A", "B", "freight"): 20}

    assert times_s(level(), RAILCAR, "AHB", own_times_min=own) == [240, pytest.approx(360)]
    assert times_s(level(), FREIGHT, own_times_min=own) == [1200]
    assert times_s(level(), RAILCAR, "BA", own_times_min=own) == times_s(level(), RAILCAR, "BA")


def test_a_planner_adds_a_vehicle_and_a_supplement(radioblock):
    Path("s.toml").write_text(
        'format = 1\nsupplement_percent = 50\nrounding = "none"\n'
        '[[vehicle]]\nname = "Drezína"\nlength_m = 5\nmass_t = 2\npower_kw = 90\ntop_speed_kmh = 18\n'
    )
    Path("t.csv").write_text(
        "train,station,arrival,departure,vehicle\n1,Sedlčany,,6:00,drezina\n1,Štětkovice,6:13,,\n"
    )
    line, settings = "olbramovice-sedlcany", ("--settings", "s.toml", "--json")

    first = radioblock("running-times", line, "--vehicle", "drezina", *settings).json["legs"][0]

    assert first["least_min"] == pytest.approx(4.205 / 18 * 60, abs=0.2)
    assert first["planned_min"] == pytest.approx(1.5 * first["least_min"], abs=0.02)
    assert (
        radioblock("timetable", "check", "t.csv", "--line", line, *settings).json["findings"][0][
            "planned_min"
        ]
        == 13
    )
    assert radioblock("sim", line, "--timetable", "t.csv", *settings).json["max_delay_s"] > 600

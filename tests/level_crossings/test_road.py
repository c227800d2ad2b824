import random
from pathlib import Path

import pytest

from level_crossings.road.closures import Closure
from level_crossings.road.traffic import cost
from level_crossings.road.trains_table import read_trains
from radioblock.files.account import Notes

TWO_TRACKS = 'format = 1\nspeed_kmh = 160\nbarriers = "full"\nwidth_m = 5\nby_hand = {dp = 14}\n'
TABLE_17 = [
    *((160, length_m) for length_m in (200, 180, 285, 200, 90, 80, 150, 90, 370)),
    *((140, length_m) for length_m in (200, 80, 80, 150, 230, 150)),
    (120, 50),
    *((100, length_m) for length_m in (400, 600, 300, 500)),
]


@pytest.fixture
def road(radioblock):
    def run(trains, *options, design=TWO_TRACKS, unequipped=()):
        rows = (f"{kmh},{m},{'no' if at in unequipped else ''}\n" for at, (kmh, m) in enumerate(trains, 1))
        Path("t.csv").write_text("speed_kmh,length_m,equipped\n" + "".join(rows))
        Path("d.toml").write_text(design)
        return radioblock("road", "d.toml", "t.csv", *options)

    return run


def test_porwiszs_twenty_trains_give_his_totals(road):
    def totals(*options, **more):
        sums_s = road(TABLE_17, "--json", "--hours", 30, *options, **more).json["sum_of_closures_s"]
        return round(sums_s["adaptive"]), round(sums_s["fixed"])

    assert totals() == (1249, 1412)
    assert totals("--strike-in", 2283, unequipped={3, 6, 9, 10, 13, 16, 19}) == (1349, 1541)


def test_the_totals_that_do_not_follow_from_his_own_trains(road):
    three_tracks = TWO_TRACKS.replace("14", "18").replace("160", "140")
    slower = [(min(kmh, 140), length_m) for kmh, length_m in TABLE_17]
    speeds_kmh = [160] * 4 + [140] * 5 + [120] + [100] * 4 + [90] * 4 + [80] * 2
    lengths_m = [
        200,
        180,
        285,
        200,
        90,
        80,
        150,
        90,
        370,
        50,
        500,
        400,
        300,
        350,
        200,
        250,
        100,
        600,
        300,
        100,
    ]

    table_24 = road(slower, "--json", "--hours", 30, design=three_tracks).json["sum_of_closures_s"]
    table_26 = road(zip(speeds_kmh, lengths_m, strict=True), "--json", "--hours", 30).json[
        "sum_of_closures_s"
    ]

    # 1,310 s with the approach time of 48.8 s, which is rounded up for each of the 20.
    assert table_24["adaptive"] == pytest.approx(1310 + 20 * 0.2, abs=1)
    assert (table_26["adaptive"], table_26["fixed"]) == pytest.approx((1296 - 12, 1688 - 12), abs=1)


def test_closures_that_overlap_count_once_and_a_car_waits_for_both():
    # Closed from 70 to 150 s. The cars at 80 and 140 wait 70 and 10 s.
    assert cost([(100, Closure(30, 20)), (130, Closure(30, 20))], [60, 80, 140, 150]) == (80, 2, 80)


def test_a_closure_over_the_hours_end_goes_on_at_its_start():
    # Closed from 3,580 s to 30 s.
    assert cost([(10, Closure(30, 20))], [5, 3590]) == (50, 2, 25 + 40)


def test_one_train_costs_what_probability_says(road):
    found = road([(80, 195)], "--cars", 360, "--hours", 2000, "--json").json

    # It passes in 9 s and the road opens in 10. Cars come each 10 s, and wait half of the closure.
    for way, closed_s in (("fixed", 2041 * 3.6 / 80 + 19), ("adaptive", 46 + 19)):
        assert found["closed_s"][way]["mean"] == pytest.approx(closed_s)
        for name, expected in (("cars_stopped", closed_s / 10), ("waiting_s", closed_s**2 / 20)):
            assert found[name][way]["mean"] == pytest.approx(expected, abs=2 * found[name][way]["within"])
        # The count is Poisson's, so its variance is its mean.
        within = 1.96 * (closed_s / 10 / 2000) ** 0.5
        assert found["cars_stopped"][way]["within"] == pytest.approx(within, rel=0.1)


def test_a_seed_gives_the_same_table_and_plot(road):
    first, again, other = (
        road(TABLE_17, "--hours", 30, "--seed", n, "--plot", "p.svg").out for n in (1, 1, 2)
    )

    assert first == again != other
    assert "Cars stopped an hour" in Path("p.svg").read_text()


@pytest.mark.parametrize(
    ("trains", "options", "design", "cause"),
    [
        ([(170, 50)], [], TWO_TRACKS, "row 2: speed_kmh: 170 is not from 1 to 160"),
        ([(80, 0)], [], TWO_TRACKS, "length_m: 0"),
        ([], [], TWO_TRACKS, "from 1 to 60 trains"),
        ([(160, 50)] * 61, [], TWO_TRACKS, "from 1 to 60 trains"),
        ([(5, 50)] * 3, [], TWO_TRACKS, "the whole hour"),
        ([(80, 50)], ["--strike-in", 2000], TWO_TRACKS, "--strike-in: 2000 is not from 2041"),
        ([(80, 50)], ["--cars", 0], TWO_TRACKS, "--cars"),
        ([(80, 50)], [], TWO_TRACKS.replace("width_m = 5\n", ""), "needs width_m"),
        ([(80, 50)], [], TWO_TRACKS.replace("14", "14, Lp = 900"), "reverse check disagrees"),
    ],
)
def test_what_cannot_be_modelled_is_refused_by_name(road, trains, options, design, cause):
    ran = road(trains, *options, design=design)

    assert (ran.status, cause in ran.err) == (2, True)


@pytest.mark.parametrize("seed", range(4))
def test_every_row_of_the_trains_is_used_or_named(radioblock, seed):
    rows = ["100,200,Ann", *random.Random(seed).choices(["100,200,Ann", "Note: on weekdays"], k=11)]
    Path("t.csv").write_text("\n".join(["speed_kmh,length_m,driver", *rows]))
    Path("d.toml").write_text(TWO_TRACKS)

    trains = read_trains(Path("t.csv"), 160, notes := Notes())
    ran = radioblock("road", "d.toml", "t.csv", "--hours", 30)

    remarks = [each.name for each in notes.left_out if each.kind == "Rows"]
    assert (len(trains), len(trains) + len(remarks)) == (rows.count("100,200,Ann"), 12)
    assert f"Rows left out ({len(remarks)}): {', '.join(remarks)}." in ran.err
    assert "Columns left out (1): driver." in ran.err


def test_a_crossing_signal_moves_the_fixed_strike_in_point_out(road):
    design = "format = 1\nspeed_kmh = 72\nwidth_m = 5\nby_hand = {dp = 9}\ntimes = {trp = 5}\n"
    design += "up = {Lz = 700, Lsv = 900}\n"

    # Lpp is 900 m and 5 s at 20 m/s. The road is closed for 1000 / 20 + (35 + 5) / 20 + 10 s.
    assert road([(72, 35)], "--json", "--hours", 30, design=design).json["sum_of_closures_s"]["fixed"] == 62
    assert "is not from 1000" in road([(72, 35)], "--strike-in", 900, design=design).err

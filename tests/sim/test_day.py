import random
from dataclasses import replace

import msgspec
import pytest

from centre.interlocking import Interlocking
from centre.routing.roster import Roster
from radioblock.errors import InputError
from radioblock.line.model import STOPPING_MARGIN_M
from radioblock.line.spec import GradientSpec, Points
from radioblock.movement.vehicles import FREIGHT, RAILCAR
from radioblock.radio.messages import Level
from radioblock.timetable.runs import runs_of
from radioblock.units import clock
from sim.day.feasibility import check_runnable
from sim.day.running import simulate
from sim.scenario.model import ALL_FAULTS, Fault, Scenario
from sim.world.body import Body
from sim.world.rails import Rails
from terminal.positioning.locator import Locator
from tests.sketches import abc, branched, dopravna, halt, line_of, station, train


def crossings(line, hours, **changes):
    """Each hour two trains cross at B. The one from A waits there four minutes."""
    timetable = [
        each
        for hour in range(6, 6 + hours)
        for each in (
            train(line, f"{hour}0", f"A {hour}:00", f"B {hour}:05 {hour}:10", f"C {hour}:15"),
            train(line, f"{hour}1", f"C {hour}:04", f"B {hour}:09 {hour}:10", f"A {hour}:15"),
        )
    ]
    return Scenario(line, tuple(timetable), **{"signatures": False, **changes})


@pytest.mark.parametrize("level", Level)
def test_a_crossing_runs_to_time_at_every_level(level):
    outcome = simulate(crossings(abc(), 1, level=level, signatures=True))

    assert outcome.went_well
    assert (outcome.delays_s, outcome.figures()["emergency_brakes"]) == ([0, 0], 0)
    assert outcome.automatic_releases == (4 if level in (Level.RB1, Level.RB2) else 0)
    assert [log.departed_s for log in outcome.logs] == [6 * 3600, 6 * 3600 + 240]


def test_the_running_time_is_what_the_physics_gives():
    # 3 km at 36 km/h is 300 s. Starting at 0.78 m/s² loses 6.4 s, and braking at 0.525 m/s² loses 9.5 s.
    line = abc(speed_kmh=36.0)

    log = simulate(Scenario(line, (train(line, "1", "A 6:00", "B 6:01"),), Level.RB0)).logs[0]

    assert log.arrived_s - log.departed_s == pytest.approx(316, abs=2)


def test_a_freight_train_settles_at_its_balancing_speed_uphill():
    # 700 kW / 320 t = v x (0.02 + 0.00005 v² + 9.81 x 0.026) gives v = 7.86 m/s.
    line = abc(gradients=(GradientSpec(from_km=0, to_km=6, per_mille=26),))
    body = Body(Rails(line), FREIGHT, runs_of(line, train(line, "1", "A 6:00", "C 7:00"))[0])
    for _ in range(400):
        body.step(16, emergency=False)

    assert body.speed_mps == pytest.approx(7.86, abs=0.02)


def test_a_train_stops_at_the_halts_it_lists_and_no_others():
    line = line_of(dopravna("A", 0), halt("H", 1), halt("I", 2), dopravna("B", 3))

    log = simulate(Scenario(line, (train(line, "1", "A 6:00", "H 6:02 6:10", "B 6:11"),))).logs[0]

    assert [place for place, _ in log.calls] == ["H", "B"]
    assert log.arrived_s > 6 * 3600 + 600 + 120


def test_the_seed_decides_the_day_and_signatures_do_not():
    scenario = crossings(abc(), 2, mean_delay_s=600, faults=ALL_FAULTS, seed=3)
    digests = [
        simulate(replace(scenario, **changes)).digest
        for changes in ({}, {}, {"signatures": True}, {"seed": 4})
    ]

    assert digests[0] == digests[1] == digests[2] != digests[3]


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.long
def test_late_trains_on_a_bad_radio_all_arrive(seed):
    line = line_of(station("A", 0, "1"), dopravna("B", 3, points=Points.HAND), dopravna("C", 6, "1"))

    outcome = simulate(crossings(line, 2, mean_delay_s=600, faults=frozenset({Fault.RADIO}), seed=seed))

    assert (outcome.went_well, outcome.figures()["emergency_brakes"]) == (True, 0)


@pytest.mark.long
def test_careless_drivers_collide_by_voice_and_never_at_rb1():
    careless = [crossings(abc(), 8, faults=frozenset({Fault.DRIVER}), seed=seed) for seed in range(20)]

    fatal = [scenario for scenario in careless if simulate(replace(scenario, level=Level.D3)).collisions]

    assert fatal
    assert all(simulate(scenario).went_well for scenario in fatal)


@pytest.mark.parametrize("level", [Level.RB0, Level.RB1])
@pytest.mark.long
def test_restarts_and_outages_lose_no_train(level, monkeypatch):
    monkeypatch.setattr("sim.equipment.terminal_cab._CRASH_EVERY_S", 300)
    monkeypatch.setattr("sim.equipment.office._CRASH_EVERY_S", 600)
    faults = frozenset({Fault.RADIO, Fault.GNSS, Fault.RESTART})

    assert all(
        simulate(crossings(abc(), 3, level=level, faults=faults, seed=seed)).went_well for seed in range(6)
    )


def face_to_face():
    line = line_of(dopravna("A", 0), dopravna("B", 3, "1"), dopravna("C", 6, "1"), dopravna("D", 9))
    return Scenario(line, (train(line, "1", "A 6:00", "D 6:15"), train(line, "2", "D 6:00", "A 6:15")))


def test_first_come_keeps_opposing_trains_out_of_a_stretch_without_loops():
    assert simulate(face_to_face()).went_well


def test_a_dispatcher_who_does_not_look_ahead_is_caught_in_a_deadlock(monkeypatch):
    monkeypatch.setattr(Roster, "_ahead", lambda *_: ())

    assert simulate(face_to_face()).stuck == ("1", "2")


def test_a_kernel_that_forgets_who_holds_what_is_caught(monkeypatch):
    monkeypatch.setattr(Interlocking, "holders", lambda *_: [])
    line = abc()

    outcome = simulate(
        Scenario(line, (train(line, "1", "A 6:00", "B 6:05"), train(line, "2", "B 6:00", "A 6:05")))
    )

    assert outcome.conflicts
    assert outcome.collisions


def test_a_train_reverses_at_a_junction():
    line = branched()

    outcome = simulate(Scenario(line, (train(line, "1", "C 6:00", "B 6:05 6:08", "D 6:13"),)))

    assert (outcome.delays_s, outcome.automatic_releases, outcome.logs[0].emergency_brakes) == ([0], 2, 0)


def random_day(seed):
    """Short loops, no loops, a branch, freight trains, and far more trains than the line can take."""
    chance = random.Random(seed)

    def place(name, km, long=False, **changes):
        tracks = chance.choice(["1", "1 2", "1 2"])
        lengths = [200 if long else chance.choice([85, 180]) for _ in tracks.split()]
        points = chance.choice([Points.HAND, Points.SELF_RESTORING])
        return dopravna(name, km, tracks, points, lengths=lengths, **changes)

    branch = place("F", 1.2, True, junction="C", side=chance.choice(["up", "down"]), from_km=0.0)
    main = [place(name, 1.2 * index, name in "ACE") for index, name in enumerate("ABCDE")]
    line = line_of(*main, msgspec.structs.replace(branch, lat=main[2].lat, lon=14.016))
    timetable = []
    for number in range(14):
        vehicle = FREIGHT if chance.random() < 0.2 else RAILCAR
        start, end = chance.sample("ACEF" if vehicle is FREIGHT else "ABCDEF", 2)
        leaves_s = 6 * 3600 + 60 * chance.randrange(45)
        calls = f"{start} {clock(leaves_s)}", f"{end} {clock(leaves_s + 420)}"
        timetable.append(train(line, str(number), *calls, vehicle=vehicle))
    return Scenario(line, tuple(timetable), chance.choice(list(Level)), seed, 300, signatures=False)


@pytest.mark.parametrize("seed", range(50))
@pytest.mark.long
def test_first_come_never_deadlocks_on_an_awkward_line(seed):
    outcome = simulate(random_day(seed))

    assert (outcome.went_well, outcome.figures()["emergency_brakes"]) == (True, 0)


def into_a_tight_track(vehicle, per_mille):
    tight = dopravna("B", 2, "1", lengths=[vehicle.length_m + STOPPING_MARGIN_M])
    line = line_of(
        dopravna("A", 0), tight, gradients=(GradientSpec(from_km=0, to_km=2, per_mille=per_mille),)
    )
    return line, train(line, "1", "A 6:00", "B 6:07", vehicle=vehicle)


@pytest.mark.parametrize(
    ("vehicle", "per_mille"), [(RAILCAR, -20), (RAILCAR, 26), (FREIGHT, -10), (FREIGHT, 26)]
)
def test_a_train_that_only_just_fits_its_track_draws_in_and_releases(vehicle, per_mille):
    line, tight = into_a_tight_track(vehicle, per_mille)
    check_runnable(line, tight)

    outcome = simulate(Scenario(line, (tight,)))

    assert (outcome.went_well, outcome.delays_s) == (True, [0])


def test_a_tight_track_below_a_steep_descent_is_bad_input():
    with pytest.raises(InputError, match="cannot draw into track 1"):
        check_runnable(*into_a_tight_track(FREIGHT, -26))


@pytest.mark.parametrize(("start", "end"), ["AB", "BA"])
def test_a_slope_that_a_train_cannot_climb_or_stop_on_is_bad_input(start, end):
    line = abc(gradients=(GradientSpec(from_km=1, to_km=2, per_mille=40),))

    with pytest.raises(InputError, match="40 ‰"):
        check_runnable(line, train(line, "1", f"{start} 6:00", f"{end} 6:09", vehicle=FREIGHT))


@pytest.mark.parametrize("level", [Level.RB1, Level.RB2])
def test_gnss_faults_never_make_a_release_early(level):
    line = abc()
    trains = tuple(train(line, str(hour), f"A {hour}:00", f"C {hour}:09") for hour in range(6, 14))

    outcome = simulate(Scenario(line, trains, level, faults=frozenset({Fault.GNSS}), signatures=False))

    seen = outcome.positioning
    assert (outcome.went_well, seen.early_releases) == (True, 0)
    assert seen.wrong < seen.trusted / 1000 < seen.seconds / 1000


def test_a_locator_that_believes_too_much_is_caught(monkeypatch):
    def too_far_on(locator, fix, now_s, honest=Locator.fix):
        honest(locator, fix._replace(lat=fix.lat + 40 / 111_200), now_s)

    monkeypatch.setattr(Locator, "fix", too_far_on)
    line = abc()

    seen = simulate(Scenario(line, (train(line, "1", "A 6:00", "B 6:05"),), signatures=False)).positioning

    assert (seen.early_releases, seen.wrong) == (2, seen.trusted)

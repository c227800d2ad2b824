"""Braking curves at work. Where a body moves, it has the simulator's brakes."""

from dataclasses import replace

import pytest

from centre.orders import LogIn
from radioblock.line.spec import GradientSpec, SpeedSpec
from radioblock.movement import supervised
from radioblock.movement.braking import BrakePosition, Brakes, Curve
from radioblock.movement.vehicles import FREIGHT, RAILCAR, TWO_CAR
from radioblock.radio.messages import AskLogin, Brake, Level
from radioblock.timetable.runs import runs_of
from radioblock.units import KMH
from sim.world.body import Body
from sim.world.rails import Rails
from terminal import events
from terminal.logic.notices import Notice
from terminal.supervision.creeping import Creeping
from terminal.supervision.speed import Status
from tests.sketches import abc, dopravna, grant, hand_worked, line_of, train
from tests.terminal.bench import VEHICLE, Bench

FOULING_M = 8100


def rushing_in(vehicle, per_mille, kmh):
    """With B's speed as high as the line's, nothing but the permission's end slows the train."""
    slope = (GradientSpec(from_km=0, to_km=8.4, per_mille=per_mille),)
    line = line_of(
        dopravna("A", 0, speed_kmh=100.0), dopravna("B", 8, speed_kmh=100.0), speed_kmh=100.0, gradients=slope
    )
    body = Body(
        Rails(line), replace(vehicle, power_kw=1e6), runs_of(line, train(line, "1", "A 6:00", "B 6:10"))[0]
    )
    bench = Bench(line=line, position=vehicle.brake_position)
    bench.tell(AskLogin("1", "A", "1", vehicle.length_m, vehicle.brake_percent))
    bench.order(LogIn("1", "A", "1", vehicle.length_m, vehicle.brake_percent, VEHICLE))
    bench.order(grant("1", "B1"))
    bench.tell(events.Acknowledge())
    body.front_m = bench.x_m = FOULING_M - 150 - 40 * kmh
    body.speed_mps = kmh * KMH
    return bench, body


@pytest.mark.parametrize("vehicle", [RAILCAR, FREIGHT], ids=["railcar", "freight"])
@pytest.mark.parametrize("per_mille", [-26, 0, 26])
def test_a_driver_who_never_brakes_is_stopped_before_the_fouling_point(vehicle, per_mille):
    for kmh in (1, 3, *range(5, 101, 5)):
        bench, body = rushing_in(vehicle, per_mille, kmh)
        safe = Curve(vehicle.brakes, per_mille / 1000)
        while not bench.terminal.brake:
            body.step(kmh * KMH, emergency=False)
            bench.x_m = body.front_m - body.speed_mps
            bench.second(body.speed_mps)
        # Even with no more brake than the model counts on, and the position 11 m out.
        assert body.front_m + 11 + safe.distance_m(body.speed_mps) < FOULING_M

        while body.speed_mps:
            body.step(kmh * KMH, emergency=True)
        assert body.front_m < FOULING_M


SLOW_FREIGHT = replace(FREIGHT, name="g", brake_percent=65, brake_position=BrakePosition.G, power_kw=2_200)


def at_full_traction(vehicle, per_mille, start_m):
    """From a stand until the terminal brakes. The vehicle has its own power."""
    bench, body = rushing_in(vehicle, per_mille, 0)
    body.vehicle, body.front_m = vehicle, FOULING_M - start_m
    bench.x_m = body.front_m - 20
    bench.run_to(body.front_m, 1)
    bench.stand(3)
    while not bench.terminal.brake:
        body.step(99, emergency=False)
        bench.x_m = body.front_m - body.speed_mps
        bench.second(body.speed_mps)
    return bench, body


@pytest.mark.parametrize("vehicle", [RAILCAR, TWO_CAR, FREIGHT, SLOW_FREIGHT], ids=lambda each: each.name)
@pytest.mark.parametrize("per_mille", [0, -15])
def test_a_train_at_full_traction_is_stopped_before_the_fouling_point(vehicle, per_mille):
    braked_at_kmh = []
    for start_m in (60, 100, 125, 150, 180, 220, 300, 400, 550, 650, 750, 1_000, 1_400, 2_000):
        bench, body = at_full_traction(vehicle, per_mille, start_m)
        braked_at_kmh.append(body.speed_mps / KMH)
        assert bench.terminal.cuts_traction
        # With the position 11 m out, and by a train that pulls on for 2 s and has only the model's brake.
        speed_mps, front_m, safe = body.speed_mps, body.front_m + 11, Curve(vehicle.brakes, per_mille / 1000)
        for tenth in range(round(10 * safe.build_up_s) * bool(speed_mps)):
            pull_m_s2 = vehicle.traction_m_s2(speed_mps) * (tenth < 20)
            speed_mps += (pull_m_s2 - 9.81 * per_mille / 1000) / 10
            front_m += speed_mps / 10
        assert front_m + speed_mps**2 / (2 * safe.deceleration_m_s2) < FOULING_M

        while body.speed_mps:
            body.step(99, emergency=True)
        assert body.front_m < FOULING_M
    assert all(any(abs(each - kmh) < 7 for each in braked_at_kmh) for kmh in (20, 40, 60)), braked_at_kmh


def test_without_a_position_the_driver_is_advised_the_limit_that_he_may_be_nearing():
    bench = Bench().permitted("B1")
    bench.run_to(1000, 15)
    advised_kmh = []

    for _ in range(8):
        bench.blind(15)
        bench.tell(events.StopsAt(2))
        advised_kmh.append(round(bench.terminal.vigilance.advised_mps / KMH))

    # B's 40 km/h begins 1,750 m on. At 69 km/h that is 91 s, less 4 s and the 430 m to stop in.
    assert advised_kmh == [60] * 4 + [40] * 4


def test_the_steepest_descent_of_the_whole_braking_distance_counts():
    slope = (GradientSpec(from_km=5.9, to_km=6.0, per_mille=-26),)
    line = line_of(dopravna("A", 0), dopravna("B", 8), speed_kmh=100.0, gradients=slope)
    profile = runs_of(line, train(line, "1", "A 6:00", "B 6:10"))[0].profile

    assert supervised.curve_towards(FOULING_M, 0, profile, Brakes(50, 400)).rise == -0.026
    assert supervised.curve_towards(FOULING_M, 0, profile, Brakes(150, 25)).rise == 0


def test_a_driver_is_told_to_slow_down_then_warned_and_then_braked():
    bench, seen = Bench(line=abc(speeds=(SpeedSpec(from_km=2, to_km=2.1, kmh=20),))).permitted("B1"), {}
    bench.run_to(400, 5)

    while not bench.terminal.brake:
        bench.second(12)
        seen.setdefault(bench.terminal.status, bench.x_m)

    assert list(seen)[:2] == [Status.NORMAL, Status.INDICATION]
    assert seen[Status.INDICATION] + 9 * 12 <= seen[Status.WARNING] < bench.x_m
    # From 13 m/s to 25 km/h: 13 × (1 + 6.626) + (13² - 6.944²) / 1.041 = 215 m, and 11 m for GNSS.
    assert (bench.terminal.brake, 0 <= bench.x_m - (2000 - 226) < 12) == (Brake.OVERSPEED, True)


def test_the_release_speed_lets_a_train_draw_up_and_stays_under_the_intervention():
    curve = Curve(Brakes(110, 25))

    assert supervised.permitted_mps(curve, 55) == 10 * KMH
    # 15 m = u × 8.522 + u² / 1.135, less 1 m/s. The ordinary curve would allow 0.3 m/s.
    assert supervised.permitted_mps(curve, 20) == pytest.approx(0.52, abs=0.01)
    for distance_m in range(15, 2000):
        speed_mps = supervised.permitted_mps(curve, distance_m)
        assert not supervised.must_brake(curve, speed_mps, distance_m - speed_mps - 3)


def test_a_slippery_rail_lowers_the_permitted_speed():
    bench = Bench().permitted("B1")
    bench.run_to(2889.5, 3)
    dry_mps = bench.terminal.journey.supervision.permitted_mps

    bench.tell(events.LowAdhesion(True))

    # 195 m = u × 10.522 + u² / (2a), less 1 m/s. On the level a is 0.520, and then 0.35.
    assert (dry_mps, bench.terminal.journey.supervision.permitted_mps) == pytest.approx(
        (8.78, 7.57), abs=0.06
    )


def test_a_train_that_stood_in_neutral_may_roll_two_metres_and_one_that_coasts_any_distance():
    bench = Bench().permitted("B1")
    bench.run_to(500)
    bench.tell(events.Controller(neutral=True))
    bench.run_to(700)
    bench.stand()
    bench.second(0.9)
    bench.second(0.9)
    assert bench.terminal.brake is None

    bench.second(0.9)
    assert bench.terminal.brake is Brake.ROLL_AWAY


@pytest.mark.parametrize(("level", "metres"), [(Level.RB1, 5), (Level.RB2, 3)])
def test_running_back_brakes_sooner_with_an_odometer(level, metres):
    bench = Bench(level, real_locator=True).permitted("B1")
    bench.run_to(60, 2)
    bench.second(1)
    bench.stand(5)
    stood_m = bench.x_m

    while not bench.terminal.brake:
        bench.second(-1.1)

    assert (bench.terminal.brake, stood_m - bench.x_m) == (Brake.WRONG_WAY, pytest.approx(metres, abs=1))


def test_points_are_not_confirmed_while_the_key_is_out_of_its_lock():
    bench = Bench(line=hand_worked()).permitted("B2")
    bench.tell(events.TakeKey())
    bench.tell(events.KeyLock(holds_key=False))
    bench.run_to(3000, 2)

    assert bench.tell(events.PointsNormal()) is Notice.KEY_MISSING
    bench.tell(events.KeyLock(holds_key=True))
    assert bench.tell(events.PointsNormal()) is None


@pytest.mark.parametrize(("ends_m", "brake"), [((-33, 21), None), ((-21, 9), Brake.WRONG_WAY)])
def test_a_start_is_backwards_only_if_both_ends_of_the_position_go_back(ends_m, brake):
    # In a sharp bend the interval widens to one side, and its middle goes back though the train does not.
    creeping = Creeping()
    creeping.check(0, (-15, 15), 0, may_reverse=False)

    assert creeping.check(6, ends_m, 1, may_reverse=False) is brake

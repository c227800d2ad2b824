"""The world's laws, with no centre, terminal or driver.

A ══════ B ══════ C      B is at 3000 m: fouling points at ±100, points at ±150, boards at ±250.
"""

import math

import pytest

from radioblock.line.model import Direction, Section
from radioblock.line.spec import GradientSpec
from radioblock.movement.vehicles import FREIGHT, RAILCAR
from radioblock.timetable.runs import runs_of
from sim.world.body import Body
from sim.world.rails import ThroatPart, TrackPart
from sim.world.railway import Loose, Railway
from tests.sketches import abc, branched, hand_worked, train

UP, DOWN, AB = Direction.UP, Direction.DOWN, Section("A", "B")


def placed(railway, part, front_m, vehicle=RAILCAR, speed_mps=0.0):
    line = railway.rails.line
    body = Body(railway.rails, vehicle, runs_of(line, train(line, "1", "A 6:00", "C 6:30"))[0])
    body.put(part, front_m)
    body.on_line, body.speed_mps = True, speed_mps
    railway.driven.append(body)
    return body


def drive(body, to_m):
    sense = math.copysign(1, to_m - body.front_m)
    while sense * (to_m - body.front_m) > 0 and not body.struck_mps:
        body.step(sense * 3, emergency=False)
    while body.speed_mps:
        body.step(0, emergency=False)


def sloping(per_mille):
    return Railway(abc(gradients=(GradientSpec(from_km=0, to_km=6, per_mille=per_mille),)))


def test_wheels_follow_the_points_as_they_lie_when_the_first_meets_them():
    railway = Railway(hand_worked())
    body, points = placed(railway, AB, 2700), railway.rails.points["B", DOWN]

    drive(body, 2830)
    points.throw("2")
    drive(body, 2852)
    points.restore()
    drive(body, 3000)

    assert (body.track, points.throws) == (TrackPart("B", "2"), 1)


def test_self_restoring_points_are_trailed_spring_back_and_lead_into_their_normal_track():
    railway = Railway(abc())
    body, points = placed(railway, TrackPart("B", "1"), 3000), railway.rails.points["B", UP]

    drive(body, 3200)
    assert (points.track, points.run_throughs) == ("2", 0)

    drive(body, 3000)
    assert body.track == TrackPart("B", "2")


@pytest.mark.parametrize(("lie_for", "run_throughs"), [("1", 1), ("2", 0)])
def test_hand_points_that_lie_for_another_track_are_run_through(lie_for, run_throughs):
    railway = Railway(hand_worked())
    points = railway.rails.points["B", UP]
    points.throw(lie_for)

    drive(placed(railway, TrackPart("B", "2"), 3000), 3300)

    assert (points.run_throughs, points.track) == (run_throughs, lie_for)


def test_a_junction_leads_onto_its_branch_whatever_the_run_says():
    railway = Railway(branched())
    railway.rails.points["B", UP].branch = Section("B", "D")
    body = placed(railway, TrackPart("B", "1"), 3000)

    drive(body, 3400)

    assert [piece.part for piece in body.pieces] == [Section("B", "D")]


def test_a_body_lies_on_all_that_its_length_covers():
    body = placed(Railway(abc()), AB, 2700, FREIGHT)
    body.reach(2740, 2920)

    throat = ThroatPart("B", DOWN)
    assert list(body.covered()) == [
        (AB, 2740, 2750),
        (throat, 2750, 2850),
        (throat, 2850, 2900),
        (TrackPart("B", "1"), 2900, 2920),
    ]


def test_the_line_ends_at_a_buffer_stop():
    body = placed(Railway(abc()), TrackPart("A", "1"), 0)

    drive(body, -400)

    assert (body.extent_x, body.struck_mps) == (pytest.approx((-250, -225)), pytest.approx(3))


@pytest.mark.parametrize(("per_mille", "moved_m"), [(20, -8.81), (-20, 8.81), (2, 0)])
def test_a_body_that_nothing_brakes_rolls_downhill(per_mille, moved_m):
    # 9.81 x 0.020 - 0.02 = 0.1762 m/s², and half of that times (10 s)² is 8.81 m. At 2 ‰ friction holds it.
    body = placed(sloping(per_mille), AB, 1500)
    body.unbraked = True

    for _ in range(10):
        body.step(0, emergency=False)

    assert body.front_m - 1500 == pytest.approx(moved_m, abs=0.01)


def test_traction_takes_two_seconds_to_cut():
    # From a stand it gains 0.8 - 0.02 m/s a second. The brake then takes 0.0075 x 110 + 0.076 + 0.02.
    body, speeds_mps = placed(Railway(abc()), AB, 1500), []

    for emergency in (False, True, True, True):
        body.step(16, emergency)
        speeds_mps.append(body.speed_mps)

    assert speeds_mps == pytest.approx([0.78, 1.56, 2.34, 2.34 - 0.921], abs=0.001)


def test_a_parted_rear_brakes_itself_and_can_be_coupled_again():
    # From 10 m/s: 0.0075 x 80 + 0.076 + 0.02 m/s² after 2 s at 0.575, so 18.85 m + 8.85² / 1.396 = 75 m.
    railway = Railway(abc())
    front = placed(railway, AB, 1000, FREIGHT, speed_mps=10.0)
    railway.loose.append(Loose("rear", rear := front.part(50), front))

    for second in range(20):
        railway.step(second)
        front.step(10, emergency=False)

    assert (front.length_m, front.front_m, front.loop_closed) == (70, pytest.approx(1200), False)
    assert (rear.length_m, rear.speed_mps, rear.front_m) == (50, 0, pytest.approx(930 + 75, abs=1))
    assert railway.gap_m(front, DOWN, 200) == pytest.approx(1130 - 1005, abs=1)

    front.reach(rear.front_m, rear.front_m + 70)
    front.couple(rear)
    assert (front.length_m, rear.on_line) == (pytest.approx(120), False)


def test_a_rear_whose_brakes_leak_rolls_away():
    railway = sloping(20)
    front = placed(railway, AB, 1500)
    railway.loose.append(loose := Loose("rear", front.part(10), front, leaks_s=100))

    for second in range(110):
        railway.step(second)

    assert (loose.rolled, loose.body.front_m) == (True, pytest.approx(1485 - 8.81, abs=0.01))


def test_a_driver_sees_along_the_way_that_the_points_lead():
    railway = Railway(hand_worked())
    placed(railway, TrackPart("B", "2"), 2950)
    body = placed(railway, AB, 2800)
    assert railway.gap_m(body, UP, 200) == math.inf

    railway.rails.points["B", DOWN].throw("2")
    assert (railway.gap_m(body, UP, 200), railway.gap_m(body, UP, 100)) == (125, math.inf)

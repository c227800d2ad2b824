import math
import random

import pytest
from msgspec.structs import replace

from radioblock.line.build import build_line
from radioblock.line.fitting import course_of
from radioblock.line.model import Section
from radioblock.movement.position import Position
from terminal.events import Fix, Odometry
from terminal.positioning.locator import Locator, Quality
from terminal.positioning.locator.doubts import Doubt
from tests.sketches import KM_PER_DEGREE, abc, dopravna, halt, line_of

METRES_PER_DEGREE_EAST = 73_170  # at 49° N


def at(km, east_m=0.0, error_m=4.0, speed_mps=0.0):
    return Fix(49 + km / KM_PER_DEGREE, 14 + east_m / METRES_PER_DEGREE_EAST, error_m, speed_mps)


def after(fixes, line=None):
    locator = Locator(course_of(line or abc()))
    for now_s, fix in enumerate(fixes):
        locator.fix(fix, now_s)
    return locator


def test_three_agreeing_fixes_give_an_interval_about_the_truth():
    assert after([at(1.5)] * 2).position is None
    position = after([at(1.5)] * 3).position

    assert (position.low_m, position.high_m) == pytest.approx((1489, 1511), abs=0.5)


@pytest.mark.parametrize(
    "fix",
    [
        at(1.5, east_m=40),
        at(1.5, error_m=0),
        at(1.5, error_m=30),
        at(1.5, error_m=math.nan),
        at(1.5, speed_mps=90),
        Fix(0, 0, 4, 0),
        Fix(math.nan, 14, 4, 0),
        Fix(-49, -166, 4, 0),
    ],
)
def test_an_implausible_fix_is_never_trusted(fix):
    assert after([fix] * 10).position is None


def test_a_cold_start_between_the_legs_of_a_hairpin_is_not_trusted():
    # North for 2 km, and back again 30 m to the east.
    east = 14 + 30 / METRES_PER_DEGREE_EAST
    turn = replace(halt("U", 2.03), lat=49 + 2 / KM_PER_DEGREE, lon=east)
    line = line_of(dopravna("A", 0), halt("T", 2), turn, dopravna("B", 4.03, lat=49.0, lon=east))

    assert after([at(1.0, east_m=15)] * 5, line).position is None
    assert after([at(1.0)] * 3 + [at(1.0, east_m=20)], line).position.high_m < 1100


def test_where_the_course_doubles_back_the_interval_covers_both_legs():
    back = dopravna("B", 4, lat=49.0, lon=14 + 10 / METRES_PER_DEGREE_EAST)
    position = after([at(1.98)] * 3, line_of(dopravna("A", 0), halt("T", 2), back)).position

    assert position.low_m < 1980 < 2020 < position.high_m


def test_a_fix_inside_a_sharp_bend_may_change_legs_without_having_jumped():
    # North for 2 km, and back 40° to the east. The fixes lie 12 m before the corner, between the legs.
    back = dopravna("B", 4, lat=49 + 0.468 / KM_PER_DEGREE, lon=14 + 1286 / METRES_PER_DEGREE_EAST)
    line = line_of(dopravna("A", 0), halt("T", 2), back)
    locator = after([at(1.988, east_m=2)] * 40 + [at(1.988, east_m=9)] * 10, line)

    assert locator.position.low_m < 1988 < 2015 < locator.position.high_m


class Ride:
    """A train on a straight line of 30 km, and a receiver that can be told to lie."""

    LINE = line_of(dopravna("A", 0), dopravna("B", 30))

    def __init__(self, speed_mps=15.0, odometer=False, seconds=40, **options):
        self.locator, self.odometer = Locator(course_of(self.LINE), **options), odometer
        self.now_s, self.x_m, self.speed_mps, self.wheel = 0, 1000.0, speed_mps, 1.0
        self.locator.face(1 if odometer else 0)
        self.worst_m = 0.0
        """How far the truth has lain outside a position."""
        self.go(seconds)

    def go(self, seconds, along=lambda _: 0.0, across=lambda _: 0.0, blind=False, **changes):
        """`along` and `across` give the error in each second."""
        for second in range(1, seconds + 1):
            self.now_s, self.x_m = self.now_s + 1, self.x_m + self.speed_mps
            if self.odometer:
                wheel_mps = self.speed_mps * self.wheel
                self.locator.roll(Odometry(wheel_mps, abs(wheel_mps)), self.now_s)
            east_m, north_m = course_of(self.LINE).point(*self.LINE.sections, self.x_m + along(second))
            lon, lat = course_of(self.LINE).plane.degrees(east_m + across(second), north_m)
            if blind:
                self.locator.coast(self.now_s)
            else:
                self.locator.fix(Fix(lat, lon, 4.0, abs(self.speed_mps))._replace(**changes), self.now_s)
            if position := self.locator.position:
                self.worst_m = max(self.worst_m, position.low_m - self.x_m, self.x_m - position.high_m)
        return self

    @property
    def half_m(self):
        return (self.locator.interval.high_m - self.locator.interval.low_m) / 2

    @property
    def state(self):
        return self.locator.quality, self.locator.doubt, self.worst_m


PROJECTED_WITHIN_M = 0.002
TRUSTED = (Quality.TRUSTED, None, 0)


def test_a_jump_along_the_track_is_not_followed_and_the_way_back_takes_time():
    ride = Ride().go(3, along=lambda _: 150)
    assert (ride.state, bool(ride.locator.position)) == ((Quality.DEGRADED, Doubt.JUMP, 0), True)

    assert ride.go(60, along=lambda _: 150).locator.position is None
    assert ride.go(5).locator.position is None
    assert ride.go(20).state == TRUSTED


@pytest.mark.parametrize("jump_m", [-100, 60, 3000])
@pytest.mark.parametrize("speed_mps", [0, 10])
def test_a_jump_soon_after_the_start_is_not_believed_any_sooner(jump_m, speed_mps):
    ride = Ride(speed_mps, seconds=10).go(170, along=lambda _: jump_m)

    assert (ride.locator.position, ride.worst_m) == (None, 0)


def test_the_speeds_of_refused_fixes_do_not_lead_the_position_astray():
    ride = Ride(10)

    for speed_mps in (6, 2, 0):
        assert ride.go(1, along=lambda _: 500, speed_mps=speed_mps).worst_m == 0


def test_the_distance_run_covers_the_time_of_fixes_that_were_screened_out():
    ride = Ride(15).go(1, speed_mps=30.0).go(2)

    assert (ride.state, ride.half_m) == (TRUSTED, pytest.approx(11, abs=PROJECTED_WITHIN_M))


def test_a_position_that_was_wrong_from_the_start_is_given_up_on_a_straight_only_at_a_confirmed_stop():
    ride = Ride()
    ride.x_m += 500

    assert ride.go(600).locator.position is None
    ride.locator.confirm(ride.x_m - 80, ride.x_m + 90)
    assert ride.go(1).locator.position.middle_m == pytest.approx(ride.x_m)


@pytest.mark.parametrize("speed_mps", [0, 3, 15])
@pytest.mark.parametrize("rate_mps", [-2, -0.5, 0.5, 2])
@pytest.mark.parametrize("odometer", [False, True])
def test_a_drift_along_the_track_widens_the_interval_and_is_then_refused(speed_mps, rate_mps, odometer):
    ride = Ride(speed_mps, odometer).go(130, along=lambda second: rate_mps * second)

    assert (ride.locator.doubt is not None, ride.worst_m) == (True, 0)


def test_a_drift_that_shows_in_the_speed_too_fools_rb1_and_not_rb2():
    def drift(ride):
        return ride.go(100, along=lambda second: second, speed_mps=16.0)

    assert drift(Ride()).worst_m > 80
    assert drift(Ride(odometer=True)).worst_m == 0


def test_a_slow_drift_off_the_track_is_refused_and_not_trusted_while_it_crosses_back():
    ride = Ride().go(100, across=lambda second: second / 2)
    assert ride.state == (Quality.DEGRADED, Doubt.OFF_TRACK, 0)

    trusted = [ride.go(1, across=lambda _, s=second: 50 - 3 * s).locator.position for second in range(40)]
    assert not any(trusted)


def test_dead_reckoning_widens_the_interval_until_it_is_given_up():
    ride = Ride().go(100, guessed=True)
    # 11 m as ever, 0.2 m/s, and half of 0.01 m/s² × (100 s)².
    assert (ride.state, ride.half_m) == (TRUSTED, pytest.approx(11 + 20 + 50, abs=1))

    assert ride.go(60, guessed=True).locator.doubt is Doubt.DEAD_RECKONING
    assert ride.go(30).locator.position is None
    assert (ride.go(40).state, ride.half_m) == (TRUSTED, pytest.approx(11, abs=PROJECTED_WITHIN_M))


@pytest.mark.parametrize("speed_mps", [15.0, 0.0])
def test_a_frozen_fix_is_refused_whatever_speed_it_claims(speed_mps):
    ride = Ride()

    ride.go(30, along=lambda second: -15 * second, speed_mps=speed_mps)

    assert (ride.locator.position, ride.locator.doubt, ride.worst_m) == (None, Doubt.FROZEN, 0)


def test_a_receiver_that_stops_dead_at_the_right_place_has_frozen():
    ride = Ride(10).go(60, along=lambda second: -10 * (second - 1), speed_mps=0.0)

    assert (ride.locator.position, ride.locator.doubt, ride.worst_m) == (None, Doubt.FROZEN, 0)


def test_stale_fixes_and_bad_dates_are_refused():
    def doubt(time_s):
        ride = Ride(dates_s=(0, 1e9))
        for _ in range(5):
            ride.go(1, time_s=1000 + ride.now_s + 1)
        return ride.go(2, blind=True).go(1, time_s=time_s(1000 + ride.now_s + 1)).locator.doubt

    assert doubt(lambda now_s: now_s) is None
    assert doubt(lambda now_s: now_s - 3) is doubt(lambda now_s: now_s - 10) is Doubt.STALE
    assert doubt(lambda now_s: now_s + 1024 * 7 * 86_400) is doubt(lambda _: -1) is Doubt.BAD_DATE


def test_a_speed_that_no_train_could_reach_in_a_second_is_refused():
    assert Ride().go(1, speed_mps=25.0).locator.doubt is Doubt.SPEED


def test_an_outage_widens_the_interval_by_what_the_train_could_do():
    ride = Ride().go(10, blind=True)

    assert (ride.locator.position, ride.locator.quality) == (None, Quality.DEGRADED)
    assert ride.half_m == pytest.approx(11 + 150 + 75)
    assert ride.go(60, blind=True).locator.quality is Quality.LOST
    assert ride.go(5).locator.position is None
    assert ride.go(2).state == TRUSTED


@pytest.mark.parametrize("wheel", [0.95, 1.0, 1.05])
def test_an_odometer_carries_the_position_through_a_tunnel(wheel):
    ride = Ride(odometer=True)
    ride.wheel = wheel

    ride.go(100, blind=True)

    assert ride.state == (Quality.TRUSTED, Doubt.NO_FIX, 0)
    assert ride.half_m == pytest.approx(11 + 5 + 0.05 * 1500 * wheel, abs=PROJECTED_WITHIN_M)
    assert ride.go(10).state == TRUSTED


def test_a_train_that_stands_and_then_reverses_stays_trusted():
    ride, chance = Ride(4.0), random.Random(0)

    for speed_mps, seconds in [(2, 1), (0, 300), (-0.7, 3), (-2, 1), (-4, 100)]:
        ride.speed_mps = speed_mps
        assert all(ride.go(1, along=lambda _: chance.gauss(0, 1)).state == TRUSTED for _ in range(seconds))
    assert (ride.locator.way, ride.half_m < 13) == (-1, True)


def test_the_antenna_may_move_by_the_trains_length_only_when_the_cab_changes():
    assert Ride(0).go(10, along=lambda _: -100).locator.position is None

    ride = Ride(0)
    ride.locator.change_cab(100)
    ride.x_m -= 100
    assert ride.go(1).state == TRUSTED


@pytest.mark.parametrize("speed_mps", [1.0, 4.0, 15.0])
def test_a_wheel_that_falls_silent_is_done_without_until_it_agrees_again(speed_mps):
    ride = Ride(speed_mps, odometer=True)
    ride.wheel = 0.0

    assert (ride.go(60).state, ride.locator.odometer_fails) == (TRUSTED, True)
    assert ride.go(10, blind=True).locator.position is None

    ride.wheel = 1.0
    assert ride.go(30).locator.odometer_fails is (speed_mps < 5)


def test_a_wheel_that_locks_in_a_tunnel_gives_no_position():
    ride = Ride(odometer=True).go(10, blind=True)
    ride.wheel = 0.0

    assert (ride.go(5, blind=True).locator.position, ride.worst_m) == (None, 0)


def test_fixes_that_fall_behind_by_degrees_are_allowed_for_and_then_refused():
    ride = Ride(seconds=0)
    for second in range(100):
        behind_s = max(second - 40, 0) / 8
        ride.go(1, along=lambda _, behind_s=behind_s: -15 * behind_s, time_s=1_000 + second - behind_s)

    assert (ride.locator.doubt, ride.worst_m) == (Doubt.STALE, 0)


@pytest.mark.parametrize(("km", "section"), [(2.95, Section("C", "B")), (1.5, Section("A", "B"))])
def test_a_new_way_out_of_a_switchback_renames_the_position_only_where_the_legs_share_the_track(km, section):
    # A ══════════╤══ B, and back to C. The legs part 200 m before B.
    def spot(km, east_m=0):
        return 14 + east_m / METRES_PER_DEGREE_EAST, 49 + km / KM_PER_DEGREE

    lon, lat = spot(1.2, 1200)
    back = dopravna("C", 5.2, junction="B", side="down", lat=lat, lon=lon)
    drawn = ((spot(0), spot(3)), (spot(3), spot(2.8), spot(1.2, 1200)))
    locator = Locator(course_of(build_line(line_of(dopravna("A", 0), dopravna("B", 3), back).spec, drawn)))
    locator.expect({Section("A", "B")})
    for now_s in range(3):
        locator.fix(at(km), now_s)
    before = locator.position

    locator.expect({Section("C", "B")})

    assert locator.position == Position(section, before.low_m, before.high_m)
    locator.coast(2.5)
    assert locator.position.section == section

import math

import pytest
from msgspec.structs import replace

from terminal.events import Fix
from terminal.locator import Locator
from tests.sketches import KM_PER_DEGREE, abc, dopravna, halt, line_of

METRES_PER_DEGREE_EAST = 73_170  # at 49° N


def at(km, east_m=0.0, error_m=4.0, speed_mps=0.0):
    return Fix(49 + km / KM_PER_DEGREE, 14 + east_m / METRES_PER_DEGREE_EAST, error_m, speed_mps)


def after(fixes, line=None):
    locator = Locator(line or abc())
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


def test_a_jump_is_ignored_and_then_loses_the_position():
    steady = [at(1.5, speed_mps=10)] * 3
    position = after([*steady, at(2.0)]).position

    assert (position.low_m, position.high_m) == pytest.approx((1489 - 10.75, 1511 + 10.75), abs=0.5)
    assert after(steady + [at(2.0)] * 4).position is None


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

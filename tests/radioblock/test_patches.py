import math
import random

import pytest

from radioblock.line.course import Course
from radioblock.line.plane import Plane, distance_m


@pytest.mark.parametrize(("lon", "lat"), [(14.0, 49.0), (-70.0, -33.0), (18.0, 68.0)])
def test_fixes_are_projected_to_within_millimetres_of_the_exact_place(lon, lat):
    plane, chance = Plane([(lon, lat)]), random.Random(0)
    course = Course(plane, {})

    for _ in range(300):
        east_m, north_m = chance.uniform(-80_000, 80_000), chance.uniform(-80_000, 80_000)
        exact = plane.degrees(east_m, north_m)

        assert distance_m(course.degrees.at(east_m, north_m), exact) < 0.002
        assert math.dist(course.metres.at(*exact), (east_m, north_m)) < 0.002

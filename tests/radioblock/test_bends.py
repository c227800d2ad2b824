"""A course that nobody has drawn must not distort a dopravna."""

import math

import pytest

from radioblock.line.build import build_line
from radioblock.line.file import save_line
from radioblock.line.fitting import course_of
from radioblock.line.model import Section
from tests.sketches import KM_PER_DEGREE, dopravna, line_of

KM_PER_DEGREE_EAST = 73.17


def at(name, km, east_km, north_km, **changes):
    return dopravna(
        name, km, lat=49 + north_km / KM_PER_DEGREE, lon=14 + east_km / KM_PER_DEGREE_EAST, **changes
    )


def winding():
    """B is 2.5 km from A by the posts, and 1 km as the crow flies."""
    return line_of(at("A", 0, 0, 0), at("B", 2.5, 0, 1), at("C", 4.5, 0, 3))


def hairpin():
    """The straight lines meet in B at an angle of 20°."""
    return line_of(at("A", 0, 0, 0), at("B", 2, 0, 2), at("C", 4, 0.684, 0.121))


def switchback():
    """Seen from B, A lies to the south and C to the east."""
    return line_of(at("A", 0, 0, 0), at("B", 2, 0, 2), at("C", 4, 2, 2, junction="B", side="down"))


@pytest.mark.parametrize(("line", "b_m"), [(winding(), 2500), (hairpin(), 2000)])
def test_the_tracks_of_a_dopravna_are_straight_and_about_as_long_on_the_map(line, b_m):
    point = course_of(line).point

    ends = point(Section("A", "B"), b_m - 100), point(Section("B", "C"), b_m + 100)

    assert 199 < math.dist(*ends) < 230
    assert (
        math.dist(point(Section("A", "B"), b_m), course_of(line).plane.metres(14, line.places["B"].lat)) < 1
    )


@pytest.mark.parametrize("x_m", [1900, 2000, 2100])
def test_both_legs_of_a_switchback_share_its_tracks(x_m):
    course = course_of(switchback())

    near = course.near(*course.point(Section("A", "B"), x_m), within_m=1)

    for section in (Section("A", "B"), Section("C", "B")):
        assert next(each.x_m for each in near if each.section == section) == pytest.approx(x_m, abs=3)


def test_a_drawn_course_is_never_bent():
    drawn = build_line(winding().spec, (((14, 49), (14, 49 + 3 / KM_PER_DEGREE)),))

    east_m = [course_of(drawn).point(Section("A", "B"), x_m)[0] for x_m in (500, 1250, 2000)]

    assert east_m == pytest.approx([0, 0, 0], abs=0.01)


@pytest.mark.parametrize("sketch", [winding, hairpin, switchback])
def test_careful_drivers_are_not_braked(radioblock, tmp_path, sketch):
    save_line(sketch(), tmp_path / "line.toml")
    radioblock("timetable", "make", "--line", "line.toml", "--every", "240", "-o", "day.csv")

    ran = radioblock("sim", "line.toml", "--timetable", "day.csv", "--no-signatures")

    assert "Arrived: 8 of 8." in ran.out
    assert "Emergency brakes: 0." in ran.out

"""Which level crossings of a national list are on a line."""

from collections.abc import Sequence
from typing import Literal

import shapely
from msgspec.structs import replace

from radioblock.exchange.lines.crossing_list import CROSSINGS, ListedCrossing
from radioblock.files.account import Account
from radioblock.language import tr
from radioblock.line.assumptions import APPROACH_S
from radioblock.line.fitting import course_of
from radioblock.line.model import Line
from radioblock.line.spec import CrossingSpec, Protection

Lights = Literal["none", "roads", "all"]
"""Which crossings are assumed to have lights. The list does not say."""

_OFF_THE_COURSE_M = 150.0
_OFF_A_STRAIGHT_COURSE = 0.5
"""The share of a stretch's length that is also tolerated where the course is only schematic."""


def crossings_on(
    line: Line, listed: Sequence[ListedCrossing], lights: Lights, notes: list[str]
) -> tuple[CrossingSpec, ...]:
    """The crossings that lie where their kilometre falls on the line. A neighbour has other kilometres."""
    course = course_of(line)
    exact = "course" not in line.spec.assumed
    found: dict[str, CrossingSpec] = {}
    rows: dict[str, ListedCrossing] = {}
    on_the_line: set[ListedCrossing] = set()
    for stretch in line.stretches:
        tolerance_m = _OFF_THE_COURSE_M + (0 if exact else stretch.length_m * _OFF_A_STRAIGHT_COURSE)
        for crossing in sorted((each for each in listed if stretch.has(each.km)), key=lambda c: c.km):
            expected = shapely.Point(course.point(stretch.section, stretch.x_at(crossing.km)))
            if expected.distance(course.plane.point(crossing.lon, crossing.lat)) <= tolerance_m:
                ambiguous = sum(other.has(crossing.km) for other in line.stretches) > 1
                near = stretch.end.name if ambiguous else None
                spec = CrossingSpec(name=crossing.name[:80], km=crossing.km, near=near)
                if lights == "all" or (lights == "roads" and crossing.numbered_road):
                    spec = replace(spec, protection=Protection.LIGHTS, approach_s=APPROACH_S)
                found[crossing.name], rows[crossing.name] = spec, crossing
                on_the_line.add(crossing)
    with Account(CROSSINGS, notes) as account:
        for crossing in listed:
            if rows.get(crossing.name) is crossing:
                account.use(crossing.name)
            elif crossing in on_the_line:
                account.leave_out(crossing.name, tr("Another row has the same name."))
            else:
                account.leave_out(crossing.name, tr("It does not lie at its kilometre of this line."))
    return tuple(found.values())

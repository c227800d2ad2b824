"""Which level crossings of a list are on a line."""

from collections.abc import Sequence
from typing import Literal

import shapely
from msgspec.structs import replace

from radioblock.exchange.importing.revision import near_of
from radioblock.exchange.lines.crossing_list import CROSSINGS, ListedCrossing
from radioblock.files.account import Account
from radioblock.language import tr
from radioblock.line.assumptions import APPROACH_S
from radioblock.line.fitting import course_of
from radioblock.line.model import Line, Stretch
from radioblock.line.spec import CrossingSpec, Protection
from radioblock.names import fold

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
    ambiguous_rows: set[ListedCrossing] = set()
    for stretch in line.stretches:
        tolerance_m = _OFF_THE_COURSE_M + (0 if exact else stretch.length_m * _OFF_A_STRAIGHT_COURSE)
        for crossing in sorted((each for each in listed if stretch.has(each.km)), key=lambda c: c.km):
            if crossing.lon is not None and crossing.lat is not None:
                expected = shapely.Point(course.point(stretch.section, stretch.x_at(crossing.km)))
                is_here = expected.distance(course.plane.point(crossing.lon, crossing.lat)) <= tolerance_m
            elif not (is_here := _is_meant(line, stretch, crossing)):
                ambiguous_rows.add(crossing)
            if is_here:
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
            elif crossing in ambiguous_rows:
                reason = tr("Its kilometre occurs twice. In the column near, name a place beside only one.")
                account.leave_out(crossing.name, reason)
            else:
                account.leave_out(crossing.name, tr("It does not lie at its kilometre of this line."))
    return tuple(found.values())


def _is_meant(line: Line, stretch: Stretch, crossing: ListedCrossing) -> bool:
    """Whether a crossing without a position can lie only on this stretch, which has its kilometre."""
    if near_of(line, stretch, crossing.km) is None:
        return True
    near = fold(crossing.near or "")
    beside = [
        each
        for each in line.stretches
        if each.has(crossing.km) and near in (fold(each.start.name), fold(each.end.name))
    ]
    return len(beside) == 1 and beside[0] is stretch

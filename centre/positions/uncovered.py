"""What an emergency release or a placing would free, though a part of the train may still be on it."""

from centre import orders
from centre.interlocking import Interlocking
from centre.positions.sighting import MOVING_MPS, Sighting
from radioblock.line.model import Direction, Line, Section
from radioblock.movement.extent import extent_x, tracks_of, under
from radioblock.movement.permission import Permission, Resource, Track


def left_uncovered(
    kernel: Interlocking,
    order: orders.EmergencyRelease | orders.Locate,
    after: Permission | None,
    sighting: Sighting | None,
) -> tuple[Resource, ...]:
    """`after` is what the train holds once the order is carried out."""
    line, before = kernel.line, kernel.permissions.get(order.train)
    if sighting is None:
        return ()
    stood = sighting.speed_mps <= MOVING_MPS
    if before is None or kernel.doubt_of(order.train, orders.Cause.FORGOTTEN):
        return _beside(line, after, sighting) if after and stood else ()
    # A placing clears the doubts of a train that has strayed, and its driver's word names the track.
    doubted = (
        each for doubt in kernel.doubts if doubt.train == order.train for each in doubt.resources or ()
    )
    strayed = [each for each in doubted if isinstance(order, orders.Locate) and not isinstance(each, Track)]
    had = tuple(dict.fromkeys((*before.route, *kernel.overhang(before), *strayed)))
    beneath: set[Resource] = set()
    if stood:
        trails = sighting.trails or (before.direction and before.direction.opposite)
        down_m, up_m = (before.length_m * (trails in (None, way)) for way in (Direction.DOWN, Direction.UP))
        beneath.update(under(line, sighting.position, down_m, up_m))
    if after and before.direction and isinstance(order, orders.EmergencyRelease):
        beneath.update(each for each in had if _may_lie_on(line, each, before, after.end, sighting))
    if after is None:  # a siding lies beside the tracks and points, but not beside the open line
        return tuple(each for each in before.route if each in beneath and isinstance(each, Section))
    if isinstance(order, orders.Locate) and isinstance(order.stands_on, Track):
        # No position tells the tracks apart, and its driver has named this one.
        beneath -= set(tracks_of(line.dopravny[order.stands_on.place]))
    return tuple(each for each in had if each in beneath - {*after.route, *after.shunting})


def _may_lie_on(
    line: Line, resource: Resource, before: Permission, stands_on: Resource, sighting: Sighting
) -> bool:
    """The train may stand where it was last seen, or with no more than its front on `stands_on`."""
    way, position = before.direction or Direction.UP, sighting.position
    entry_m = min(way * x_m for x_m in extent_x(line, stands_on))
    least_m, most_m = (max(entry_m, at_m) for at_m in sorted((way * position.low_m, way * position.high_m)))
    from_m, to_m = sorted(way * x_m for x_m in extent_x(line, resource))
    return from_m < most_m and to_m > least_m - before.length_m


def _beside(line: Line, placed: Permission, sighting: Sighting) -> tuple[Resource, ...]:
    """The points and sections that the train may reach onto, when nothing says which way it came."""
    kept = {*placed.route, *placed.shunting}
    if kept.isdisjoint(under(line, sighting.position)):
        return ()  # it has moved since
    beneath = under(line, sighting.position, placed.length_m, placed.length_m)
    return tuple(each for each in beneath if each not in kept and not isinstance(each, Track))

"""The signallers of the autonomous stations. Each takes every train that is offered, and sets its way."""

from radioblock.line.spec import Points
from radioblock.movement.permission import Permission, Throat, Track
from sim.world.rails import Rails


def set_the_way(rails: Rails, held: Permission) -> None:
    """A signaller throws his points for a train of which the dispatcher has told him."""
    for resource in held.route:
        if isinstance(resource, Throat):
            points = rails.points[resource.place, resource.end]
            if points.kind is Points.SIGNALLER:
                points.throw(track_beside(held, resource))


def track_beside(held: Permission, throat: Throat) -> str:
    """The track that the route takes from this throat, or to it."""
    return next(each.name for each in held.route if isinstance(each, Track) and each.place == throat.place)

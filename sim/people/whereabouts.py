"""How a driver describes where his train truly stands, in the terms that the dispatcher can enter."""

from centre.orders import Cause, Entry
from radioblock.line.model import Direction, Dopravna, Section
from radioblock.movement.permission import Permission, Resource, Throat, Track
from sim.people.telephone import Placing
from sim.world.body import Body
from sim.world.rails import Part, ThroatPart, TrackPart


def resource_of(part: Part) -> Resource:
    if isinstance(part, Section):
        return part
    return Track(*part) if isinstance(part, TrackPart) else Throat(*part)


def trouble_of(body: Body, held: Permission, *, has_rolled: bool) -> Cause | None:
    """What he can see to be wrong. A rear that is foul for its length is not among it, nor a wrong track."""
    kept, way = (*held.route, *held.shunting), body.run.direction
    outside = [
        each for each in body.pieces if not (resource_of(each.part) in kept or each.part == body.track)
    ]
    if not outside or held.taking_back or not (has_rolled or body.front_piece in outside):
        return None
    if has_rolled:
        return Cause.ROLLED
    front, place = body.front_piece, body.rails.line.dopravny[held.end_place]
    if way * (front.low_x + front.high_x) / 2 < way * place.board_x(way.opposite):
        return Cause.ELSEWHERE
    overhangs = front.place is place and body.length_m > place.tracks[body.track_at(place)]
    return None if overhangs else Cause.OVERRUN


def placing(body: Body, way: Direction, *, draws_in: bool) -> Placing:
    """A route that holds all of the train, and leads `way`. From a section, one that `draws_in` leads on
    into the next dopravna."""
    throat = next((each.part for each in body.pieces if isinstance(each.part, ThroatPart)), None)
    line, first = body.rails.line, body.pieces[0]
    if throat is None and first.section:
        place = line.dopravny[first.section.end(way)]
        onward = Entry(place.name, body.track_at(place)) if draws_in else None
        return Placing(first.section, way, onward, any_track=True)
    place = line.dopravny[throat.place] if throat else next(each.place for each in body.pieces if each.place)
    track, end = Track(place.name, body.track_at(place)), throat.end if throat else way
    if (section := _section_at(body, place, end)) is None:
        return Placing(track, shunts=throat is not None)
    if end is way:
        return Placing(track, onward=Entry(section.end(way), None))
    short_of_the_points = all(each.track is None for each in body.pieces)
    return Placing(section, way, Entry(place.name, track.name), any_track=short_of_the_points)


def _section_at(body: Body, place: Dopravna, end: Direction) -> Section | None:
    """At a junction, the branch that its wheels are on, or else that of its run."""
    known = (*(each.section for each in body.pieces), *body.run.sections)
    own = (each for each in known if each and each.end(end.opposite) == place.name)
    return next(own, body.rails.points[place.name, end].branch)

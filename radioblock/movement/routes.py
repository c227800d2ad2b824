"""How a route grows. The centre uses this to grant, and a terminal to follow a permission given by voice."""

from msgspec.structs import replace

from radioblock.line.model import Line, Section
from radioblock.movement import refusals
from radioblock.movement.permission import Permission, Resource, Throat, Track, Work
from radioblock.movement.refusals import Refusal


def lengthened(line: Line, held: Permission, place: str, track: str | None) -> Permission | list[Refusal]:
    """`held`, led on into the next dopravna or up to its board. Whether the way is free is not asked here."""
    here, held = held.end_place, replace(held, sighted=held.on_sight_in, in_siding=False)
    if isinstance(held.end, Track):
        (section, direction), leaves = line.hop(here, place), held.end.name
        if section not in line.sections:
            return [refusals.NoWayOn(here, place)]
        if direction is not held.direction and not held.at_rest:
            return [refusals.StillUnderWay(held.train)]
        if held.direction is direction.opposite or (held.direction is None and held.first_step):
            held = replace(held, turned_step=held.last_step)
        held = _through(line, replace(held, direction=direction), Throat(here, direction), leaves, section)
    elif not track or not isinstance(held.end, Section) or place not in (held.end.down, held.end.up):
        return [refusals.NoWayOn(here, place)]
    elif place != here:
        return _turned_back(line, held, Track(place, track))
    assert held.direction
    return (
        _through(line, held, Throat(place, held.direction.opposite), track, Track(place, track))
        if track
        else held
    )


def _turned_back(line: Line, held: Permission, track: Track) -> Permission | list[Refusal]:
    """A train on the open line goes back: onto the track that it left, if it still holds that."""
    assert held.direction
    if len(held.route) > 1 and held.route[:-2] != (track,):
        return [refusals.StillUnderWay(held.train)]
    on_the_line = replace(
        held.from_step(held.last_step), direction=held.direction.opposite, turned_step=held.last_step
    )
    if len(held.route) > 1:
        on_the_line = replace(on_the_line, straddled_step=held.last_step)
    return _through(line, on_the_line, Throat(track.place, held.direction), track.name, track)


def _through(line: Line, held: Permission, throat: Throat, track: str, beyond: Resource) -> Permission:
    to_work = held.to_work
    if line.dopravny[throat.place].needs_working(track, throat.end, entering=isinstance(beyond, Track)):
        to_work += (Work(throat, held.last_step + 1, held.era),)
    return replace(held, route=(*held.route, throat, beyond), to_work=to_work)

"""Runs an accident at one level, and says what came of it."""

from typing import Literal, NamedTuple

from radioblock.line.model import Line, Section
from radioblock.permission import Track
from sim.body import STEP_S
from sim.fleet import Unit
from sim.scenario import Scenario
from sim.world import World

_WATCHED_AFTER_S = 900.0


class Ending(NamedTuple):
    outcome: Literal["collision", "derailment", "overrun", "prevented"]
    speeds_mps: tuple[float, ...] = ()
    """At the impact, or on passing the permission's end."""


def replay(scenario: Scenario) -> Ending:
    world, overrun = World(scenario), None
    until_s = max(train.last.due_s for train in scenario.timetable) + _WATCHED_AFTER_S
    while not world.over and world.now_s < until_s:
        world.advance(world.now_s + STEP_S)
        beyond = (unit for unit in world.fleet.units.values() if _is_beyond(scenario.line, unit))
        overrun = overrun or next((Ending("overrun", (unit.body.speed_mps,)) for unit in beyond), None)
    checker = world.fleet.checker
    if checker.collisions:
        return Ending("collision", checker.collisions[0].speeds_mps)
    if checker.derailments:
        return Ending("derailment", (checker.derailments[0].speed_mps,))
    return overrun or Ending("prevented")


def _is_beyond(line: Line, unit: Unit) -> bool:
    held, body, way = unit.cab.permission, unit.body, unit.body.run.direction
    if held is None or not body.moved_m:
        return False
    place = line.dopravny[held.end_place]
    if isinstance(held.end, Track):
        return body.front_m > way * place.fouling_x(held.end.name, way)
    return isinstance(held.end, Section) and body.front_m > way * place.board_x(way.opposite)

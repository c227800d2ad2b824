"""Runs an accident at one level, and says what came of it."""

from typing import Literal, NamedTuple

from radioblock.line.model import Line
from radioblock.movement.permission import Track
from sim.day.fleet import Unit
from sim.day.outcome import Outcome
from sim.day.running import World
from sim.scenario.model import Scenario
from sim.world.body import STEP_S

Verdict = Literal["collision", "derailment", "overrun", "prevented"]


class Ending(NamedTuple):
    outcome: Verdict
    speeds_mps: tuple[float, ...]
    """The speeds at the impact, or on passing the permission's end."""
    day: Outcome


def replay(scenario: Scenario) -> Ending:
    world, overrun_mps = World(scenario), None
    while not (world.over or world.deadlocked):
        world.advance(world.now_s + STEP_S)
        beyond = (unit for unit in world.fleet.units.values() if _passes_its_end(scenario.line, unit))
        overrun_mps = overrun_mps or next(((unit.body.speed_mps,) for unit in beyond), None)
    day = world.outcome
    if day.collisions:
        return Ending("collision", day.collisions[0].speeds_mps, day)
    if day.derailments:
        return Ending("derailment", (day.derailments[0].speed_mps,), day)
    return Ending("overrun", overrun_mps, day) if overrun_mps else Ending("prevented", (), day)


def _passes_its_end(line: Line, unit: Unit) -> bool:
    held, body, way = unit.cab.permission, unit.body, unit.body.run.direction
    if held is None or body.moved_m <= 0 or held.shunting or held.direction is way.opposite:
        return False
    place = line.dopravny[held.end_place]
    end_x = (
        place.fouling_x(held.end.name, way) if isinstance(held.end, Track) else place.board_x(way.opposite)
    )
    return body.front_m - body.moved_m <= way * end_x < body.front_m

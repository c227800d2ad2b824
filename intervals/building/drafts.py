"""A train as it would run on an empty line, on the normal tracks."""

from dataclasses import replace

from dispatching.times.running_times import RunningTimes
from intervals.building.paths import LEAST_STOP_S, whole_steps_s
from intervals.building.section_runs import section_runs
from radioblock.line.model import Dopravna, Place
from radioblock.movement.vehicles import Vehicle
from radioblock.timetable.feasibility import check_tracks
from radioblock.timetable.model import CHANGE_CAB_S, Call, Train


def draft(
    running: RunningTimes, number: str, places: list[Place], vehicle: Vehicle, *, stop_s: float, halts: bool
) -> Train:
    """It leaves at midnight. Without `halts` it stops only to turn, and by voice to report."""
    calls = [Call(places[0], None, 0.0)]
    for before, place, after in zip(places, places[1:], places[2:], strict=False):
        turns = (place.x_m > before.x_m) != (after.x_m > place.x_m)
        if not isinstance(place, Dopravna):
            calls += [Call(place, 0.0, stop_s)] * halts
        elif turns or (place.can_hold(vehicle.length_m) and (halts or running.practice.by_voice)):
            calls.append(Call(place, 0.0, whole_steps_s(max(stop_s, LEAST_STOP_S)) + CHANGE_CAB_S * turns))
        else:
            calls.append(Call(place, 0.0, 0.0, stops=False))
    train = Train(number, (*calls, Call(places[-1], 0.0, None)), vehicle)
    check_tracks(train)
    timed = [train.first]
    for run in section_runs(running, train):
        leaves_s, takes_s = timed[-1].leaves_s, whole_steps_s(run.planned_s)
        timed += [*run.laid_out(leaves_s, takes_s, 0.0, 0.0), run.parts[-1].end.later_by(leaves_s + takes_s)]
    return replace(train, calls=tuple(timed))

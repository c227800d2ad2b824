"""A timetable that passes the check, to plant faults in.

    A ══════ B ══════ C ══════ D ══════ E      6 km apart, at 60 km/h
    loop   hand     no loop   loop    loop

At B, IK1 is 4 minutes, IK2 1 and IPV 3. Track 2 at D is too short for a freight train.
"""

from dataclasses import replace

from dispatching.plan import Plan
from dispatching.practice import Practice
from radioblock.line.spec import Points
from radioblock.movement.vehicles import RAILCAR
from radioblock.timetable.model import plan_train
from tests.sketches import dopravna, line_of, train

LINE = line_of(
    dopravna("A", 0),
    dopravna("B", 6, points=Points.HAND),
    dopravna("C", 12, "1"),
    dopravna("D", 18, lengths=(200, 100)),
    dopravna("E", 24),
)


def plan_of(*trains, line=LINE, **practice):
    """Each train is `number: place times, place times`, where a place may have a track, as `B/2`."""
    timetable = []
    for text in trains:
        text, vehicle = (text, RAILCAR) if isinstance(text, str) else text
        number, calls = text.split(": ")
        words = [call.split(" ", 1) for call in calls.split(", ")]
        plain = train(line, number, *(f"{place.split('/')[0]} {times}" for place, times in words))
        given = (call for call in plain.calls if not call.estimated)
        tracks = (place.partition("/")[2] or None for place, _ in words)
        calls = [replace(call, track=track) for call, track in zip(given, tracks, strict=True)]
        timetable.append(plan_train(line, number, calls, vehicle))
    return Plan(line, tuple(timetable), Practice(**practice))

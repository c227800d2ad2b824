"""How late a train is now, from where it is and where the timetable has it."""

import itertools

from radioblock.movement.permission import Permission
from radioblock.movement.position import Position
from radioblock.timetable.model import Train
from radioblock.units import DAY_S

_AT_THE_PLACE_M = 150.0
_ANOTHER_DAYS_TRAIN_S = 6 * 3600


def delay_s(train: Train, held: Permission, position: Position | None, time_of_day_s: float) -> float | None:
    """An early train counts as on time. None if the train is not where its timetable ever takes it."""
    planned_s = [_at_position(train, held, position)] if position and not held.at_rest else []
    planned_s += [
        call.leaves_s if held.at_rest else call.due_s
        for call in train.calls
        if call.place.name == held.end_place
    ]
    known_s = next((time_s for time_s in planned_s if time_s is not None), None)
    if known_s is None:
        return None
    late_s = (time_of_day_s - known_s + DAY_S / 2) % DAY_S - DAY_S / 2
    return max(late_s, 0.0) if abs(late_s) < _ANOTHER_DAYS_TRAIN_S else None


def _at_position(train: Train, held: Permission, position: Position) -> float | None:
    x_m = position.middle_m
    for start, end in itertools.pairwise(train.calls):
        length_m = end.place.x_m - start.place.x_m
        if held.direction is None or length_m * held.direction < 0:
            continue
        for call in (start, end):
            if abs(x_m - call.place.x_m) < _AT_THE_PLACE_M:
                return call.leaves_s
        if 0 <= (share := (x_m - start.place.x_m) / length_m) <= 1:
            return start.leaves_s + share * (end.due_s - start.leaves_s)
    return None

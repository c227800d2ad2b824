"""A plain timetable for a line that has none: railcars that stop everywhere, at even intervals."""

import math

from radioblock.line.model import Line, Stretch
from radioblock.line.profile import section_speeds
from radioblock.line.switchbacks import switchbacks_of, through_runs
from radioblock.movement.vehicles import RAILCAR
from radioblock.timetable.model import CHANGE_CAB_S, Call, Timetable, Train, plan_train
from radioblock.units import KMH

FIRST_S, LAST_S = 5 * 3600, 21 * 3600
_LOST_TO_A_STOP_S, _DWELL_S, _STEP_M = 75.0, 30.0, 50.0


def made_up(line: Line, every_s: float) -> Timetable:
    """Trains on the main line and on each branch. No crossings are planned, so routing must find them."""
    trains: list[Train] = []
    for index, run in enumerate(through_runs(line)):
        for count in range(math.ceil((LAST_S - FIRST_S) / every_s)):
            for back in (False, True):
                leaves_s = FIRST_S + every_s * (count + back / 2) + 300 * index
                number = str(1000 * (index + 1) + 2 * count + back)
                trains.append(plan_train(line, number, _calls(line, run, back, leaves_s)))
    return tuple(sorted(trains, key=lambda train: train.first.leaves_s))


def _calls(line: Line, run: tuple[Stretch, ...], back: bool, time_s: float) -> list[Call]:
    stretches, switchbacks = run[::-1] if back else run, switchbacks_of(line)
    calls = [Call(stretches[0].end if back else stretches[0].start, None, time_s)]
    for stretch in stretches:
        time_s += 30 * math.ceil((_running_s(line, stretch) + _LOST_TO_A_STOP_S) / 30)
        place = stretch.start if back else stretch.end
        dwell_s = _DWELL_S + CHANGE_CAB_S * (place.name in switchbacks)
        calls.append(Call(place, time_s, None if stretch is stretches[-1] else time_s + dwell_s))
        time_s += dwell_s
    return calls


def _running_s(line: Line, stretch: Stretch) -> float:
    limits = section_speeds(line, stretch.section, stretch.direction)
    steps = math.ceil(stretch.length_m / _STEP_M)
    speeds = (limits.at(stretch.direction * stretch.start.x_m + step * _STEP_M) for step in range(steps))
    return sum(_STEP_M / min(speed_mps, RAILCAR.top_speed_kmh * KMH) for speed_mps in speeds)

"""A plain timetable for a line that has none: railcars that stop everywhere, at even intervals."""

import math

from radioblock.line.model import Line, Stretch
from radioblock.line.profile import Profile
from radioblock.movement.vehicles import RAILCAR
from radioblock.timetable.model import Call, Timetable, Train, plan_train
from radioblock.units import KMH

FIRST_S, LAST_S = 5 * 3600, 21 * 3600
_LOST_TO_A_STOP_S, _DWELL_S, _STEP_M = 75.0, 30.0, 50.0


def made_up(line: Line, every_s: float) -> Timetable:
    """On the main line and on each branch. It plans no crossings, so routing has to find them."""
    trains: list[Train] = []
    for index, run in enumerate(line.runs):
        for count in range(math.ceil((LAST_S - FIRST_S) / every_s)):
            for back in (False, True):
                leaves_s = FIRST_S + every_s * (count + back / 2) + 300 * index
                trains.append(
                    plan_train(
                        line, str(1000 * (index + 1) + 2 * count + back), _calls(line, run, back, leaves_s)
                    )
                )
    return tuple(sorted(trains, key=lambda train: train.first.leaves_s))


def _calls(line: Line, run: tuple[Stretch, ...], back: bool, time_s: float) -> list[Call]:
    stretches = run[::-1] if back else run
    calls = [Call(stretches[0].end if back else stretches[0].start, None, time_s)]
    for stretch in stretches:
        time_s += 30 * math.ceil((_running_s(line, stretch) + _LOST_TO_A_STOP_S) / 30)
        last = stretch is stretches[-1]
        calls.append(
            Call(stretch.start if back else stretch.end, time_s, None if last else time_s + _DWELL_S)
        )
        time_s += _DWELL_S
    return calls


def _running_s(line: Line, stretch: Stretch) -> float:
    section, way = stretch.section, stretch.direction
    limits, steps = (
        Profile(line, [section], (section.down, section.up), way).speeds,
        math.ceil(stretch.length_m / _STEP_M),
    )
    speeds = (limits.at(way * stretch.start.x_m + step * _STEP_M) for step in range(steps))
    return sum(_STEP_M / min(speed_mps, RAILCAR.top_speed_kmh * KMH) for speed_mps in speeds)

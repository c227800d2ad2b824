"""The errors of a real receiver, taken from its log, for a simulated one to repeat.

A log does not say where along its track the train truly was. So the error is the fix's offset from the track,
and to try it along the track, it is turned that way.
"""

import math
from pathlib import Path

import shapely

from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.geojson import read_course
from radioblock.line.plane import Plane
from radioblock.units import DAY_S
from sim.world.sky import Stray
from terminal.positioning.logs import read_log

_SILENT_AFTER_S = 3


def logged_errors(log: Path, course: Path, *, along: bool) -> tuple[Stray, ...]:
    """Gives an error for each second of the log, for a day at most."""
    drawn, readings = read_course(course), read_log(log).readings
    if not drawn:
        raise InputError(tr("{path}: is empty.", path=course))
    plane = Plane(point for polyline in drawn for point in polyline)
    track = shapely.MultiLineString([plane.flatten(polyline) for polyline in drawn])
    seconds: dict[int, Stray] = {}
    for each in readings:
        second = math.floor(each.time_s - readings[0].time_s)
        if each.lon is None or each.lat is None or second in seconds or not 0 <= second < DAY_S:
            continue
        if math.isfinite(sum(fix := plane.metres(each.lon, each.lat))):
            nearest, _ = shapely.shortest_line(track, shapely.Point(fix)).coords
            off_m = complex(*fix) - complex(*nearest)
            stray = Stray(along_m=abs(off_m)) if along else Stray(off_m)
            seconds[second] = stray._replace(guessed=each.guessed)
    silence = Stray(is_silent=True)
    return tuple(
        next((seconds[at] for at in range(second, second - _SILENT_AFTER_S, -1) if at in seconds), silence)
        for second in range(max(seconds, default=-1) + 1)
    )

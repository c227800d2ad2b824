"""Faultless logs along a bow, for the tests of the survey.

A ╰───── H ─────╯ B      4 km of a circle of 3 km radius, which lies 640 m from its chord
"""

import datetime
import itertools
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from radioblock.line.file import load_line, save_line
from radioblock.line.plane import Plane
from tests.sketches import dopravna, halt, line_of

PLANE = Plane([(14.0, 49.0)])
OPEN = ("course", "speed_kmh", "gradients")


def bowed(along_m):
    """East and north, as a complex number."""
    return complex(*PLANE.metres(14, 49)) + 3000 * (np.exp(1j * (along_m - 2000) / 3000) - 1)


def degrees(point):
    return PLANE.degrees(point.real, point.imag)


def place_at(line, name):
    return complex(*PLANE.metres(line.places[name].lon, line.places[name].lat))


def sketched(halt_m=2000, b_m=4000, b=None, assumed=OPEN, **changes):
    """The line with no course. `halt_m` and `b_m` are where along the bow it puts H and B."""

    def at(place, along_m):
        lon, lat = degrees(bowed(along_m))
        return replace(place, lon=lon, lat=lat)

    places = at(dopravna("A", 0), 0), at(halt("H", 2), halt_m), at(b or dopravna("B", 4), b_m)
    return line_of(*places, assumed=assumed, **changes)


class Ride:
    """A fix each second. The train stands for 20 s at each stop, and gains and loses 0.5 m/s each second."""

    def __init__(
        self, hour=6, stops_m=(0, 2000, 4000), kmh=54, rise=0.0, height_m=400, track=bowed, east_m=0
    ):
        along_m = [stops_m[0]] * 20
        for start_m, end_m in itertools.pairwise(stops_m):
            run_m, speed_mps, length_m = 0, 0, abs(end_m - start_m)
            while run_m < length_m:
                speed_mps = min(speed_mps + 0.5, kmh / 3.6, max((length_m - run_m) ** 0.5, 0.5))
                run_m = min(run_m + speed_mps, length_m)
                along_m.append(start_m + np.sign(end_m - start_m) * run_m)
            along_m += [end_m] * 20
        self.along_m = np.array(along_m, dtype=float)
        self.points, self.heights_m = track(self.along_m) + east_m, height_m + rise * self.along_m
        self.speeds_mps = abs(np.gradient(self.points))
        self.start = datetime.datetime(2026, 3, 11, hour, 0, hour)

    def moments(self):
        return [
            (
                self.start + datetime.timedelta(seconds=at),
                *degrees(point),
                self.speeds_mps[at],
                self.heights_m[at],
            )
            for at, point in enumerate(self.points)
            if np.isfinite(point)
        ]

    def write(self, name):
        rows = (",".join([time.isoformat(), *map(str, rest)]) for time, *rest in self.moments())
        Path(name).write_text("\n".join(["time,lon,lat,speed_mps,height_m", *rows]))
        return name


def ride(name, **options):
    return Ride(**options).write(name)


def rides(stops_m=(0, 2000, 4000), **options):
    """One in each direction."""
    return ride("up.csv", stops_m=stops_m, **options), ride(
        "down.csv", hour=8, stops_m=stops_m[::-1], **options
    )


def survey(radioblock, line, *arguments):
    save_line(line, Path("old.toml"))
    ran = radioblock("line", "survey", "old.toml", *arguments, "-o", "new.toml", "--json")
    assert ran.status == 0, ran.err
    return load_line(Path("new.toml")), ran.json

"""Trains that could not run even on an empty line. They are bad input, not a deadlock."""

from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.model import Dopravna, Line
from radioblock.movement.braking import Curve
from radioblock.movement.supervised import curve_towards, permitted_mps
from radioblock.timetable.feasibility import check_tracks
from radioblock.timetable.model import Train
from radioblock.timetable.runs import Run, runs_of
from radioblock.units import GRAVITY_M_S2
from sim.people.driving import CRAWL_MPS

_GNSS_M = 15.0
_RESERVE_M_S2 = 0.12
"""What a slope must leave of a train's traction, and of the braking that its terminal counts on."""


def check_runnable(line: Line, train: Train) -> None:
    vehicle = train.vehicle
    check_tracks(train)
    for run in runs_of(line, train):
        up, down = max(run.profile.rises.values), min(run.profile.rises.values)
        climbs = vehicle.starting_m_s2 - GRAVITY_M_S2 * up >= _RESERVE_M_S2
        stops = Curve(vehicle.brakes, down).deceleration_m_s2 >= _RESERVE_M_S2
        if not (climbs and stops):
            raise InputError(
                tr(
                    "Train {train} is a {vehicle}, which cannot be worked on a slope of {slope:g} ‰.",
                    train=train.number,
                    vehicle=vehicle.name,
                    slope=round(1000 * (down if climbs else up), 1),
                )
            )
        for place in run.dopravny[1:]:
            _check_room(place, run, train)


def _check_room(place: Dopravna, run: Run, train: Train) -> None:
    """Downhill, the permitted speed runs out further from a track's end than the usual margin."""
    vehicle = train.vehicle
    curve = curve_towards(run.direction * place.x_m, 0.0, run.profile, vehicle.brakes)
    for track, usable_m in place.tracks.items():
        room_m = usable_m - vehicle.length_m - _GNSS_M
        if place.fits(track, vehicle.length_m) and permitted_mps(curve, room_m) < CRAWL_MPS:
            raise InputError(
                tr(
                    "Train {train} comes downhill to {name}, "
                    "and cannot draw into track {track} under supervision.",
                    train=train.number,
                    name=place.name,
                    track=track,
                )
            )

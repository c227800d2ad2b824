"""Trains that could not run even on an empty line. They are bad input, not a deadlock."""

from radioblock.braking import Braking
from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.model import STOPPING_MARGIN_M, Dopravna, Line
from radioblock.timetable.model import Train
from radioblock.units import GRAVITY_M_S2
from sim.driving import CRAWL_MPS
from sim.journey import Run, runs_of
from terminal.supervision import braking_towards, curve_mps

_GNSS_M = 15.0
_RESERVE_M_S2 = 0.12
"""What a slope must leave of a train's traction, and of the braking that its terminal counts on."""


def check_runnable(line: Line, train: Train) -> None:
    vehicle = train.vehicle
    for run in runs_of(line, train):
        for place in (run.calls[0].place, run.calls[-1].place):
            if isinstance(place, Dopravna):
                _check_track(place, train)
        up, down = max(run.profile.rises.values), min(run.profile.rises.values)
        climbs = vehicle.starting_m_s2 - GRAVITY_M_S2 * up >= _RESERVE_M_S2
        stops = (
            Braking.emergency(vehicle.brake_percent, vehicle.length_m, down).deceleration_m_s2
            >= _RESERVE_M_S2
        )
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
    braking = braking_towards(run.direction * place.x_m, run.profile, vehicle.brake_percent, vehicle.length_m)
    for track, usable_m in place.tracks.items():
        room_m = usable_m - vehicle.length_m - _GNSS_M
        if place.fits(track, vehicle.length_m) and curve_mps(braking, room_m, 0) < CRAWL_MPS:
            raise InputError(
                tr(
                    "Train {train} comes downhill to {name}, "
                    "and cannot draw into track {track} under supervision.",
                    train=train.number,
                    name=place.name,
                    track=track,
                )
            )


def _check_track(place: Dopravna, train: Train) -> None:
    if not place.can_hold(train.vehicle.length_m):
        raise InputError(
            tr(
                "Train {train} needs a track of {metres:g} m at {name}, and none is so long.",
                train=train.number,
                metres=train.vehicle.length_m + STOPPING_MARGIN_M,
                name=place.name,
            )
        )

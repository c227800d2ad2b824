"""A train that has nowhere to start, turn or end. That is bad input, not a deadlock."""

from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.model import STOPPING_MARGIN_M, Dopravna
from radioblock.timetable.model import Train
from radioblock.timetable.runs import one_way_calls


def check_tracks(train: Train) -> None:
    for place in (call.place for calls in one_way_calls(train) for call in (calls[0], calls[-1])):
        if isinstance(place, Dopravna) and not place.can_hold(train.vehicle.length_m):
            raise InputError(
                tr(
                    "Train {train} needs a track of {metres:g} m at {name}, and none is so long.",
                    train=train.number,
                    metres=train.vehicle.length_m + STOPPING_MARGIN_M,
                    name=place.name,
                )
            )

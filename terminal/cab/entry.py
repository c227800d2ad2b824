"""What a driver types, checked before it becomes a key. The keypad and the headless terminal share this."""

import msgspec

from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.model import Dopravna, Line
from radioblock.movement.permission import BrakePercent, TrainLength
from radioblock.timetable.model import MAX_NUMBER_LENGTH, TrainNumber

SIDING = "0"
"""Typed for the track, by a unit that is not on a running track yet."""


def train_number(text: str) -> str:
    try:
        return msgspec.convert(text, TrainNumber)
    except msgspec.ValidationError:
        raise InputError(
            tr("A train number has up to {limit} printable characters.", limit=MAX_NUMBER_LENGTH)
        ) from None


def dopravna(line: Line, text: str) -> Dopravna:
    place = line.numbered(int(text)) if text.isdecimal() and len(text) < 6 else line.find(text)
    if not isinstance(place, Dopravna):
        raise InputError(tr("The line has no dopravna {place}.", place=text))
    return place


def track_keys(place: Dopravna) -> dict[str, str]:
    """What to type for each track: its name, or its place in the list if some name is not a plain number."""
    if all(name.isdecimal() and name != SIDING for name in place.tracks):
        return {name: name for name in place.tracks}
    return {str(number): name for number, name in enumerate(place.tracks, start=1)}


def track(place: Dopravna, text: str) -> str | None:
    if text != SIDING and text not in track_keys(place):
        raise InputError(tr("{place} has no track {name}.", place=place.name, name=text))
    return track_keys(place).get(text)


def length_m(text: str) -> float:
    try:
        return msgspec.convert(text, TrainLength, strict=False)
    except msgspec.ValidationError:
        raise InputError(tr("The length is from 5 to 900 m.")) from None


def brake_percent(text: str) -> int:
    try:
        return msgspec.convert(text, BrakePercent, strict=False)
    except msgspec.ValidationError:
        raise InputError(tr("The brake percentage is from 30 to 250.")) from None

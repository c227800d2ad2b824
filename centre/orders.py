"""What the interlocking can be told to do."""

from typing import Annotated

from msgspec import Meta, Struct

from radioblock.line.spec import MAX_PLACES, PLAIN_TEXT, Name
from radioblock.permission import BrakePercent, Permission, TrainLength
from radioblock.timetable.model import TrainNumber

MAX_TEXT_LENGTH = 500
Reason = Annotated[str, Meta(min_length=1, max_length=MAX_TEXT_LENGTH, pattern=PLAIN_TEXT)]


class _Order(Struct, frozen=True, tag=True):
    train: TrainNumber


class LogIn(_Order, frozen=True):
    place: Name
    track: Name
    length_m: TrainLength
    brake_percent: BrakePercent
    vehicle: Name | None = None


class Entry(Struct, frozen=True):
    """Into the next dopravna, on `track`. Without a track, only up to its board."""

    place: Name
    track: Name | None


class Grant(_Order, frozen=True):
    """A permission, or the extension of one, from where the train's present one ends."""

    entries: Annotated[tuple[Entry, ...], Meta(min_length=1, max_length=MAX_PLACES)]


class Release(_Order, frozen=True):
    """The whole train is clear of every step before this one."""

    step: int


class TakeBack(_Order, frozen=True):
    """Asks for all of the permission after this step."""

    last_step: int


class SettleTakeBack(_Order, frozen=True):
    """The train's answer. If it does not stand short of the new end, its permission stands whole."""

    serial: int
    stands_short: bool


class Renumber(_Order, frozen=True):
    """The unit keeps its track and becomes another train, as when it turns."""

    number: TrainNumber


class LogOut(_Order, frozen=True):
    """The unit has left the running tracks: it is stabled, or handed over to a station."""


class Accept(_Order, frozen=True):
    """The signaller of an autonomous station will take the train. This holds for one entry."""

    station: Name


class Stop(_Order, frozen=True):
    pass


class LiftStop(_Order, frozen=True):
    pass


class Condemn(_Order, frozen=True):
    """The first step of an emergency release. It stops the train, and frees nothing yet."""

    reason: Reason


class EmergencyRelease(_Order, frozen=True):
    """The second step: frees all that the train holds, on the dispatcher's word alone, and logs it out."""

    serial: int


Order = (
    Condemn
    | EmergencyRelease
    | LogIn
    | Grant
    | Release
    | TakeBack
    | SettleTakeBack
    | Renumber
    | LogOut
    | Accept
    | Stop
    | LiftStop
)


class Change(Struct, frozen=True, tag=True):
    """An order that the interlocking allows, and what the train holds once it is carried out."""

    order: Order
    permission: Permission | None

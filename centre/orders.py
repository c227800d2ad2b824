"""What the interlocking can be told to do."""

from typing import Annotated

from msgspec import Meta, Struct

from radioblock.line.model import Direction, Section
from radioblock.line.spec import MAX_PLACES, PLAIN_TEXT, Kilometre, Name, Speed
from radioblock.permission import BrakePercent, Permission, Restriction, Throat, Track, TrainLength, Work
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
    by_voice: bool = False
    """Its terminal cannot be reached."""


class OnSight(_Order, frozen=True):
    """A recorded exception: into a track or section that is closed, or where the train `other` stands."""

    entries: Annotated[tuple[Entry, ...], Meta(min_length=1, max_length=1)]
    other: TrainNumber | None
    reason: Reason
    by_voice: bool = False


class Shunt(_Order, frozen=True):
    """Consent to shunt inside the boards of the dopravna where the train is at rest."""


class EndShunting(_Order, frozen=True):
    """The driver's word that the unit stands on `track`, the other tracks are clear and the points normal."""

    track: Name


class Secure(_Order, frozen=True):
    """The key is back, and the points are in their normal position."""

    work: Work


class Heed(_Order, frozen=True):
    """The driver has acknowledged this speed restriction."""

    number: int


class SetConsist(_Order, frozen=True):
    length_m: TrainLength
    brake_percent: BrakePercent


class Couple(_Order, frozen=True):
    other: TrainNumber


class Split(_Order, frozen=True):
    """The part of the train at this `end` of its track becomes another train."""

    number: TrainNumber
    length_m: TrainLength
    end: Direction
    vehicle: Name | None = None


class Unequip(_Order, frozen=True):
    """Its terminal has failed. It keeps what it holds, and is worked by voice from now on."""

    reason: Reason


class Release(_Order, frozen=True):
    """The whole train is clear of every step before this one."""

    step: int
    by_voice: bool = False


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
    """The second step: frees what the train holds on the dispatcher's word alone, and logs it out."""

    serial: int
    stands_at: int | None = None
    """A failed train keeps this one step, and stays logged in and stopped, without its terminal."""


class _LineOrder(Struct, frozen=True, tag=True):
    pass


class Close(_LineOrder, frozen=True):
    resource: Section | Track
    reason: Reason


class Reopen(_LineOrder, frozen=True):
    resource: Section | Track


class Restrict(_LineOrder, frozen=True):
    section: Section
    from_km: Kilometre
    to_km: Kilometre
    kmh: Speed
    reason: Reason


class LiftRestriction(_LineOrder, frozen=True):
    number: int


class SecureAbandoned(_LineOrder, frozen=True):
    """Someone has been to the points, and they are normal and locked."""

    throat: Throat


DriversWord = Release | SettleTakeBack | Secure | Heed | EndShunting | SetConsist | Renumber | LogOut
"""While a train's terminal is linked, these come from it alone."""
TrainOrder = (
    DriversWord
    | LogIn
    | Grant
    | OnSight
    | Shunt
    | TakeBack
    | Accept
    | Couple
    | Split
    | Unequip
    | Stop
    | LiftStop
    | Condemn
    | EmergencyRelease
)
LineOrder = Close | Reopen | Restrict | LiftRestriction | SecureAbandoned
Order = TrainOrder | LineOrder


class Change(Struct, frozen=True, tag=True):
    """An order that the interlocking allows, and what the train holds once it is carried out."""

    order: Order
    permission: Permission | None
    other: Permission | None = None
    """A second train that it changes."""
    restriction: Restriction | None = None
